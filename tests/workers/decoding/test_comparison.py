import numpy as np
import pytest

from tests.workers.decoding.sessions import make_session
from workers.decoding.comparison import compare_classifiers
from workers.issues import Refusal
from workers.protocols.decoding import ClassifierComparison


def compare(session, **changes):
    parameters = ClassifierComparison(contrast="LH-RH", **changes)
    return compare_classifiers(session, parameters).summary["classifier_comparison"]


def test_all_seven_classifiers_find_a_clear_effect():
    result = compare(make_session(), splits=1)
    assert list(result["classifiers"]) == ["LDA", "SVC", "MLP", "KNN", "GNB", "RF", "AdaBoost"]
    assert (result["span_s"], result["n_filters"]) == ([0.5, 3.0], 4)
    for entry in result["classifiers"].values():
        assert entry["accuracy"] == 1
        assert entry["precision"] == entry["recall"] == {"LH": 1, "RH": 1}
        assert entry["fit_time_s"] > 0


def test_with_no_effect_and_many_channels_accuracy_is_at_chance():
    """CSP fitted on all the trials would separate this noise perfectly."""
    sessions = (make_session(gain=1, n_channels=24, seed=seed) for seed in range(6))
    results = [compare(each, classifiers=("GNB",), splits=5) for each in sessions]
    accuracy = np.mean([result["classifiers"]["GNB"]["accuracy"] for result in results])
    assert accuracy == pytest.approx(0.5, abs=0.1)


def test_precision_and_recall_belong_to_the_right_class():
    entry = compare(make_session({"LH": 40, "RH": 10}, gain=0.9), classifiers=("KNN",))
    entry = entry["classifiers"]["KNN"]
    left, right = 80 * entry["recall"]["LH"], 20 * entry["recall"]["RH"]  # hits in ten splits
    assert entry["accuracy"] == pytest.approx((left + right) / 100)
    assert entry["precision"]["LH"] == pytest.approx(left / (left + 20 - right))
    assert entry["recall"]["LH"] > entry["recall"]["RH"]


def test_everything_but_the_fit_time_repeats():
    first, second = (
        compare(make_session(gain=0.9), classifiers=("MLP", "AdaBoost"), splits=1) for _ in range(2)
    )
    for entry in (*first["classifiers"].values(), *second["classifiers"].values()):
        del entry["fit_time_s"]
    assert first == second


def test_the_fewest_trials_allowed_are_enough():
    session = make_session({"LH": 6, "RH": 6}, gain=0.2)
    result = compare(session, classifiers=("LDA", "KNN", "GNB"), splits=2, test_share=0.5)
    assert result["classifiers"]["GNB"]["accuracy"] > 0.8


def test_trials_that_end_before_the_span_are_refused():
    with pytest.raises(Refusal, match=r"trials last 0\.6 s"):
        compare(make_session(duration_s=0.6))
