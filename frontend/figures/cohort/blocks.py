"""An outcome's figures: its plot, its summary, and its tests."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, replace

import numpy as np

from backend.cohorts.blocks import Block, describe
from backend.cohorts.comparisons import Family, Row, main_pair
from backend.cohorts.data import NONE
from backend.cohorts.outcomes import Level, Outcome, Part
from backend.cohorts.phrases import (
    capitalised,
    decimals_for,
    effect_text,
    in_sentence,
    number,
    rough,
    with_unit,
)
from frontend.figures.cohort.derived import mean_and_best, relative_to_reference
from frontend.figures.cohort.findings import findings_tables, some_of, tally
from frontend.figures.cohort.marks import titled
from frontend.figures.cohort.outcomes import draw_outcome, values_table
from frontend.figures.cohort.scene import Numeral, Scene
from frontend.figures.figure import Figure
from workers.statistics.findings import state_p
from workers.statistics.ties import present

_SUMMARY = ["n", "Mean", "SD", "Least", "Lower quartile", "Median", "Upper quartile", "Greatest"]


def block_plots(scene: Scene, blocks: Sequence[Block], name: str) -> Iterator[Figure]:
    """`blocks` are one outcome in each of the scene's groups."""
    outcomes = [block.outcome for block in blocks]
    first = outcomes[0]
    p_values = _p_values(blocks)
    drawing = draw_outcome(
        scene,
        [_parts_as_levels(each) for each in outcomes],
        [block.chance for block in blocks],
        p_values,
    )
    note = drawing.note + " Exploratory; p is corrected." * bool(p_values)
    title = first.label + (f" by {first.across}" if first.levels[1:] else "")
    if len(first.parts) == 1 and first.parts[0].label not in ("", first.label):
        title += f": {first.parts[0].label}"
    yield scene.figure(
        name,
        title,
        _reading(scene, blocks),
        scene.sizes([each.n for each in outcomes]),
        values_table(scene, outcomes),
        drawing.plot,
        note + (f" {capitalised(first.better)} is better." if first.better else ""),
        wide=scene.split or (bool(first.parts[1:]) and bool(first.across)) or len(first.levels) > 2,
    )
    if first.across == "run" and first.better:
        yield mean_and_best(scene, outcomes, name)
    if any(block.relative for block in blocks):
        yield relative_to_reference(scene, blocks, name)


def block_tables(scene: Scene, blocks: Sequence[Block], name: str) -> Iterator[Figure]:
    key = blocks[0].outcome.key
    compared = [family for family in scene.view.between if family.id == f"{key}-groups"]
    for families in [*zip(*(block.families for block in blocks), strict=True), *zip(compared)]:
        yield from findings_tables(scene, families, name + families[0].id.removeprefix(key))
    yield _summary(scene, [block.outcome for block in blocks], name)


def _parts_as_levels(outcome: Outcome) -> Outcome:
    """A form that is answered once has its scores in one plot, if they are on one scale."""
    if not outcome.across and not outcome.parts[1:]:
        return replace(outcome, label=outcome.parts[0].label, parts=[Part(outcome.key, "")])
    if outcome.across or outcome.bounds is None:
        return outcome
    levels = [Level(part.key, part.label, i) for i, part in enumerate(outcome.parts)]
    return replace(
        outcome,
        label="Score",
        levels=levels,
        parts=[Part(outcome.key, "")],
        values=outcome.values.T,
        sessions=np.full((len(outcome.sessions), len(levels)), NONE),
    )


def _decisive(family: Family) -> list[Row]:
    """A row for each part: the paired test, or the one that knows that the same people recur."""
    return [row for row in family.rows if row.finding.test != "kruskal_wallis"]


def _p_values(blocks: Sequence[Block]) -> dict[tuple[int, int], str]:
    return {
        (group, part): "Friedman " * (row.finding.test == "friedman") + state_p(p)
        for group, block in enumerate(blocks)
        for part, row in enumerate(_decisive(block.between) if block.between else [])
        if (p := row.finding.p_corrected) is not None
    }


def _reading(scene: Scene, blocks: Sequence[Block]) -> str:
    outcome, family = blocks[0].outcome, blocks[0].between
    for compared in scene.view.between:
        if compared.id == f"{outcome.key}-groups":
            return f"Between the groups: {in_sentence(tally(compared.rows))}"
    if family is None:
        medians = [
            f"{in_sentence(part.label)} {with_unit(rough(np.median(values)), outcome.unit)}"
            for part, values in zip(outcome.parts, map(present, outcome.values), strict=True)
            if len(values)
        ]
        return f"{'Medians' if medians[1:] else 'Median'}: {'; '.join(medians)}."
    rows = _decisive(family)
    if all(row.finding.p is None for row in rows):
        return rows[0].finding.note
    if len(outcome.levels) > 2:
        hits = [row.outcome for row in rows if row.finding.significant]
        where = f" in {some_of(hits, len(rows), 'panel')}" if hits and rows[1:] else ""
        verdict = f"The {outcome.across}s {'differ' if hits else 'do not clearly differ'}{where}"
        return f"{verdict}." if rows[1:] else f"{verdict}; {_extremes(outcome)}."
    primary = scene.view.sample.data.protocol.primary_outcome
    level, reference = (outcome.levels[i].label for i in main_pair(outcome, primary) or (1, 0))
    if len(rows) == 1 and (effect := rows[0].finding.effect):
        return f"{level} minus {reference} is {effect_text(effect, outcome.difference_unit)}."
    sides: dict[str, list[str]] = {}
    for row in rows:
        if row.finding.significant:
            side = "lower" if row.finding.direction < 0 else "higher"
            sides.setdefault(side, []).append(row.outcome)
    said = [f"{side} in {some_of(names, len(rows), 'panel')}" for side, names in sides.items()]
    if not said:
        return f"{level} and {reference} do not clearly differ in any panel."
    return f"Against {reference}, {level} is {', and '.join(said)}."


def _extremes(outcome: Outcome) -> str:
    medians = [(row.median, row.level) for row in describe(outcome) if row.median is not None]
    ends = (min(medians), max(medians))
    low, high = (f"{with_unit(rough(median), outcome.unit)} ({level})" for median, level in ends)
    return f"medians run from {low} to {high}"


def _summary(scene: Scene, outcomes: Sequence[Outcome], name: str) -> Figure:
    first, described = outcomes[0], [describe(outcome) for outcome in outcomes]
    groups = [
        [[row.part or row.outcome, row.level, *astuple(row)[3:]] for row in rows]
        for rows in described
    ]
    columns = ["Of", first.across.capitalize(), *_SUMMARY]
    if not first.across:
        columns, groups = columns[:1] + columns[2:], [[r[:1] + r[2:] for r in g] for g in groups]
    spread = min((row.sd for rows in described for row in rows if row.sd), default=0)
    decimals = decimals_for(spread) if spread else 3

    def worded(cell: object) -> object:
        return Numeral(number(cell, decimals)) if isinstance(cell, float) else cell

    return scene.figure(
        f"{name}-summary",
        f"{titled(first.label, first.unit)}: summary",
        "Everyone with a value is counted, whether or not they have the others.",
        scene.sizes([each.n for each in outcomes]),
        scene.stacked(columns, [[list(map(worded, row)) for row in rows] for rows in groups]),
        download=scene.stacked(columns, groups),
    )
