"""Judging the grid: every cell's error, the best cell, and the nested error."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from workers.decoding.arrays import Floats, Integers
from workers.decoding.folds import Folds, join_folds, repeated_folds, stratified_folds
from workers.decoding.grid import Grid, grid_decisions
from workers.decoding.voting import class_scores


@dataclass(frozen=True)
class Search:
    folds: Folds  # all the repeats
    surface: Floats  # (classifiers, windows, feature counts): mean error
    best: tuple[int, ...]  # the cell with the lowest error, which flatters it
    outer: Folds  # the first repeats, which also judge the nested choice
    chosen: Integers  # like `surface`: how often the inner run picked each cell
    nested_scores: Floats  # (outer tests, classes), each from the cell picked without it
    nested_error: float

    @property
    def best_error(self) -> float:
        return float(self.surface[self.best])


def search_grid(grid: Grid, labels: Integers) -> Search:
    """Cross-validate every cell, and the procedure that picks one.

    Every cell has already been fitted in the outer folds, so the nested run adds only inner folds.
    """
    given = grid.parameters
    random = np.random.default_rng(given.seed)
    folds = repeated_folds(labels, given.folds, given.repeats, random)
    scores = _cell_scores(grid, labels, folds)
    wrong = _mistakes(scores, labels, folds)
    outer = folds[: len(folds) // given.repeats * given.nested_repeats]
    picked = _pick_cells(grid, labels, outer, random)
    rows, cells = np.arange(outer.test.sum()), picked[outer.fold_of_row]
    best = _lowest(wrong.sum(axis=0), grid)
    return Search(
        folds=folds,
        surface=wrong.mean(axis=0).reshape(grid.shape),
        best=tuple(int(index) for index in np.unravel_index(best, grid.shape)),
        outer=outer,
        chosen=np.bincount(picked, minlength=wrong.shape[1]).reshape(grid.shape),
        nested_scores=scores[rows, cells],
        nested_error=float(wrong[rows, cells].mean()),
    )


def nested_scores(grid: Grid, labels: Integers, outer: Folds) -> Floats:
    """(tests, classes) for any outer folds, each from the cell that its training trials pick."""
    picked = _pick_cells(grid, labels, outer, np.random.default_rng(grid.parameters.seed))
    scores = _cell_scores(grid, labels, outer)
    return scores[np.arange(len(scores)), picked[outer.fold_of_row]]


def _pick_cells(
    grid: Grid, labels: Integers, outer: Folds, random: np.random.Generator
) -> Integers:
    """(outer folds,): the cell with the fewest mistakes within each fold's training trials."""
    inner = join_folds(
        [stratified_folds(labels, grid.parameters.inner_folds, random, t) for t in outer.train]
    )
    wrong = _mistakes(_cell_scores(grid, labels, inner), labels, inner)
    ends = np.cumsum(outer.train.sum(axis=1))  # an inner run tests each of its trials once
    return np.array([_lowest(part.sum(axis=0), grid) for part in np.split(wrong, ends[:-1])])


def _cell_scores(grid: Grid, labels: Integers, folds: Folds) -> Floats:
    """(tests, cells, classes)."""
    scores = class_scores(partial(grid_decisions, grid), labels, folds)
    return scores.reshape(len(scores), -1, scores.shape[-1])


def _mistakes(scores: Floats, labels: Integers, folds: Folds) -> Integers:
    return scores.argmax(axis=2) != labels[folds.trial_of_row, None]


def _lowest(mistakes: Integers, grid: Grid) -> int:
    """A tie goes to the longest window, then the fewest features, then the first classifier."""
    classifier, window, count = np.indices(grid.shape).reshape(3, -1)
    return int(np.lexsort((classifier, count, -window, mistakes))[0])
