"""Testing on each run after training on the others, as a decoder would be used."""

from functools import partial
from typing import Any

import numpy as np

from workers.decoding.arrays import Floats
from workers.decoding.baselines import baseline_decisions
from workers.decoding.folds import Folds
from workers.decoding.problem import Problem
from workers.decoding.scoring import chance_error
from workers.decoding.search import nested_scores
from workers.decoding.voting import class_scores
from workers.issues import Refusal


def baseline_scores(problem: Problem, folds: Folds) -> dict[str, Floats]:
    """(tests, classes) for each baseline."""
    if problem.baseline is None:
        return {}
    labels = problem.signals.selection.labels
    return {
        method: class_scores(partial(baseline_decisions, method, problem.baseline), labels, folds)
        for method in problem.grid.parameters.baselines.methods
    }


def decode_across_runs(problem: Problem) -> dict[str, Any]:
    """Errors on every run whose companions hold enough trials to train on."""
    selection, min_trials = problem.signals.selection, problem.grid.parameters.min_trials
    labels, runs = selection.labels, selection.runs
    tested = [
        run
        for run in dict.fromkeys(runs.tolist())
        if np.bincount(labels[runs != run], minlength=len(selection.classes)).min() >= min_trials
    ]
    if not tested:
        raise Refusal(
            "too-few-trials-across-runs",
            f"{selection.contrast} was not tested across runs: without any one run, fewer than "
            f"{min_trials} trials of a class are left to train on.",
        )
    held_out = runs == np.array(tested)[:, None]
    folds = Folds(~held_out, held_out)
    scores = {
        "fbcsp": nested_scores(problem.grid, labels, folds),
        **baseline_scores(problem, folds),
    }
    truth, run_of_row = labels[folds.trial_of_row], runs[folds.trial_of_row]
    wrong = {method: score.argmax(axis=1) != truth for method, score in scores.items()}
    return {
        "n_trials": len(truth),
        "chance_error": chance_error(truth),
        "errors": {method: float(misses.mean()) for method, misses in wrong.items()},
        "runs": {
            str(run): {
                "n_trials": int(np.sum(runs == run)),
                "trained_on": sorted(set(runs.tolist()) - {run}),
                "errors": {
                    method: float(misses[run_of_row == run].mean())
                    for method, misses in wrong.items()
                },
            }
            for run in sorted(tested)
        },
    }
