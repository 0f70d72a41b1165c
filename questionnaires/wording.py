"""A study's licensed wording or translation, laid over an instrument by id."""

import io
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any

from questionnaires.errors import InputError
from questionnaires.instrument import Instrument
from questionnaires.parts import say
from questionnaires.tables import read_table

_MAX_LENGTH = 5000


def texts(instrument: Instrument, language: str) -> dict[str, str]:
    """Every text that can be replaced, by key. An item's prompt has the item's id as its key."""
    return {key: say(text, language) for key, text in _slots(instrument.model_dump())}


def reword(instrument: Instrument, language: str, wording: Mapping[str, str]) -> Instrument:
    """The instrument with these texts in this language. Structure and scoring cannot change."""
    data = instrument.model_dump()
    slots = dict(_slots(data))
    for key, text in wording.items():
        if key not in slots:
            close = get_close_matches(key, slots, n=1)
            hint = f"Did you mean “{close[0]}”?" if close else "The template lists every id."
            raise InputError("unknown-text", f"{instrument.id} has no text “{key}”. {hint}")
        if not 0 < len(text) <= _MAX_LENGTH:
            raise InputError("too-long", f"Give “{key}” from 1 to {_MAX_LENGTH} characters.")
        slots[key][language] = text
    for scale in data["scales"].values():
        if "labels" in scale:
            scale["labels"] = {point: text for point, text in scale["labels"].items() if text}
    return Instrument.model_validate(data)


def _slots(data: dict[str, Any]) -> Iterator[tuple[str, dict[str, str]]]:
    """Each text's key, and the very dictionary in `data` that holds its languages."""
    yield "instrument.title", data["title"]
    for section in data["sections"]:
        fields = ("title", "instructions", *(["prompt"] if section["pairs_of"] else []))
        yield from ((f"section.{section['id']}.{field}", section[field]) for field in fields)
        for item in section["items"]:
            yield item["id"], item["prompt"]
            yield from ((f"{item['id']}.{field}", item[field]) for field in ("name", "help"))
    for name, scale in data["scales"].items():
        for option in scale.get("options", ()):
            yield f"scale.{name}.{option['id']}", option["label"]
        if scale["kind"] == "number":
            yield f"scale.{name}.unit", scale["unit"]
        if scale["kind"] == "rating":
            points = range(int(scale["min"]), int(scale["max"]) + 1, int(scale["step"] or 1))
            for point in points if len(points) <= 11 else (points[0], points[-1]):
                yield f"scale.{name}.{point}", scale["labels"].setdefault(point, {})


def read_wording(data: bytes) -> dict[str, str]:
    """The texts in a table with the columns `id` and `text`. Rows with no text are passed over."""
    table = read_table(data, expected=("id", "text"))
    keys, words = table.texts(table.column("id")), table.texts(table.column("text"))
    wording: dict[str, str] = {}
    for row, key, text in zip(table.rows, keys, words, strict=True):
        if text and key in wording:
            raise InputError("duplicate-text", f"Line {row.line} gives “{key}” a second text.")
        if text:
            wording[key] = text
    if not wording:
        raise InputError("empty-table", "The column “text” is empty. Type your wording into it.")
    return wording


def wording_template(instrument: Instrument, language: str) -> bytes:
    """A workbook to fill in and upload, with the present text beside each empty cell."""
    from openpyxl import Workbook  # kept out of the web process until it is needed
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    workbook = Workbook()
    sheet = workbook.worksheets[0]
    sheet.append(["id", "text", "shown now"])
    for key, text in texts(instrument, language).items():
        sheet.append([key, None, ILLEGAL_CHARACTERS_RE.sub(" ", text)])
        sheet.cell(sheet.max_row, 3).data_type = "s"  # never a formula
    for letter, width in zip("ABC", (36, 70, 70), strict=True):
        sheet.column_dimensions[letter].width = width
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()
