"""People's values as points, with the boxes and intervals that sum them up."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from backend.cohorts.sample import Mask, Positions, Sample
from frontend.figures.cohort.scene import Scene
from frontend.figures.colours import MUTED, PAPER, translucent
from frontend.figures.plots import Spec, axis, plain, rounded
from workers.statistics.ties import Values, present

MOST_JOINED = 80  # people; beyond that their lines are a blot
_GOLDEN = 0.6180339887


@dataclass(frozen=True)
class Crowd:
    """For each of a sample's people, the name of their point and where it leads."""

    codes: list[str]
    addresses: list[str]

    def points(
        self, x: Values, y: Values, colour: str, hover: str, kept: Mask | bool = True
    ) -> Spec:
        rows = np.flatnonzero(~np.isnan(x + y) & kept).tolist()
        dense = len(self.codes) > MOST_JOINED
        marker = {
            "color": colour,
            "size": 7,
            "opacity": 0.85,
            "line": {"color": PAPER, "width": 0.7},
        }
        return {
            "type": "scatter",
            "mode": "markers",
            "x": rounded(x[rows], 4),
            "y": rounded(y[rows], 4),
            "text": [self.codes[i] for i in rows],
            "meta": {"links": [self.addresses[i] for i in rows] if self.addresses else []},
            "marker": {"color": colour, "size": 3.5, "opacity": 0.4} if dense else marker,
            "hovertemplate": f"%{{text}}: {hover}<extra></extra>",
            "showlegend": False,
        }


def crowds(scene: Scene, sample: Sample, sessions: Positions) -> list[Crowd]:
    """One for each column of `sessions` (people, levels)."""
    codes = [plain(person.code) for person in sample.persons]
    return [Crowd(codes, scene.addresses(sample, column)) for column in sessions.T]


def jitter(people: int, width: float) -> Values:
    """Offsets that spread points evenly and are the same every time."""
    return ((np.arange(people) * _GOLDEN + 0.5) % 1 - 0.5) * width


def whiskers(values: Values) -> tuple[float, float]:
    """The furthest values within one and a half interquartile ranges of the box."""
    values = present(values)
    if not len(values):
        return np.nan, np.nan
    q1, q3 = np.percentile(values, (25, 75))
    within = values[np.abs(values - (q1 + q3) / 2) <= 2 * (q3 - q1)]
    return float(within.min(initial=q1)), float(within.max(initial=q3))


def box(values: Values, at: float, width: float, colour: str, lying: bool) -> list[Spec]:
    """Nothing for fewer than three values, whose quartiles would only mislead."""
    values = present(values)
    if len(values) < 3:
        return []
    numbers = rounded([*np.percentile(values, (25, 50, 75)), *whiskers(values)], 4)
    names = ("q1", "median", "q3", "lowerfence", "upperfence")
    trace = {
        "type": "box",
        **{name: [value] for name, value in zip(names, numbers, strict=True)},
        "y" if lying else "x": [at],
        "orientation": "h" if lying else "v",
        "width": width,
        "whiskerwidth": 0,
        "line": {"color": colour, "width": 1.4},
        "fillcolor": translucent(colour, 0.16),
        "hoverinfo": "skip",
        "showlegend": False,
    }
    return [trace]


def joining_lines(x: Values, y: Values) -> list[Spec]:
    """A line for each row of (people, levels), broken where a value is missing."""
    if len(y) > MOST_JOINED:
        return []
    gap = np.full((len(y), 1), np.nan)
    trace = {
        "type": "scatter",
        "mode": "lines",
        "x": rounded(np.hstack([x, gap]).ravel(), 4),
        "y": rounded(np.hstack([y, gap]).ravel(), 4),
        "line": {"color": translucent(MUTED, 0.35), "width": 1},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    return [trace]


def wrapped(label: str, width: int) -> str:
    return "<br>".join(map(plain, textwrap.wrap(label, width, max_lines=3, placeholder="…")))


def label_axis(labels: Sequence[str], *, lying: bool = False, title: str = "") -> Spec:
    """Labels at 0, 1, 2 and so on; from the top down where the marks are lying."""
    ends = [-0.6, len(labels) - 0.4]
    return axis(
        title,
        tickvals=list(range(len(labels))),
        ticktext=[wrapped(label, 20 if lying else 14) for label in labels],
        range=ends[::-1] if lying else ends,
        showgrid=False,
        zeroline=False,
        fixedrange=True,
    )


def titled(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label
