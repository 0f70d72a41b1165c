"""How well the classes can be told apart."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from frontend.figures.colours import INK, MUTED, SEQUENTIAL, series_colour, translucent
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
)
from frontend.figures.session.result import SessionResult, counted, listed, span, trial_counts

_METHODS = {"fbcsp": "FBCSP, nested", "csp-lda": "CSP + LDA", "tangent-space": "Tangent space"}
_MARKERS = {
    "fbcsp": {"color": INK, "size": 12},
    "csp-lda": {"color": series_colour(1), "size": 9, "symbol": "diamond"},
    "tangent-space": {"color": series_colour(3), "size": 9, "symbol": "triangle-up"},
}
_CHANCE = "The chance bound is binomial, at 5 %, and only approximate for cross-validation."


def decoding_figures(result: SessionResult) -> Iterator[Figure]:
    contrasts = result.contrasts()
    if contrasts:
        yield _errors(result, contrasts)
        yield _best_cells(contrasts)
    for name, entry in result.document.get("multiclass", {}).items():
        yield _multiclass(name, entry)
    if binary := result.document.get("decoding"):
        yield _confusions(binary)
    if contrasts:
        yield _scores(contrasts)
    if across := {name: e["across_runs"] for name, e in contrasts.items() if "across_runs" in e}:
        yield _across_runs(across)


def _errors(result: SessionResult, contrasts: Mapping[str, Any]) -> Figure:
    binary = result.document.get("decoding") or contrasts
    decoded = [name for name, entry in binary.items() if entry["above_chance"]]
    lowest = min(binary, key=lambda name: binary[name]["nested_error"])
    verdict = f"Better than chance: {listed(decoded)}" if decoded else "Nothing beats chance"
    errors = {
        name: {method: scores["error"] for method, scores in entry["scores"].items()}
        for name, entry in contrasts.items()
    }
    best = _dots(
        "Best cell (optimistic)",
        {name: entry["best"]["error"] for name, entry in contrasts.items()},
        {"color": MUTED, "size": 10, "symbol": "circle-open", "line": {"width": 1.5}},
    )
    tasks = result.in_order({task for entry in contrasts.values() for task in entry["classes"]})
    return Figure(
        "decoding",
        "Decoding error",
        f"{verdict}; the lowest nested error is {binary[lowest]['nested_error']:.2f}, for "
        f"{lowest}, against a chance bound of {binary[lowest]['chance_error']:.2f}.",
        trial_counts(contrasts),
        Table(
            ["Contrast", "Trials", "Chance bound", "Best cell", *_METHODS.values()],
            [
                [name, e["n_trials"], e["chance_error"], e["best"]["error"]]
                + [errors[name].get(method) for method in _METHODS]
                for name, e in contrasts.items()
            ],
        ),
        _error_plot(errors, {name: e["chance_error"] for name, e in contrasts.items()}, best),
        "The nested error is the one to report: its cell is chosen without the test trials. "
        f"{_CHANCE} {'; '.join(f'{task}: {result.label(task)}' for task in tasks)}.",
        wide=True,
    )


def _best_cells(contrasts: Mapping[str, Any]) -> Figure:
    gap = np.mean([e["nested_error"] - e["best"]["error"] for e in contrasts.values()])
    cells = max(entry["search"]["n_cells"] for entry in contrasts.values())
    return Figure(
        "best-cells",
        "Nested error and best cell",
        f"On average the best cell's error is {abs(gap):.2f} {'below' if gap >= 0 else 'above'} "
        "the nested one.",
        trial_counts(contrasts),
        Table(
            [
                *("Contrast", "Nested error", "Chance bound", "Beats chance"),
                *("Best cell's error", "Classifier", "Window (ms)", "Features"),
            ],
            [
                [name, entry["nested_error"], entry["chance_error"], entry["above_chance"]]
                + [entry["best"][key] for key in ("error", "classifier", "window_ms", "n_features")]
                for name, entry in contrasts.items()
            ],
        ),
        note=f"The best of up to {cells} cells is picked after seeing the test trials, so it can "
        "pass the chance bound on noise alone. It is given for comparison with published work.",
        wide=True,
    )


def _scores(contrasts: Mapping[str, Any]) -> Figure:
    rows = [
        [name, _METHODS[method], *(scores[key] for key in ("error", "auc", "kappa"))]
        for name, entry in contrasts.items()
        for method, scores in entry["scores"].items()
    ]
    means = {
        method: np.mean([row[2] for row in rows if row[1] == method])
        for method in dict.fromkeys(row[1] for row in rows)
    }
    windows = dict.fromkeys(
        span(entry["search"]["baseline_span_s"], "s")
        for entry in contrasts.values()
        if entry["search"].get("baseline_span_s")
    )
    return Figure(
        "baselines",
        "FBCSP against the baselines",
        f"Mean error: {'; '.join(f'{method} {mean:.2f}' for method, mean in means.items())}.",
        trial_counts(contrasts),
        Table(["Contrast", "Method", "Error", "AUC", "Kappa"], rows),
        note="Every method is tested on the same folds."
        + (f" The baselines see {' or '.join(windows)} of each trial." if windows else ""),
    )


def _confusions(contrasts: Mapping[str, Any]) -> Figure:
    recalls = [
        (share, task, name)
        for name, entry in contrasts.items()
        for task, share in zip(entry["classes"], np.diag(_shares(entry, "fbcsp")), strict=True)
    ]
    share, task, name = min(recalls)
    return Figure(
        "confusion",
        "Confusion matrices",
        f"The hardest class is {task} in {name}: {share:.0f} % of its trials are named rightly.",
        trial_counts(contrasts),
        _confusion_table(contrasts),
        _confusion_plot({name: (entry, "fbcsp") for name, entry in contrasts.items()}, columns=4),
        "Nested FBCSP, as a percentage of each true class. The CSV has the baselines too.",
        wide=True,
    )


def _multiclass(name: str, entry: Mapping[str, Any]) -> Figure:
    return Figure(
        f"multiclass-{name}",
        f"{listed(entry['classes'])} at once",
        f"The nested error is {entry['nested_error']:.2f}, which "
        f"{'beats' if entry['above_chance'] else 'does not beat'} the chance bound of "
        f"{entry['chance_error']:.2f}; guessing gives {entry['chance_level']:.2f}.",
        counted(entry["n_trials"], "trial"),
        _confusion_table({name: entry}),
        _confusion_plot({_METHODS[key]: (entry, key) for key in entry["scores"]}, columns=3),
        f"As a percentage of each true class. {_CHANCE}",
        wide=True,
    )


def _across_runs(across: Mapping[str, Any]) -> Figure:
    held = [name for name, e in across.items() if e["errors"]["fbcsp"] <= e["chance_error"]]
    return Figure(
        "across-runs",
        "From run to run",
        f"Trained on the other runs, FBCSP beats chance for {listed(held)}."
        if held
        else "Trained on the other runs, FBCSP beats chance for no contrast.",
        trial_counts(across),
        Table(
            ["Contrast", "Tested on run", "Trained on runs", "Trials", "Method", "Error"],
            [
                [
                    name,
                    int(number),
                    " ".join(map(str, run["trained_on"])),
                    run["n_trials"],
                    _METHODS[method],
                    error,
                ]
                for name, entry in across.items()
                for number, run in entry["runs"].items()
                for method, error in run["errors"].items()
            ],
        ),
        _error_plot(
            {name: entry["errors"] for name, entry in across.items()},
            {name: entry["chance_error"] for name, entry in across.items()},
        ),
        "Each run is tested in turn, and the errors are pooled; the CSV has them run by run.",
    )


def _error_plot(
    errors: Mapping[str, Mapping[str, float]], bounds: Mapping[str, float], *extra: Spec
) -> Spec:
    worst = max(*bounds.values(), *(error for row in errors.values() for error in row.values()))
    edge = min(1.02, max(0.6, worst + 0.05))
    chance = {
        "type": "bar",
        "orientation": "h",
        "name": "No better than chance",
        "y": [plain(name) for name in bounds],
        "base": rounded(list(bounds.values())),
        "x": rounded([edge - bound for bound in bounds.values()]),
        "marker": {"color": translucent(MUTED, 0.18), "line": {"width": 0}},
        "hovertemplate": "Chance bound %{base:.3f}<extra></extra>",
        "legendrank": 2000,
    }
    dots = [
        _dots(label, values, _MARKERS[method])
        for method, label in _METHODS.items()
        if (values := {name: row[method] for name, row in errors.items() if method in row})
    ]
    return plot(
        [chance, *dots[:1], *extra, *dots[1:]],
        axis("Error (share of trials)", range=[-0.015, edge]),
        category_axis(autorange="reversed", showgrid=True),
        height=130 + 40 * len(bounds),
        bargap=0.3,
    )


def _dots(name: str, errors: Mapping[str, float], marker: Spec) -> Spec:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": rounded(list(errors.values())),
        "y": [plain(contrast) for contrast in errors],
        "marker": marker,
        "hovertemplate": "%{y}: %{x:.3f}",
    }


def _shares(entry: Mapping[str, Any], method: str) -> Any:
    counts = np.array(entry["scores"][method]["confusion"])
    return 100 * counts / counts.sum(axis=1, keepdims=True)


def _confusion_plot(matrices: Mapping[str, tuple[Mapping[str, Any], str]], columns: int) -> Spec:
    parts = [
        Panel(
            title,
            [
                {
                    "type": "heatmap",
                    "x": [plain(task) for task in entry["classes"]],
                    "y": [plain(task) for task in entry["classes"]],
                    "z": rounded(_shares(entry, method), 1),
                    **{"xgap": 2, "ygap": 2, "coloraxis": "coloraxis"},
                    "texttemplate": "%{z:.0f}",
                    "textfont": {"size": 13},
                    "hovertemplate": "%{y} taken for %{x}: %{z} %<extra></extra>",
                }
            ],
        )
        for title, (entry, method) in matrices.items()
    ]
    return panels(
        parts,
        category_axis("Predicted", fixedrange=True),
        category_axis("True", autorange="reversed", fixedrange=True),
        columns=columns,
        height=110,
        min_width=100,
        shared=False,
        coloraxis=colour_axis("Trials (%)", SEQUENTIAL, 0, 100),
    )


def _confusion_table(contrasts: Mapping[str, Any]) -> Table:
    rows = [
        [name, _METHODS[method], true, predicted, count]
        for name, entry in contrasts.items()
        for method, scores in entry["scores"].items()
        for true, counts in zip(entry["classes"], scores["confusion"], strict=True)
        for predicted, count in zip(entry["classes"], counts, strict=True)
    ]
    return Table(["Contrast", "Method", "True", "Predicted", "Count over all repeats"], rows)
