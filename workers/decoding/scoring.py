"""How well predictions match the truth, and how well chance would do."""

import math
from typing import Any

import numpy as np

from workers.decoding.arrays import Floats, Integers
from workers.decoding.folds import Folds

_ALPHA = 0.05


def chance_level(labels: Integers) -> float:
    """The error of always naming the largest class. No blind guess does better on average."""
    return float((len(labels) - np.bincount(labels).max()) / len(labels))


def chance_error(labels: Integers) -> float | None:
    """The highest error that blind guessing reaches in at most 5 % of sessions.

    Hits are taken as binomial, at the rate of the largest class. That is approximate, since
    cross-validated predictions are not independent. None if even a faultless score could be luck.
    """
    n, miss = len(labels), chance_level(labels)
    if miss == 0:
        return None
    errors = np.arange(n + 1)
    log_ways = np.r_[0, np.cumsum(np.log(n + 1 - errors[1:]) - np.log(errors[1:]))]
    mass = np.exp(log_ways + errors * math.log(miss) + (n - errors) * math.log1p(-miss))
    n_rare = int(np.sum(np.cumsum(mass) <= _ALPHA))
    return (n_rare - 1) / n if n_rare else None


def confusion_matrix(truth: Integers, predicted: Integers, n_classes: int) -> Integers:
    """(true class, predicted class) counts."""
    cells = np.bincount(truth * n_classes + predicted, minlength=n_classes**2)
    return cells.reshape(n_classes, n_classes)


def cohen_kappa(confusion: Integers) -> float:
    shares = confusion / confusion.sum()
    by_chance = shares.sum(axis=0) @ shares.sum(axis=1)
    return float((np.trace(shares) - by_chance) / (1 - by_chance))


def area_under_curve(truth: Integers, scores: Floats) -> float:
    """The area under the ROC curve of each class against the rest, averaged over classes.

    truth (tests,), scores (tests, classes). Ties count half.
    """
    areas = []
    for label, score in enumerate(scores.T):
        leads = score[truth == label, None] - score[truth != label]
        areas.append((np.sign(leads).mean() + 1) / 2)
    return float(np.mean(areas))


def score_folds(labels: Integers, folds: Folds, scores: Floats) -> dict[str, Any]:
    """Error, balanced error, AUC, kappa and confusion matrix from (tests, classes) scores.

    AUC is averaged over folds, because scores of different fits are not on one scale.
    """
    truth, fold_of_row = labels[folds.trial_of_row], folds.fold_of_row
    predicted = scores.argmax(axis=1)
    confusion = confusion_matrix(truth, predicted, scores.shape[1])
    in_folds = (fold_of_row == fold for fold in range(len(folds)))
    return {
        "error": float(np.mean(predicted != truth)),
        "balanced_error": float(1 - np.mean(np.diag(confusion) / confusion.sum(axis=1))),
        "auc": float(np.mean([area_under_curve(truth[rows], scores[rows]) for rows in in_folds])),
        "kappa": cohen_kappa(confusion),
        "confusion": confusion.tolist(),
    }


def bits_per_minute(accuracy: float, n_classes: int, trial_s: float) -> float:
    """Wolpaw's information transfer rate. Zero at or below chance, where the formula rises."""
    if accuracy <= 1 / n_classes:
        return 0.0
    bits = math.log2(n_classes) + accuracy * math.log2(accuracy)
    if accuracy < 1:
        bits += (1 - accuracy) * math.log2((1 - accuracy) / (n_classes - 1))
    return bits * 60 / trial_s
