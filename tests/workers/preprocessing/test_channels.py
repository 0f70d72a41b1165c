from dataclasses import replace

import numpy as np
import pytest

from tests.workers.sessions import clean, cleaned, hands, screen
from workers.issues import Refusal
from workers.reading.setup import Setup
from workers.simulation.scenario import CAP_8, CAP_16, CAP_32


def bad(recording, **decisions):
    channels = screen(recording, **decisions).channels
    return {each.name: each.explain()[0].split()[0].strip(":") for each in channels if each.bad}


def rewired(recording, **signals):
    data = recording.data.copy()
    for name, change in signals.items():
        row = recording.channels.index(name)
        data[row] = change(data[row])
    return replace(recording, data=data)


@pytest.mark.parametrize("cap", [CAP_8, CAP_16, CAP_32], ids=len)
def test_blinks_offsets_and_even_mains_make_no_channel_bad(cap):
    run = hands(channels=cap, blinks_per_minute=25, offset_uv=30_000, mains_uv=40)
    assert bad(run.recording()) == {}


def test_each_fault_is_named():
    noise = np.random.default_rng(0).normal
    run = rewired(
        hands(channels=CAP_32).recording(),
        F3=lambda x: 12.5,
        F4=lambda x: -187_500,
        P3=lambda x: np.minimum(187_500, 187_500 + 10 * x),
        P4=lambda x: x + noise(0, 100, len(x)),
        Cz=lambda x: x + 200 * np.sin(2 * np.pi * 50 * np.arange(len(x)) / 125),
        O1=lambda x: noise(0, 10, len(x)),
        O2=lambda x: x / 50,
    )
    assert bad(run) == {
        **{"F3": "Flat", "F4": "Railed", "P3": "Railed", "P4": "Noisy"},
        **{"Cz": "Mains", "O1": "Unlike", "O2": "Faint"},
    }


def test_a_cap_of_unrelated_channels_is_not_all_bad():
    run = hands(channels=CAP_16).recording()
    assert bad(replace(run, data=np.random.default_rng(0).normal(0, 10, run.data.shape))) == {}


def test_staff_overrule_the_tests_both_ways():
    run = hands(noisy_channels=("P3",)).recording()
    assert bad(run) == {"P3": "Noisy"}
    assert bad(run, overrides={"P3": "good", "Fz": "bad"}) == {"Fz": "Marked"}


@pytest.mark.parametrize(("hz", "peak_uv", "found"), [(50, 5, 50), (60, 5, 60), (50, 0, None)])
def test_mains_is_detected_and_measured(hz, peak_uv, found):
    recording = hands(sfreq=250, mains_hz=hz, mains_uv=0).recording()
    hum = peak_uv * np.sin(2 * np.pi * hz * np.arange(recording.data.shape[1]) / 250)
    run = screen(replace(recording, data=recording.data + hum))
    assert run.mains_hz == found
    assert run.channels[0].mains_uv == pytest.approx(peak_uv / np.sqrt(2), rel=0.1)


def test_a_set_up_with_the_wrong_mains_is_questioned():
    run = screen(hands(sfreq=250, mains_hz=60).recording(), setup=Setup(mains_hz=50))
    assert [issue.code for issue in run.issues] == ["mains-mismatch"]


def test_a_railed_channel_is_rebuilt_from_its_neighbours_and_kept_out_of_the_reference():
    sound = hands(channels=CAP_32, effects=()).recording()
    truth, session = clean([sound]), clean([rewired(sound, FC1=lambda x: 187_500)])
    pairs = zip(truth.runs[0].data, session.runs[0].data, strict=True)
    agreement = dict(zip(CAP_32, (np.corrcoef(*pair)[0, 1] for pair in pairs), strict=True))
    assert session.interpolated == ("FC1",)
    assert agreement.pop("FC1") > 0.85
    assert min(agreement.values()) > 0.999
    assert "FC1" not in session.runs[0].source.channels


@pytest.mark.parametrize(("flat", "rank"), [((), 7), (("F3",), 6), (("F3", "P4"), 5)])
def test_the_basis_spans_the_signal_and_no_more(flat, rank):
    result = cleaned([hands(flat_channels=flat).recording()])
    basis, data = result.session.basis, result.session.runs[0].data
    assert basis.shape == (8, rank)
    assert np.linalg.matrix_rank(data) == rank
    np.testing.assert_allclose(basis @ basis.T @ data, data, atol=1e-8)
    np.testing.assert_allclose(data.mean(axis=0), 0, atol=1e-10)
    assert not result.output.summary["flagged"]


def test_rank_lost_before_a_float32_file_was_saved_is_noticed():
    run = hands(offset_uv=20_000).recording()
    assert clean([rewired(run, Cz=lambda x: (run.data[3] + run.data[5]) / 2)]).basis.shape[1] == 6


def test_past_the_limit_nothing_is_interpolated_and_the_session_is_flagged():
    runs = [hands(flat_channels=("F3", "F4")), hands(seed=1, flat_channels=("P3",))]
    result = cleaned([run.recording() for run in runs])
    assert result.output.summary["flagged"]
    assert result.session.channels == ("Fz", "C3", "Cz", "C4", "P4")
    assert result.output.summary["bad_channel_reasons"]["P3"] == [
        "Run 2: Flat for 100 % of the run."
    ]


@pytest.mark.parametrize(("count", "flagged"), [(4, False), (5, True)])
def test_a_larger_cap_may_lose_a_quarter(count, flagged):
    run = hands(channels=CAP_16, flat_channels=CAP_16[-count:], trials_per_class=3)
    assert cleaned([run.recording()]).output.summary["flagged"] is flagged


def test_runs_with_other_rates_and_channel_orders_are_matched_by_name():
    first, second = hands().recording(), hands(seed=1, sfreq=500, channels=CAP_16).recording()
    turned = replace(second, data=second.data[::-1], channels=second.channels[::-1])
    result = cleaned([first, turned])
    np.testing.assert_allclose(result.session.runs[1].data, clean([first, second]).runs[1].data)
    assert result.session.channels == first.channels
    assert [issue.code for issue in result.output.issues] == ["channels-differ"]


def test_one_signal_on_every_channel_is_refused():
    run = hands().recording()
    with pytest.raises(Refusal, match="same signal"):
        clean([replace(run, data=run.data[[3] * 8])])


def test_two_channels_keep_their_own_reference():
    result = cleaned([hands(channels=("C3", "C4")).recording()])
    assert result.session.basis.shape == (2, 2)
    assert result.output.summary["preprocessing"]["reference"] == "recorded"
