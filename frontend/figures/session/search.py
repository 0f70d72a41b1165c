"""Inside the FBCSP search: its cells, its bands, its patterns, and what it scores by chance."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from frontend.figures.colours import MUTED, SEQUENTIAL_REVERSED, series_colour, translucent
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import (
    Panel,
    Spec,
    axis,
    category_axis,
    colour_axis,
    panels,
    plain,
    plot,
    rounded,
    rule,
)
from frontend.figures.scalp import scalp_maps
from frontend.figures.session.result import SessionResult, counted, trial_counts

_NULLS = {"nested": "Nested error", "best": "Best cell's error"}


def search_figures(result: SessionResult) -> Iterator[Figure]:
    if contrasts := result.contrasts():
        yield _surfaces(result, contrasts)
        yield _band_shares(contrasts)
    if binary := result.document.get("decoding"):
        yield _patterns(result, binary)


def permutation_figures(result: SessionResult) -> Iterator[Figure]:
    for name, test in result.document.get("permutation_test", {}).items():
        nulls = {kind: result.arrays[f"permutation_test/{kind}/{name}"] for kind in _NULLS}
        parts = [
            Panel(
                f"{title}, p = {test[kind]['p']:.3g}",
                [_histogram(nulls[kind], test["n_trials"])],
                [rule(x=test[kind]["error"], label="Observed")],
            )
            for kind, title in _NULLS.items()
        ]
        yield Figure(
            f"permutation-{name}",
            f"Permutation test, {name}",
            f"The nested error of {test['nested']['error']:.2f} has p = {test['nested']['p']:.3g}; "
            f"with shuffled labels the best cell still averages {test['best']['null_mean']:.2f}, "
            f"against {test['best']['error']:.2f} observed.",
            f"{counted(test['n_permutations'], 'permutation')} of {test['n_trials']} trials",
            Table(
                [f"{title} with shuffled labels" for title in _NULLS.values()],
                rounded(np.column_stack(list(nulls.values())), 4),
            ),
            panels(parts, axis("Error"), axis("Permutations"), columns=2, height=170),
            "The whole search is repeated for each shuffle, so p allows for it. The smallest p "
            f"that this many shuffles can give is {1 / (test['n_permutations'] + 1):.3g}.",
            wide=True,
        )


def _histogram(errors: Any, n_trials: int) -> Spec:
    # Errors come in steps of half a trial or less; bins of whole trials avoid a comb.
    width = max(1, round(0.02 * n_trials)) / n_trials
    return {
        "type": "histogram",
        "x": rounded(errors, 4),
        "xbins": {"start": -1e-3, "size": width},
        "marker": {"color": translucent(MUTED, 0.6)},
        "hovertemplate": "%{y} permutations<extra></extra>",
    }


def _surfaces(result: SessionResult, contrasts: Mapping[str, Any]) -> Figure:
    parts, rows = [], []
    for name, entry in contrasts.items():
        search, best = entry["search"], entry["best"]
        counts, windows = search["feature_counts"], search["windows_ms"]
        surface = result.arrays[f"fbcsp/surface/{name}"]
        for classifier, errors in zip(search["classifiers"], rounded(surface, 4), strict=True):
            traces: list[Spec] = [
                {
                    "type": "heatmap",
                    "x": [f"{count}" for count in counts],
                    "y": [f"{window:g}" for window in windows],
                    "z": errors,
                    "coloraxis": "coloraxis",
                    "hovertemplate": "%{y} ms, %{x} features: %{z:.3f}<extra></extra>",
                }
            ]
            if classifier == best["classifier"]:
                traces.append(_best_mark(best))
            parts.append(Panel(f"{name}, {classifier}", traces))
            rows += [
                [name, classifier, window, count, error]
                for window, row in zip(windows, errors, strict=True)
                for count, error in zip(counts, row, strict=True)
            ]
    windows = sorted({row[2] for row in rows})
    means = {window: np.mean([row[4] for row in rows if row[2] == window]) for window in windows}
    lowest, highest = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    errors = [row[4] for row in rows]
    return Figure(
        "surfaces",
        "Error surfaces",
        f"Mean error is lowest with windows of {lowest:g} ms ({means[lowest]:.2f}) and highest "
        f"with {highest:g} ms ({means[highest]:.2f}).",
        trial_counts(contrasts),
        Table(["Contrast", "Classifier", "Window (ms)", "Features", "Error"], rows),
        panels(
            parts,
            category_axis("Features kept"),
            category_axis("Window (ms)"),
            columns=max(len(entry["search"]["classifiers"]) for entry in contrasts.values()),
            height=125,
            # A fixed floor keeps noise from looking like structure.
            coloraxis=colour_axis(
                "Error", SEQUENTIAL_REVERSED, min(0.2, *errors), max(0.5, *errors)
            ),
        ),
        "Cross-validated error of each cell. Windows start at time zero.",
        wide=True,
    )


def _best_mark(best: Mapping[str, Any]) -> Spec:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "Best cell",
        "x": [f"{best['n_features']}"],
        "y": [f"{best['window_ms']:g}"],
        "marker": {"color": "white", "size": 9, "line": {"color": "black", "width": 1.5}},
        "hoverinfo": "skip",
    }


def _band_shares(contrasts: Mapping[str, Any]) -> Figure:
    rows = [
        [name, band, 100 * share, entry["band_counts"][band]]
        for name, entry in contrasts.items()
        for band, share in entry["band_share"].items()
    ]
    bands = list(dict.fromkeys(row[1] for row in rows))
    means = {band: np.mean([row[2] for row in rows if row[1] == band]) for band in bands}
    favourite = max(means, key=means.__getitem__)
    traces = [
        {
            "type": "bar",
            "name": plain(name),
            "x": [plain(band) for band in entry["band_share"]],
            "y": rounded([100 * share for share in entry["band_share"].values()], 1),
            "marker": {"color": series_colour(at)},
        }
        for at, (name, entry) in enumerate(contrasts.items())
    ]
    return Figure(
        "bands",
        "Bands chosen",
        f"Features come most often from {favourite} Hz ({means[favourite]:.0f} %).",
        trial_counts(contrasts),
        Table(["Contrast", "Band (Hz)", "Share (%)", "Times chosen"], rows),
        plot(
            traces,
            category_axis("Band (Hz)"),
            axis("Features chosen (%)"),
            height=280,
            shapes=[rule(y=100 / len(bands))],
            showlegend=True,
        ),
        "Among the best cell's features, over all folds. The dashed line is an even share.",
        wide=True,
    )


def _patterns(result: SessionResult, contrasts: Mapping[str, Any]) -> Figure:
    channels = result.document["channels"]
    maps, rows, peaks = {}, [], []
    for name, entry in contrasts.items():
        patterns = result.arrays[f"fbcsp/patterns/{name}"]
        bands = list(entry["band_share"])
        band = max(bands, key=entry["band_share"].__getitem__)
        first, last = patterns[bands.index(band), [0, -1]]
        maps[f"{name}, {band} Hz\nmore in {entry['classes'][0]}"] = first
        maps[f"{name}, {band} Hz\nmore in {entry['classes'][1]}"] = last
        peaks.append(f"{name} at {channels[first.argmax()]} and {channels[last.argmax()]}")
        rows += [
            [name, each, number, *weights]
            for each, filters in zip(bands, rounded(patterns), strict=True)
            for number, weights in enumerate(filters, 1)
        ]
    return Figure(
        "patterns",
        "CSP patterns",
        f"The patterns peak for {'; '.join(peaks)}.",
        trial_counts(contrasts),
        Table(["Contrast", "Band (Hz)", "Pattern", *channels], rows),
        scalp_maps(maps, channels, "Relative weight", columns=4, limit=1),
        "The first and last pattern of each contrast's most chosen band, fitted on all trials; "
        "the CSV has the rest. A pattern means little where decoding is at chance.",
        wide=True,
    )
