"""Tables of any length, written as CSV files in an archive or as sheets of a workbook."""

import csv
import io
import json
import re
import zipfile
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from workers.outputs import Progress, no_progress
from workers.spreadsheets import safe_cell

Cell = str | int | float | bool | None

SHEET_ROWS = 2**20 - 1  # Excel's limit, less the header
_PENDING_ROWS = 1000
_ROWS_PER_REPORT = 20_000
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Table:
    """Its rows wait in a file in `folder`, so that a large study takes no more memory."""

    def __init__(self, folder: Path, name: str, columns: Sequence[str]) -> None:
        self.name, self.columns, self.length = name, list(columns), 0
        self._path = folder / f"{name}.rows"
        self._path.touch()
        self._pending: list[str] = []

    def add(self, **cells: Cell) -> None:
        """A column that is not given stays empty."""
        row = [cells.pop(column, None) for column in self.columns]
        if cells:
            raise KeyError(f"{self.name} has no column {', '.join(cells)}")
        self._pending.append(json.dumps([None if cell == "" else cell for cell in row]) + "\n")
        self.length += 1
        if len(self._pending) >= _PENDING_ROWS:
            self._flush()

    def rows(self) -> Iterator[list[Cell]]:
        self._flush()
        with self._path.open() as file:
            yield from map(json.loads, file)

    def _flush(self) -> None:
        with self._path.open("a") as file:
            file.writelines(self._pending)
        self._pending.clear()


def write_csv_archive(
    path: Path, about: Sequence[str], tables: Sequence[Table], progress: Progress = no_progress
) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("README.txt", "\n\n".join(about) + "\n")
        for table, rows in _watched(tables, progress):
            with (
                archive.open(f"{table.name}.csv", "w", force_zip64=True) as member,
                io.TextIOWrapper(member, "utf-8", newline="") as text,
            ):
                writer = csv.writer(text)
                writer.writerow(table.columns)
                writer.writerows(map(safe_cell, row) for row in rows)


def write_workbook(
    path: Path, about: Sequence[str], tables: Sequence[Table], progress: Progress = no_progress
) -> None:
    """A table too long for a sheet goes on in others, named as in `measures_2`."""
    book = Workbook(write_only=True)
    book.properties.creator = "Rolandic"
    try:
        sheet = book.create_sheet("README")
        for paragraph in about:
            sheet.append([_sheet_cell(sheet, paragraph)])
        for table, rows in _watched(tables, progress):
            for part, _ in enumerate(range(0, max(1, table.length), SHEET_ROWS), 1):
                name = table.name if part == 1 else f"{table.name}_{part}"
                sheet = _headed_sheet(book, name, table.columns)
                for row in islice(rows, SHEET_ROWS):
                    sheet.append([_sheet_cell(sheet, cell) for cell in row])
    finally:
        book.save(path)  # after a failure too: only this removes openpyxl's own scratch files


def _watched(
    tables: Sequence[Table], progress: Progress
) -> Iterator[tuple[Table, Iterator[list[Cell]]]]:
    total = max(1, sum(table.length for table in tables))

    def rows_of(table: Table, before: int) -> Iterator[list[Cell]]:
        for done, row in enumerate(table.rows()):
            if done % _ROWS_PER_REPORT == 0:
                progress((before + done) / total, f"Writing {table.name}")
            yield row

    for i, table in enumerate(tables):
        yield table, rows_of(table, sum(each.length for each in tables[:i]))


def _headed_sheet(book: Workbook, name: str, columns: Sequence[str]) -> Any:
    sheet = book.create_sheet(name)
    sheet.freeze_panes = "A2"
    header = [WriteOnlyCell(sheet, column) for column in columns]
    for number, cell in enumerate(header, 1):
        cell.font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(number)].width = 18
    sheet.append(header)
    return sheet


def _sheet_cell(sheet: Any, value: Cell) -> Any:
    """A workbook's cells have types, so text needs no apostrophe in it to stay text."""
    if not isinstance(value, str):
        return safe_cell(value)
    text = _NOT_IN_XML.sub(" ", value)
    if safe_cell(text) == text and not text.startswith("#"):  # openpyxl takes #N/A for an error
        return text
    cell = WriteOnlyCell(sheet, text)
    cell.data_type, cell.quotePrefix = "s", True
    return cell
