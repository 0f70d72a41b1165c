"""Grand-average time-frequency maps, their difference, and its cluster test."""

from collections.abc import Iterator, Sequence

import numpy as np

from backend.cohorts.averages import ClusterFinding, ErspAverage, Mean
from backend.cohorts.comparisons import Family, Row
from backend.cohorts.phrases import number
from frontend.figures.cohort.averaged import Averaged, between
from frontend.figures.cohort.findings import findings_tables
from frontend.figures.cohort.scene import Scene
from frontend.figures.colours import DIVERGING, INK
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import Panel, Spec, axis, colour_axis, panels, rounded, rule
from workers.statistics.findings import state_p

_MOST_LISTED = 3  # clusters of a map


def map_figures(scene: Scene, groups: Sequence[Averaged]) -> Iterator[Figure]:
    """Of the chosen class. The groups of a split share their colour scales."""
    task = scene.view.choice.task
    shown = [(group, maps) for group in groups for maps in group.averages.ersp if maps.task == task]
    means = [mean for _, maps in shown for mean in maps.means]
    limit = _limit([mean for mean in means if mean.condition])
    for group, maps in shown:
        yield _grand_average(scene, group, maps, limit)
    limit = _limit([mean for mean in means if not mean.condition])
    for group, maps in shown:
        for difference in (mean for mean in maps.means if not mean.condition):
            yield _difference(scene, group, maps, difference, limit)


def cluster_tables(scene: Scene, groups: Sequence[Averaged]) -> Iterator[Figure]:
    for group in groups:
        rows = [
            Row(f"{group.task(maps.task)}, {each.channel}", _extent(each), each.finding)
            for maps in group.averages.ersp
            for channel in maps.channels
            for each in [each for each in maps.clusters if each.channel == channel][:_MOST_LISTED]
        ]
        if rows:
            title = ", ".join(
                filter(None, [f"Clusters in {_comparison(group)}", group.sample.label])
            )
            note = (
                "Shown are each map's largest cluster and the next two if p < 0.05. A cluster's "
                "effect is measured where it was found, which overstates it."
            )
            family = Family(f"clusters-{group.sample.key}".rstrip("-"), title, rows, "dB", note)
            yield from findings_tables(
                scene, [family], correction="the maps of all classes and channels"
            )


def _limit(means: Sequence[Mean]) -> float:
    sizes = [np.nanmax(np.abs(np.array(mean.values, float)), initial=0) for mean in means]
    return max([0.5, *map(float, sizes)])


def _comparison(group: Averaged) -> str:
    primary = group.sample.data.protocol.primary_outcome
    return f"{group.condition(primary.level)} − {group.condition(primary.reference)}"


def _extent(cluster: ClusterFinding) -> str:
    (low, high), (start, end) = cluster.frequencies_hz, cluster.times_s
    return f"{low:g}–{high:g} Hz, {number(start, 2)} to {number(end, 2)} s"


def _heatmap(maps: ErspAverage, grid: object) -> Spec:
    return {
        "type": "heatmap",
        "x": rounded(maps.times_s),
        "y": maps.frequencies_hz,
        "z": grid,
        "zsmooth": "best",
        "coloraxis": "coloraxis",
        "hovertemplate": "%{x:.2f} s, %{y} Hz: %{z:.2f} dB<extra></extra>",
    }


def _plot(maps: ErspAverage, parts: Sequence[Panel], title: str, limit: float) -> Spec:
    times, hertz = maps.times_s, maps.frequencies_hz
    edges = {"showgrid": False, "zeroline": False, "showline": True}
    return panels(
        parts,
        axis("Time (s)", range=[times[0], times[-1]], **edges),
        axis("Frequency (Hz)", range=[hertz[0], hertz[-1]], **edges),
        columns=min(len(maps.channels), 4),
        height=150,
        coloraxis=colour_axis(title, DIVERGING, -limit, limit),
    )


def _table(maps: ErspAverage, means: dict[str, Mean]) -> Table:
    rows = [
        [label, channel, n, hertz, *line]
        for label, mean in means.items()
        for channel, n, grid in zip(maps.channels, mean.n, mean.values, strict=True)
        for hertz, line in zip(maps.frequencies_hz, grid, strict=True)
    ]
    times = (f"dB at {time:.3f} s" for time in maps.times_s)
    return Table(["Condition", "Channel", "n", "Frequency (Hz)", *times], rows)


def _grand_average(scene: Scene, group: Averaged, maps: ErspAverage, limit: float) -> Figure:
    means = {group.condition(mean.condition): mean for mean in maps.means if mean.condition}
    parts = [
        Panel(f"{label}, {channel}", [_heatmap(maps, grid)], [rule(x=0)])
        for label, mean in means.items()
        for channel, grid in zip(maps.channels, mean.values, strict=True)
    ]
    db = np.nan_to_num(np.array([mean.values for mean in means.values()], float))
    db[..., np.array(maps.times_s) <= 0] = 0
    condition, channel, row, column = np.unravel_index(db.argmin(), db.shape)
    reading = (
        f"Power falls furthest at {maps.channels[channel]} in {list(means)[condition]}: "
        f"{number(db.min(), 1)} dB at {maps.frequencies_hz[row]:g} Hz and "
        f"{maps.times_s[column]:.1f} s."
    )
    return scene.figure(
        f"maps-{maps.task}",
        f"Grand-average ERSP, {group.task(maps.task)}",
        reading if db.min() < 0 else "Power does not fall after time zero.",
        between(n for mean in means.values() for n in mean.n),
        _table(maps, means),
        _plot(maps, parts, "Power change (dB)", limit),
        f"The mean of participants' maps, unmasked. Below zero is desynchronisation.{group.caveat}",
        of=group.sample,
    )


def _difference(
    scene: Scene, group: Averaged, maps: ErspAverage, mean: Mean, limit: float
) -> Figure:
    parts = []
    for channel, grid, mask in zip(maps.channels, mean.values, maps.significant, strict=True):
        outline = {
            "type": "contour",
            "x": rounded(maps.times_s),
            "y": maps.frequencies_hz,
            "z": mask,
            "contours": {"coloring": "none", "start": 0.5, "end": 0.5, "size": 1},
            "line": {"color": INK, "width": 1.5},
            "showscale": False,
            "hoverinfo": "skip",
        }
        traces = [_heatmap(maps, grid), *[outline] * any(map(any, mask))]
        parts.append(Panel(channel, traces, [rule(x=0)]))
    hits = [cluster for cluster in maps.clusters if cluster.finding.significant]
    reading = "No cluster is significant after correction."
    if hits:
        top = max(hits, key=lambda cluster: abs(cluster.finding.statistic or 0))
        reading = (
            f"The conditions differ most at {top.channel}, in a cluster that spans {_extent(top)} "
            f"(corrected {state_p(top.finding.p_corrected or 0)})."
        )
    elif all(cluster.finding.p is None for cluster in maps.clusters):
        reading = maps.clusters[0].finding.note
    return scene.figure(
        f"maps-{maps.task}-difference",
        f"{_comparison(group)}, {group.task(maps.task)}",
        reading,
        between(mean.n),
        _table(maps, {_comparison(group): mean}),
        _plot(maps, parts, "Difference (dB)", limit),
        "Outlined are the clusters that a permutation test finds, corrected over all maps. They "
        f"show that maps differ, not exactly where. Exploratory.{group.caveat}",
        of=group.sample,
    )
