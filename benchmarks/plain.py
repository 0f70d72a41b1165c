"""The FBCSP grid as one would write it with MNE and scikit-learn: the yardstick for ours.

It is plain, not wasteful. Signals come already filtered, and CSP and the ranking are fitted once
for each fold and window, then shared by all the feature counts and classifiers.
"""

import mne
import numpy as np
from mne.decoding import CSP
from sklearn.base import BaseEstimator
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from workers.decoding.arrays import Flags, Floats, Integers
from workers.protocols.decoding import Fbcsp


def predict_fold(
    bands: Floats, sfreq: float, labels: Integers, train: Flags, test: Flags, given: Fbcsp
) -> Integers:
    """bands (bands, trials, channels, samples) -> (tests, classifiers, windows, feature counts)."""
    windows = []
    for window_ms in given.windows_ms:
        epochs = bands[..., : round(window_ms / 1000 * sfreq)]
        features = np.hstack([csp_features(band, labels, train, given) for band in epochs])
        windows.append(predict_cells(features, labels, train, test, given))
    return np.stack(windows, axis=2)


def csp_features(epochs: Floats, labels: Integers, train: Flags, given: Fbcsp) -> Floats:
    csp = CSP(2 * given.filter_pairs, log=True, component_order="alternate", rank="full")
    with mne.use_log_level("error"):
        return csp.fit(epochs[train], labels[train]).transform(epochs)


def predict_cells(
    features: Floats, labels: Integers, train: Flags, test: Flags, given: Fbcsp
) -> Integers:
    """features (trials, features) -> (tests, classifiers, feature counts)."""
    ranking = rank_by_mrmr(features[train], labels[train])
    predictions = np.empty((test.sum(), len(given.classifiers), len(given.feature_counts)), int)
    for column, count in enumerate(given.feature_counts):
        kept = features[:, ranking[:count]]
        for row, name in enumerate(given.classifiers):
            classifier = _classifier(name, given).fit(kept[train], labels[train])
            predictions[:, row, column] = classifier.predict(kept[test])
    return predictions


def rank_by_mrmr(features: Floats, labels: Integers) -> list[int]:
    scores = (features - features.mean(axis=0)) / features.std(axis=0)
    levels = (1 + (scores > 0.5) - (scores < -0.5)).T
    relevance = np.array([_mutual_information(level, labels) for level in levels])
    redundancy = np.zeros(len(levels))
    ranking: list[int] = []
    left = list(range(len(levels)))
    while left:
        merit = relevance[left] - redundancy[left] / max(len(ranking), 1)
        ranking.append(left.pop(merit.round(10).argmax()))
        for other in left:
            redundancy[other] += _mutual_information(levels[other], levels[ranking[-1]])
    return ranking


def _mutual_information(first: Integers, second: Integers) -> float:
    """As `sklearn.metrics.mutual_info_score`, whose overhead would flatter the comparison."""
    joint = np.bincount(3 * second + first, minlength=3 * second.max() + 3).reshape(-1, 3)
    joint = joint / len(first)
    apart = np.outer(joint.sum(axis=1), joint.sum(axis=0))
    return float(np.sum(joint[joint > 0] * np.log(joint[joint > 0] / apart[joint > 0])))


def _classifier(name: str, given: Fbcsp) -> BaseEstimator:
    if name == "SVM":
        return make_pipeline(StandardScaler(), SVC(kernel="linear", C=given.svm_c))
    return KNeighborsClassifier(given.neighbours) if name == "KNN" else LinearDiscriminantAnalysis()
