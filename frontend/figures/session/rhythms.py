"""How power changes over time, frequency and the scalp."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from frontend.figures.colours import DIVERGING
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import (
    Panel,
    Spec,
    axis,
    colour_axis,
    panels,
    plain,
    rounded,
    rule,
    shade,
)
from frontend.figures.scalp import scalp_maps
from frontend.figures.session.result import SessionResult
from frontend.figures.session.wording import averaging, baseline, percent
from workers.pipeline.phrases import hertz, listed


def rhythm_figures(result: SessionResult) -> Iterator[Figure]:
    if "ersp" in result.document:
        if result.document["ersp"]["channels"]:
            yield _ersp_maps(result)
            yield _erd_courses(result)
        if result.erd():
            yield _erd_on_the_scalp(result)
    for comparison in result.document.get("spectra", {}).get("comparisons", ()):
        yield _spectrum_comparison(result, comparison)


def _ersp_maps(result: SessionResult) -> Figure:
    ersp = result.document["ersp"]
    times, frequencies = result.arrays["ersp/times"], result.arrays["ersp/frequencies"]
    maps = [
        (task, channel, db, mask)
        for task in result.in_order(ersp["classes"])
        for channel, db, mask in zip(
            ersp["channels"],
            result.arrays[f"ersp/db/{task}"],
            result.arrays[f"ersp/mask/{task}"],
            strict=True,
        )
    ]
    heatmap = {
        "type": "heatmap",
        "x0": float(times[0]),
        "dx": float(times[-1] - times[0]) / (len(times) - 1),
        "y": rounded(frequencies),
        "coloraxis": "coloraxis",
    }
    hover = "%{x:.2f} s, %{y} Hz: %{z} dB<extra></extra>"
    parts = [
        Panel(
            f"{result.label(task)}, {channel}",
            [
                {**heatmap, "z": rounded(db, 1), "opacity": 0.3, "hovertemplate": hover},
                {**heatmap, "z": rounded(np.where(mask, db, np.nan), 1), "hoverinfo": "skip"},
            ],
            [rule(x=0)],
        )
        for task, channel, db, mask in maps
    ]
    rows = [
        [task, channel, quantity, frequency, *values]
        for task, channel, db, mask in maps
        for quantity, grid in (("dB", rounded(db, 2)), ("significant", mask.astype(int).tolist()))
        for frequency, values in zip(rounded(frequencies), grid, strict=True)
    ]
    shares = [float((mask & (db < 0))[:, times > 0].mean()) for _, _, db, mask in maps]
    task, channel, _, _ = maps[int(np.argmax(shares))]
    reading = (
        f"Power falls most widely for {task} at {channel}, significantly so over "
        f"{100 * max(shares):.0f} % of the map after time zero."
    )
    limit = max(1.0, float(np.nanpercentile(np.abs([db for _, _, db, _ in maps]), 99.5)))
    if ersp["correction"] == "fdr":
        test = f"with the false discovery rate of each map held at {ersp['alpha']:g}"
    else:
        test = f"at p < {ersp['alpha']:g}, uncorrected, so chance alone marks about "
        test += f"{100 * ersp['alpha']:g} % of a map"
    return Figure(
        "ersp",
        "Event-related spectral perturbation",
        reading if max(shares) else "Power does not fall significantly anywhere in the maps.",
        result.trials(ersp["classes"]),
        Table(["Class", "Channel", "Quantity", "Hz", *(f"t={t:.3f} s" for t in times)], rows),
        panels(
            parts,
            axis("Time (s)", showgrid=False, zeroline=False, showline=True),
            axis("Frequency (Hz)", showgrid=False, showline=True),
            columns=min(len(ersp["channels"]), 4),
            height=140,
            coloraxis=colour_axis("Power change (dB)", DIVERGING, -limit, limit),
        ),
        f"{baseline(ersp['classes'])} Points are faded unless they pass a two-tailed resampling "
        f"test, {test}.",
        wide=True,
    )


def _erd_courses(result: SessionResult) -> Figure:
    ersp, times = result.document["ersp"], result.arrays["ersp/times"]
    tasks = result.in_order(ersp["classes"])
    courses = {
        (task, band, channel): course
        for band in ersp["bands_hz"]
        for task in tasks
        for channel, course in zip(
            ersp["channels"], result.arrays[f"ersp/course/{task}/{band}"], strict=True
        )
    }
    parts = [
        Panel(
            f"{channel}, {band} ({hertz(limits)})",
            [_line(result, task, times, courses[task, band, channel]) for task in tasks],
            [rule(x=0), rule(y=0)],
        )
        for band, limits in ersp["bands_hz"].items()
        for channel in ersp["channels"]
    ]
    during = {key: np.where(times > 0, np.nan_to_num(c), np.inf) for key, c in courses.items()}
    task, band, channel = deepest = min(during, key=lambda key: during[key].min())
    return Figure(
        "erd-course",
        "ERD over time",
        f"The lowest point is {percent(during[deepest].min())}, in {band} at {channel} for {task}, "
        f"{times[during[deepest].argmin()]:.1f} s into the task.",
        result.trials(ersp["classes"]),
        Table(
            ["Time (s)", *(f"{' '.join(key)} (%)" for key in courses)],
            rounded(np.column_stack([times, *courses.values()])),
        ),
        panels(
            parts,
            axis("Time (s)"),
            axis("Power change (%)"),
            columns=min(len(ersp["channels"]), 4),
            height=150,
        ),
        f"{baseline(ersp['classes'])} Below zero is desynchronisation.",
        wide=True,
    )


def _erd_on_the_scalp(result: SessionResult) -> Figure:
    ersp, rows = result.document["ersp"], result.erd()
    task, channel, band, lowest = min(rows, key=lambda row: row[-1])
    maps = {
        f"{task}, {band}": result.arrays[f"ersp/scalp/{task}/{band}"]
        for band in ersp["bands_hz"]
        for task in result.in_order(ersp["classes"])
    }
    return Figure(
        "erd-scalp",
        "ERD on the scalp",
        f"The strongest desynchronisation is {percent(lowest)}, in {band} at {channel} for {task}."
        if lowest < 0
        else "Power does not fall at any electrode.",
        result.trials(ersp["classes"]),
        Table(["Class", "Channel", "Band", "Power change (%)"], rows),
        scalp_maps(
            maps,
            result.document["channels"],
            "Power change (%)",
            columns=len(maps) if len(maps) <= 6 else min(len(ersp["classes"]), 6),
        ),
        f"{averaging(ersp['classes'])} Only the dots are measured; the colour around them is "
        "interpolated.",
        wide=True,
    )


def _spectrum_comparison(result: SessionResult, comparison: str) -> Figure:
    spectra, frequencies = result.document["spectra"], result.arrays["spectra/frequencies"]
    tasks = comparison.split("-")
    classes = {task: spectra["classes"][task] for task in tasks}
    shaded = spectra["comparisons"][comparison]
    half_step = float(np.diff(frequencies).min(initial=1)) / 2
    parts, rows = [], []
    for at, channel in enumerate(spectra["channels"]):
        curves = [result.arrays[f"spectra/db/{task}"][at] for task in tasks]
        lines = [
            _line(result, task, frequencies, db) for task, db in zip(tasks, curves, strict=True)
        ]
        bands = [shade(x=(low - half_step, high + half_step)) for low, high in shaded[channel]]
        parts.append(Panel(channel, lines, [*bands, rule(y=0)]))
        values = rounded(np.column_stack([frequencies, *curves]))
        p_values = result.arrays[f"spectra/p/{comparison}"][at]
        rows += [
            [channel, *row, float(f"{p:.3g}")] for row, p in zip(values, p_values, strict=True)
        ]
    marked = int((result.arrays[f"spectra/p/{comparison}"] < spectra["alpha"]).sum())
    where = [channel for channel in spectra["channels"] if shaded[channel]]
    return Figure(
        f"spectra-{comparison}",
        f"Spectra: {' against '.join(map(result.label, tasks))}",
        f"The classes differ at {marked} of {len(rows)} points, at {listed(where)}; chance alone "
        f"would give about {spectra['alpha'] * len(rows):.0f}."
        if where
        else "The classes differ at no frequency.",
        result.trials(classes),
        Table(["Channel", "Frequency (Hz)", *(f"{task} (dB)" for task in tasks), "p"], rows),
        panels(parts, axis("Frequency (Hz)"), axis("Power change (dB)"), columns=3, height=160),
        f"{averaging(classes)} Shaded where a rank-sum test across trials gives "
        f"p < {spectra['alpha']:g}, uncorrected.",
        wide=True,
    )


def _line(result: SessionResult, task: str, x: NDArray[Any], y: NDArray[Any]) -> Spec:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": plain(result.label(task)),
        "x": rounded(x),
        "y": rounded(y, 2),
        "line": {"color": result.colour(task), "width": 1.8},
    }
