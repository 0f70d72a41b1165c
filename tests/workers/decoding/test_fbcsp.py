import json
from dataclasses import replace

import numpy as np
import pytest

from tests.workers.decoding.sessions import (
    SFREQ,
    codes,
    decode,
    make_run,
    make_session,
    mixing,
    session_of,
    small_grid,
)
from workers.decoding.permutation import permutation_test
from workers.decoding.selection import select_trials
from workers.issues import Refusal
from workers.measures import MEASURES
from workers.preprocessing.filters import band_pass


def hands(output):
    return output.summary["decoding"]["LH-RH"]


def average_referenced(data):
    return data - data.mean(axis=0)


def interpolated(data):
    return average_referenced(np.vstack([data[:6], data[:3].mean(axis=0), data[3:6].mean(axis=0)]))


def bridged(data):
    return data[[0, 1, 2, 3, 4, 5, 6, 6]]


def single_precision(data):
    return average_referenced(data.astype(np.float32))


@pytest.fixture(scope="module")
def output():
    session = make_session({"LH": 10, "RH": 10, "TH": 10}, n_runs=2)
    return decode(session, multiclass=("LH-RH-TH",))


def test_a_clear_effect_is_found_by_every_decoder_and_across_runs(output):
    result = hands(output)
    assert result["n_trials"] == 40
    assert result["above_chance"]
    assert result["best"]["window_ms"] == 2000
    assert set(result["scores"]) == {"fbcsp", "csp-lda", "tangent-space"}
    for method, scores in result["scores"].items():
        assert max(scores["error"], result["across_runs"]["errors"][method]) <= 0.05
        assert min(scores["auc"], scores["kappa"]) >= 0.9
    assert result["across_runs"]["runs"]["2"]["trained_on"] == [1]
    assert not output.issues


def test_three_classes_are_told_apart(output):
    result = output.summary["multiclass"]["LH-RH-TH"]
    assert result["chance_level"] == pytest.approx(2 / 3)
    assert result["nested_error"] <= 0.05
    assert np.sum(result["scores"]["fbcsp"]["confusion"], axis=1).tolist() == [20, 20, 20]


def test_the_outer_patterns_are_the_two_sources_projections(output):
    patterns = output.arrays["fbcsp/patterns/LH-RH"]
    assert patterns.shape == (2, 6, 8)
    assert np.corrcoef(patterns[1, -1], mixing()[:, 0])[0, 1] > 0.95
    assert np.corrcoef(patterns[1, 0], mixing()[:, 1])[0, 1] > 0.95


def test_the_output_is_strict_json_and_known_measures(output):
    assert json.loads(json.dumps(output.summary, allow_nan=False)) == output.summary
    assert {row.measure for row in output.scalars} == {
        name for name, measure in MEASURES.items() if measure.step == "fbcsp"
    }


def test_stored_predictions_give_the_reported_errors():
    output = decode(make_session(gain=0.85), nested_repeats=2)
    for method, scores in hands(output)["scores"].items():
        predictions = output.arrays[f"fbcsp/predictions/LH-RH/{method}"]
        assert predictions.shape == (2, 40)
        assert 0 < np.mean(predictions != output.arrays["fbcsp/labels/LH-RH"]) == scores["error"]


def test_the_band_that_holds_the_effect_is_chosen_most():
    noise = make_run(1, {"LH": 20, "RH": 20}, seed=1, gain=1).data
    session = make_session(gain=0.3, operator=lambda x: 3 * band_pass(x, SFREQ, 9, 11) + noise)
    result = hands(decode(session, bands_hz=((20, 30), (8, 12)), feature_counts=(2,)))
    assert result["band_share"]["8-12"] > 0.7
    assert sum(result["band_counts"].values()) == 2 * 10


def test_a_decoder_that_does_not_carry_over_fails_across_runs():
    first, second = (make_run(number, {"LH": 12, "RH": 12}) for number in (1, 2))
    swapped = [replace(t, task="LH" if t.task == "RH" else "RH") for t in second.trials]
    result = hands(decode(session_of(first, replace(second, trials=tuple(swapped)))))
    assert min(result["across_runs"]["errors"].values()) > 0.9


def test_the_same_inputs_give_the_same_numbers_whatever_else_is_decoded():
    session = make_session({"LH": 12, "RH": 12, "RS": 20}, gain=0.85)
    alone, beside = decode(session), decode(session, contrasts=("LH-RS", "LH-RH"))
    assert hands(alone) == hands(beside)
    assert hands(alone) != hands(decode(session, seed=1))


@pytest.mark.parametrize("scale", [1e-6, 1e4])
def test_the_unit_changes_no_error(scale):
    usual = decode(make_session(gain=0.85))
    scaled = decode(make_session(gain=0.85, operator=lambda data: scale * data))
    assert hands(scaled)["nested_error"] == hands(usual)["nested_error"]
    assert hands(scaled)["baselines"] == hands(usual)["baselines"]


