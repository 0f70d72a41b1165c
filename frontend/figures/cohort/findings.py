"""Tests as tables, and as sentences."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from backend.cohorts.comparisons import Family, Row
from backend.cohorts.phrases import count, effect_numbers, number, with_unit
from frontend.figures.cohort.scene import Numeral, Scene, WordedTable
from frontend.figures.figure import Figure, Table
from workers.pipeline.phrases import listed
from workers.statistics.findings import TEST_NAMES, Finding, format_p

_SHOWN = ["Of", "Comparison", "Test", "n", "Missing", "Statistic", "Effect (95 % CI)", "p"]
_BARE = [*_SHOWN[:6], "p", "Corrected p", "Effect", "Value", "95 % CI low", "95 % CI high", "Note"]
_MOST_NAMED = 3


def findings_tables(
    scene: Scene, families: Sequence[Family], name: str = "", correction: str = ""
) -> Iterator[Figure]:
    """One family for each of the scene's groups, or a single one that is about them all.

    No table where no test could be made: the plot's reading has said why.
    """
    first, rows = families[0], [row for family in families for row in family.rows]
    if all(row.finding.p is None for row in rows):
        return

    def table(columns: list[str], cells: Callable[[Row], list[Any]]) -> Table:
        groups = [[cells(row) for row in family.rows] for family in families]
        return (
            scene.stacked(columns, groups) if len(families) > 1 else WordedTable(columns, groups[0])
        )

    effects = dict.fromkeys(row.finding.effect.name for row in rows if row.finding.effect)
    within = f"the tests of one kind in {'a group' if len(families) > 1 else 'this table'}"
    in_units = any(name.endswith(("difference", "shift")) for name in effects)
    unit = f"; differences in {first.unit}" if first.unit and in_units else ""
    notes = [
        f"Effect: {listed(effects)}{unit}." if effects else "",
        f"A star marks p < 0.05 after Bonferroni over {correction or within}.",
        "Missing: people with only some of the values that a test needs."
        * any(row.finding.missing for row in rows),
        first.note,
    ]
    yield scene.figure(
        name or first.id,
        f"{first.title} (exploratory)",
        tally(rows),
        f"{count(len(scene.view.sample.people), 'participant')} in all; each row has its own",
        table([*_SHOWN, "Corrected p"], _shown),
        note=" ".join(filter(None, notes)),
        download=table(_BARE, _bare),
    )


def tally(rows: Sequence[Row]) -> str:
    made = [row for row in rows if row.finding.p is not None]
    if not made:
        return rows[0].finding.note if rows else "There is nothing to test yet."
    hits = sum(row.finding.significant for row in made)
    if len(made) == 1:
        return f"The test is {'' if hits else 'not '}significant."
    verb = "are" if hits > 1 else "is"
    return f"{hits or 'None'} of {count(len(made), 'test')} {verb} significant after correction."


def some_of(names: Sequence[str], total: int, noun: str) -> str:
    """Names while they are few enough to read in a sentence, else how many."""
    if len(names) == total > 1:
        return f"both {noun}s" if total == 2 else f"all {total} {noun}s"
    if len(names) > _MOST_NAMED:
        return f"{len(names)} of {count(total, noun)}"
    return "; ".join(names) if any("," in name for name in names) else listed(names)


def interval_text(finding: Finding, unit: str = "") -> str:
    if finding.effect is None:
        return finding.note
    value, low, high = effect_numbers(finding.effect)
    return f"{with_unit(value, unit)} ({low} to {high})"


def interval_cells(finding: Finding) -> list[float | None]:
    effect = finding.effect
    return [effect.value, effect.low, effect.high] if effect else [None, None, None]


def _names(row: Row) -> list[Any]:
    finding = row.finding
    return [row.outcome, row.comparison, TEST_NAMES[finding.test], finding.n, finding.missing]


def _shown(row: Row) -> list[Any]:
    finding = row.finding
    if finding.p is None or finding.p_corrected is None or finding.statistic is None:
        return [*_names(row), *map(Numeral, ("–", finding.note, "–", "–"))]
    statistic = number(finding.statistic, 0 if finding.statistic.is_integer() else 2)
    corrected = "*\u00a0" * finding.significant + format_p(finding.p_corrected)
    numerals = (statistic, interval_text(finding), format_p(finding.p), corrected)
    return [*_names(row), *map(Numeral, numerals)]


def _bare(row: Row) -> list[Any]:
    finding = row.finding
    effect = [finding.effect.name if finding.effect else None, *interval_cells(finding)]
    return [*_names(row), finding.statistic, finding.p, finding.p_corrected, *effect, finding.note]
