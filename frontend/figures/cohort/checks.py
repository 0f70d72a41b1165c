"""How far the answer holds: across sites, across orders, and for the number of people."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass

import numpy as np

from backend.cohorts.answer import Answer
from backend.cohorts.phrases import count, effect_text, rough, with_unit
from backend.cohorts.sample import Sample
from frontend.figures.cohort.answer import difference_axis
from frontend.figures.cohort.findings import findings_tables, interval_cells, interval_text
from frontend.figures.cohort.marks import box, crowds, jitter, label_axis, titled
from frontend.figures.cohort.scene import Scene
from frontend.figures.colours import INK, MUTED, PAPER, condition_colour, series_colour
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import Spec, axis, plot, rounded, rule
from workers.statistics.findings import ALPHA, Finding, state_p


@dataclass(frozen=True)
class _Estimate:
    label: str
    finding: Finding
    mean: float | None = None  # drawn where there is no interval
    weight: float | None = None
    overall: bool = False


def check_figures(scene: Scene, answers: Sequence[Answer]) -> Iterator[Figure]:
    """Of one kind for every group before the next kind, so that groups stand side by side."""
    for check in (_forest, _without_each_site, _by_order, _sample_size):
        for sample, answer in zip(scene.samples, answers, strict=True):
            if answer.finding.n and (figure := check(scene, sample, answer)):
                yield figure
    if (orders := [each.order for each in answers if each.order]) and any(
        a.finding.n for a in answers
    ):
        yield from findings_tables(scene, orders, "primary-order-tests")


def _estimates(answer: Answer, rows: Sequence[_Estimate]) -> tuple[Table, Spec]:
    traces, table = [], []
    ends = [0.0, *(x for row in rows for x in interval_cells(row.finding) if x is not None)]
    for place, row in enumerate(rows):
        finding, effect = row.finding, row.finding.effect
        value, low, high = interval_cells(finding) if effect else (row.mean, None, None)
        table.append([row.label, finding.n, value, low, high, finding.p, row.weight])
        if value is None:
            continue
        colour = INK if row.overall else series_colour(0)
        size = 15 if row.overall else 6 + 12 * (row.weight or 0.1) ** 0.5
        marker = {"color": colour, "size": size, "symbol": "diamond" if row.overall else "square"}
        trace: Spec = {
            "type": "scatter",
            "mode": "markers+text",
            "x": [value],
            "y": [place],
            "marker": marker | {"line": {"color": PAPER, "width": 1}},
            "text": interval_text(finding) if effect else "",
            "textposition": _text_side(value, ends),
            "textfont": {"size": 11, "color": MUTED},
            "cliponaxis": False,
            "hovertemplate": "%{x:.3g}<extra></extra>",
        }
        if effect:
            reach = {
                "array": [effect.high - effect.value],
                "arrayminus": [effect.value - effect.low],
            }
            trace["error_x"] = {**reach, "color": colour, "thickness": 2, "width": 0}
        traces.append(trace)
    y = label_axis([f"{row.label} (n\u00a0=\u00a0{row.finding.n:,})" for row in rows], lying=True)
    x = difference_axis(answer)
    height = max(260, 70 + 46 * len(rows))
    columns = ["Of", "n", "Difference", "95 % CI low", "95 % CI high", "p", "Weight"]
    return Table(columns, table), plot(
        traces, x, y, height=height, shapes=[rule(x=0)], showlegend=False
    )


def _text_side(value: float, ends: Sequence[float]) -> str:
    """Away from the nearer edge of the plot, beyond which are the labels."""
    place = (value - min(ends)) / (max(ends) - min(ends) or 1)
    return "top right" if place < 0.3 else "top left" if place > 0.7 else "top center"


def _forest(scene: Scene, sample: Sample, answer: Answer) -> Figure | None:
    forest, unit = answer.forest, answer.outcome.difference_unit
    if len(forest.sites) < 2:
        return None
    rows = [_Estimate(site.site, site.finding, site.mean, site.weight) for site in forest.sites]
    reading, note = (
        forest.pooled.note,
        "Mean differences with 95 % intervals, from three people up.",
    )
    if (effect := forest.pooled.effect) and (spread := forest.heterogeneity):
        rows.append(_Estimate("Random effects", forest.pooled, overall=True))
        reading = (
            f"Across sites the difference is {effect_text(effect, unit)}; the sites "
            f"{'differ' if spread.p < ALPHA else 'do not clearly differ'} "
            f"(I² = {100 * spread.i_squared:.0f} %, {state_p(spread.p)})."
        )
        note += (
            f" A square's size is its weight. Q = {spread.q:.2f}; the SD between sites is "
            f"{effect_text(spread.tau, unit)}. Exploratory."
        )
    table, drawn = _estimates(answer, rows)
    return scene.figure(
        "primary-sites",
        "Site by site",
        reading,
        forest.pooled.n,
        table,
        drawn,
        note,
        of=sample,
        wide=False,
    )


def _without_each_site(scene: Scene, sample: Sample, answer: Answer) -> Figure | None:
    whole, others = answer.finding, answer.without_site
    if whole.p is None or all(finding.p is None for finding in others.values()):
        return None
    made = {site: finding for site, finding in others.items() if finding.p is not None}
    changed = [site for site, each in made.items() if _verdict(each) != _verdict(whole)]
    reading = "The conclusion is the same whichever site is left out."
    if len(changed) == len(others):
        reading = "The conclusion changes whichever site is left out."
    elif changed:
        reading = f"The conclusion changes without {' or '.join(changed)}."
    elif len(made) < len(others):
        reading = "The conclusion is the same wherever enough people remain to test it."
    rows = [_Estimate(f"Without {site}", finding) for site, finding in others.items()]
    table, drawn = _estimates(answer, [*rows, _Estimate("All sites", whole, overall=True)])
    note = "The primary test again, with 95 % intervals, which fewer people widen. Exploratory."
    return scene.figure(
        "primary-without-site",
        "Leaving one site out",
        reading,
        whole.n,
        table,
        drawn,
        note,
        of=sample,
        wide=False,
    )


def _verdict(finding: Finding) -> int:
    return finding.direction if finding.significant else 0


def _by_order(scene: Scene, sample: Sample, answer: Answer) -> Figure | None:
    if answer.order is None or answer.level_came_later is None:
        return None
    outcome, later = answer.outcome, answer.level_came_later
    gaps, places = np.diff(outcome.values[0])[:, 0], np.where(later, 0.0, 1.0)
    if len(np.unique(later[~np.isnan(gaps)])) < 2:
        return None
    crowd, traces = crowds(scene, sample, outcome.sessions)[1], []
    for at, level in enumerate(outcome.levels):
        colour, kept = condition_colour(level.position), places == at
        traces.append(crowd.points(gaps, places + jitter(len(gaps), 0.35), colour, "%{x}", kept))
        traces += box(gaps[kept], at, 0.5, colour, lying=True)
    labels = [f"{level.label} earlier" for level in outcome.levels]
    finding = answer.order.rows[0].finding
    reading = finding.note
    if finding.effect:
        size = effect_text(finding.effect, outcome.difference_unit)
        verdict = "Order matters" if finding.significant else "There is no clear effect of order"
        reading = f"{verdict}: the later session minus the earlier is {size}."
    rows = [
        [person.code, labels[int(at)], gap]
        for person, at, gap in zip(sample.persons, places, rounded(gaps, 6), strict=True)
        if gap is not None
    ]
    x = difference_axis(answer)
    return scene.figure(
        "primary-order",
        "The effect of order",
        reading,
        finding.n,
        Table(["Participant", "Order", answer.comparison], rows),
        plot(traces, x, label_axis(labels, lying=True), height=260, shapes=[rule(x=0)]),
        "Without an order effect the two rows are alike; it is half the gap. Exploratory.",
        of=sample,
        wide=False,
    )


def _sample_size(scene: Scene, sample: Sample, answer: Answer) -> Figure | None:
    if (size := answer.sample_size) is None:
        return None
    unit, seen = answer.outcome.difference_unit, size.observed
    names = ["80 % power", "90 % power", "80 %, at the widest likely SD"]
    looks = [(series_colour(0), "solid"), (series_colour(1), "solid"), (MUTED, "dot")]
    differences, *needs = zip(*map(astuple, size.curve), strict=True)
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": rounded(differences, 5),
            "y": need,
            "line": {"color": colour, "dash": dash, "width": 2},
            "hovertemplate": "%{y} participants to find %{x}<extra></extra>",
        }
        for name, need, (colour, dash) in zip(names, needs, looks, strict=True)
    ]
    shapes = []
    if differences[0] <= seen.difference <= differences[-1]:
        shapes.append(rule(x=seen.difference))
    reading = "The difference seen so far is too small for any study to find."
    if seen.at_80:
        reading = (
            f"A true difference of {with_unit(rough(seen.difference), unit)}, as seen so far, "
            f"takes {count(seen.at_80, 'participant')} to find with 80 % power."
        )
    ticks = {"tickvals": [5, 10, 20, 50, 100, 200, 500, 1000]}
    x, y = axis(titled("Difference to find", unit)), axis("Participants", type="log", **ticks)
    return scene.figure(
        "primary-sample-size",
        "How many participants it takes",
        reading,
        answer.finding.n,
        Table(["Difference", *names], [astuple(need) for need in (seen, *size.curve)]),
        plot(traces, x, y, height=260, shapes=shapes),
        f"From the SD of the differences, {effect_text(size.spread, unit)}. Plan for the smallest "
        "difference that matters, since an early estimate is often too large.",
        of=sample,
        wide=False,
    )
