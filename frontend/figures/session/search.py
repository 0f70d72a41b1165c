"""Inside the FBCSP search: its cells, its bands and its patterns."""

from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import Any

from frontend.figures.colours import SEQUENTIAL, SEQUENTIAL_REVERSED
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import (
    Panel,
    Spec,
    category_axis,
    colour_axis,
    panels,
    plain,
    plot,
    rounded,
)
from frontend.figures.scalp import scalp_maps
from frontend.figures.session.result import Entries, SessionResult
from frontend.figures.session.wording import trial_counts
from workers.pipeline.phrases import listed

_SMALLEST_RANGE = 0.3  # of a surface's colours, which keeps noise from looking like structure


def search_figures(result: SessionResult) -> Iterator[Figure]:
    binary = result.document.get("decoding")
    if binary:
        yield _patterns(result, binary)
        yield _surfaces(result, binary, "surfaces", "Error surfaces")
    for name, entry in result.document.get("multiclass", {}).items():
        yield _surfaces(result, {name: entry}, f"surfaces-{name}", f"Error surfaces, {name}")
    if contrasts := result.contrasts():
        yield _band_shares(contrasts)


def _surfaces(result: SessionResult, contrasts: Entries, figure_id: str, title: str) -> Figure:
    parts: list[Panel] = []
    rows: list[list[Any]] = []
    for name, entry in contrasts.items():
        search = entry["search"]
        surface = rounded(result.arrays[f"fbcsp/surface/{name}"], 4)
        for classifier, errors in zip(search["classifiers"], surface, strict=True):
            parts.append(Panel(f"{name}, {classifier}", _surface(entry, classifier, errors)))
            rows += [
                [name, classifier, window, count, error]
                for window, row in zip(search["windows_ms"], errors, strict=True)
                for count, error in zip(search["feature_counts"], row, strict=True)
            ]
    # Short trials cost a contrast its longer windows, which would then not compare.
    common = set.intersection(*(set(e["search"]["windows_ms"]) for e in contrasts.values()))
    means = {window: fmean(row[4] for row in rows if row[2] == window) for window in sorted(common)}
    lowest, highest = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    chance = max(entry["chance_level"] for entry in contrasts.values())
    floor = max(0, min(chance - _SMALLEST_RANGE, *(row[4] for row in rows)))
    return Figure(
        figure_id,
        title,
        f"The mean error runs from {means[lowest]:.2f} with windows of {lowest} ms to "
        f"{means[highest]:.2f} with {highest} ms."
        if lowest != highest
        else f"The mean error with windows of {lowest} ms is {means[lowest]:.2f}.",
        trial_counts(contrasts),
        Table(["Contrast", "Classifier", "Window (ms)", "Features", "Error"], rows),
        panels(
            parts,
            category_axis("Features kept"),
            category_axis("Window (ms)"),
            columns=max(len(entry["search"]["classifiers"]) for entry in contrasts.values()),
            height=125,
            coloraxis=colour_axis("Error (share of trials)", SEQUENTIAL_REVERSED, floor, chance),
        ),
        "Cross-validated error of each cell. Windows start at time zero. Cells at or past "
        f"{chance:.2f}, which guessing gives, have no colour.",
        wide=True,
    )


def _surface(entry: Mapping[str, Any], classifier: str, errors: list[list[float]]) -> list[Spec]:
    search, best = entry["search"], entry["best"]
    cells = {
        "type": "heatmap",
        "x": [str(count) for count in search["feature_counts"]],
        "y": [str(window) for window in search["windows_ms"]],
        "z": errors,
        "coloraxis": "coloraxis",
        "hovertemplate": "%{y} ms, %{x} features: %{z:.3f}<extra></extra>",
    }
    mark = {
        "type": "scatter",
        "mode": "markers",
        "name": "Best cell",
        "x": [str(best["n_features"])],
        "y": [str(best["window_ms"])],
        "marker": {"color": "white", "size": 8, "line": {"color": "black", "width": 1.5}},
        "hoverinfo": "skip",
    }
    return [cells, mark] if classifier == best["classifier"] else [cells]


