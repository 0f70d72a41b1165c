"""The exploratory tests of an outcome, in families that are corrected together."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from backend.cohorts.data import NONE
from backend.cohorts.outcomes import Level, Outcome, Part, method_label
from workers.protocols.design import PrimaryOutcome
from workers.statistics.findings import Finding, bonferroni
from workers.statistics.groups import dunn, friedman, kruskal_wallis, mann_whitney
from workers.statistics.levels import mean_present
from workers.statistics.ties import Values

_ALL_PAIRS_UP_TO = 8  # levels; beyond that each is compared with the reference alone


@dataclass(frozen=True)
class Row:
    outcome: str
    comparison: str
    finding: Finding


@dataclass(frozen=True)
class Family:
    """Tests shown as one table. Those of one kind in it are corrected together."""

    id: str
    title: str
    rows: list[Row]
    unit: str = ""  # of differences and shifts
    note: str = ""


def corrected(rows: Iterable[Row]) -> list[Row]:
    """Bonferroni within each kind of test, keeping the order."""
    result = list(rows)
    for test in {row.finding.test for row in result}:
        places = [i for i, row in enumerate(result) if row.finding.test == test]
        for i, finding in zip(places, bonferroni([result[i].finding for i in places]), strict=True):
            result[i] = replace(result[i], finding=finding)
    return result


def between_levels(outcome: Outcome, primary: PrimaryOutcome) -> Family | None:
    """Each part between two levels, or across more."""
    levels = outcome.levels
    if len(levels) < 2:
        return None
    rows = []
    for part, table in _tables(outcome):
        if len(levels) == 2:
            a, b = main_pair(outcome, primary) or (1, 0)
            rows.append(
                Row(part, _minus(levels[a], levels[b]), outcome.test(table[:, a], table[:, b]))
            )
        else:
            rows += _across(part, f"{outcome.across}s", table, outcome.across != "run")
    title = f"{outcome.label}: tests between {outcome.across}s"
    return Family(f"{outcome.key}-tests", title, corrected(rows), outcome.difference_unit)


def pairs_of_levels(outcome: Outcome, part: int, primary: PrimaryOutcome) -> list[Family]:
    """Which levels of one part differ: paired tests and, as the papers have it, Dunn's."""
    levels, (name, table) = outcome.levels, list(_tables(outcome))[part]
    if len(levels) < 3:
        return []
    reached = np.flatnonzero(~np.isnan(table).all(axis=0)).tolist()
    pairs = [(j, i) for i, j in combinations(reached, 2)]
    if len(levels) > _ALL_PAIRS_UP_TO:
        reference = (main_pair(outcome, primary) or (0, 0))[1]
        pairs = [(j, reference) for j in reached if j != reference]
    paired = [
        Row(name, _minus(levels[a], levels[b]), outcome.test(table[:, a], table[:, b]))
        for a, b in pairs
    ]
    title, unit = f"{outcome.label}: pairs of {outcome.across}s", outcome.difference_unit
    families = [Family(f"{outcome.key}-pairs", title, corrected(paired), unit)]
    if outcome.across != "run":
        rows = _dunn(name, [levels[i].label for i in reached], table[:, reached])
        families.append(
            Family(f"{outcome.key}-dunn", f"{title}, Dunn's test", rows, unit, _AS_GROUPS)
        )
    return families


def across_contrasts(outcome: Outcome) -> list[Family]:
    """Whether contrasts differ within each level."""
    names = outcome.varying("contrast")
    if not names or len(names) != len(outcome.parts):
        return []
    overall, pairs = [], []
    for level, table in zip(outcome.levels, outcome.values.transpose(2, 1, 0), strict=True):
        overall += _across(level.label, "contrasts", table, as_groups=True)
        pairs += _dunn(level.label, names, table)
    key, unit = f"{outcome.key}-contrasts", outcome.difference_unit
    note = f"{_AS_GROUPS} Corrected within each {outcome.across}."
    return [
        Family(key, f"{outcome.label}: tests between contrasts", corrected(overall), unit),
        Family(f"{key}-dunn", f"{outcome.label}: pairs of contrasts", pairs, unit, note),
    ]


