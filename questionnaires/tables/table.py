"""A table once it has been read: named columns, and rows that remember their line."""

from dataclasses import dataclass

from questionnaires.errors import InputError
from questionnaires.tables.cells import DecimalMark, decimal_marks, fold, is_missing, parse_number


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    question: str = ""  # Qualtrics gives the question's text in a second header row


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    separator: str = ""  # empty for a workbook
    notes: tuple[str, ...] = ()

    def find(self, name: str) -> Column | None:
        """The column of this name, in any case, with or without accents and underscores."""
        found = [column for column in self.columns if column.name == name]
        if not found and fold(name):
            found = [column for column in self.columns if fold(column.name) == fold(name)]
        if len(found) > 1:
            raise InputError(
                "duplicate-column",
                f"{len(found)} columns are called “{name}”. Rename or remove all but one.",
            )
        return found[0] if found else None

    def column(self, name: str) -> Column:
        if column := self.find(name):
            return column
        raise InputError(
            "missing-column", f"The table has no column “{name}”. {self.describe_columns()}"
        )

    def describe_columns(self) -> str:
        names = [shorten(column.name) for column in self.columns if column.name]
        return f"Its columns are: {', '.join(names[:30])}{', …' if len(names) > 30 else '.'}"

    def texts(self, column: Column) -> list[str]:
        return [row.cells[column.index] for row in self.rows]

    def numbers(self, column: Column, decimal: DecimalMark | None = None) -> list[float | None]:
        """A column's numbers, with None for empty cells and for NA."""
        mark = decimal or self._decimal_mark(column)
        numbers = []
        for row, cell in zip(self.rows, self.texts(column), strict=True):
            number = parse_number(cell, mark)
            if number is None and not is_missing(cell):
                cause = (
                    f"does not use “{mark}” as its decimal mark, as the rest of the column does"
                    if decimal_marks(cell)
                    else "is not a number"
                )
                raise InputError(
                    "not-a-number",
                    f"Line {row.line}, column “{column.name}”: “{shorten(cell)}” {cause}. "
                    "Correct it or leave the cell empty.",
                )
            numbers.append(number)
        return numbers

    def _decimal_mark(self, column: Column) -> DecimalMark:
        cells = self.texts(column)
        for cell in cells:
            if len(marks := decimal_marks(cell)) == 1:
                return marks.pop()
        for row, cell in zip(self.rows, cells, strict=True):
            # Semicolons separate cells in the countries where a full stop groups thousands.
            doubtful = "," in cell or ("." in cell and self.separator == ";")
            if doubtful and decimal_marks(cell):
                raise InputError(
                    "ambiguous-number",
                    f"Line {row.line}, column “{column.name}”: “{cell}” could be a decimal or a "
                    "number of thousands. Save the column without thousands separators and with "
                    "other than three decimals.",
                )
        return "."


def shorten(text: str, length: int = 60) -> str:
    """A cell's text, fit to quote in a one-line message."""
    line = " ".join(text.split())
    return line if len(line) <= length else line[: length - 1] + "…"
