"""The cells of an xlsx workbook, as text."""

import io
import warnings
import zipfile
from contextlib import closing
from datetime import datetime
from typing import Any

from questionnaires.errors import InputError
from questionnaires.tables.cells import tidy
from questionnaires.tables.table import Row

_MAX_UNPACKED_BYTES = 100_000_000
_MAX_CELLS = 2_000_000


def read_sheets(data: bytes) -> dict[str, list[Row]]:
    """The rows that hold something, for each visible sheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
                raise _too_large()
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles it drops
            return _read(data)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in zipfile, zlib, XML or openpyxl
        raise InputError(
            "not-a-table",
            "The file is a zip archive but not a readable xlsx workbook. "
            "Unpack it, or save it again as xlsx or CSV.",
        ) from error


def _read(data: bytes) -> dict[str, list[Row]]:
    from openpyxl import load_workbook  # a third of a second that CSV files need not pay

    with (
        closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as values,
        closing(load_workbook(io.BytesIO(data), read_only=True)) as formulas,
    ):
        return {
            sheet.title: _rows(sheet, formulas[sheet.title])
            for sheet in values.worksheets
            if sheet.sheet_state == "visible"
        }


def _rows(values: Any, formulas: Any) -> list[Row]:
    values.reset_dimensions()  # some programs state a wrong size
    formulas.reset_dimensions()
    rows, count = [], 0
    for line, (cells, sources) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        count += len(cells) + 1
        if count > _MAX_CELLS:
            raise _too_large()
        texts = tuple(map(_text, cells, sources))
        if any(texts):
            rows.append(Row(line, texts))
    return rows


def _text(cell: Any, source: Any) -> str:
    value = cell.value
    if value is None:
        # A formula that was never calculated must not pass for an empty cell.
        uncalculated = source.data_type == "f" and cell.data_type == "n"
        return tidy(str(source.value)) if uncalculated else ""
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    if type(value) in (int, float) and value == int(value):
        digits = len(cell.number_format) if set(cell.number_format) == {"0"} else 1
        return f"{int(value):0{digits}d}"
    return tidy(str(value))


def _too_large() -> InputError:
    return InputError(
        "too-large", "The workbook is too large. Copy the table into a new one, or save it as CSV."
    )
