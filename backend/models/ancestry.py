"""Where a row belongs, by following its scope."""

from typing import Any
from uuid import UUID

from backend.models.base import Record
from backend.models.participants import Participant
from backend.models.studies import Site, Study


def _chain(row: Record, lookup: str) -> list[Any]:
    rows: list[Any] = [row]
    for step in lookup.split("__"):
        if step != "pk" and rows[-1] is not None:
            rows.append(getattr(rows[-1], step))
    return rows


def study_of(row: Record) -> Study:
    return _chain(row, row.scope.study)[-1]


def site_of(row: Record) -> Site | None:
    return _chain(row, row.scope.site)[-1] if row.scope.site else None


def participant_id_of(row: Record) -> UUID | None:
    chain = _chain(row, row.scope.study)
    return next((link.pk for link in chain if isinstance(link, Participant)), None)
