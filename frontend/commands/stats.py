"""`rolandic stats`: the dashboard's tests on any table with a `participant` column."""

import argparse
import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from questionnaires.errors import InputError
from questionnaires.tables import Column, Table, read_table
from questionnaires.tables.table import shorten
from workers.issues import Refusal
from workers.statistics.findings import TEST_NAMES, state_p
from workers.statistics.levels import average_rows
from workers.statistics.summary import summarise

_MOST_LEVELS = 30
_NO_LABEL = {"", "na", "n/a", "#n/a", "<na>", "nan"}  # "none" may well name a condition


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("table", type=Path, metavar="TABLE", help="CSV, TSV or xlsx, one value a row")
    add("--value", required=True, metavar="COL", help="the column of numbers")
    add("--compare", required=True, metavar="COL", help="the column whose levels are compared")
    add(
        "--where",
        action="append",
        default=[],
        metavar="COL=VALUE",
        help="keep only these rows; repeat it for other columns, or for more values of one",
    )
    add("--site", metavar="COL", help="add the effect per site and a random-effects estimate")
    add("--decimal", choices=(".", ","), help="the decimal mark, where the table leaves it open")
    add("--encoding", help="the table's text encoding, where it cannot be told")
    add("--sheet", help="the sheet of a workbook")
    add("--json", action="store_true", help="print JSON alone")


def run(arguments: argparse.Namespace) -> None:
    try:
        summary = _summarise_file(arguments)
    except InputError as error:
        raise Refusal(error.code, error.message) from error
    if arguments.json:
        print(json.dumps(summary, indent=2, allow_nan=False))
    else:
        print("\n".join(_lines(summary)))
    for note in summary["notes"]:
        print(note, file=sys.stderr)


def _summarise_file(arguments: argparse.Namespace) -> dict[str, Any]:
    names = ("participant", arguments.compare, arguments.value)
    table = read_table(
        arguments.table.read_bytes(),
        expected=names,
        encoding=arguments.encoding,
        sheet=arguments.sheet,
    )
    who, compared, measured = (table.column(name) for name in names)
    if len({who, compared, measured}) < 3:
        raise Refusal("same-column", "--value, --compare and participant must be three columns.")
    table = _select_rows(table, arguments.where)
    numbers = table.numbers(measured, arguments.decimal)
    notes = list(table.notes)
    if blank := numbers.count(None):
        notes.append(f"Rows left out for having no “{measured.name}”: {blank}.")
    rows = tuple(row for row, number in zip(table.rows, numbers, strict=True) if number is not None)
    table = replace(table, rows=rows)
    values = np.array([number for number in numbers if number is not None])
    if np.abs(values).max(initial=0) > 1e100:
        raise Refusal("too-large", f"“{measured.name}” holds numbers beyond 1e100. Rescale it.")

    people, person = _categories(table, who, notes)
    levels, level = _categories(table, compared, notes)
    if not 2 <= len(levels) <= _MOST_LEVELS:
        raise Refusal(
            "level-count",
            f"“{compared.name}” needs 2 to {_MOST_LEVELS} levels with values, and has "
            f"{len(levels)}. Check --compare and --where.",
        )
    counts = np.zeros((len(people), len(levels)), dtype=int)
    np.add.at(counts, (person, level), 1)
    if uneven := [name for name, row in zip(people, counts, strict=True) if np.ptp(row[row > 0])]:
        notes.append(
            "These participants have more rows at one level than at another, so their means may "
            f"cover different things: {shorten(', '.join(uneven), 200)}."
        )
    means = average_rows((person, level), values, counts.shape)
    sites = None
    if arguments.site:
        sites = _site_of_each(table, table.column(arguments.site), people, person, notes)
    elif (site := table.find("site")) and site != compared:
        places = set(zip(person.tolist(), map(_key, table.texts(site)), strict=True))
        if len(places) > len(people):
            notes.append(
                f"Some codes occur under more than one “{site.name}”, and each was taken as one "
                "person. If they are different people, give each a code of their own."
            )
    summary = summarise(means, levels, sites)
    if arguments.site and "sites" not in summary:
        raise Refusal("site-needs-pair", "--site needs two paired levels. Pick them with --where.")
    return summary | {"notes": notes}


