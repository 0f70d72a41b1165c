"""Which classes are taken for which."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from frontend.figures.colours import SEQUENTIAL
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import Panel, Spec, category_axis, colour_axis, panels, plain, rounded
from frontend.figures.session.decoding import CHANCE, METHODS
from frontend.figures.session.result import Entries, SessionResult
from frontend.figures.session.wording import trial_counts
from workers.pipeline.phrases import listed


def confusion_figures(result: SessionResult) -> Iterator[Figure]:
    if binary := result.document.get("decoding"):
        yield _two_classes(binary)
    for name, entry in result.document.get("multiclass", {}).items():
        yield _several_classes(name, entry)


def _two_classes(contrasts: Entries) -> Figure:
    share, task, name = min(
        (share, task, name)
        for name, entry in contrasts.items()
        for task, share in zip(entry["classes"], np.diag(_shares(entry, "fbcsp")), strict=True)
    )
    if len(contrasts) > 1:
        parts = [_matrix(name, entry, "fbcsp") for name, entry in contrasts.items()]
        note = "Nested FBCSP, as a percentage of each true class. The CSV has the baselines too."
    else:
        parts, note = _by_method(contrasts[name]), "As a percentage of each true class."
    return Figure(
        "confusion",
        "Confusion matrices",
        f"Nested FBCSP does worst on {task} in {name}, naming {share:.1f} % of its trials rightly.",
        trial_counts(contrasts),
        _table(contrasts),
        _plot(parts, 2),
        note,
        wide=True,
    )


def _several_classes(name: str, entry: Mapping[str, Any]) -> Figure:
    return Figure(
        f"multiclass-{name}",
        f"{listed(entry['classes'])} at once",
        f"The nested error is {entry['nested_error']:.2f}, which "
        f"{'beats' if entry['above_chance'] else 'does not beat'} chance; guessing gives "
        f"{entry['chance_level']:.2f}.",
        trial_counts({name: entry}),
        _table({name: entry}),
        _plot(_by_method(entry), len(entry["classes"])),
        f"As a percentage of each true class. {CHANCE}",
        wide=True,
    )


def _shares(entry: Mapping[str, Any], method: str) -> NDArray[np.float64]:
    counts = np.array(entry["scores"][method]["confusion"])
    return np.round(100 * counts / counts.sum(axis=1, keepdims=True), 1)


def _by_method(entry: Mapping[str, Any]) -> list[Panel]:
    return [_matrix(METHODS[method], entry, method) for method in entry["scores"]]


def _matrix(title: str, entry: Mapping[str, Any], method: str) -> Panel:
    tasks = [plain(task) for task in entry["classes"]]
    cells = {
        "type": "heatmap",
        **{"x": tasks, "y": tasks, "z": rounded(_shares(entry, method), 1)},
        **{"xgap": 2, "ygap": 2, "coloraxis": "coloraxis"},
        "texttemplate": "%{z:.1f}",
        "textfont": {"size": 12},
        "hovertemplate": "%{y} taken for %{x}: %{z} %<extra></extra>",
    }
    return Panel(title, [cells])


def _plot(parts: list[Panel], n_classes: int) -> Spec:
    square: Spec = {"fixedrange": True, "constrain": "domain"}
    return panels(
        parts,
        category_axis("Predicted", **square),
        category_axis("True", autorange="reversed", scaleanchor="x", **square),
        columns=4,
        height=40 + 40 * n_classes,
        min_width=36 * n_classes,
        shared=False,
        coloraxis=colour_axis("Trials (%)", SEQUENTIAL, 0, 100),
    )


def _table(contrasts: Entries) -> Table:
    rows = [
        [name, METHODS[method], true, predicted, count]
        for name, entry in contrasts.items()
        for method, scores in entry["scores"].items()
        for true, counts in zip(entry["classes"], scores["confusion"], strict=True)
        for predicted, count in zip(entry["classes"], counts, strict=True)
    ]
    return Table(["Contrast", "Method", "True", "Predicted", "Count over all repeats"], rows)
