"""The cells of a CSV or TSV file."""

import csv
import io
import re

from questionnaires.errors import InputError
from questionnaires.tables.cells import tidy
from questionnaires.tables.table import Row

_SEPARATORS = (",", ";", "\t", "|")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def separators(text: str) -> tuple[str, ...]:
    """Those worth trying: the one that Excel's `sep=` line declares, or any that occur."""
    if declared := _DECLARED.match(text):
        return (declared[1],)
    return tuple(separator for separator in _SEPARATORS if separator in text) or (",",)


def split_rows(text: str, separator: str, *, sample: bool = False) -> list[Row]:
    """The rows that hold something. A sample is the first of them, forgiving of stray quotes."""
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    # A last row that is not in the file shows whether a quotation mark was left open.
    source = io.StringIO(text + "\n\0", newline="")
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    line = 1
    try:
        for cells in reader:
            if cells == ["\0"] or (sample and len(rows) == 200):
                return rows
            if any(texts := tuple(map(tidy, cells))):
                rows.append(Row(line, texts))
            line = reader.line_num + 1
        line = rows[-1].line
    except csv.Error:
        pass
    if sample:
        return rows
    raise InputError(
        "open-quote",
        f"Line {line} opens a quotation mark that is never closed. Close or remove it.",
    )