@pytest.mark.parametrize(
    ("operator", "rank"),
    [(average_referenced, 7), (interpolated, 5), (bridged, 7), (single_precision, 7)],
)
def test_dependent_channels_are_decoded_within_their_rank(operator, rank):
    output = decode(make_session(operator=operator))
    assert hands(output)["search"]["rank"] == rank
    assert max(scores["error"] for scores in hands(output)["scores"].values()) <= 0.1
    assert codes(output) == (["fewer-filters"] if rank < 6 else [])


@pytest.mark.parametrize(("gain", "least", "most"), [(0.3, 0, 0.1), (1, 0.3, 0.7)])
def test_64_channels_find_an_effect_and_invent_none(gain, least, most):
    session = make_session(n_channels=64, gain=gain, operator=single_precision)
    result = hands(decode(session))
    assert result["search"]["rank"] == 63
    assert all(least <= scores["error"] <= most for scores in result["scores"].values())


def test_unequal_classes_are_named_and_judged_against_the_larger():
    output = decode(make_session({"LH": 48, "RH": 12}, gain=1))
    assert hands(output)["chance_level"] == 0.2
    assert hands(output)["chance_error"] == 0.1
    assert not hands(output)["above_chance"]
    assert "unequal-classes" in codes(output)
    assert hands(decode(make_session({"LH": 48, "RH": 12})))["above_chance"]


def test_six_trials_a_class_are_decoded_in_fewer_folds_with_a_caution():
    output = decode(make_session({"LH": 6, "RH": 6}, gain=0.2), folds=10)
    assert hands(output)["search"]["folds"] == 6
    assert hands(output)["nested_error"] <= 0.1
    assert codes(output) == ["few-trials"]


def test_a_flat_trial_and_a_gross_artefact_cost_no_more_than_themselves():
    def spoil(data):
        data[:, 100:700] = 0
        data[5, 1000:1100] *= 1000
        return data

    result = hands(decode(make_session(operator=spoil)))
    assert max(scores["error"] for scores in result["scores"].values()) <= 0.1


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"counts": {"LH": 20}}, "missing-class"),
        ({"counts": {"LH": 20, "RH": 5}}, "too-few-trials"),
        ({"operator": lambda data: data[[0] * 8]}, "low-rank"),
        ({"operator": np.zeros_like}, "low-rank"),
        ({"duration_s": 0.15}, "short-trials"),
    ],
)
def test_a_contrast_that_cannot_be_decoded_is_left_out_for_a_named_reason(options, code):
    output = decode(make_session(**options))
    assert output.summary == {"decoding": {}}
    assert codes(output) == [code]
    assert "LH-RH" in output.issues[0].message


def test_windows_longer_than_the_trials_are_left_out():
    output = decode(make_session(duration_s=1.0))
    assert hands(output)["search"]["windows_ms"] == [200]
    assert hands(output)["search"]["baseline_span_s"] == [0.5, 1.0]
    assert codes(output) == ["short-trials"]


def test_classes_that_never_share_a_run_are_flagged():
    output = decode(session_of(make_run(1, {"LH": 15}), make_run(2, {"RH": 15})))
    assert codes(output) == ["classes-in-separate-runs", "too-few-trials-across-runs"]


def test_rest_is_drawn_to_match_the_task_in_each_run():
    session = session_of(make_run(1, {"LH": 4, "RS": 20}), make_run(2, {"LH": 9, "RS": 20}))
    selection = select_trials(session, "LH-RS", wanted_s=2, min_trials=6, seed=0)
    assert np.bincount(selection.runs[selection.labels == 1]).tolist() == [0, 4, 9]


def test_no_shuffle_matches_a_clear_effect_and_the_best_cell_flatters_the_shuffles():
    output = permutation_test(make_session(), small_grid(), "LH-RH", 19)
    result = output.summary["permutation_test"]["LH-RH"]
    assert result["nested"]["p"] == result["best"]["p"] == 0.05
    assert result["nested"]["error"] == hands(decode(make_session()))["nested_error"]
    assert result["nested"]["null_mean"] == pytest.approx(0.5, abs=0.07)
    assert result["best"]["null_mean"] < result["nested"]["null_mean"] - 0.04
    assert output.arrays["permutation_test/best/LH-RH"].shape == (19,)


def test_a_difference_between_runs_earns_no_small_p():
    session = session_of(make_run(1, {"LH": 10}), make_run(2, {"RH": 10}))
    output = permutation_test(session, small_grid(), "LH-RH", 3)
    assert output.summary["permutation_test"]["LH-RH"]["nested"]["p"] == 1


def test_a_permutation_test_of_an_unknown_contrast_names_the_known_ones():
    with pytest.raises(Refusal, match="choose from LH-RH"):
        permutation_test(make_session(), small_grid(), "LH-TH")
