"""A table of answers read against an instrument: what it holds, and what cannot be used."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from questionnaires.answering import broken_rules
from questionnaires.errors import InputError
from questionnaires.importing.columns import (
    ROW_HEADERS,
    checkbox_option,
    item_headers,
    match_columns,
)
from questionnaires.importing.values import CellReader, labels_of
from questionnaires.instrument import Instrument
from questionnaires.parts import Answer, Answers
from questionnaires.preparation import in_form, weight_id
from questionnaires.scales import Numeric, typed_number
from questionnaires.scoring import times_chosen
from questionnaires.tables import Column, Row, Table, read_table
from questionnaires.tables.table import shorten


@dataclass(frozen=True)
class Hints:
    """What a person says about a table, where the table itself cannot."""

    form: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)  # item: column
    labels: Mapping[str, str] = field(default_factory=dict)  # [scale:]cell: the option it means
    encoding: str = ""
    sheet: str = ""


@dataclass(frozen=True)
class RejectedCell:
    line: int
    column: str
    value: str
    reason: str
    scale: str = ""  # set when saying what the value means would mend it

    def __str__(self) -> str:
        value = f"“{shorten(self.value)}”" if self.value else "empty"
        return f"Line {self.line}, column “{shorten(self.column)}”: {value}. {self.reason}"


@dataclass(frozen=True)
class AnswerRow:
    line: int
    participant: str
    condition: str
    timestamp: str
    answers: Answers


@dataclass
class AnswerSheet:
    instrument: Instrument  # in the form that the answers are on
    table: Table
    sources: dict[str, list[Column]]
    problems: list[str]
    rows: list[AnswerRow] = field(default_factory=list)
    rejected: list[RejectedCell] = field(default_factory=list)

    def reject(self, line: int, target: str, value: str, reason: str, scale: str = "") -> None:
        columns = self.sources.get(target)
        name = columns[0].name if columns else target
        self.rejected.append(RejectedCell(line, name, value, reason, scale))


def read_answers(data: bytes, instrument: Instrument, hints: Hints | None = None) -> AnswerSheet:
    """Read a file against an expanded instrument. Use the rows only if nothing is objected to."""
    hints = hints or Hints()
    if hints.form:
        instrument = in_form(instrument, hints.form)
    table = read_table(
        data,
        expected=[*_vocabulary(instrument), *hints.columns.values()],
        encoding=hints.encoding or None,
        sheet=hints.sheet or None,
    )
    found = match_columns(table, instrument, hints.columns)
    sheet = AnswerSheet(instrument, table, found.sources, found.problems)
    sheet.problems += [*_missing_columns(sheet), *_doubtful_forms(sheet)]
    if not table.rows:
        sheet.problems.append("The table has a header but no rows.")
    if not sheet.problems:
        readers = {
            name: CellReader(scale, _meanings(hints.labels, instrument, name))
            for name, scale in instrument.scales.items()
        }
        for row in table.rows:
            _read_row(sheet, row, readers)
    return sheet


def _vocabulary(instrument: Instrument) -> Iterator[str]:
    for headers in (*ROW_HEADERS.values(), *item_headers(instrument).values()):
        yield from (header for header in headers if not header.isdigit())
    for scale in instrument.scales.values():
        yield from (label for label, _ in labels_of(scale) if not label.isascii())


def _meanings(labels: Mapping[str, str], instrument: Instrument, scale: str) -> dict[str, str]:
    general, particular = {}, {}
    for key, meaning in labels.items():
        prefix, colon, cell = key.partition(":")
        if not colon or prefix not in instrument.scales:
            general[key] = meaning
        elif prefix == scale:
            particular[cell] = meaning
    return general | particular


def _missing_columns(sheet: AnswerSheet) -> Iterator[str]:
    instrument, sources = sheet.instrument, sheet.sources
    needed = {name for score in instrument.scores for name in (*score.items, *score.reversed)}
    for section in instrument.sections:
        for import_only in (True, False) if section.pairs_of else ():
            group = {item.id for item in section.items if item.import_only == import_only}
            needed |= group if group & set(sources) else set()
    missing = [] if sources.get("participant") else ["participant"]
    missing += (name for name in instrument.items if name in needed and name not in sources)
    if not missing and instrument.items and not set(instrument.items) & set(sources):
        missing = list(instrument.items)
    if missing:
        yield f"No column was found for: {', '.join(missing)}. {sheet.table.describe_columns()}"


def _doubtful_forms(sheet: AnswerSheet) -> Iterator[str]:
    """Ratings from 1 to 10 fit inside 0 to 100, and would give a plausible, wrong score."""
    instrument = sheet.instrument
    for form, scales in instrument.forms.items():
        fits = []
        for name, item in instrument.items.items():
            other, usual = scales.get(item.scale), instrument.scale_of(name)
            if isinstance(other, Numeric) and isinstance(usual, Numeric) and other.max < usual.max:
                cells = (c for col in sheet.sources.get(name, ()) for c in sheet.table.texts(col))
                numbers = map(typed_number, cells)
                fits += [other.min <= n <= other.max for n in numbers if n is not None]
        if fits and all(fits):
            yield (
                f"Every rating fits the {form} form as well as the usual scale. "
                f"Say which form was used: {' or '.join(instrument.forms)}."
            )


def _read_row(sheet: AnswerSheet, row: Row, readers: dict[str, CellReader]) -> None:
    def cell(target: str) -> str:
        return "".join(row.cells[column.index] for column in sheet.sources.get(target, ())[:1])

    answers: Answers = {}
    for name, item in sheet.instrument.items.items():
        try:
            answer = _read_item(readers[item.scale], sheet.sources.get(name, []), row)
        except InputError as error:
            scale = item.scale if error.code == "not-an-option" else ""
            sheet.reject(row.line, name, cell(name), error.message, scale)
        else:
            if answer is not None:
                answers[name] = answer
    for name, conflict in broken_rules(sheet.instrument, answers):
        sheet.reject(row.line, name, cell(name), conflict.message)
    for name in _miscounted(sheet.instrument, answers):
        sheet.reject(row.line, name, cell(name), "The pairs in this row give another count.")
    timestamp = "" if cell("timestamp").casefold() == "[not completed]" else cell("timestamp")
    if participant := cell("participant"):
        sheet.rows.append(AnswerRow(row.line, participant, cell("condition"), timestamp, answers))
    elif answers:
        sheet.reject(row.line, "participant", "", "Say whose answers these are.")


def _read_item(reader: CellReader, columns: list[Column], row: Row) -> Answer | None:
    boxes = [(option, row.cells[c.index]) for c in columns if (option := checkbox_option(c))]
    if boxes:
        return reader.read_checkboxes(boxes)
    return reader.read(row.cells[columns[0].index]) if columns else None


def _miscounted(instrument: Instrument, answers: Answers) -> Iterator[str]:
    for section in instrument.sections:
        counts = times_chosen(section.pairs_of, answers) or ()
        for name, count in zip(section.pairs_of, counts, strict=False):
            if answers.get(weight_id(name), count) != count:
                yield weight_id(name)
