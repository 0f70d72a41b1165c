"""The primary outcome: everyone's two values, and their differences."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from backend.cohorts.answer import Answer
from backend.cohorts.outcomes import Outcome
from backend.cohorts.phrases import count, rough, with_unit
from frontend.figures.cohort.marks import crowds, titled, wrapped
from frontend.figures.cohort.outcomes import draw_outcome, values_table
from frontend.figures.cohort.scene import Scene
from frontend.figures.colours import condition_colour
from frontend.figures.figure import Figure
from frontend.figures.plots import Panel, Spec, axis, panels, rule, shade
from workers.pipeline.phrases import listed


def primary_figures(scene: Scene, answers: Sequence[Answer]) -> Iterator[Figure]:
    outcomes = [answer.outcome for answer in answers]
    first, sizes = outcomes[0], scene.sizes([answer.finding.n for answer in answers])
    title = ", ".join(filter(None, [first.label, first.parts[0].label]))
    drawing = draw_outcome(scene, [_as_pair(each) for each in outcomes])
    pairs = np.concatenate([each.values[0] for each in outcomes])
    both = pairs[~np.isnan(pairs).any(axis=1)]
    reading = "Nobody has both values yet."
    if len(both):
        means = (with_unit(rough(mean), first.unit) for mean in both.mean(axis=0))
        said = (f"{mean} in {level.label}" for mean, level in zip(means, first.levels, strict=True))
        reading = f"Among those with both values, the mean is {listed(said)}."
    table, n = values_table(scene, outcomes), scene.sizes([each.n for each in outcomes])
    note = drawing.note + (f" {first.better.capitalize()} is better." if first.better else "")
    yield scene.figure("primary", title, reading, n, table, drawing.plot, note, wide=scene.split)
    if len(both):
        tested = any(answer.finding.effect for answer in answers)
        lower, higher = ((sign * np.diff(both).round(9) > 0).sum() for sign in (-1, 1))
        yield scene.figure(
            "primary-differences",
            "Each participant's difference",
            f"{first.levels[1].label} is lower for {count(lower, 'participant')} and higher for "
            f"{higher:,}.",
            sizes,
            table,
            _differences(scene, answers),
            "In rising order."
            + " The line and band are the estimate with its 95 % interval." * tested,
            wide=scene.split,
        )


def difference_axis(answer: Answer) -> Spec:
    title = wrapped(titled(answer.comparison, answer.outcome.difference_unit), 34)
    return {"title": {"text": title}, "zeroline": False, "rangemode": "tozero"}


def _differences(scene: Scene, answers: Sequence[Answer]) -> Spec:
    parts = []
    for sample, answer in zip(scene.samples, answers, strict=True):
        outcome = answer.outcome
        gaps = np.diff(outcome.values[0])[:, 0]
        ranks = np.argsort(np.argsort(gaps, kind="stable")).astype(float)
        colour = condition_colour(outcome.levels[1].position * (outcome.across == "condition"))
        points = crowds(scene, sample, outcome.sessions)[1].points(ranks, gaps, colour, "%{y}")
        shapes = [rule(y=0)]
        if effect := answer.finding.effect:
            estimate = rule(y=effect.value) | {"line": {"color": colour, "width": 2}}
            shapes += [shade(y=(effect.low, effect.high), colour=colour), estimate]
        parts.append(Panel(sample.label * scene.split, [points], shapes))
    people = axis("Participants", showticklabels=False, showgrid=False, zeroline=False)
    y = difference_axis(answers[0])
    return panels(parts, people, y, columns=min(len(parts), 3), height=270, hovermode="closest")


def _as_pair(outcome: Outcome) -> Outcome:
    """Two runs are no learning curve."""
    return replace(outcome, across="summary") if outcome.across == "run" else outcome
