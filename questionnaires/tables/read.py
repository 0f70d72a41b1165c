"""Finding the table in a file: its format, its separator or sheet, and its header row."""

from collections.abc import Iterable, Set
from dataclasses import replace

from questionnaires.errors import InputError
from questionnaires.tables import qualtrics
from questionnaires.tables.cells import decimal_marks, fold
from questionnaires.tables.delimited import separators, split_rows
from questionnaires.tables.encodings import decode
from questionnaires.tables.table import Column, Row, Table
from questionnaires.tables.workbooks import read_sheets

MAX_BYTES = 20_000_000
_MAX_COLUMNS = 5_000
_TITLE_ROWS = 30
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"$FL2": "an SPSS file",
    b"\x1f\x8b": "compressed",
}


def read_table(
    data: bytes,
    *,
    expected: Iterable[str] = (),
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read CSV, TSV or xlsx, told apart by content.

    `expected` gives column names and labels that the caller hopes for. They single out the header
    among title rows, the sheet among several, and the code page of a file that names none.
    """
    if len(data) > MAX_BYTES:
        raise InputError("too-large", f"The file is over {MAX_BYTES // 10**6} MB. Split it.")
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError("not-a-table", f"The file is {kind}. Save it as xlsx or CSV.")
    words = {fold(word) for word in expected} - {""}
    if data.startswith(b"PK\x03\x04"):
        return _tabulate(_choose_sheet(read_sheets(data), words, sheet), words, "")
    text, notes = decode(data, words, encoding)
    text = text.rstrip("\0")
    if "\0" in text:
        raise InputError("not-a-table", "The file is not text. Save the table as xlsx or CSV.")
    separator = max(
        separators(text), key=lambda each: _fit(split_rows(text, each, sample=True), words)
    )
    table = _tabulate(split_rows(text, separator), words, separator)
    return replace(table, notes=(*notes, *table.notes))


def _known(row: Row, words: Set[str]) -> int:
    return len(words & set(map(fold, row.cells)))


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _header_index(rows: list[Row], words: Set[str]) -> int:
    """The first row of words that is about as wide as the table. Titles above it are narrower."""
    top = rows[:_TITLE_ROWS]
    widest = max(map(_filled, top))
    wide = [i for i, row in enumerate(top) if _filled(row) > widest / 2]
    for index in wide:
        row, below = top[index], top[index + 1 : index + 2]
        numbers = sum(bool(decimal_marks(cell)) for cell in row.cells)
        is_title = not _known(row, words) and any(
            _filled(next_row) > _filled(row) and _known(next_row, words) for next_row in below
        )
        if not is_title and (numbers <= _filled(row) / 2 or _known(row, words)):
            return index
    return next((i for i, row in enumerate(top) if _known(row, words)), wide[0])


def _fit(rows: list[Row], words: Set[str]) -> tuple[bool, int, int, int]:
    """How much like a table these rows look. Larger is better."""
    if not rows:
        return (False, 0, 0, 0)
    header, *body = rows[_header_index(rows, words) :]
    aligned = sum(len(row.cells) == len(header.cells) for row in body)
    return (_filled(header) > 1, _known(header, words), aligned, _filled(header))


def _choose_sheet(sheets: dict[str, list[Row]], words: Set[str], name: str | None) -> list[Row]:
    if name is not None:
        for title, rows in sheets.items():
            if title.casefold() == name.casefold():
                return rows
        raise InputError(
            "missing-sheet", f"The workbook has no sheet “{name}”. It has: {', '.join(sheets)}."
        )
    fits = {title: _fit(rows, words)[:2] for title, rows in sheets.items() if rows}
    best = [title for title, fit in fits.items() if fit == max(fits.values())]
    if len(best) > 1:
        raise InputError(
            "ambiguous-sheet",
            f"Several sheets could hold the table: {', '.join(best)}. Name the one to read.",
        )
    return sheets[best[0]] if best else []


def _tabulate(rows: list[Row], words: Set[str], separator: str) -> Table:
    if not rows:
        raise InputError("empty-table", "The file is empty. It needs a header row and some data.")
    rows = rows[_header_index(rows, words) :]
    names = rows[0].cells
    names = names[: max(index for index, name in enumerate(names) if name) + 1]
    if len(names) > _MAX_COLUMNS:
        raise InputError("too-large", f"The table has over {_MAX_COLUMNS} columns. Remove some.")
    extra = qualtrics.extra_header_rows(rows)
    questions = _padded(rows[1] if extra else Row(0, ()), len(names), separator).cells
    header = [fold(name) for name in names]
    body = (
        _padded(row, len(names), separator)
        for row in rows[1 + extra :]
        if not _is_remark(row) and not _repeats(row, header)
    )
    columns = tuple(map(Column, range(len(names)), names, questions))
    table = Table(columns, tuple(body), separator)
    return qualtrics.without_previews(qualtrics.without_identities(table))


def _is_remark(row: Row) -> bool:
    return row.cells[0].startswith(("# ", "```")) and _filled(row) == 1


def _repeats(row: Row, header: list[str]) -> bool:
    """Files that were joined end to end carry their header more than once."""
    return any(header) and all(fold(a) == b for a, b in zip(row.cells, header, strict=False))


def _padded(row: Row, width: int, separator: str) -> Row:
    if any(row.cells[width:]):
        cure = f", or put quotes round text that holds “{separator}”" if separator else ""
        raise InputError(
            "ragged-row",
            f"Line {row.line} has more cells than the header's {width}. "
            f"Give every column a name{cure}.",
        )
    return Row(row.line, row.cells[:width] + ("",) * (width - len(row.cells)))
