"""What a file holds, before anything is chosen or repaired. Every format is read into this."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from workers.issues import Issue


@dataclass(frozen=True)
class Channel:
    label: str = ""
    unit: str = ""
    type: str = ""


@dataclass(frozen=True)
class Stream:
    id: int
    name: str
    type: str
    sfreq: float  # as declared; 0 for an irregular stream
    channels: tuple[Channel, ...]
    values: NDArray  # (samples, channels), in the file's own units; text has dtype object
    stamps: NDArray[np.float64]  # seconds on the recorder's clock
    clock_error_s: float = 0.0
    breaks: tuple[int, ...] = ()  # samples before which the file says that recording paused
    simulated: bool = False
    issues: tuple[Issue, ...] = ()  # these matter only if the stream is used

    @property
    def is_text(self) -> bool:
        return self.values.dtype == object

    @property
    def title(self) -> str:
        return f'"{self.name}"' if self.name else f"number {self.id}"


@dataclass
class Source:
    format: str
    streams: list[Stream]
    issues: list[Issue] = field(default_factory=list)
    markers_outside: int = 0  # those that the format's reader has already left out
