from dataclasses import replace

import numpy as np
import pytest

from tests.workers.sessions import clean, cleaned, protocol_with, screen
from workers.preprocessing.epochs import cut_epochs, trials_of
from workers.reading.recording import Event, Gap, Recording
from workers.reading.setup import Setup

SFREQ = 250


def recording(*events, gaps=(), seconds=60):
    data = np.random.default_rng(0).normal(0, 10, (4, seconds * SFREQ))
    marks = tuple(Event(marker, round(time * SFREQ)) for time, marker in events)
    return Recording(data, SFREQ, ("C3", "Cz", "C4", "Fz"), marks, tuple(gaps))


def fates(run):
    return [(trial.task, trial.dropped) for trial in run.trials]


def test_the_authors_markers_openvibes_and_class_names_all_cue_trials():
    run = screen(recording((5, "img_left"), (15, "770"), (25, "th"), (35, "exec_left"), (45, "x")))
    assert fates(run) == [("LH", None), ("RH", None), ("TH", None)]
    assert run.unmapped_markers == {"x": 1}


def test_rest_is_the_two_seconds_from_each_start_even_of_an_executed_trial():
    run = screen(recording((5, "Start_trial"), (9, "LH"), (12, "768"), (16, "exec_left")))
    rests = [(trial.onset / SFREQ, trial.duration_s) for trial in run.trials if trial.task == "RS"]
    assert rests == [(5, 2), (12, 2)]


def test_cued_rest_replaces_rest_from_trial_starts():
    run = screen(recording((5, "768"), (9, "LH"), (20, "1")), setup=Setup(markers={"1": "RS"}))
    assert [(trial.task, trial.onset / SFREQ) for trial in run.trials] == [("LH", 9), ("RS", 20)]


def test_the_offset_moves_time_zero_but_not_the_trials_name():
    (trial,) = screen(recording((5, "LH")), setup=Setup(marker_offset_s=1.25)).trials
    assert (trial.onset, trial.cue) == (1250 + 312, 1250)


def test_a_sites_own_marker_displaces_the_protocols():
    run = screen(recording((5, "769"), (15, "2")), setup=Setup(markers={"2": "LH"}))
    assert [trial.onset / SFREQ for trial in run.trials] == [15]


def test_a_cue_sent_twice_is_one_trial_and_two_classes_at_once_are_none():
    run = screen(recording((5, "769"), (5.01, "img_left"), (15, "LH"), (15, "RH")))
    assert fates(run) == [("LH", None), ("LH", "short"), ("RH", "short")]


def test_each_dropped_trial_has_its_reason():
    events = [(0.3, "LH"), (10, "RH"), (20, "LH"), (30, "RH"), (31, "bad"), (40, "LH"), (41, "RH")]
    run = screen(
        recording(*events, (58, "LH"), gaps=[Gap(11 * SFREQ, 0.6)]),
        protocol_with(trials={"invalid_markers": ["bad"]}),
        excluded={20 * SFREQ},
    )
    reasons = [trial.dropped for trial in run.trials]
    assert reasons == ["edge", "gap", "staff", "invalid", "short", None, "edge"]


@pytest.mark.parametrize(
    ("gap", "offset_s", "dropped"),
    [
        (Gap(14 * SFREQ, 1.0), 0, None),
        (Gap(14 * SFREQ, 1.0, uncertainty_s=1.5), 0, "gap"),
        (Gap(11 * SFREQ, 0.0), 0, "gap"),  # a pause of unknown length
        (Gap(11 * SFREQ, 0.008), 0, None),
        (Gap(11 * SFREQ, 1.0), 4, "gap"),  # between the marker and time zero
    ],
)
def test_a_trial_is_dropped_if_a_long_gap_may_lie_in_it(gap, offset_s, dropped):
    run = screen(recording((10, "LH"), gaps=[gap]), setup=Setup(marker_offset_s=offset_s))
    assert run.trials[0].dropped == dropped


