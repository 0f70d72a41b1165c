"""Timestamps as form tools write them, in the locale of the sheet."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Literal

from questionnaires.errors import InputError

DateOrder = Literal["day-first", "month-first"]

_STAMP = re.compile(
    r"(?P<a>\d{4}|\d\d?)(?P<mark>[-/.])(?P<b>\d\d?)(?P=mark)(?P<c>\d{4}|\d\d?)"
    r"(?:[\sT,]+(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:\.\d+)?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?"
    r"\s*(?:(?:GMT|UTC)?(?P<hours>[+-]\d\d?):?(?P<minutes>\d\d)?|(?P<zone>[A-Z]{1,5}))?)?",
    re.IGNORECASE,
)


def find_date_order(cells: Sequence[str]) -> DateOrder:
    """The order that the column proves: 13/02 is day first, and 02/13 is month first."""
    doubtful = None
    for cell in cells:
        day_first, month_first = parse_date(cell, "day-first"), parse_date(cell, "month-first")
        if day_first != month_first:
            if month_first is None or re.match(r"\d\d?\.", cell):  # 1.2.2024 is never American
                return "day-first"
            if day_first is None:
                return "month-first"
            doubtful = doubtful or cell
    if doubtful:
        raise InputError(
            "ambiguous-date",
            f"In “{doubtful}” either the day or the month could come first. Say which does.",
        )
    return "day-first"


def parse_date(cell: str, order: DateOrder) -> datetime | None:
    """The moment in a cell, taken as UTC unless it gives an offset, or None if it holds none."""
    if not (stamp := _STAMP.fullmatch(cell)):
        return None
    a, b, c = int(stamp["a"]), int(stamp["b"]), int(stamp["c"])
    if len(stamp["a"]) == 4:
        year, month, day = a, b, c
    else:
        year = c if len(stamp["c"]) == 4 else 2000 + c
        day, month = (a, b) if order == "day-first" else (b, a)
    hour, minute, second = (int(stamp[part] or 0) for part in ("hour", "minute", "second"))
    if stamp["half"]:
        hour = hour % 12 + (12 if stamp["half"].lower() == "p" else 0)
    try:
        return datetime(year, month, day, hour, minute, second, tzinfo=_zone(stamp))
    except ValueError:
        return None


def _zone(stamp: re.Match[str]) -> tzinfo:
    if not stamp["hours"]:
        return UTC
    offset = timedelta(hours=abs(int(stamp["hours"])), minutes=int(stamp["minutes"] or 0))
    return timezone(-offset if stamp["hours"].startswith("-") else offset)
