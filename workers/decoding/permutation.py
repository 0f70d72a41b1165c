"""What the whole search scores on the same signals when the labels mean nothing."""

from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from workers.decoding.arrays import Floats, Integers
from workers.decoding.problem import prepare_problem, select_for_grid
from workers.decoding.search import search_grid
from workers.decoding.signals import BandEpochs
from workers.issues import Refusal
from workers.outputs import Progress, StepOutput, no_progress
from workers.preprocessing.session import CleanSession
from workers.protocols.decoding import Fbcsp


def permutation_test(
    session: CleanSession,
    parameters: Fbcsp,
    contrast: str,
    n_permutations: int = 200,
    progress: Progress = no_progress,
) -> StepOutput:
    """p-values of the best and the nested error, with their null distributions.

    Everything that depends on labels is done again for each shuffle: folds, CSP, ranking and the
    choice of cell. Labels are shuffled within runs, since runs differ for other reasons.
    """
    known = (*parameters.contrasts, *parameters.multiclass)
    if contrast not in known:
        raise Refusal(
            "unknown-contrast",
            f"The protocol does not decode {contrast}; choose from {', '.join(known)}.",
        )
    if n_permutations < 1:
        raise Refusal("too-few-permutations", "Ask for at least one permutation; 200 is usual.")
    selection = select_for_grid(session, contrast, parameters)
    labels, runs = selection.labels, selection.runs
    random = np.random.default_rng([parameters.seed, 1])  # apart from the stream of the folds
    best, nested = np.empty((2, n_permutations))
    with threadpool_limits(1):
        problem = prepare_problem(BandEpochs(session, [selection]), selection, parameters)
        observed = search_grid(problem.grid, labels)
        for index in range(n_permutations):
            progress(index / n_permutations, f"Permutation {index + 1} of {n_permutations}")
            search = search_grid(problem.grid, _shuffle_within(labels, runs, random))
            best[index], nested[index] = search.best_error, search.nested_error
    summary = {
        "n_permutations": n_permutations,
        "n_trials": len(labels),
        "seed": parameters.seed,
        "best": _against_null(observed.best_error, best),
        "nested": _against_null(observed.nested_error, nested),
    }
    return StepOutput(
        {"permutation_test": {contrast: summary}},
        arrays={
            f"permutation_test/best/{contrast}": best,
            f"permutation_test/nested/{contrast}": nested,
        },
        issues=list(problem.issues),
    )


def _shuffle_within(labels: Integers, runs: Integers, random: np.random.Generator) -> Integers:
    shuffled = labels.copy()
    for run in dict.fromkeys(runs.tolist()):
        shuffled[runs == run] = random.permutation(labels[runs == run])
    return shuffled


def _against_null(error: float, null: Floats) -> dict[str, Any]:
    """The true labelling counts as one of the shuffles, so p is never zero."""
    return {
        "error": error,
        "p": float((1 + np.sum(null <= error)) / (1 + len(null))),
        "null_mean": float(null.mean()),
        "null_5th_percentile": float(np.percentile(null, 5)),
    }
