"""Lists, counts and ranges as they are written in a methods paragraph."""

from collections.abc import Iterable, Sequence
from typing import Any

Document = dict[str, Any]  # results.json


def listed(items: Iterable[str]) -> str:
    *others, last = list(dict.fromkeys(items))
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def hertz(band: Sequence[float]) -> str:
    return f"{band[0]:g}–{band[1]:g} Hz"


def seconds(span: Sequence[float]) -> str:
    return f"{round(span[0], 2):g} to {round(span[1], 2):g} s".replace("-", "−")
