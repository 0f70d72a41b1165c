"""Measures and scores laid out for testing: one value per participant and level."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from backend.cohorts.data import NONE, ScoreSeries, Series
from backend.cohorts.sample import Mask, Positions, Sample
from workers.measures import MEASURES
from workers.protocols.protocol import Protocol
from workers.statistics.levels import average_rows, mean_present
from workers.statistics.paired import PairedTest, paired_t, signed_rank
from workers.statistics.ties import Values

DIMENSIONS = ("contrast", "task", "channel", "band", "method")


@dataclass(frozen=True)
class Level:
    id: str
    label: str
    position: int  # among all levels of its kind; a condition's colour goes by it


@dataclass(frozen=True)
class Part:
    """A contrast, a class at an electrode, a factor of a questionnaire, and so on."""

    key: str
    label: str
    dimensions: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    key: str
    label: str
    unit: str
    better: Literal["lower", "higher"] | None
    across: str  # what the levels are: condition, run, method, or nothing
    levels: list[Level]
    parts: list[Part]
    values: Values  # (parts, people, levels), NaN where there is none
    sessions: Positions  # (people, levels): where each value comes from, or NONE for several
    test: PairedTest = signed_rank
    bounds: tuple[float, float] | None = None

    @property
    def n(self) -> int:
        return int((~np.isnan(self.values)).any(axis=(0, 2)).sum())

    @property
    def difference_unit(self) -> str:
        return "percentage points" if self.unit == "%" else self.unit

    def varying(self, dimension: str) -> list[str]:
        """The values that a dimension takes, if it takes more than one."""
        values = list(dict.fromkeys(part.dimensions.get(dimension, "") for part in self.parts))
        return values if len(values) > 1 else []

    def with_parts(self, kept: Sequence[int]) -> "Outcome":
        return replace(self, parts=[self.parts[i] for i in kept], values=self.values[list(kept)])

    def matching(self, **wanted: str) -> "Outcome":
        """The parts with these dimensions; an empty one matches all."""
        kept = [
            i
            for i, part in enumerate(self.parts)
            if all(part.dimensions.get(name) == value for name, value in wanted.items() if value)
        ]
        return self.with_parts(kept)

    def with_levels(self, ids: Sequence[str]) -> "Outcome":
        """The given levels in the given order, or no level at all if one of them is unknown."""
        known = [level.id for level in self.levels]
        kept = [known.index(each) for each in ids] if set(ids) <= set(known) else []
        return replace(
            self,
            levels=[self.levels[i] for i in kept],
            values=self.values[:, :, kept],
            sessions=self.sessions[:, kept],
        )

    def averaged(self) -> "Outcome":
        """One part, the mean of all. Of each person it takes the parts that they have at every
        level they have, or an easy contrast missing from one session would pass for an effect."""
        if len(self.parts) == 1:
            return self
        filled = ~np.isnan(self.values)
        shared = (filled | ~filled.any(axis=0)).all(axis=2, keepdims=True)
        means = mean_present(np.where(shared, self.values, np.nan), 0)
        varying = [_PLURALS[name] for name in DIMENSIONS if self.varying(name)]
        label = f"mean over {' and '.join(varying)}" if varying else ""
        return replace(self, parts=[Part(f"{self.key}/mean", label)], values=means[None])

    def person_means(self) -> Values:
        """(parts, people): over the levels that each person has."""
        return mean_present(self.values, 2)

    def person_bests(self) -> Values:
        best = np.fmin if self.better == "lower" else np.fmax
        return best.reduce(self.values, axis=2)


_METHODS = {"csp-lda": "CSP + LDA", "tangent-space": "Tangent space", "fbcsp": "FBCSP"}
_PLURALS = {
    "contrast": "contrasts",
    "task": "classes",
    "channel": "electrodes",
    "band": "bands",
    "method": "methods",
}


def condition_levels(protocol: Protocol) -> list[Level]:
    return [Level(each.id, each.label or each.id, i) for i, each in enumerate(protocol.conditions)]


def class_label(protocol: Protocol, task: str) -> str:
    return next((each.label for each in protocol.classes if each.id == task), "") or task


def method_label(method: str) -> str:
    return _METHODS.get(method, method)


def measure_outcome(sample: Sample, measure: str, counted: Mask | None = None) -> Outcome:
    """By run where the protocol compares runs and the measure has them, else by condition."""
    protocol, counted = sample.data.protocol, sample.counted if counted is None else counted
    every = [series for series in sample.data.series if series.measure == measure]
    of_runs, of_sessions = [s for s in every if s.run], [s for s in every if not s.run]
    by_run = protocol.compare == "run" and (bool(of_runs) or not every)
    used = of_runs if by_run or not of_sessions else of_sessions
    levels, sessions = condition_levels(protocol), sample.session_at
    if by_run:
        runs = max([*(each.runs for each in protocol.conditions), *(s.run for s in used)])
        levels = [Level(str(i + 1), f"Run {i + 1}", i) for i in range(runs)]
        only = sessions[:, :1] if sessions.shape[1] == 1 else np.full((len(sessions), 1), NONE)
        sessions = np.repeat(only, runs, axis=1)

    cells: dict[tuple[str, ...], list[Series]] = {}
    for series in used:
        cells.setdefault(tuple(getattr(series, name) for name in DIMENSIONS), []).append(series)
    values = np.empty((len(cells), *sessions.shape))
    for table, cell in zip(values, cells.values(), strict=True):
        at = np.concatenate([np.array(series.sessions, int) for series in cell])
        runs_of = np.repeat([series.run - 1 for series in cell], [len(s.values) for s in cell])
        columns, kept = runs_of if by_run else sample.column_of_session[at], counted[at]
        numbers = np.concatenate([series.values for series in cell])[kept]
        places = (sample.row_of_session[at][kept], columns[kept])
        table[:] = average_rows(places, numbers, sessions.shape)
    parts = [_part(protocol, measure, dict(zip(DIMENSIONS, cell, strict=True))) for cell in cells]
    about = MEASURES[measure]
    across = "run" if by_run else "condition"
    return Outcome(
        measure, about.label, about.unit, about.better, across, levels, parts, values, sessions
    )


def score_outcome(sample: Sample, key: str, label: str, group: Sequence[ScoreSeries]) -> Outcome:
    """Scores of one form, each a part. A score made of several items is tested with t."""
    per_session = group[0].per_session
    levels = condition_levels(sample.data.protocol) if per_session else [Level("", "", 0)]
    sessions = sample.session_at if per_session else np.full((len(sample.people), 1), NONE)
    values = np.empty((len(group), *sessions.shape))
    for table, scores in zip(values, group, strict=True):
        rows, at = sample.row_of_person[scores.people], np.array(scores.sessions, int)
        kept = sample.standing[at] if per_session else rows != NONE
        columns = sample.column_of_session[at] if per_session else np.zeros(len(at), int)
        numbers = np.array(scores.values)[kept]
        table[:] = average_rows((rows[kept], columns[kept]), numbers, sessions.shape)
    betters, bounds = {each.better for each in group}, {each.bounds for each in group}
    return Outcome(
        key=key,
        label=label,
        unit="",
        better=betters.pop() if len(betters) == 1 else None,
        across="condition" if per_session else "",
        levels=levels,
        parts=[Part(each.key, each.label) for each in group],
        values=values,
        sessions=sessions,
        test=paired_t if all(each.kind == "composite" for each in group) else signed_rank,
        bounds=bounds.pop() if len(bounds) == 1 else None,
    )


def named_outcome(sample: Sample, name: str) -> Outcome:
    """A measure, or a score by its key. Of a score that nobody has yet, an outcome of no parts."""
    if name in MEASURES:
        return measure_outcome(sample, name)
    for scores in sample.data.scores:
        if scores.key == name and scores.kind != "category":
            outcome = score_outcome(sample, name, scores.label, [scores])
            return replace(outcome, parts=[Part(name, "")])
    levels, sessions = condition_levels(sample.data.protocol), sample.session_at
    nothing = np.empty((0, *sessions.shape))
    return Outcome(name, name, "", None, "condition", levels, [], nothing, sessions)


def primary_outcome(sample: Sample) -> Outcome:
    """The protocol's primary outcome at every level, before its parts are averaged."""
    primary = sample.data.protocol.primary_outcome
    wanted = {name: getattr(primary, name) for name in DIMENSIONS}
    return named_outcome(sample, primary.measure).matching(**wanted)


def _part(protocol: Protocol, measure: str, dimensions: dict[str, str]) -> Part:
    given = {name: value for name, value in dimensions.items() if value}
    labels = {
        "task": class_label(protocol, dimensions["task"]),
        "method": method_label(dimensions["method"]),
    }
    words = [labels.get(name, value) for name, value in given.items()]
    return Part("/".join([measure, *given.values()]), ", ".join(words), given)
