"""Which column holds which item. Columns are matched by what they say, never by where they are."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from questionnaires.errors import InputError
from questionnaires.instrument import Instrument
from questionnaires.tables import Column, Table, fold
from questionnaires.tables.table import shorten

# For each thing that a row says about itself: the headers that name it, the surest first.
ROW_HEADERS = {
    "participant": (
        *("participant", "participant code", "participant id", "participant number"),
        *("participante", "código do participante", "subject", "subject id", "subject code"),
        *("code", "código", "pid", "study id", "record id", "id", "ExternalReference"),
    ),
    "condition": ("condition", "condição", "session", "sessão", "redcap_event_name", "Event Name"),
    "timestamp": (
        *("timestamp", "Carimbo de data/hora", "Marca temporal", "Zeitstempel", "Horodateur"),
        *("RecordedDate", "Survey Timestamp", "answered at", "date", "data"),
    ),
}
_ASKS_FOR_CODE = re.compile(
    r"(participant|subject)'?s? (code|id|number)\b|(c[oó]digo|n[uú]mero) d[eo] participante", re.I
)
_CHECKBOX = re.compile(r"(?P<field>.+?)(?:___(?P<code>\w+)|\s*\(choice=(?P<label>.*)\))", re.S)
_GRID = re.compile(r"(.*)\[(.+)\]|(.*) - (.+)", re.S)
_HEAD = re.compile(r"(.+?)\s*(?:[:.(?)\n]|\s[-–—]\s)(.*)", re.S)
_NUMBERED = re.compile(r"([a-z]+)(\d+)")


@dataclass
class ColumnMap:
    """For `participant`, `condition`, `timestamp` and each item: the columns that hold it."""

    sources: dict[str, list[Column]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    def taken(self) -> set[Column]:
        return {column for columns in self.sources.values() for column in columns}


def checkbox_option(column: Column) -> str | None:
    """The code or label of the option that a REDCap checkbox column stands for."""
    match = _CHECKBOX.fullmatch(column.name)
    return (match["code"] or match["label"]) if match else None


def item_headers(instrument: Instrument) -> dict[str, set[str]]:
    """For each item, every folded header that would name it."""
    stems = {instrument.id, *re.findall("[a-z]+", instrument.id), *instrument.abbreviations}
    headers = {}
    for section in instrument.sections:
        lead_ins = [*section.title.values(), *section.instructions.values()]
        for item in section.items:
            words = {item.id, *item.aliases, *item.name.values(), *item.prompt.values()}
            numbered = _NUMBERED.fullmatch(item.id.lower())
            endings = [item.id, *item.aliases, *([numbered[2]] if numbered else [])]
            words |= {lead_in + word for lead_in in lead_ins for word in words}
            words |= {stem + ending for stem in stems for ending in endings}
            words |= {numbered[2], f"item{numbered[2]}"} if numbered else set()
            headers[item.id] = {fold(word) for word in words} - {""}
    return headers


def match_columns(table: Table, instrument: Instrument, chosen: Mapping[str, str]) -> ColumnMap:
    """`chosen` settles a target by hand: a column's name, `#3` for the third, or "" for none."""
    found = ColumnMap()
    for target, name in chosen.items():
        if target not in ROW_HEADERS and target not in instrument.items:
            raise InputError("unknown-item", f"{instrument.id} has no item “{target}”.")
        found.sources[target] = columns_named(table, name)
        if len(found.taken()) < sum(map(len, found.sources.values())):
            found.problems.append(f"The column “{name}” is chosen for two things. Choose again.")
    for target in ROW_HEADERS:
        if target not in chosen and (column := _row_column(table, target, instrument, found)):
            found.sources[target] = [column]
    headers = item_headers(instrument)
    shifted = _numbers_run_on(table, instrument)
    claims: dict[str, dict[int, list[Column]]] = defaultdict(lambda: defaultdict(list))
    for column in table.columns:
        if column not in found.taken():
            for rank, key in enumerate(_readings(column)):
                items = [name for name, words in headers.items() if key in words]
                if len(items) == 1 and not (shifted and re.fullmatch(r"q?\d+", key)):
                    claims[items[0]][rank].append(column)
                    break
    for name in instrument.items:
        if name in claims and name not in chosen:
            _settle(found, instrument, name, claims[name][min(claims[name])])
    return found


def columns_named(table: Table, name: str) -> list[Column]:
    if not name:
        return []
    by_position = {f"#{column.index + 1}": column for column in table.columns}
    column = by_position.get(name) or table.column(name)
    if checkbox_option(column) is None:
        return [column]
    return [other for other in table.columns if _field(other) == _field(column)]


def _field(column: Column) -> str:
    match = _CHECKBOX.fullmatch(column.name)
    return match["field"] if match else column.name


def _row_column(
    table: Table, target: str, instrument: Instrument, found: ColumnMap
) -> Column | None:
    item_ids = {fold(name) for name in instrument.items}
    free = [c for c in table.columns if c not in found.taken() and fold(c.name) not in item_ids]
    groups: list[list[Column]] = [
        [column for column in free if fold(header) in (fold(column.name), fold(column.question))]
        for header in ROW_HEADERS[target]
    ]
    if target == "participant":
        groups.insert(1, [c for c in free if _ASKS_FOR_CODE.search(f"{c.name} {c.question}")])
    if target == "timestamp":  # REDCap names it after the form, and there may be several forms
        stamps = [column for column in free if column.name.lower().endswith("_timestamp")]
        groups.append(stamps if len(stamps) == 1 else [])
    columns = next(filter(None, groups), [])
    if len(columns) > 1 and target != "timestamp":
        found.problems.append(_rivals(target, columns))
    return columns[0] if columns else None


def _readings(column: Column) -> list[str]:
    """What a header could mean, the surest first: all of it, a grid's row, its head, the rest."""
    readings = []
    for text in (column.question, _field(column)):
        grid, head = _GRID.fullmatch(text), _HEAD.fullmatch(text)
        row = (grid[2] or grid[4]) if grid else ""
        row_head = _HEAD.fullmatch(row)
        readings += [text, row, row_head[1] if row_head else ""]
        readings += [head[2], head[1]] if head else ["", ""]
    return [fold(reading) for reading in readings]


def _numbers_run_on(table: Table, instrument: Instrument) -> bool:
    """Whether a survey numbers more questions than the instrument has, so that its 1 may not be
    the instrument's 1. A header that is just an id is trusted unless Qualtrics made it up."""
    beyond = str(len(instrument.items) + 1)
    return any(
        key in (beyond, f"q{beyond}")
        for column in table.columns
        for key in _readings(column)
        if column.question or fold(column.name) != f"q{beyond}"
    )


def _settle(found: ColumnMap, instrument: Instrument, name: str, columns: list[Column]) -> None:
    checkboxes = instrument.scale_of(name).kind == "checkboxes"
    if len(columns) == 1 or (checkboxes and all(map(checkbox_option, columns))):
        found.sources[name] = columns
    else:
        found.sources[name] = []
        found.problems.append(_rivals(name, columns))


def _rivals(target: str, columns: Iterable[Column]) -> str:
    names = " and ".join(f"“{shorten(c.name)}” (#{c.index + 1})" for c in columns)
    return f"The columns {names} could each hold {target}. Choose one, or remove the others."