@pytest.mark.parametrize("sfreq", [250, 248.7, 500])
def test_time_zero_stays_on_its_sample_through_lost_packets_gaps_and_resampling(sfreq):
    whole = recording(seconds=120)
    data = whole.data * 0.1
    cues = [round(time * sfreq) for time in (8, 21, 33, 50)]
    for cue in cues:  # a bump one second into each trial
        data[0] += 300 * np.exp(-(((np.arange(data.shape[1]) - cue) / sfreq - 1) ** 2) / 0.001)
    kept = np.ones(data.shape[1], bool)
    kept[np.arange(50, len(kept) - 50, 97)] = False
    kept[round(26 * sfreq) : round(29 * sfreq)] = False
    kept[cues] = True
    missing = np.diff(np.flatnonzero(kept)) - 1
    session = clean(
        [
            replace(
                whole,
                sfreq=sfreq,
                data=data[:, kept],
                events=tuple(Event("LH", int(kept[:cue].sum())) for cue in cues),
                gaps=tuple(Gap(at + 1, missing[at] / sfreq) for at in np.flatnonzero(missing)),
            )
        ],
        protocol_with(preprocessing={"bad_channels": {"outlier_ratio": 100}}),
    )
    epochs = cut_epochs(session, trials_of(session, ["LH"]), 0, 2)
    assert epochs[:, 0].argmax(axis=1).tolist() == pytest.approx([115] * 4, abs=1)


def test_nothing_is_filtered_across_a_long_gap():
    steady = recording((26, "LH"), (31, "RH"), gaps=[Gap(30 * SFREQ, 5.0)])
    jumped = replace(steady, data=steady.data.copy())
    jumped.data[0, 30 * SFREQ :] += 20_000
    np.testing.assert_allclose(
        clean([jumped]).runs[0].data, clean([steady]).runs[0].data, atol=1e-6
    )


def test_a_trial_ends_at_the_next_cue_and_the_last_is_like_the_others():
    events = [(5, "LH"), (9.1, "RS"), (13.3, "LH"), (17.4, "RS"), (21.6, "LH")]
    run = screen(recording(*events, seconds=26), protocol_with("neurow"))
    hands = [trial for trial in run.trials if trial.task == "LH"]
    assert [trial.duration_s for trial in hands] == pytest.approx([4.1] * 3)
    assert [trial.lead_s for trial in hands[1:]] == pytest.approx([4.2] * 2)
    assert not any(trial.dropped for trial in hands)


def test_each_run_has_its_own_imagery_length():
    protocol = protocol_with("progressive")
    runs = [screen(recording((5, "LH")), protocol, number=n) for n in range(1, 8)]
    assert [run.trials[0].duration_s for run in runs] == [4, 4, 3.5, 3, 2.5, 2.5, 2.5]


@pytest.mark.parametrize(
    ("peak_uv", "limits", "fate"),
    [
        (5000, {}, "amplitude"),
        (5000, {"max_amplitude_ratio": None}, None),
        (400, {}, None),
        (400, {"max_amplitude_uv": 200}, "amplitude"),
    ],
)
def test_a_gross_artefact_costs_its_trial_and_the_protocol_sets_the_limit(peak_uv, limits, fate):
    run = recording(*[(time, "LH") for time in (5, 15, 25, 35)])
    run.data[0, 16 * SFREQ : 16 * SFREQ + 40] += peak_uv * np.hanning(40)
    result = cleaned([run], protocol_with(trials=limits))
    assert [trial.dropped for trial in result.trials[1]] == [None, fate, None, None]
    assert len(result.session.runs[0].source_trials) == 4


@pytest.mark.parametrize(("rows", "seconds", "level"), [([0], 2, 187_500), (slice(4), 9, 0)])
def test_a_brief_dropout_costs_its_trial_and_no_channel(rows, seconds, level):
    run = recording(*[(time, "LH") for time in (5, 15, 28, 35)])
    run.data[rows, 16 * SFREQ : (16 + seconds) * SFREQ] = level
    result = cleaned([run])
    assert [trial.dropped for trial in result.trials[1]] == [None, "dropout", None, None]
    assert result.output.summary["bad_channels"] == []


def test_an_invalid_marker_drops_the_trials_rest_too():
    events = [(2, "Start_trial"), (2.5, "bad"), (6, "LH"), (12, "Start_trial"), (16, "RH")]
    run = screen(recording(*events), protocol_with(trials={"invalid_markers": ["bad"]}))
    assert fates(run) == [("RS", "invalid"), ("LH", "invalid"), ("RS", None), ("RH", None)]
