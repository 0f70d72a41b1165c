"""What an analysis step gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from workers.issues import Issue

Progress = Callable[[float, str], None]  # share done (0 to 1), and what is being done


def no_progress(share: float, stage: str) -> None:
    """The progress callback for callers who do not watch."""


def part_of(progress: Progress, start: float, stop: float) -> Progress:
    """A callback for a part of the work, which fills the bar from `start` to `stop`."""
    return lambda share, stage: progress(start + share * (stop - start), stage)


@dataclass(frozen=True)
class Scalar:
    """One row of the tidy table. A dimension that does not apply stays empty."""

    measure: str
    value: float
    contrast: str = ""
    task: str = ""
    channel: str = ""
    band: str = ""
    method: str = ""
    run: int = 0  # 0 for the whole session


@dataclass
class StepOutput:
    summary: dict[str, Any] = field(default_factory=dict)  # merged, deeply, into results.json
    scalars: list[Scalar] = field(default_factory=list)
    arrays: dict[str, NDArray[Any]] = field(default_factory=dict)  # stored without pickles
    issues: list[Issue] = field(default_factory=list)
