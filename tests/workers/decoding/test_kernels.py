import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

from benchmarks.plain import rank_by_mrmr
from workers.decoding.kernels.eigen import symmetric_eigen
from workers.decoding.kernels.knn import knn_decisions
from workers.decoding.kernels.lda import lda_decisions
from workers.decoding.kernels.mrmr import rank_features
from workers.decoding.kernels.problems import pack_problems, standardise
from workers.decoding.kernels.svm import svm_decisions

N_TESTS = 7
COUNTS = (1, 5, 12)
SIZES = [(30, 30), (50, 9), (4, 4)]  # the last has more features than trials


def draw(sizes, n_problems=5, shift=0.5, seed=0):
    """Standardised features (problems, features, trials), and the training trials' labels."""
    labels = np.repeat([False, True], sizes)
    features = np.random.default_rng(seed).normal(size=(n_problems, 12, len(labels) + N_TESTS))
    features[..., : len(labels)] += shift * labels
    train = np.arange(features.shape[2]) < len(labels)
    return standardise(features, np.tile(train, (n_problems, 1))), labels


def pack(features, labels):
    ranking, trials = (np.tile(np.arange(n), (len(features), 1)) for n in features.shape[1:])
    return pack_problems(features, labels, ranking, *np.hsplit(trials, [len(labels)]))


def by_scikit_learn(classifier, method, features, labels):
    def decide(table):
        return getattr(classifier.fit(table[: len(labels)], labels), method)(table[len(labels) :])

    return np.array([np.stack([decide(f[:n].T) for n in COUNTS], axis=1) for f in features])


@pytest.mark.parametrize("sizes", SIZES)
@pytest.mark.parametrize(("penalty", "shift"), [(100, 0.5), (1, 0.5), (100, 8)])
def test_svm_decisions_are_libsvms(sizes, penalty, shift):
    features, labels = draw(sizes, shift=shift)
    libsvm = SVC(kernel="linear", C=penalty)
    expected = by_scikit_learn(libsvm, "decision_function", features, labels)
    found = svm_decisions(pack(features, labels), COUNTS, penalty)
    # With one feature the bias need not be unique.
    np.testing.assert_allclose(found[..., 1:], expected[..., 1:], rtol=0.03, atol=0.03)
    assert np.mean((found > 0) == (expected > 0)) > 0.97


@pytest.mark.parametrize("sizes", SIZES)
def test_lda_odds_are_scikit_learns(sizes):
    features, labels = draw(sizes)
    expected = by_scikit_learn(LinearDiscriminantAnalysis(), "decision_function", features, labels)
    np.testing.assert_allclose(lda_decisions(pack(features, labels), COUNTS), expected, atol=1e-7)


@pytest.mark.parametrize("sizes", SIZES)
def test_knn_votes_are_scikit_learns(sizes):
    features, labels = draw(sizes)
    shares = by_scikit_learn(KNeighborsClassifier(5), "predict_proba", features, labels)[..., 1]
    found = knn_decisions(pack(features, labels), COUNTS, 5)
    np.testing.assert_allclose(found, 2 * shares - 1, atol=1e-12)


def test_repeated_and_constant_features_change_no_prediction():
    features, labels = draw((30, 30))
    features[:, 5:9], features[:, 9:] = features[:, :4], 0
    odds = lda_decisions(pack(features, labels), COUNTS)
    np.testing.assert_allclose(odds[..., 2], odds[..., 1], atol=1e-7)
    margins = svm_decisions(pack(features, labels), COUNTS, 100)
    np.testing.assert_allclose(margins[..., 2], margins[..., 1], atol=0.05)


def test_a_problems_answer_does_not_depend_on_those_beside_it():
    features, labels = draw((30, 30), n_problems=6)
    together = svm_decisions(pack(features, labels), COUNTS, 100)
    for index in range(6):
        alone = svm_decisions(pack(features[[index]], labels), COUNTS, 100)
        np.testing.assert_array_equal(alone[0], together[index])


@given(
    st.tuples(st.integers(1, 60), st.integers(1, 60)),
    st.sampled_from([0, 1, 1000]),
    st.sampled_from([0.001, 100, 10_000]),
)
def test_decisions_are_finite_for_any_classes_and_penalty(sizes, shift, penalty):
    problems = pack(*draw(sizes, shift=shift))
    assert np.isfinite(svm_decisions(problems, COUNTS, penalty)).all()
    assert np.isfinite(lda_decisions(problems, COUNTS)).all()
    assert np.abs(knn_decisions(problems, COUNTS, 5)).max() <= 1


@given(st.integers(8, 200), st.integers(2, 4), st.integers(0, 99))
def test_mrmr_ranks_as_a_plain_loop_does_on_the_training_trials(n_trials, n_classes, seed):
    random = np.random.default_rng(seed)
    labels = np.arange(n_trials) % n_classes
    features = random.normal(size=(8, 8)) @ random.normal(size=(8, n_trials)) + labels
    train = (np.arange(n_trials) % 5 > 0)[None]
    ranking = rank_features(standardise(features[None], train), labels, train, 8)
    assert ranking[0].tolist() == rank_by_mrmr(features.T[train[0]], labels[train[0]])


@given(st.integers(1, 26), st.integers(1, 30), st.sampled_from([1e-12, 1, 1e6]))
def test_eigenvectors_rebuild_their_matrix_whatever_its_rank_and_scale(size, rank, scale):
    factors = np.random.default_rng(size).normal(size=(13, size, rank))
    matrices = scale * factors @ factors.mT
    matrices[0], matrices[1] = 0, scale * np.eye(size)
    values, axes = symmetric_eigen(matrices)
    np.testing.assert_allclose(values, np.linalg.eigvalsh(matrices), atol=1e-9 * scale)
    np.testing.assert_allclose(axes * values[:, None] @ axes.mT, matrices, atol=1e-9 * scale)
    np.testing.assert_allclose(axes @ axes.mT - np.eye(size), 0, atol=1e-12)
