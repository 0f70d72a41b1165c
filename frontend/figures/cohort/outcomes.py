"""An outcome's values: paired points for two levels, boxes for more, a curve over runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from backend.cohorts.outcomes import Level, Outcome
from frontend.figures.cohort.marks import (
    MOST_JOINED,
    Crowd,
    box,
    crowds,
    jitter,
    joining_lines,
    label_axis,
    titled,
    whiskers,
)
from frontend.figures.cohort.scene import Scene
from frontend.figures.colours import INK, MUTED, PAPER, condition_colour, series_colour
from frontend.figures.figure import Table
from frontend.figures.plots import Panel, Spec, axis, panels, rounded, rule, shade
from workers.statistics.levels import mean_present
from workers.statistics.paired import paired_t
from workers.statistics.ties import Values

_MOST_POINTS = 12_000  # in a figure; beyond that a browser crawls, and outliers alone are drawn
_GUESSING_ERROR = 0.5
_CHANGES = ("%", "dB")  # units in which zero means no change
_MEAN = "The heavy line is the mean, with its 95 % interval."
_BOXES = "Boxes are quartiles, with whiskers to 1.5 interquartile ranges."


@dataclass(frozen=True)
class Drawing:
    plot: Spec
    note: str


def draw_outcome(
    scene: Scene,
    outcomes: Sequence[Outcome],
    chances: Sequence[Mapping[str, float]] = (),
    asides: Mapping[tuple[int, int], str] | None = None,
) -> Drawing:
    """A panel for each part in each group. `asides` go under the titles, by group and part."""
    first = outcomes[0]
    lying = first.across != "run" and (len(first.levels) != 2 or not first.across)
    thinned = sum(each.values.size for each in outcomes) > _MOST_POINTS
    people = [crowds(scene, s, o.sessions) for s, o in zip(scene.samples, outcomes, strict=True)]
    colours = [_colour(first, level) for level in first.levels]
    draw = _curve if first.across == "run" else _boxes if lying else _pair
    zero = [rule(x=0) if lying else rule(y=0)] if first.unit in _CHANGES else []
    parts = []
    for i, part in enumerate(first.parts):
        for g, (sample, outcome) in enumerate(zip(scene.samples, outcomes, strict=True)):
            bound = chances[g].get(part.dimensions.get("contrast", "")) if chances else None
            name = part.label if first.parts[1:] else ""
            lines = [name, sample.label * scene.split, (asides or {}).get((g, i), "")]
            marks = _Marks(people[g], colours, outcome.values[i], thinned, lying)
            parts.append(
                Panel("\n".join(filter(None, lines)), draw(marks), _chance(bound, lying) + zero)
            )

    # Scores without common limits, such as age and pulse, cannot share an axis.
    shared = first.bounds is not None or len(first.parts) == 1 or bool(first.parts[0].dimensions)
    title = titled(first.label, first.unit) if first.unit or first.parts[0].dimensions else "Score"
    # Among matched axes, Plotly drops a default autorange once any other axis has a range.
    values = axis(title if first.parts[1:] else titled(first.label, first.unit), autorange=True)
    if first.across == "run":
        levels = label_axis([level.id for level in first.levels], title="Run")
    else:
        levels = label_axis([level.label for level in first.levels], lying=lying)
    widest = max(len(line) for part in parts for line in part.title.split("\n"))
    most = 6 if draw is _pair else 3
    plot = panels(
        parts,
        *((values, levels) if lying else (levels, values)),
        columns=_columns(len(parts), len(outcomes), most),
        height=max(120, 38 * len(first.levels)) if lying else 270 if len(parts) <= most else 190,
        min_width=max(115 if draw is _pair else 230, min(6 * widest, 300)),
        shared=shared,
        hovermode="closest",
    )
    joined = not lying and max(len(each.sessions) for each in outcomes) <= MOST_JOINED
    notes = [
        "Only outliers are drawn as points; the CSV has everyone."
        if thinned
        else f"A point is a participant{', and a line joins their values' * joined}.",
        _MEAN if draw is _curve else _BOXES * any(each["type"] == "box" for each in plot["data"]),
        "The band runs from the median approximate chance bound to guessing." * any(chances),
    ]
    return Drawing(plot, " ".join(filter(None, notes)))


def values_table(scene: Scene, outcomes: Sequence[Outcome]) -> Table:
    first, groups = outcomes[0], []
    sites = {site.id: site.name for site in scene.view.sample.data.sites}
    names = [
        titled(", ".join(filter(None, [part.label, level.label])) or first.label, first.unit)
        for part in first.parts
        for level in first.levels
    ]
    for sample, outcome in zip(scene.samples, outcomes, strict=True):
        table = outcome.values.transpose(1, 0, 2).reshape(len(sample.people), len(names))
        rows = zip(sample.persons, rounded(table, 5), strict=True)
        groups.append([[person.code, sites[person.site], *row] for person, row in rows])
    return scene.stacked(["Participant", "Site", *names], groups)


@dataclass(frozen=True)
class _Marks:
    people: list[Crowd]  # by level, as are the colours
    colours: list[str]
    values: Values  # (people, levels)
    thinned: bool
    lying: bool

    def points(self, places: Values) -> list[Spec]:
        traces = []
        for crowd, colour, values, at in zip(
            self.people, self.colours, self.values.T, places.T, strict=True
        ):
            kept: Any = True
            if self.thinned:
                low, high = whiskers(values)
                kept = (values < low) | (values > high)
            x, y = (values, at) if self.lying else (at, values)
            traces.append(crowd.points(x, y, colour, "%{x}" if self.lying else "%{y}", kept))
        return traces

    def spread(self, centres: Any, width: float) -> Values:
        return np.add.outer(jitter(len(self.values), width), centres)

    def boxes(self, centres: Any, width: float) -> list[Spec]:
        each = zip(self.values.T, centres, self.colours, strict=True)
        return [
            b for values, at, colour in each for b in box(values, at, width, colour, self.lying)
        ]


def _pair(marks: _Marks) -> list[Spec]:
    places = marks.spread([0.12, 0.88], 0.3 if len(marks.values) > MOST_JOINED else 0.1)
    lines = joining_lines(places, marks.values)
    return [*marks.boxes([-0.22, 1.22], 0.22), *lines, *marks.points(places)]


def _boxes(marks: _Marks) -> list[Spec]:
    centres = range(len(marks.colours))
    return [*marks.points(marks.spread(centres, 0.45)), *marks.boxes(centres, 0.62)]


def _curve(marks: _Marks) -> list[Spec]:
    runs = list(range(len(marks.colours)))
    places = marks.spread(runs, 0.5 if len(marks.values) > MOST_JOINED else 0.16)
    effects = [paired_t(column).effect for column in marks.values.T]
    reach = [effect.high - effect.value if effect else np.nan for effect in effects]
    mean = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": runs,
        "y": rounded(mean_present(marks.values, 0), 4),
        "error_y": {"array": rounded(reach, 4), "color": INK, "thickness": 1.5, "width": 4},
        "line": {"color": INK, "width": 2.5},
        "marker": {"size": 9, "symbol": "diamond", "line": {"color": PAPER, "width": 1}},
        "hovertemplate": "Mean: %{y}<extra></extra>",
    }
    return [*joining_lines(places, marks.values), *marks.points(places), mean]


def _colour(outcome: Outcome, level: Level) -> str:
    if outcome.across == "condition":
        return condition_colour(level.position)
    return condition_colour(0) if outcome.across in ("run", "summary") else series_colour(0)


def _chance(bound: float | None, lying: bool) -> list[Spec]:
    if bound is None:
        return []
    span = (bound, _GUESSING_ERROR)
    label = {"text": "chance", "textposition": "top right", "font": {"size": 11, "color": MUTED}}
    return [(shade(x=span) if lying else shade(y=span)) | {"label": label}]


def _columns(panel_count: int, groups: int, most: int) -> int:
    """Full rows where that can be, which keep a part's groups next to each other."""
    if panel_count <= most:
        return panel_count
    whole = range(most + 1 if groups == 2 and most == 3 else most, 1, -1)
    fitting = [n for n in whole if n % groups == 0]
    return next((n for n in fitting if panel_count % n == 0), fitting[0] if fitting else most)
