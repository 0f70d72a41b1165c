"""Figures of what is worked out from an outcome: a person's best run, and ratios of medians."""

from collections.abc import Sequence
from dataclasses import astuple, replace

import numpy as np

from backend.cohorts.blocks import Block
from backend.cohorts.outcomes import Level, Outcome
from backend.cohorts.phrases import rough, with_unit
from frontend.figures.cohort.marks import label_axis
from frontend.figures.cohort.outcomes import draw_outcome, values_table
from frontend.figures.cohort.scene import Scene
from frontend.figures.colours import condition_colour
from frontend.figures.figure import Figure
from frontend.figures.plots import Panel, axis, panels, rule


def mean_and_best(scene: Scene, outcomes: Sequence[Outcome], name: str) -> Figure:
    levels = [Level("mean", "Mean of runs", 0), Level("best", "Best run", 1)]
    summed = [
        replace(
            outcome,
            across="summary",
            levels=levels,
            values=np.stack([outcome.person_means(), outcome.person_bests()], axis=2),
            sessions=outcome.sessions[:, [0, 0]],
        )
        for outcome in outcomes
    ]
    drawing, first = draw_outcome(scene, summed), outcomes[0]
    pooled = np.concatenate([each.values for each in summed], axis=1)
    mean, best = (with_unit(rough(np.nanmean(pooled[..., i])), first.unit) for i in (0, 1))
    return scene.figure(
        f"{name}-best",
        f"{first.label}: each person's mean and best",
        f"People average {mean} over their runs, and {best} in their best one.",
        scene.sizes([each.n for each in outcomes]),
        values_table(scene, summed),
        drawing.plot,
        f"{drawing.note} The best of several runs is flattered by chance.",
        wide=scene.split,
    )


def relative_to_reference(scene: Scene, blocks: Sequence[Block], name: str) -> Figure:
    outcome, merd = blocks[0].outcome, scene.view.sample.data.protocol.analysis.merd
    reference = next(e for e in outcome.levels if merd and e.id == merd.reference_condition)
    levels, parts = [level for level in outcome.levels if level != reference], []
    for part in outcome.parts:
        for sample, block in zip(scene.samples, blocks, strict=True):
            rows = [row for row in block.relative if row.part == part.label]
            bars = {
                "type": "bar",
                "orientation": "h",
                "x": [row.percent for row in rows],
                "y": list(range(len(rows))),
                "width": 0.6,
                "marker": {"color": [condition_colour(level.position) for level in levels]},
                "hovertemplate": "%{x:.0f} %<extra></extra>",
            }
            caveat = "" if rows[0].steady else "reference not clear of zero"
            title = "\n".join(filter(None, [part.label, sample.label * scene.split, caveat]))
            parts.append(Panel(title, [bars], [rule(x=100)]))
    columns = ["Of", "Condition", "n", "n in the reference", "Relative (%)", "Reference clear of 0"]
    return scene.figure(
        f"{name}-relative",
        f"{outcome.label} relative to {reference.label}",
        f"Each condition's median as a percentage of the median in {reference.label}.",
        scene.sizes([block.outcome.n for block in blocks]),
        scene.stacked(columns, [list(map(astuple, block.relative)) for block in blocks]),
        panels(
            parts,
            axis("Relative (%)", autorange=True),
            label_axis([level.label for level in levels], lying=True),
            columns=min(len(parts), 4),
            height=34 * len(levels) + 20,
        ),
        "A ratio means little where a signed-rank test cannot tell the reference from zero.",
    )
