"""How an outcome goes with what is known about the participants."""

from dataclasses import dataclass

import numpy as np

from backend.cohorts.comparisons import Family, Row, corrected, group_row
from backend.cohorts.data import NONE
from backend.cohorts.facets import UNKNOWN, Facet
from backend.cohorts.needs import outcomes_of
from backend.cohorts.outcomes import Level, Outcome, named_outcome
from backend.cohorts.phrases import in_sentence
from backend.cohorts.sample import Positions, Sample
from workers.statistics.correlation import spearman
from workers.statistics.ties import Values


@dataclass(frozen=True)
class Column:
    """One value of the outcome for each participant."""

    label: str
    level: Level | None  # None for a summary over levels
    values: Values
    sessions: Positions


@dataclass(frozen=True)
class Correlations:
    target: Outcome
    columns: list[Column]
    labels: dict[str, str]  # of the predictors, by key
    predictors: dict[str, list[Values]]  # by key: the values that go with each column
    family: Family  # a row for each predictor and column, in that order


def predictor_labels(sample: Sample, target: str) -> dict[str, str]:
    """Every numeric score that someone has, and the workload measures."""
    labels = {
        scores.key: f"{scores.label} ({scores.form})"
        for scores in sample.data.scores
        if scores.kind not in ("category", "rank") and scores.values
    }
    measures = [name for name in outcomes_of("workload", sample.data.measures) if name != target]
    return labels | {name: named_outcome(sample, name).label for name in measures}


def correlate(sample: Sample, target: Outcome) -> Correlations:
    """A score given after each session meets the outcome of the same session."""
    columns, labels = _columns(target), predictor_labels(sample, target.key)
    predictors, rows = {}, []
    for key, label in labels.items():
        predictor = named_outcome(sample, key).averaged()
        by_level = dict(zip(predictor.levels, predictor.values[0].T, strict=True))
        overall = predictor.person_means()[0]
        predictors[key] = [
            by_level.get(each.level, overall) if each.level else overall for each in columns
        ]
        rows += [
            Row(label, column.label, spearman(values, column.values))
            for column, values in zip(columns, predictors[key], strict=True)
        ]
    title = f"Correlations with {in_sentence(target.label)}: tests"
    family = Family("correlation-tests", title, corrected(rows))
    return Correlations(target, columns, labels, predictors, family)


def compare_by_facets(sample: Sample, target: Outcome, facets: dict[str, Facet]) -> Family:
    """Each person's mean outcome, between the groups of every facet that has more than one."""
    means, rows = target.person_means()[0], []
    for facet in facets.values():
        member = np.array(facet.of_person, str)[sample.people]
        groups = {
            value: means[member == value]
            for value in facet.options
            if value != UNKNOWN and not np.isnan(means[member == value]).all()
        }
        if len(groups) > 1:
            labels = [facet.options[value] for value in groups]
            rows.append(group_row(facet.label, labels, list(groups.values())))
    title = f"{target.label} between groups of people"
    note = f"Each person's mean over the {target.across}s that they have."
    return Family("facet-tests", title, corrected(rows), target.difference_unit, note)


def _columns(target: Outcome) -> list[Column]:
    each_level = [
        Column(level.label, level, target.values[0, :, i], target.sessions[:, i])
        for i, level in enumerate(target.levels)
    ]
    if len(each_level) == 1:
        return each_level
    if target.across == "run":
        return [
            Column("Mean of runs", None, target.person_means()[0], target.sessions[:, 0]),
            Column("Best run", None, target.person_bests()[0], target.sessions[:, 0]),
        ]
    several = np.full(len(target.sessions), NONE)
    return [*each_level, Column("Mean of conditions", None, target.person_means()[0], several)]
