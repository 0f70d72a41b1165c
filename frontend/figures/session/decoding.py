"""How well the classes can be told apart."""

from collections.abc import Iterator, Mapping
from statistics import fmean

from frontend.figures.colours import INK, MUTED, series_colour, translucent
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import Spec, axis, plain, plot, rounded
from frontend.figures.session.result import Entries, SessionResult
from frontend.figures.session.wording import some_of, trial_counts
from workers.pipeline.phrases import listed, seconds

METHODS = {"fbcsp": "Nested FBCSP", "csp-lda": "CSP + LDA", "tangent-space": "Tangent space"}
CHANCE = "The chance bound is binomial, at 5 %, and only approximate for cross-validation."

_SERIES = {"fbcsp": METHODS["fbcsp"], "best": "Best cell (optimistic)"} | METHODS
_MARKERS = {
    "fbcsp": {"color": INK, "size": 11},
    "best": {"color": MUTED, "size": 8, "symbol": "circle-open", "line": {"width": 1.5}},
    "csp-lda": {"color": series_colour(1), "size": 8, "symbol": "diamond"},
    "tangent-space": {"color": series_colour(3), "size": 9, "symbol": "triangle-up"},
}
_SCORES = {"error": "error", "auc": "AUC", "kappa": "κ"}


def error_figures(result: SessionResult) -> Iterator[Figure]:
    if contrasts := result.contrasts():
        yield _errors(result, contrasts)
        yield _best_cells(contrasts)


def robustness_figures(result: SessionResult) -> Iterator[Figure]:
    contrasts = result.contrasts()
    if across := {name: e["across_runs"] for name, e in contrasts.items() if "across_runs" in e}:
        yield _across_runs(across)
    if contrasts:
        yield _scores(contrasts, result.document.get("decoding") or contrasts)


def _errors(result: SessionResult, contrasts: Entries) -> Figure:
    decoded = [name for name, entry in contrasts.items() if entry["above_chance"]]
    lowest = min(contrasts, key=lambda name: contrasts[name]["nested_error"])
    error = f"{contrasts[lowest]['nested_error']:.2f}"
    if len(contrasts) > 1:
        reading = (
            f"The nested error beats chance for {some_of(decoded, contrasts)}, and is lowest for "
            f"{lowest} ({error})."
        )
    else:
        verdict = "beats" if decoded else "does not beat"
        reading = f"The nested error of {lowest} is {error}, which {verdict} chance."
    errors = {
        name: {"best": entry["best"]["error"]}
        | {method: scores["error"] for method, scores in entry["scores"].items()}
        for name, entry in contrasts.items()
    }
    tasks = result.in_order({task for entry in contrasts.values() for task in entry["classes"]})
    return Figure(
        "decoding",
        "Decoding error",
        reading,
        trial_counts(contrasts),
        Table(
            ["Contrast", "Trials", "Chance bound", *_SERIES.values()],
            [
                [name, entry["n_trials"], entry["chance_error"], *map(errors[name].get, _SERIES)]
                for name, entry in contrasts.items()
            ],
        ),
        _error_plot(errors, contrasts),
        "The nested error is the one to report: its cell is chosen without the test trials. "
        f"{CHANCE} {'; '.join(f'{task}: {result.label(task)}' for task in tasks)}.",
        wide=True,
    )


def _best_cells(contrasts: Entries) -> Figure:
    gap = fmean(entry["nested_error"] - entry["best"]["error"] for entry in contrasts.values())
    relation = f"is {abs(gap):.3f} {'below' if gap > 0 else 'above'}"
    cells = max(entry["search"]["n_cells"] for entry in contrasts.values())
    return Figure(
        "best-cells",
        "Nested error and best cell",
        f"The best cell's error {relation if round(gap, 3) else 'equals'} the nested one"
        f"{' on average' if len(contrasts) > 1 else ''}.",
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
        note=f"Errors are shares of trials. The best of {cells} cells is picked after seeing the "
        "test trials, so it can pass the chance bound on noise alone. It is given for comparison "
        "with published work.",
        wide=True,
    )


