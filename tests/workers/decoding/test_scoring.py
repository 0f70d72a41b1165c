import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom
from sklearn import metrics

from workers.decoding.folds import Folds, stratified_folds
from workers.decoding.scoring import bits_per_minute, chance_error, score_folds


def test_forty_trials_need_65_percent_to_beat_chance():
    assert chance_error(np.repeat([0, 1], 20)) == 0.35


@given(st.lists(st.integers(5, 300), min_size=2, max_size=3))
def test_guessing_the_largest_class_reaches_the_bound_in_at_most_5_percent(sizes):
    n, miss = sum(sizes), 1 - max(sizes) / sum(sizes)
    mistakes = round(n * chance_error(np.repeat(np.arange(len(sizes)), sizes)))
    assert binom.cdf(mistakes, n, miss) <= 0.05 < binom.cdf(mistakes + 1, n, miss)


@pytest.mark.parametrize("labels", [[0, 0, 1, 1], [1] * 20])
def test_there_is_no_bound_where_a_faultless_score_could_be_luck(labels):
    assert chance_error(np.array(labels)) is None


@pytest.mark.parametrize("n_classes", [2, 3])
def test_scores_are_scikit_learns(n_classes):
    random = np.random.default_rng(0)
    labels = random.integers(n_classes, size=60)
    scores = np.exp(random.normal(size=(60, n_classes)) + np.eye(n_classes)[labels])
    scores /= scores.sum(axis=1, keepdims=True)
    every, predicted = np.ones((1, 60), dtype=bool), scores.argmax(axis=1)
    found = score_folds(labels, Folds(~every, every), scores)
    assert found.pop("confusion") == metrics.confusion_matrix(labels, predicted).tolist()
    assert found == pytest.approx(
        {
            "error": metrics.zero_one_loss(labels, predicted),
            "balanced_error": 1 - metrics.balanced_accuracy_score(labels, predicted),
            "auc": metrics.roc_auc_score(np.eye(n_classes)[labels], scores),
            "kappa": metrics.cohen_kappa_score(labels, predicted),
        }
    )


@pytest.mark.parametrize(("accuracy", "rate"), [(0.75, 1.132), (1, 6), (0.5, 0), (0.2, 0)])
def test_bits_a_minute_for_two_classes_and_ten_seconds(accuracy, rate):
    assert bits_per_minute(accuracy, 2, 10) == pytest.approx(rate, abs=5e-4)


@given(st.lists(st.integers(2, 40), min_size=2, max_size=3), st.integers(2, 10))
def test_folds_test_each_trial_once_and_share_each_class_evenly(sizes, n_folds):
    labels = np.repeat(np.arange(len(sizes)), sizes)
    folds = stratified_folds(labels, n_folds, np.random.default_rng(0))
    assert (folds.test.sum(axis=0) == 1).all()
    assert (folds.train == ~folds.test).all()
    counts = np.array([np.bincount(labels[test], minlength=len(sizes)) for test in folds.test])
    assert counts.min() >= 1
    assert np.ptp(counts, axis=0).max() <= 1
