"""The FBCSP step: every contrast of a session, with its baselines."""

from itertools import combinations
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from workers.decoding.across_runs import baseline_scores, decode_across_runs
from workers.decoding.arrays import Floats, Integers
from workers.decoding.csp import csp_patterns
from workers.decoding.folds import Folds
from workers.decoding.grid import band_counts, window_filters
from workers.decoding.problem import Problem, prepare_problem, select_for_grid
from workers.decoding.scoring import chance_error, chance_level, score_folds
from workers.decoding.search import Search, search_grid
from workers.decoding.signals import BandEpochs
from workers.issues import Issue, Refusal
from workers.outputs import Progress, Scalar, StepOutput, no_progress
from workers.preprocessing.session import CleanSession
from workers.protocols.decoding import Fbcsp


def decode_session(
    session: CleanSession,
    parameters: Fbcsp,
    progress: Progress = no_progress,
) -> StepOutput:
    """A contrast that the session cannot give is left out with an issue; the others still run."""
    output = StepOutput({"decoding": {}})
    selections = []
    for contrast in (*parameters.contrasts, *parameters.multiclass):
        try:
            selections.append(select_for_grid(session, contrast, parameters))
        except Refusal as refusal:
            output.issues.append(Issue(refusal.code, refusal.message))
    epochs = BandEpochs(session, selections)
    with threadpool_limits(1):
        for done, selection in enumerate(selections):
            progress(done / len(selections), f"Decoding {selection.contrast}")
            try:
                _decode(prepare_problem(epochs, selection, parameters), output)
            except Refusal as refusal:
                output.issues.append(Issue(refusal.code, refusal.message))
    return output


def _decode(problem: Problem, output: StepOutput) -> None:
    selection = problem.signals.selection
    name, labels = selection.contrast, selection.labels
    output.issues += problem.issues
    search = search_grid(problem.grid, labels)
    scores = {"fbcsp": search.nested_scores, **baseline_scores(problem, search.outer)}
    summary = _summarise(problem, search, scores)
    if problem.grid.parameters.across_runs and len(set(selection.runs)) > 1:
        try:
            summary["across_runs"] = decode_across_runs(problem)
        except Refusal as refusal:
            output.issues.append(Issue(refusal.code, refusal.message, "note"))

    output.arrays |= {
        f"fbcsp/surface/{name}": search.surface,
        f"fbcsp/chosen/{name}": search.chosen,
        f"fbcsp/trials/{name}": np.array([(t.run, t.number) for t in selection.trials]),
        f"fbcsp/labels/{name}": labels,
    }
    for method, score in scores.items():
        output.arrays[f"fbcsp/predictions/{name}/{method}"] = _by_trial(score, search.outer)
    if len(selection.classes) == 2:
        output.summary["decoding"][name] = summary
        output.scalars += _scalars(name, summary)
        output.arrays[f"fbcsp/patterns/{name}"] = _patterns(problem, search.best[1])
    else:
        output.summary.setdefault("multiclass", {})[name] = summary
        output.scalars.append(Scalar("multiclass_error", search.nested_error, name))


def _summarise(problem: Problem, search: Search, scores: dict[str, Floats]) -> dict[str, Any]:
    selection, used = problem.signals.selection, problem.grid.parameters
    labels = selection.labels
    classifier, window, count = search.best
    judged = {method: score_folds(labels, search.outer, score) for method, score in scores.items()}
    bound = chance_error(labels)
    bands = _count_bands(problem, search)
    return {
        "classes": list(selection.classes),
        "n_trials": len(labels),
        "class_trials": selection.class_trials,
        "nested_error": search.nested_error,
        "chance_level": chance_level(labels),
        "chance_error": bound,
        "above_chance": bound is not None and search.nested_error <= bound,
        "best": {
            "error": search.best_error,
            "window_ms": used.windows_ms[window],
            "n_features": used.feature_counts[count],
            "classifier": used.classifiers[classifier],
        },
        "baselines": {method: judged[method]["error"] for method in judged if method != "fbcsp"},
        "scores": judged,
        "band_counts": bands,
        "band_share": {band: times / sum(bands.values()) for band, times in bands.items()},
        "search": _describe_search(problem, search),
    }


def _describe_search(problem: Problem, search: Search) -> dict[str, Any]:
    used = problem.grid.parameters
    asked = ("classifiers", "windows_ms", "feature_counts", "bands_hz", "filter_pairs", "repeats")
    fewest = min(np.bincount(problem.signals.selection.labels[t]).min() for t in search.outer.train)
    described = used.model_dump(mode="json", include={*asked, "nested_repeats"}) | {
        "n_cells": search.surface.size,
        "rank": problem.signals.basis.shape[1],
        "folds": len(search.folds) // used.repeats,
        "inner_folds": min(used.inner_folds, int(fewest)),
    }
    if problem.baseline_span_s:
        described["baseline_span_s"] = list(problem.baseline_span_s)
    return described


def _count_bands(problem: Problem, search: Search) -> dict[str, int]:
    grid, labels = problem.grid, problem.signals.selection.labels
    _, window, count = search.best
    totals = np.zeros(len(grid.parameters.bands_hz), dtype=int)
    for pair in combinations(range(labels.max() + 1), 2):
        train = search.folds.train & np.isin(labels, pair)
        n_features = grid.parameters.feature_counts[count]
        totals += band_counts(grid, window, n_features, labels == pair[1], train)
    names = (f"{low:g}-{high:g}" for low, high in grid.parameters.bands_hz)
    return dict(zip(names, totals.tolist(), strict=True))


def _patterns(problem: Problem, window: int) -> Floats:
    """(bands, filters, channels), fitted on all trials. They are shown and never scored."""
    labels, basis = problem.signals.selection.labels, problem.signals.basis
    everything = np.ones((1, len(labels)), dtype=bool)
    filters = window_filters(problem.grid, window, labels == 1, everything)[:, 0]
    means = problem.grid.covariances[window].mean(axis=1)
    return np.stack(
        [
            csp_patterns(w @ basis.T, basis @ c @ basis.T)
            for w, c in zip(filters, means, strict=True)
        ]
    )


def _by_trial(scores: Floats, outer: Folds) -> Integers:
    """(repeats, trials): the predicted class."""
    n_trials = outer.test.shape[1]
    order = outer.trial_of_row.reshape(-1, n_trials).argsort(axis=1)
    return np.take_along_axis(scores.argmax(axis=1).reshape(-1, n_trials), order, axis=1)


def _scalars(contrast: str, summary: dict[str, Any]) -> list[Scalar]:
    best, scores = summary["best"], summary["scores"]
    plain = {
        "nested_error": summary["nested_error"],
        "nested_auc": scores["fbcsp"]["auc"],
        "nested_kappa": scores["fbcsp"]["kappa"],
        "chance_error": summary["chance_error"],
        "n_trials": summary["n_trials"],
        "best_error": best["error"],
        "best_window_ms": best["window_ms"],
        "best_n_features": best["n_features"],
    }
    rows = [Scalar(measure, float(value), contrast) for measure, value in plain.items()]
    rows.append(Scalar("best_classifier", 1.0, contrast, method=best["classifier"]))
    for band, share in summary["band_share"].items():
        rows.append(Scalar("band_share", share, contrast, band=band))
    for method in summary["baselines"]:
        for score in ("error", "auc", "kappa"):
            rows.append(Scalar(f"baseline_{score}", scores[method][score], contrast, method=method))
    for method, error in summary.get("across_runs", {}).get("errors", {}).items():
        rows.append(Scalar("across_runs_error", error, contrast, method=method))
    return rows
