"""What the text of one cell means."""

import math
import re
import unicodedata
from typing import Literal

DecimalMark = Literal[".", ","]

_MISSING = {"", "-", "–", "—", ".", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n"}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad\x1a"))
_FORCED_TEXT = re.compile(r'="(.*)"')
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ',.])\d{3}(\1\d{3})*")


def tidy(cell: str) -> str:
    """Without padding, invisible marks or the ="007" that makes a spreadsheet keep zeros."""
    text = unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip()
    forced = _FORCED_TEXT.fullmatch(text)
    return forced[1] if forced else text


def fold(text: str) -> str:
    """A key under which spellings that differ in case, accents or punctuation are equal."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if letter.isalnum())


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def parse_number(cell: str, decimal: DecimalMark) -> float | None:
    """The finite number in a cell, or None if it holds something else."""
    text = unicodedata.normalize("NFKC", cell).removeprefix("'")
    text = text.replace("−", "-").replace("–", "-").replace("’", "'")
    percent = text.endswith("%")
    whole, mark, fraction = text.removesuffix("%").strip().partition(decimal)
    if grouped := _GROUPED.fullmatch(whole):
        whole = whole.replace(grouped[1], "")
    text = f"{whole}.{fraction}" if mark else whole
    if "." in whole or not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
        return None
    return float(text) / 100 if percent else float(text)


def decimal_marks(cell: str) -> set[DecimalMark]:
    """The marks under which a cell is a number: both for 12 and for 1,234, one for 0,5."""
    marks: tuple[DecimalMark, ...] = (".", ",")
    return {mark for mark in marks if parse_number(cell, mark) is not None}