def by_method(outcome: Outcome) -> Outcome:
    """Decoders as the levels, each person averaged over everything else."""
    methods = outcome.varying("method")
    means = [mean_present(outcome.matching(method=each).person_means(), 0) for each in methods]
    values = np.column_stack(means)
    return replace(
        outcome,
        key=f"{outcome.key}-decoders",
        across="decoder",
        levels=[Level(method, method_label(method), i) for i, method in enumerate(methods)],
        parts=[Part(f"{outcome.key}-decoders", f"mean over {outcome.across}s")],
        values=values[None],
        sessions=np.full(values.shape, NONE),
    )


def against_zero(outcome: Outcome) -> Family:
    rows = [
        Row(part, f"{level.label} against 0", outcome.test(column, 0.0))
        for part, table in _tables(outcome)
        for level, column in zip(outcome.levels, table.T, strict=True)
    ]
    title = f"{outcome.label}: tests against zero"
    return Family(f"{outcome.key}-zero", title, corrected(rows), outcome.difference_unit)


def between_groups(
    labels: Sequence[str], outcomes: Sequence[Outcome], primary: PrimaryOutcome
) -> Family:
    """One outcome in several groups of people: its level, and the main difference in it."""
    first = outcomes[0]
    summaries = {"": [outcome.person_means() for outcome in outcomes]}
    if pair := main_pair(first, primary):
        a, b = pair
        summaries = {
            f"mean over {first.across}s": summaries[""],
            _minus(first.levels[a], first.levels[b]): [
                outcome.values[:, :, a] - outcome.values[:, :, b] for outcome in outcomes
            ],
        }
    rows = []
    for i, (part, _) in enumerate(_tables(first)):
        for what, values in summaries.items():
            name = f"{part}: {what}" if what else part
            rows.append(group_row(name, labels, [group[i] for group in values]))
    title = f"{first.label}: tests between the groups"
    return Family(f"{first.key}-groups", title, corrected(rows), first.difference_unit)


def group_row(outcome: str, labels: Sequence[str], groups: Sequence[Values]) -> Row:
    if len(groups) == 2:
        return Row(outcome, f"{labels[0]} − {labels[1]}", mann_whitney(*groups))
    return Row(outcome, f"{len(groups)} groups", kruskal_wallis(groups))


def main_pair(outcome: Outcome, primary: PrimaryOutcome) -> tuple[int, int] | None:
    """The positions of the primary outcome's level and reference, if the outcome has both."""
    ids = [level.id for level in outcome.levels]
    if primary.level in ids and primary.reference in ids:
        return ids.index(primary.level), ids.index(primary.reference)
    return None


_AS_GROUPS = "Dunn's test takes the same people for separate groups, so its n counts values."


def _tables(outcome: Outcome) -> Iterator[tuple[str, Values]]:
    for part, table in zip(outcome.parts, outcome.values, strict=True):
        yield part.label or outcome.label, table


def _minus(a: Level, b: Level) -> str:
    return f"{a.label} − {b.label}"


def _across(outcome: str, what: str, table: Values, as_groups: bool) -> list[Row]:
    # A level that nobody has reached yet must not empty Friedman's complete cases.
    reached = table[:, ~np.isnan(table).all(axis=0)]
    table = reached if reached.shape[1] > 1 else table
    tests = [kruskal_wallis(list(table.T))] if as_groups else []
    return [Row(outcome, f"{table.shape[1]} {what}", each) for each in (*tests, friedman(table))]


def _dunn(outcome: str, labels: Sequence[str], table: Values) -> list[Row]:
    """Later minus earlier, as in the paired tests."""
    backwards = labels[::-1]
    findings = sorted(dunn(list(table.T[::-1])).items(), key=lambda item: item[0][::-1])
    return [Row(outcome, f"{backwards[i]} − {backwards[j]}", f) for (i, j), f in findings[::-1]]
