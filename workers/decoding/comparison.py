"""The classifier comparison step: the same CSP features through several classifiers."""

import time
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.base import BaseEstimator, clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import AdaBoostClassifier, RandomForestClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC
from threadpoolctl import threadpool_limits

from workers.decoding.arrays import Floats, Integers
from workers.decoding.baselines import BroadBand, csp_features
from workers.decoding.folds import Folds, shuffled_splits, stratified_folds
from workers.decoding.scoring import chance_error, confusion_matrix
from workers.decoding.selection import Selection, select_trials
from workers.decoding.signals import BandEpochs, find_signals, span_within
from workers.issues import Refusal
from workers.outputs import Progress, Scalar, StepOutput, no_progress
from workers.preprocessing.session import CleanSession
from workers.protocols.decoding import ClassifierComparison, ComparedClassifier

# Each classifier with the settings that its search tries. The first wins a tie.
_CANDIDATES: dict[ComparedClassifier, tuple[BaseEstimator, list[dict[str, Any]]]] = {
    "LDA": (LinearDiscriminantAnalysis(solver="lsqr"), [{"shrinkage": s} for s in ("auto", None)]),
    "SVC": (SVC(), [{"kernel": k, "C": c} for k in ("linear", "rbf") for c in (1, 10)]),
    "MLP": (
        MLPClassifier(hidden_layer_sizes=(16,), solver="lbfgs", max_iter=100),
        [{"alpha": alpha} for alpha in (1.0, 0.01)],
    ),
    "KNN": (KNeighborsClassifier(), [{"n_neighbors": k} for k in (7, 5, 3)]),
    "GNB": (GaussianNB(), [{"var_smoothing": share} for share in (1e-9, 0.1)]),
    "RF": (RandomForestClassifier(n_estimators=50), [{"max_depth": d} for d in (None, 2)]),
    "AdaBoost": (AdaBoostClassifier(n_estimators=25), [{"learning_rate": r} for r in (0.3, 1.0)]),
}


@dataclass(frozen=True)
class _Split:
    """Features from CSP and scaling that were fitted on `train` alone."""

    train: Floats
    train_labels: Integers
    test: Floats
    test_labels: Integers


@dataclass(frozen=True)
class _Outcome:
    confusion: Integers
    setting: int
    fit_time_s: float


def compare_classifiers(
    session: CleanSession,
    parameters: ClassifierComparison,
    progress: Progress = no_progress,
) -> StepOutput:
    """Every number but the fit time is the same on every run."""
    selection = select_trials(
        session,
        parameters.contrast,
        wanted_s=parameters.span_s[1],
        min_trials=parameters.min_trials,
        seed=parameters.seed,
    )
    span_s = span_within(parameters.span_s, selection)
    if span_s is None:
        raise Refusal(
            "short-trials",
            f"The classifiers were not compared: trials last {selection.stop_s:g} s, and the span "
            f"starts at {parameters.span_s[0]:g} s. Check the markers, or start the span earlier.",
        )
    with threadpool_limits(1):
        signals = find_signals(BandEpochs(session, [selection]), selection, parameters.band_hz)
        band = signals.broad_band(parameters.band_hz, span_s, parameters.filter_pairs)
        outcomes = _run_splits(band, selection.labels, parameters, progress)
    output = _report(selection, outcomes)
    output.summary["classifier_comparison"] |= {
        "span_s": list(span_s),
        "splits": parameters.splits,
        "n_filters": 2 * band.filter_pairs,
    }
    return output


def _run_splits(
    band: BroadBand, labels: Integers, parameters: ClassifierComparison, progress: Progress
) -> dict[ComparedClassifier, list[_Outcome]]:
    random = np.random.default_rng(parameters.seed)
    splits = shuffled_splits(labels, parameters.splits, parameters.test_share, random)
    outcomes: dict[ComparedClassifier, list[_Outcome]] = {n: [] for n in parameters.classifiers}
    with warnings.catch_warnings(), config_context(skip_parameter_validation=True):
        warnings.simplefilter("ignore", ConvergenceWarning)  # the MLP is stopped early on purpose
        for index, outer in enumerate(_features(band, labels, splits)):
            progress(index / len(splits), "Comparing classifiers")
            folds = stratified_folds(labels, parameters.inner_folds, random, splits.train[index])
            inner = _features(band, labels, folds)
            for name in parameters.classifiers:
                outcomes[name].append(_tune_and_test(name, inner, outer, parameters.seed))
    return outcomes


