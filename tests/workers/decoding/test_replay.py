from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import periodogram

from tests.workers.decoding.sessions import TRIAL_S, codes, make_run, make_session, session_of
from workers.decoding.online import log_band_powers
from workers.decoding.replay import replay_session
from workers.issues import Refusal
from workers.protocols.decoding import OnlineReplay
from workers.protocols.files import load_protocol
from workers.reading.recording import Gap

PLAIN = OnlineReplay(contrast="LH-RH", folds=2)
PROGRESSIVE = load_protocol("progressive").analysis.online_replay.model_copy(update={"folds": 2})
TRIALS = {"LH": 8, "RH": 8}


def runs_of(output):
    return output.summary["online_replay"]["runs"]


def with_source(run, **changes):
    return replace(run, source=replace(run.source, **changes))


def test_each_run_is_decoded_by_the_runs_that_the_schedule_names():
    runs = runs_of(replay_session(make_session(TRIALS, n_runs=6), PROGRESSIVE))
    schedule = [run.get("trained_on") for run in runs.values()]
    assert schedule == [None, [1], [2], [2, 3], [3, 4], [4, 5]]
    assert all(run["classification_accuracy"] > 0.9 for run in runs.values())
    assert (runs["6"]["hits"], runs["6"]["trial_s"]) == (16, TRIAL_S)
    assert runs["6"]["bits_per_minute"] == 60 / TRIAL_S
    assert runs["6"]["chance_accuracy"] == 0.75


def test_changing_later_samples_never_changes_earlier_decisions():
    first, second, third = make_session(TRIALS, n_runs=3).runs
    last_of_window_8 = second.trials[5].source_onset + 50 + 100
    data = second.source.data.copy()
    data[:, last_of_window_8:] = np.random.default_rng(0).normal(500, 100, (8, 1))
    data[:, last_of_window_8:] += third.source.data[:, last_of_window_8:]
    changed = session_of(first, with_source(second, data=data), make_run(3, TRIALS, seed=9))
    before, after = (
        replay_session(session, PLAIN).arrays["online_replay/decisions/2"].ravel()
        for session in (session_of(first, second, third), changed)
    )
    n_earlier = 5 * 33 + 9  # a trial of 3 s has 33 windows
    np.testing.assert_array_equal(after[:n_earlier], before[:n_earlier])
    assert (after[n_earlier:] != before[n_earlier:]).all()


def test_with_no_effect_hits_and_accuracy_within_a_run_are_at_chance():
    session = make_session({"LH": 20, "RH": 20}, n_runs=11, gain=1)
    runs = list(runs_of(replay_session(session, PLAIN)).values())[1:]
    for measure in ("online_accuracy", "classification_accuracy"):
        assert np.mean([run[measure] for run in runs]) == pytest.approx(0.5, abs=0.05)


def test_runs_are_replayed_by_number_whatever_their_order():
    session = make_session(TRIALS, n_runs=3, gain=0.9)
    shuffled = replace(session, runs=session.runs[::-1])
    assert replay_session(shuffled, PLAIN).scalars == replay_session(session, PLAIN).scalars


def test_band_powers_are_scipys():
    signal = np.random.default_rng(0).normal(size=(1, 250))
    _, density = periodogram(signal[0, 125:], 125, np.hamming(125), detrend=False)
    expected = [np.log(density[int(a) : int(b)].mean() / 2) for a, b in PLAIN.power_bands_hz]
    powers = log_band_powers(signal, 125, PLAIN)
    assert powers.shape == (17, 4)
    np.testing.assert_allclose(powers[-1], expected)


def test_offsets_and_a_step_at_a_gap_change_no_decision():
    first, second = make_session(TRIALS, n_runs=2).runs
    second = with_source(second, gaps=(Gap(second.trials[4].source_onset - 10, 0),))
    data = second.source.data + 1e5
    data[:, second.source.gaps[0].sample :] += 1e4
    before, after = (
        replay_session(session_of(first, run), PLAIN).arrays["online_replay/decisions/2"]
        for run in (second, with_source(second, data=data))
    )
    np.testing.assert_allclose(after, before, atol=1e-6)


def test_a_dropped_trial_is_neither_decoded_nor_counted_as_rest():
    first, second = make_session(TRIALS, n_runs=2).runs
    second = replace(second, source_trials=second.trials[:3] + second.trials[4:])
    run = runs_of(replay_session(session_of(first, second), PLAIN))["2"]
    assert (run["n_trials"], run["trial_s"]) == (15, TRIAL_S)


def test_a_missing_run_is_named_wherever_it_should_have_trained():
    output = replay_session(session_of(*(make_run(n, TRIALS) for n in (1, 3, 4))), PROGRESSIVE)
    assert "hits" not in runs_of(output)["3"]
    assert runs_of(output)["4"]["trained_on"] == [3]
    assert codes(output) == ["missing-training-run"] * 2


def test_a_run_with_too_few_trials_trains_nothing():
    output = replay_session(session_of(make_run(1, {"LH": 8}), make_run(2, TRIALS)), PLAIN)
    assert [(row.measure, row.run) for row in output.scalars] == [("classification_accuracy", 2)]
    assert codes(output) == ["too-few-trials"] * 2


def test_trials_shorter_than_a_window_are_refused():
    with pytest.raises(Refusal, match="window of 1 s"):
        replay_session(make_session(duration_s=0.9), PLAIN)
