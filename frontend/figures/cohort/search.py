"""What the decoder search found: its error surfaces, its winners, and the bands it drew on."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from frontend.figures.cohort.averaged import Averaged, between
from frontend.figures.cohort.scene import Scene
from frontend.figures.colours import SEQUENTIAL_REVERSED
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import Panel, axis, category_axis, colour_axis, panels, plain, rounded


def search_figures(scene: Scene, groups: Sequence[Averaged]) -> Iterator[Figure]:
    groups = [group for group in groups if group.averages.surfaces]
    if not groups:
        return
    grids = [m.values for group in groups for s in group.averages.surfaces for m in s.means]
    errors = np.concatenate([np.array(grid, float).ravel() for grid in grids])
    for group in groups:
        yield _surfaces(scene, group, float(np.nanmin(errors)), float(np.nanmax(errors)))
    for draw in (_winners, _bands):
        yield from (draw(scene, group) for group in groups)


def _surfaces(scene: Scene, group: Averaged, low: float, high: float) -> Figure:
    parts = []
    rows: list[list[Any]] = []
    for surface in group.averages.surfaces:
        for mean in surface.means:
            condition = group.condition(mean.condition)
            for name, n, grid in zip(surface.classifiers, mean.n, mean.values, strict=True):
                heatmap = {
                    "type": "heatmap",
                    "x": list(map(str, surface.feature_counts)),
                    "y": list(map(str, surface.windows_ms)),
                    "z": grid,
                    "coloraxis": "coloraxis",
                    "hovertemplate": "%{y} ms, %{x} features: %{z}<extra></extra>",
                }
                parts.append(Panel(f"{surface.contrast}, {name}\n{condition}", [heatmap]))
                rows += [
                    [surface.contrast, condition, name, window, features, n, error]
                    for window, line in zip(surface.windows_ms, grid, strict=True)
                    for features, error in zip(surface.feature_counts, line, strict=True)
                    if error is not None
                ]
    contrast, condition, name, window, features, _, error = min(rows, key=lambda row: row[-1])
    classifiers = len(group.averages.surfaces[0].classifiers)
    columns = ["Contrast", "Condition", "Classifier", "Window (ms)", "Features", "n", "Mean error"]
    return scene.figure(
        "surfaces",
        "Mean error surfaces",
        f"The lowest mean error is {error:.3f}: {contrast} in {condition}, with {name}, "
        f"{window} ms and {features} features.",
        between(row[5] for row in rows),
        Table(columns, rows),
        panels(
            parts,
            category_axis("Features", tickangle=0, nticks=5),
            category_axis("Window (ms)"),
            columns=min(len(parts), 2 * classifiers),
            height=120,
            min_width=85,
            coloraxis=colour_axis("Mean error", SEQUENTIAL_REVERSED, low, high),
        ),
        f"Cross-validated error in each cell of the search.{group.caveat}",
        of=group.sample,
    )


def _winners(scene: Scene, group: Averaged) -> Figure:
    rows, searches = [], group.averages.searches
    for search in searches:
        winners = map(_commonest, (search.windows_ms, search.feature_counts, search.classifiers))
        rows.append([search.contrast, group.condition(search.condition), search.n, *winners])
    return scene.figure(
        "best-combinations",
        "Best combinations",
        "What most often made a participant's best cell, and for how many.",
        between(search.n for search in searches),
        Table(["Contrast", "Condition", "n", "Window (ms)", "Features", "Classifier"], rows),
        note=f"Each of the three is counted on its own.{group.caveat}",
        of=group.sample,
        wide=False,
    )


def _commonest(wins: dict[str, int]) -> str:
    most = max(wins.values())
    tied = [value for value, times in wins.items() if times == most]
    return f"{' or '.join(tied)} ({most:,})"


def _bands(scene: Scene, group: Averaged) -> Figure:
    searches = group.averages.searches
    bars: dict[str, list[dict]] = {}
    totals: dict[str, float] = {}
    rows = []
    for search in searches:
        condition = group.condition(search.condition)
        bar = {
            "type": "bar",
            "name": plain(condition),
            "x": list(map(plain, search.band_shares)),
            "y": rounded(100 * np.array(list(search.band_shares.values())), 1),
            "marker": {"color": group.colour(search.condition)},
            "hovertemplate": "%{x} Hz: %{y} %",
        }
        bars.setdefault(search.contrast, []).append(bar)
        for band, share in search.band_shares.items():
            totals[band] = totals.get(band, 0) + share / len(searches)
            rows.append([search.contrast, condition, band, search.n, 100 * share])
    band = max(totals, key=totals.__getitem__)
    return scene.figure(
        "bands",
        "Bands of the chosen features",
        f"{band} Hz gives the most features, {100 * totals[band]:.0f} % on average.",
        between(search.n for search in searches),
        Table(["Contrast", "Condition", "Band (Hz)", "n", "Share (%)"], rows),
        panels(
            [Panel(contrast, traces) for contrast, traces in bars.items()],
            category_axis("Band (Hz)"),
            axis("Share (%)"),
            columns=2,
            height=120 if len(bars) > 2 else 240,
            showlegend=True,
        ),
        f"In each participant's best cell.{group.caveat}",
        of=group.sample,
        wide=False,
    )