def _features(band: BroadBand, labels: Integers, folds: Folds) -> list[_Split]:
    splits = []
    per_fold = csp_features(band, labels == 1, folds.train).mT
    for features, train, test in zip(per_fold, folds.train, folds.test, strict=True):
        splits.append(_Split(features[train], labels[train], features[test], labels[test]))
    return splits


def _tune_and_test(
    name: ComparedClassifier, inner: Sequence[_Split], outer: _Split, seed: int
) -> _Outcome:
    tried = [
        [_fit_and_test(name, setting, split, seed) for split in inner]
        for setting in range(len(_CANDIDATES[name][1]))
    ]
    hits = [sum(np.trace(outcome.confusion) for outcome in outcomes) for outcomes in tried]
    return _fit_and_test(name, int(np.argmax(hits)), outer, seed)


def _fit_and_test(name: ComparedClassifier, setting: int, split: _Split, seed: int) -> _Outcome:
    template, settings = _CANDIDATES[name]
    classifier = clone(template).set_params(**settings[setting])
    if hasattr(classifier, "random_state"):
        classifier.random_state = seed
    if hasattr(classifier, "n_neighbors"):
        classifier.n_neighbors = min(classifier.n_neighbors, len(split.train) - 1)
    started = time.thread_time()
    classifier.fit(split.train, split.train_labels)
    fit_time_s = time.thread_time() - started
    confusion = confusion_matrix(split.test_labels, classifier.predict(split.test), 2)
    return _Outcome(confusion, setting, fit_time_s)


def _report(selection: Selection, outcomes: dict[ComparedClassifier, list[_Outcome]]) -> StepOutput:
    contrast, scalars, classifiers = selection.contrast, [], {}
    accuracies = np.array(
        [[np.trace(o.confusion) / o.confusion.sum() for o in each] for each in outcomes.values()]
    )
    for (name, splits), accuracy in zip(outcomes.items(), accuracies, strict=True):
        confusion = np.sum([split.confusion for split in splits], axis=0)
        usual = Counter(split.setting for split in splits).most_common(1)[0][0]
        entry: dict[str, Any] = {
            "accuracy": float(accuracy.mean()),
            "accuracy_sd": float(accuracy.std(ddof=1)) if len(splits) > 1 else None,
            "precision": _rates(selection, confusion, axis=0),
            "recall": _rates(selection, confusion, axis=1),
            "fit_time_s": float(np.mean([split.fit_time_s for split in splits])),
            "settings": dict(_CANDIDATES[name][1][usual]),
        }
        classifiers[name] = entry
        scalars.append(Scalar("classifier_accuracy", entry["accuracy"], contrast, method=name))
        scalars.append(Scalar("classifier_fit_time", entry["fit_time_s"], contrast, method=name))
        scalars += [
            Scalar(f"classifier_{rate}", value, contrast, task, method=name)
            for rate in ("precision", "recall")
            for task, value in entry[rate].items()
            if value is not None
        ]
    summary = {
        "contrast": contrast,
        "classes": list(selection.classes),
        "n_trials": len(selection.trials),
        "class_trials": selection.class_trials,
        "chance_error": chance_error(selection.labels),
        "classifiers": classifiers,
    }
    arrays = {
        "classifier_comparison/accuracy": accuracies,
        "classifier_comparison/classifiers": np.array(list(outcomes)),
    }
    return StepOutput({"classifier_comparison": summary}, scalars, arrays, list(selection.issues))


def _rates(selection: Selection, confusion: Integers, axis: int) -> dict[str, float | None]:
    """Hits over each column (precision) or row (recall). A class never named has no precision."""
    counts = zip(selection.classes, np.diag(confusion), confusion.sum(axis=axis), strict=True)
    return {task: float(hits / total) if total else None for task, hits, total in counts}