def _band_shares(contrasts: Entries) -> Figure:
    bands = list(next(iter(contrasts.values()))["band_share"])
    shares = [[100 * entry["band_share"][band] for band in bands] for entry in contrasts.values()]
    means = [round(fmean(column), 1) for column in zip(*shares, strict=True)]
    favourites = [
        _band(band) for band, mean in zip(bands, means, strict=True) if mean == max(means)
    ]
    cells = {
        "type": "heatmap",
        "x": [_band(band) for band in bands],
        "y": [f"{plain(name)}, {e['best']['n_features']} kept" for name, e in contrasts.items()],
        "z": rounded(shares, 1),
        **{"xgap": 2, "ygap": 2, "coloraxis": "coloraxis"},
        "texttemplate": "%{z:.0f}",
        "textfont": {"size": 12},
        "hovertemplate": "%{y}, %{x} Hz: %{z} %<extra></extra>",
    }
    return Figure(
        "bands",
        "Bands chosen",
        f"Features come most often from {listed(favourites)} Hz ({max(means):.0f} %)."
        if len(favourites) < len(bands)
        else "Every band gives the same share of the features.",
        trial_counts(contrasts),
        Table(
            ["Contrast", "Band (Hz)", "Share (%)", "Times chosen"],
            [
                [name, _band(band), 100 * share, entry["band_counts"][band]]
                for name, entry in contrasts.items()
                for band, share in entry["band_share"].items()
            ],
        ),
        plot(
            [cells],
            category_axis("Band (Hz)", fixedrange=True),
            category_axis(autorange="reversed", fixedrange=True),
            height=70 + 32 * len(contrasts),
            coloraxis={"colorscale": SEQUENTIAL, "cmin": 0, "cmax": 60, "showscale": False},
        ),
        "Percentage of the best cell's features, over all folds. An even share is "
        f"{100 / len(bands):.0f} %, and a cell that keeps every feature gives just that.",
        wide=True,
    )


def _patterns(result: SessionResult, contrasts: Entries) -> Figure:
    channels = result.document["channels"]
    maps, rows, peaks = {}, [], {}
    for name, entry in contrasts.items():
        patterns = result.arrays[f"fbcsp/patterns/{name}"]
        bands = list(entry["band_share"])
        band = max(bands, key=entry["band_share"].__getitem__)
        ends = patterns[bands.index(band), [0, -1]]
        for task, pattern in zip(entry["classes"], ends, strict=True):
            maps[f"{name}, {_band(band)} Hz\nstronger in {task}"] = pattern
        peaks[name] = listed(channels[pattern.argmax()] for pattern in ends)
        rows += [
            [name, _band(each), number, *weights]
            for each, filters in zip(bands, rounded(patterns), strict=True)
            for number, weights in enumerate(filters, 1)
        ]
    lowest = min(contrasts, key=lambda name: contrasts[name]["nested_error"])
    caveat = (
        "" if contrasts[lowest]["above_chance"] else ", but it is decoded no better than chance"
    )
    return Figure(
        "patterns",
        "CSP patterns",
        f"The patterns of {lowest} peak at {peaks[lowest]}{caveat}.",
        trial_counts(contrasts),
        Table(["Contrast", "Band (Hz)", "Pattern", *channels], rows),
        scalp_maps(maps, channels, "Relative weight", columns=4, limit=1),
        "The first and last pattern of each contrast's most chosen band, fitted on all trials and "
        "scaled to a peak of 1; the CSV has the rest. A pattern means little where decoding is at "
        "chance.",
        wide=True,
    )


def _band(name: str) -> str:
    """With a dash, which a spreadsheet does not take for a date as it does 8-12."""
    return name.replace("-", "–")
