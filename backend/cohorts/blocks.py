"""An outcome with all the tests and reference values that are shown with it."""

from dataclasses import dataclass, field

import numpy as np

from backend.cohorts import comparisons
from backend.cohorts.comparisons import Family
from backend.cohorts.data import ScoreSeries
from backend.cohorts.needs import CHANCE, WITH_CHANCE
from backend.cohorts.outcomes import Outcome, measure_outcome, score_outcome
from backend.cohorts.sample import Sample
from workers.statistics.paired import signed_rank
from workers.statistics.ties import present

_SIGNED = ("lateralisation_index",)  # measures whose sign is itself the finding


@dataclass(frozen=True)
class Description:
    outcome: str
    part: str
    level: str
    n: int
    mean: float | None = None
    sd: float | None = None
    minimum: float | None = None
    q1: float | None = None
    median: float | None = None
    q3: float | None = None
    maximum: float | None = None


@dataclass(frozen=True)
class Relative:
    """100 x a condition's median over the reference condition's."""

    part: str
    level: str
    n: int
    n_reference: int
    percent: float | None
    steady: bool  # whether the reference is clearly other than zero, as a ratio needs


@dataclass(frozen=True)
class Block:
    outcome: Outcome
    between: Family | None
    further: list[Family] = field(default_factory=list)
    chance: dict[str, float] = field(default_factory=dict)  # by contrast: the median bound
    relative: list[Relative] = field(default_factory=list)

    @property
    def families(self) -> list[Family]:
        return [self.between, *self.further] if self.between else self.further


def block_for(sample: Sample, outcome: Outcome, part: str = "") -> Block:
    protocol, keys = sample.data.protocol, [each.key for each in outcome.parts]
    primary = protocol.primary_outcome
    if not keys:
        return Block(outcome, None)
    further = comparisons.pairs_of_levels(outcome, keys.index(part) if part in keys else 0, primary)
    further += comparisons.across_contrasts(outcome)
    if outcome.key in _SIGNED:
        further.insert(0, comparisons.against_zero(outcome))
    merd = protocol.analysis.merd
    reference = merd.reference_condition if merd and outcome.key == "merd" else None
    return Block(
        outcome,
        comparisons.between_levels(outcome, primary),
        further,
        _chance(sample) if outcome.key in WITH_CHANCE else {},
        _relative(outcome, reference) if reference else [],
    )


def form_outcomes(sample: Sample, per_session: bool) -> list[Outcome]:
    """Each form's scores; apart from its single-item ones, which have another test."""
    groups: dict[tuple[str, str], list[ScoreSeries]] = {}
    for scores in sample.data.scores:
        if scores.per_session == per_session and scores.kind != "category" and scores.values:
            groups.setdefault((scores.form, scores.kind), []).append(scores)
    outcomes = []
    for (form, kind), group in groups.items():
        factors = kind == "single" and (form, "composite") in groups
        label = group[0].title + (", factors" if factors else "")
        outcomes.append(score_outcome(sample, f"{form}-{kind}", label, group))
    return outcomes


def describe(outcome: Outcome) -> list[Description]:
    rows = []
    for part, table in zip(outcome.parts, outcome.values, strict=True):
        for level, values in zip(outcome.levels, map(present, table.T), strict=True):
            numbers = []
            if len(values):
                sd = float(values.std(ddof=1)) if len(values) > 1 else None
                quartiles = np.percentile(values, (0, 25, 50, 75, 100)).tolist()
                numbers = [float(values.mean()), sd, *quartiles]
            rows.append(Description(outcome.label, part.label, level.label, len(values), *numbers))
    return rows


def _chance(sample: Sample) -> dict[str, float]:
    bounds = measure_outcome(sample, CHANCE)
    return {
        part.dimensions["contrast"]: float(np.median(values))
        for part, values in zip(bounds.parts, map(present, bounds.values), strict=True)
        if len(values)
    }


def _relative(outcome: Outcome, reference: str) -> list[Relative]:
    ids = [level.id for level in outcome.levels]
    rows = []
    for part, table in zip(outcome.parts, outcome.values, strict=True) if reference in ids else ():
        base = present(table[:, ids.index(reference)])
        divisor, steady = np.median(base) if len(base) else 0, signed_rank(base).significant
        for level, values in zip(outcome.levels, map(present, table.T), strict=True):
            if level.id != reference:
                percent = (
                    float(100 * np.median(values) / divisor) if divisor and len(values) else None
                )
                rows.append(
                    Relative(part.label, level.label, len(values), len(base), percent, steady)
                )
    return rows
