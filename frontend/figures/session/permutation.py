"""What the whole search scores when the labels mean nothing."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from frontend.figures.colours import INK, MUTED, translucent
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import Panel, Spec, axis, panels, rounded
from frontend.figures.session.result import SessionResult
from workers.pipeline.phrases import counted

_NULLS = {"nested": "Nested error", "best": "Best cell's error"}


def permutation_figures(result: SessionResult) -> Iterator[Figure]:
    for name, test in result.document.get("permutation_test", {}).items():
        nulls = {kind: result.arrays[f"permutation_test/{kind}/{name}"] for kind in _NULLS}
        bars = {kind: _histogram(null, test["n_trials"]) for kind, null in nulls.items()}
        top = max(count for bar in bars.values() for count in bar["y"])
        parts = [
            Panel(
                f"{title}, p = {test[kind]['p']:.3g}",
                [bars[kind], _observed(test[kind]["error"], top)],
            )
            for kind, title in _NULLS.items()
        ]
        yield Figure(
            f"permutation-{name}",
            f"Permutation test, {name}",
            f"The nested error of {test['nested']['error']:.2f} has p = {test['nested']['p']:.3g}; "
            f"with shuffled labels the best cell averages {test['best']['null_mean']:.2f}, "
            f"against {test['best']['error']:.2f} observed.",
            f"{counted(test['n_permutations'], 'shuffle')} of {test['n_trials']} trials",
            Table(
                [f"{title} with shuffled labels" for title in _NULLS.values()],
                rounded(np.column_stack(list(nulls.values())), 4),
            ),
            panels(
                parts,
                axis("Error (share of trials)", showgrid=False, zeroline=False, rangemode="tozero"),
                axis("Shuffles"),
                columns=2,
                height=170,
            ),
            "The whole search is repeated for each shuffle, so p allows for it. The smallest p "
            f"that this many shuffles can give is {1 / (test['n_permutations'] + 1):.3g}.",
            wide=True,
        )


def _histogram(errors: NDArray[Any], n_trials: int) -> Spec:
    # Errors come in steps of a fraction of a trial; bins of whole trials avoid a comb.
    width = max(1, round(0.02 * n_trials)) / n_trials
    bins, counts = np.unique(np.floor(errors / width + 0.5 + 1e-9), return_counts=True)
    return {
        "type": "bar",
        "name": "Shuffled labels",
        "x": rounded(bins * width, 4),
        "y": counts.tolist(),
        "width": 0.92 * width,
        "marker": {"color": translucent(MUTED, 0.5), "line": {"width": 0}},
        "hovertemplate": "%{y} shuffles<extra></extra>",
    }


def _observed(error: float, top: int) -> Spec:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": "Observed",
        "x": [error, error],
        "y": [0, top],
        "line": {"color": INK, "width": 2},
        "hovertemplate": "Observed %{x:.3f}<extra></extra>",
    }
