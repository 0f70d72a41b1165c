"""`rolandic score`: a table of questionnaire answers in, each row's scores out."""

import argparse
import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any

from questionnaires.catalogue import builtin_instrument, parse_instrument
from questionnaires.errors import InputError
from questionnaires.importing.sheet import AnswerSheet, Hints, read_answers
from questionnaires.instrument import Instrument
from questionnaires.preparation import expand, with_settings
from questionnaires.scoring import score_answers
from questionnaires.tables.encodings import decode
from questionnaires.wording import read_wording, reword
from workers.issues import Refusal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instrument", help="a built-in instrument's id, such as miq-3, or a YAML file")
    add("table", type=Path, help="CSV, TSV or xlsx, with a participant column")
    add("--json", action="store_true", help="print JSON and nothing else")
    add("--form", default="", help="the scale the answers are on, such as 1-10 for nasa-tlx")
    for flag, metavar, summary in (
        ("--column", "ITEM=COLUMN", "the column that holds an item; ITEM= if none does"),
        ("--label", "CELL=OPTION", "what a code or label means, such as '1=Always left'"),
        ("--set", "SETTING=NUMBER", "a scoring convention, such as mixed_within=40"),
    ):
        add(flag, action="append", default=[], type=_assignment, metavar=metavar, help=summary)
    add("--wording", type=Path, help="a table of id and text, if the headers use your own wording")
    add("--encoding", default="", help="of a CSV file that is not Unicode, such as cp1250")
    add("--sheet", default="", help="of a workbook with several")


def run(arguments: argparse.Namespace) -> None:
    hints = Hints(
        arguments.form,
        dict(arguments.column),
        dict(arguments.label),
        arguments.encoding,
        arguments.sheet,
    )
    try:
        sheet = read_answers(arguments.table.read_bytes(), _instrument(arguments), hints)
    except InputError as error:
        raise Refusal(error.code, error.message) from None
    _refuse_faults(sheet)
    for note in _notes(sheet):
        print(note, file=sys.stderr)
    rows = [
        {"participant": row.participant}
        | ({"condition": row.condition} if sheet.sources.get("condition") else {})
        | {"scores": score_answers(sheet.instrument, row.answers)}
        for row in sheet.rows
    ]
    print(json.dumps(rows, indent=2) if arguments.json else _as_text(rows))


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"“{text}” needs an equals sign")
    return name.strip(), value.strip()


def _instrument(arguments: argparse.Namespace) -> Instrument:
    path = Path(arguments.instrument)
    if path.suffix.lower() in (".yaml", ".yml"):
        instrument = parse_instrument(decode(path.read_bytes(), set(), None)[0])
    else:
        instrument = builtin_instrument(arguments.instrument)
    if arguments.wording:  # "und" is the code for an undetermined language
        instrument = reword(instrument, "und", read_wording(arguments.wording.read_bytes()))
    try:
        settings = {name: float(value) for name, value in arguments.set}
    except ValueError:
        raise Refusal("invalid-setting", "--set takes a number, as in mixed_within=40.") from None
    return expand(with_settings(instrument, settings))


def _refuse_faults(sheet: AnswerSheet) -> None:
    if sheet.problems:
        flags = "--column ITEM=COLUMN names a column"
        flags += ", and --form NAME the form" if sheet.instrument.forms else ""
        raise Refusal("unusable-table", f"{' '.join(sheet.problems)} ({flags}.)")
    if sheet.rejected:
        lines = [f"Nothing was scored. Cells that cannot be used: {len(sheet.rejected)}."]
        lines += map(str, sheet.rejected)
        if any(cell.scale for cell in sheet.rejected):
            lines.append("Correct them, or say what each means with --label CELL=OPTION.")
        if sheet.instrument.forms:
            lines.append(f"For another scale, give --form {' or '.join(sheet.instrument.forms)}.")
        raise Refusal("rejected-cells", "\n".join(lines))


def _notes(sheet: AnswerSheet) -> list[str]:
    counts = Counter((row.participant, row.condition) for row in sheet.rows)
    repeated = sorted({participant for (participant, _), count in counts.items() if count > 1})
    notes = (
        [f"Each row is scored, and these have several: {', '.join(repeated)}."] if repeated else []
    )
    return [*sheet.table.notes, *notes]


def _as_text(rows: list[dict[str, Any]]) -> str:
    flat = [{key: row[key] for key in row if key != "scores"} | row["scores"] for row in rows]
    lines = [list(row) for row in flat[:1]] + [list(map(_cell, row.values())) for row in flat]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def _cell(value: float | str | None) -> str:
    if value is None:
        return "-"
    return f"{value:.2f}" if isinstance(value, float) else value
