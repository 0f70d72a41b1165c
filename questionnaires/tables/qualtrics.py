"""Qualtrics exports: extra header rows, test responses, and columns that identify people."""

from dataclasses import replace

from questionnaires.tables.cells import fold
from questionnaires.tables.table import Column, Row, Table

_IDENTIFYING = {
    "ipaddress",
    "recipientlastname",
    "recipientfirstname",
    "recipientemail",
    "locationlatitude",
    "locationlongitude",
}
_OWN_COLUMNS = _IDENTIFYING | {"startdate", "enddate", "recordeddate", "responseid", "progress"}
_NOT_REAL = {"surveypreview", "surveytest", "spam", "1", "2", "8"}  # labels, then their codes


def extra_header_rows(rows: list[Row]) -> int:
    """How many rows after the first belong to the header: two in CSV, one in xlsx."""
    if len(rows) > 2 and any("importid" in fold(cell) for cell in rows[2].cells):
        return 2
    if len(rows) < 2:
        return 0
    pairs = zip(map(fold, rows[0].cells), map(fold, rows[1].cells), strict=False)
    return int(any(name == question and name in _OWN_COLUMNS for name, question in pairs))


def without_identities(table: Table) -> Table:
    """The table less the addresses, places and names that Qualtrics adds unasked."""
    names = {fold(column.name) for column in table.columns}
    if not names & _IDENTIFYING:
        return table
    kept = [column for column in table.columns if fold(column.name) not in _IDENTIFYING]
    dropped = ", ".join(column.name for column in table.columns if column not in kept)
    return replace(
        table,
        columns=tuple(Column(i, column.name, column.question) for i, column in enumerate(kept)),
        rows=tuple(Row(row.line, tuple(row.cells[c.index] for c in kept)) for row in table.rows),
        notes=(*table.notes, f"Dropped because they identify people: {dropped}."),
    )


def without_previews(table: Table) -> Table:
    status = next((c for c in table.columns if fold(c.question) == "responsetype"), None)
    lines = [r.line for r in table.rows if status and fold(r.cells[status.index]) in _NOT_REAL]
    if not lines:
        return table
    note = f"Left out as previews, tests or spam: line {', '.join(map(str, lines))}."
    rows = tuple(row for row in table.rows if row.line not in lines)
    return replace(table, rows=rows, notes=(*table.notes, note))
