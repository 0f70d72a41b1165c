"""What the two kinds of import share."""

import hashlib
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import IO, Generic, Protocol, TypeVar

from django.utils import timezone

from questionnaires.errors import InputError
from questionnaires.importing.sheet import RejectedCell
from questionnaires.tables import Column, Table
from questionnaires.tables.dates import DateOrder, find_date_order, parse_date
from questionnaires.tables.read import MAX_BYTES
from workers.issues import Refusal


def read_upload(upload: IO[bytes]) -> bytes:
    """No more than it takes for the reader to see that a file is too large."""
    return upload.read(MAX_BYTES + 1)


class Entry(Protocol):
    def summary(self) -> dict[str, str]:
        """What a preview shows of this row, by heading."""


E = TypeVar("E", bound=Entry)


@dataclass
class Plan(Generic[E]):
    table: Table
    targets: list[str]  # everything that a column can hold
    sources: dict[str, list[Column]]
    problems: list[str] = field(default_factory=list)
    rejected: list[RejectedCell] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    entries: list[E] = field(default_factory=list)

    @property
    def ready(self) -> bool:
        return bool(self.entries) and not self.problems and not self.rejected

    @property
    def ignored(self) -> list[Column]:
        used = {column for columns in self.sources.values() for column in columns}
        return [column for column in self.table.columns if column not in used]

    @property
    def fingerprint(self) -> str:
        """Equal for two plans that would save the same, so a preview can vouch for a save."""
        return hashlib.sha256(repr(self.entries).encode()).hexdigest()

    def reject(self, line: int, target: str, value: str, reason: str) -> None:
        columns = self.sources.get(target)
        self.rejected.append(
            RejectedCell(line, columns[0].name if columns else target, value, reason)
        )

    def date_order(self, cells: list[str], given: DateOrder | None) -> DateOrder:
        try:
            return given or find_date_order(cells)
        except InputError as doubt:
            self.problems.append(doubt.message)
            return "day-first"

    def past_moment(self, line: int, target: str, cell: str, order: DateOrder) -> datetime | None:
        moment = parse_date(cell, order) if cell else None
        if cell and (moment is None or moment.year < 1970):
            self.reject(line, target, cell, "Give a date such as 2025-03-31.")
        elif moment and moment > timezone.now() + timedelta(days=1) and not self.problems:
            self.reject(line, target, cell, "It is in the future.")
        return moment

    def require_ready(self, fingerprint: str) -> None:
        if not self.ready:
            causes = [*self.problems, *map(str, self.rejected[:20])] or ["There is nothing new."]
            raise Refusal("import-refused", "\n".join(["Nothing was saved.", *causes]))
        if fingerprint and fingerprint != self.fingerprint:
            raise Refusal(
                "preview-outdated", "Something changed since the preview. Check it again."
            )
