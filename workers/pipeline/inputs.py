"""What an analysis is given."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from workers.reading.filenames import group_files
from workers.reading.setup import Setup

ChannelOverrides = Mapping[str, Literal["bad", "good"]]


@dataclass(frozen=True)
class RunInput:
    """One run of a session, with what staff decided about it."""

    path: Path
    name: str  # for people; it never changes a number
    number: int  # the run's place in the session, from 1
    setup: Setup = field(default_factory=Setup)
    sha256: str = ""  # of all the run's files; computed when empty
    channel_overrides: ChannelOverrides = field(default_factory=dict)
    excluded_cues: frozenset[int] = frozenset()  # trials, by the sample of their marker

    def hashed(self) -> "RunInput":
        return self if self.sha256 else replace(self, sha256=_hash_run(Path(self.path)))

    def describe(self) -> dict[str, Any]:
        """Everything about the run that can change a result, as JSON."""
        return {
            "number": self.number,
            "sha256": self.hashed().sha256,
            "setup": self.setup.model_dump(mode="json", exclude_defaults=True),
            "channel_overrides": dict(self.channel_overrides),
            "excluded_cues": sorted(self.excluded_cues),
        }


def _hash_run(path: Path) -> str:
    """A single file's SHA-256; for a header with companions, that of their digests."""
    try:
        groups = group_files([entry.name for entry in path.parent.iterdir()])
        companions = [name for g in groups if g.main == path.name for name in sorted(g.companions)]
        digests = [_hash_file(path.with_name(name)) for name in (path.name, *companions)]
    except OSError:
        return ""  # the reader says why the file cannot be opened
    return hashlib.sha256("".join(digests).encode()).hexdigest() if companions else digests[0]


def _hash_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