def _scores(contrasts: Entries, alike: Entries) -> Figure:
    """`alike` are the contrasts that are averaged: they have one number of classes."""
    methods = [m for m in METHODS if any(m in entry["scores"] for entry in contrasts.values())]
    means = [
        f"{fmean(entry['scores'][method]['error'] for entry in alike.values()):.2f} for "
        + METHODS[method]
        for method in methods
        if all(method in entry["scores"] for entry in alike.values())
    ]
    subject = f"mean error over {listed(alike)}" if len(alike) > 1 else f"error of {listed(alike)}"
    windows = dict.fromkeys(
        seconds(span) for e in contrasts.values() if (span := e["search"].get("baseline_span_s"))
    )
    cells = [(method, score) for method in methods for score in _SCORES]
    return Figure(
        "baselines",
        "FBCSP against the baselines",
        f"The {subject} is {listed(means)}.",
        trial_counts(contrasts),
        Table(
            ["Contrast", *(f"{METHODS[method]}: {_SCORES[score]}" for method, score in cells)],
            [
                [name, *(entry["scores"].get(method, {}).get(score) for method, score in cells)]
                for name, entry in contrasts.items()
            ],
        ),
        note="Every method is tested on the same folds. Guessing gives an AUC of 0.5 and a "
        "Cohen's κ of 0."
        + (f" The baselines see {' or '.join(windows)} of each trial." if windows else ""),
        wide=True,
    )


def _across_runs(across: Entries) -> Figure:
    held = [
        name
        for name, entry in across.items()
        if entry["chance_error"] is not None and entry["errors"]["fbcsp"] <= entry["chance_error"]
    ]
    return Figure(
        "across-runs",
        "From run to run",
        f"Trained on the other runs, FBCSP beats chance for {some_of(held, across)}.",
        trial_counts(across),
        Table(
            ["Contrast", "Tested on run", "Trained on runs", "Trials", *METHODS.values()],
            [
                [name, int(number), " ".join(map(str, run["trained_on"])), run["n_trials"]]
                + [run["errors"].get(method) for method in METHODS]
                for name, entry in across.items()
                for number, run in entry["runs"].items()
            ],
        ),
        _error_plot({name: entry["errors"] for name, entry in across.items()}, across),
        "Each run is tested in turn, and the errors are pooled; the CSV has them run by run.",
        wide=True,
    )


def _error_plot(errors: Mapping[str, Mapping[str, float]], contrasts: Entries) -> Spec:
    """A row for each contrast, in which each method has its own height so that none is hidden."""
    names = [plain(name) for name in errors]
    bounds = [entry["chance_error"] or 0 for entry in contrasts.values()]  # None: nothing beats it
    worst = max(*bounds, *(error for row in errors.values() for error in row.values()))
    edge = min(1.02, max(0.6, worst + 0.05))
    traces: list[Spec] = [
        {
            "type": "bar",
            "orientation": "h",
            "name": "No better than chance",
            "y": list(range(len(names))),
            "base": rounded(bounds),
            "x": rounded([edge - bound for bound in bounds]),
            "width": 0.88,
            "marker": {"color": translucent(MUTED, 0.16), "line": {"width": 0}},
            "hovertemplate": "Chance bound %{base:.3f}<extra></extra>",
            "legendrank": 2000,
        }
    ]
    shown = [method for method in _SERIES if any(method in row for row in errors.values())]
    for at, method in enumerate(shown):
        shift = 0.17 * (at - (len(shown) - 1) / 2)
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": _SERIES[method],
                "x": [row.get(method) for row in errors.values()],
                "y": rounded([row + shift for row in range(len(names))]),
                "text": names,
                "marker": _MARKERS[method],
                "hovertemplate": "%{text}: %{x:.3f}",
            }
        )
    rows: Spec = {"tickvals": list(range(len(names))), "ticktext": names, "fixedrange": True}
    between = {"tick0": 0.5, "dtick": 1, "showgrid": True, "gridcolor": translucent(MUTED, 0.2)}
    return plot(
        traces,
        axis("Error (share of trials)", range=[-0.015, edge], zeroline=False),
        axis(range=[len(names) - 0.5, -0.5], showgrid=False, zeroline=False, minor=between, **rows),
        height=100 + 50 * len(names),
    )
