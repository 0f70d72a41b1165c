"""The grid and the baselines, against MNE, scikit-learn and pyRiemann."""

from dataclasses import replace

import numpy as np
import pytest
from mne.decoding import CSP
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from benchmarks.decoding import prepare, run_plain
from tests.workers.decoding.sessions import make_session, small_grid
from workers.decoding.baselines import baseline_decisions
from workers.decoding.folds import Folds
from workers.decoding.grid import grid_decisions, window_filters
from workers.decoding.search import nested_scores, search_grid
from workers.protocols.decoding import Fbcsp


@pytest.fixture(scope="module")
def weak():
    """A small grid on an effect that leaves the cells in disagreement."""
    return prepare(make_session(gain=0.85), "LH-RH", small_grid())


def test_all_189_cells_predict_as_mne_and_scikit_learn_do():
    session = make_session({"LH": 40, "RH": 40}, gain=0.8)
    problem, folds = prepare(session, "LH-RH", Fbcsp(contrasts=("LH-RH",)))
    ours = grid_decisions(problem.grid, problem.signals.selection.labels == 1, folds[:1]) > 0
    assert ours[0].size == 189
    assert np.mean(ours == run_plain(problem, folds[:1])[0]) >= 0.99


def test_csp_filters_are_mnes_up_to_sign_and_scale(weak):
    signals, labels = weak[0].signals, weak[0].signals.selection.labels
    ours = window_filters(weak[0].grid, 1, labels == 1, np.ones((1, 40), dtype=bool))[0, 0]
    csp = CSP(6, component_order="alternate").fit(signals.cut((8, 12), 0, 2), labels)
    theirs = csp.filters_[[0, 2, 4, 5, 3, 1]]
    cosines = np.sum(ours * theirs, axis=1) / np.linalg.norm([ours, theirs], axis=2).prod(axis=0)
    np.testing.assert_allclose(np.abs(cosines), 1, atol=1e-6)


@pytest.mark.parametrize(
    ("method", "steps"),
    [
        ("csp-lda", (CSP(6, component_order="alternate"), LinearDiscriminantAnalysis())),
        ("tangent-space", (Covariances("oas"), TangentSpace(), LogisticRegression(tol=1e-8))),
    ],
)
def test_a_baseline_decides_as_the_usual_pipeline_does(weak, method, steps):
    problem, folds = weak[0], weak[1][:1]
    epochs, labels = problem.signals.cut((8, 30), 0.5, 3), problem.signals.selection.labels
    pipeline = make_pipeline(*steps).fit(epochs[folds.train[0]], labels[folds.train[0]])
    ours = baseline_decisions(method, problem.baseline, labels == 1, folds)
    np.testing.assert_allclose(ours, pipeline.decision_function(epochs[folds.test[0]]), atol=2e-3)


def test_a_held_out_trials_score_owes_nothing_to_held_out_labels_or_other_held_out_trials(weak):
    grid, fold, labels = weak[0].grid, weak[1][:1], weak[0].signals.selection.labels
    before = nested_scores(grid, labels, fold)
    flipped = np.where(fold.test[0], 1 - labels, labels)
    covariances = grid.covariances.copy()
    covariances[:, :, np.flatnonzero(fold.test[0])[1:]] = 1000 * np.eye(8)
    after = nested_scores(replace(grid, covariances=covariances), flipped, fold)
    np.testing.assert_allclose(after[0], before[0], atol=1e-9)
    assert not np.allclose(after[1:], before[1:])


def test_the_nested_error_uses_the_cell_that_the_training_trials_prefer(weak):
    """One window tells the classes apart in the training trials, and misleads in the others."""
    strong, folds = prepare(make_session(gain=0.2), "LH-RH", small_grid())
    labels, fold = strong.signals.selection.labels, folds[:1]
    covariances = np.stack([strong.grid.covariances[1], weak[0].grid.covariances[0]])
    held_out = np.flatnonzero(fold.test[0])
    for trial in held_out:
        covariances[0, :, trial] = strong.grid.covariances[1, :, np.argmax(labels != labels[trial])]
    scores = nested_scores(replace(strong.grid, covariances=covariances), labels, fold)
    assert (scores.argmax(axis=1) != labels[held_out]).all()


def test_the_surface_is_each_cells_share_of_mistakes(weak):
    grid, labels = weak[0].grid, weak[0].signals.selection.labels
    search = search_grid(grid, labels)
    mistakes = np.zeros(grid.shape)
    for train, test in zip(search.folds.train, search.folds.test, strict=True):
        predicted = grid_decisions(grid, labels == 1, Folds(train[None], test[None])) > 0
        mistakes += (predicted != labels[test, None, None, None]).sum(axis=0)
    np.testing.assert_allclose(search.surface, mistakes / 80)
    assert search.best_error == search.surface.min()
    assert search.chosen.sum() == len(search.outer) == 5