def _key(label: str) -> str:
    return " ".join(label.casefold().split())


def _select_rows(table: Table, conditions: Sequence[str]) -> Table:
    wanted: dict[Column, set[str]] = defaultdict(set)
    for condition in conditions:
        name, equals, value = condition.partition("=")
        if not equals:
            raise Refusal("bad-where", f"Write --where as COLUMN=VALUE, not “{condition}”.")
        column = table.column(name.strip())
        if _key(value) not in map(_key, table.texts(column)):
            held = shorten(", ".join(dict.fromkeys(table.texts(column))), 200)
            raise Refusal("no-rows", f"No row has “{value}” in “{column.name}”. It holds: {held}.")
        wanted[column].add(_key(value))
    rows = tuple(
        row
        for row in table.rows
        if all(_key(row.cells[column.index]) in keys for column, keys in wanted.items())
    )
    return replace(table, rows=rows)


def _categories(table: Table, column: Column, notes: list[str]) -> tuple[list[str], np.ndarray]:
    """A column's labels in natural order, whatever the order of rows, and each row's among them."""
    spellings: dict[str, dict[str, None]] = defaultdict(dict)
    for row, text in zip(table.rows, table.texts(column), strict=True):
        if _key(text) in _NO_LABEL:
            raise Refusal(
                "missing-label",
                f"Line {row.line} has a value but no “{column.name}”. Fill it in or drop the row.",
            )
        spellings[_key(text)][text] = None
    keys = sorted(spellings, key=_natural)
    notes.extend(
        f"In “{column.name}”, {' and '.join(f'“{text}”' for text in spellings[key])} count as one."
        for key in keys
        if len(spellings[key]) > 1
    )
    position = {key: index for index, key in enumerate(keys)}
    places = np.array([position[_key(text)] for text in table.texts(column)], dtype=np.intp)
    return [next(iter(spellings[key])) for key in keys], places


def _natural(label: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), label) + "\0" + label


def _site_of_each(
    table: Table, column: Column, people: Sequence[str], person: np.ndarray, notes: list[str]
) -> list[str]:
    names, site = _categories(table, column, notes)
    first: dict[int, int] = {}
    for row, who, where in zip(table.rows, person, site, strict=True):
        if first.setdefault(who, where) != where:
            raise Refusal(
                "two-sites",
                f"Line {row.line}: participant “{people[who]}” is at both “{names[first[who]]}” "
                f"and “{names[where]}”. Give each person a code of their own.",
            )
    return [names[first[who]] for who in range(len(people))]


def _lines(summary: dict[str, Any]) -> Iterator[str]:
    lacking = f"; {summary['missing']} lack a level" if summary["missing"] else ""
    yield f"{summary['n']} participants{lacking}. Intervals are 95 %."
    for level, mean in summary["means"].items():
        yield f"  {level}: mean {mean:.5g}"
    if len(summary["levels"]) == 2:
        yield f"Differences are {' minus '.join(summary['levels'])}."
    for key in TEST_NAMES:
        if isinstance(summary.get(key), dict):
            yield f"{TEST_NAMES[key]}: {_describe(summary[key])}"
    for key in ("dunn", "wilcoxon_pairs"):
        for pair in summary.get(key, ()):
            yield f"{TEST_NAMES[pair['test']]}, {' minus '.join(pair['levels'])}: {_describe(pair)}"
    if spread := summary.get("heterogeneity"):
        yield f"Between sites: I² {spread['i_squared']:.0%}, {state_p(spread['p'])}"
    for key, words in (("sites", "At"), ("without_site", "Without")):
        for site, finding in summary.get(key, {}).items():
            yield f"  {words} {site}: {_describe(finding)}"


def _describe(finding: dict[str, Any]) -> str:
    if finding["p"] is None:
        return f"n = {finding['n']}. {finding['note']}"
    effect = "{name} {value:.4g} ({low:.4g} to {high:.4g})".format_map(finding["effect"])
    parts = [f"n = {finding['n']}", effect, f"statistic {finding['statistic']:.5g}"]
    parts.append(state_p(finding["p"]))
    if finding["p_corrected"] != finding["p"]:
        parts.append(f"corrected {state_p(finding['p_corrected'])}")
    return f"{', '.join(parts)}. {finding['note']}".strip()
