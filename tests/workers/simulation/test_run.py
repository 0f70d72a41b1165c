from dataclasses import replace

import numpy as np
import pytest
import pyxdf
from scipy import signal

from workers.issues import Refusal
from workers.simulation.run import simulate
from workers.simulation.scenario import (
    BANDS_HZ,
    CAP_8,
    CAP_32,
    CAP_64,
    Scenario,
    hand_effects,
    rhythm_effects,
)

HANDS = {"LH": "left", "RH": "right"}
SHORT = Scenario(trials_per_class=2)


def percent_change(run, task, electrode, band, *, average_reference=True):
    data = run.data - run.data.mean(axis=0) * average_reference
    trace = data[run.scenario.channels.index(electrode)]
    rate = int(run.scenario.sfreq)
    onsets = [cue.sample for cue in run.cues if cue.task == task]

    def power(start_s):
        epochs = [trace[at + int(start_s * rate) :][: 2 * rate] for at in onsets]
        freqs, density = signal.periodogram(epochs, rate, "hann")
        low, high = BANDS_HZ[band]
        return density[:, (freqs >= low) & (freqs <= high)].mean()

    return 100 * (power(0.5) / power(-2.5) - 1)


@pytest.mark.parametrize("channels", [CAP_8, CAP_32], ids=["8", "32"])
@pytest.mark.parametrize("average_reference", [True, False])
def test_desynchronisation_has_its_stated_size_on_the_stated_side(channels, average_reference):
    scenario = Scenario(
        effects=hand_effects(-50, -30), markers=HANDS, trials_per_class=300, sfreq=100, lead_s=3
    )
    run = simulate(replace(scenario, channels=channels))

    def change(*where):
        return percent_change(run, *where, average_reference=average_reference)

    assert change("RH", "C3", "alpha") == pytest.approx(-50, abs=5)
    assert change("LH", "C4", "alpha") == pytest.approx(-50, abs=5)
    assert change("RH", "C3", "beta") == pytest.approx(-30, abs=5)
    assert change("RH", "C4", "alpha") == pytest.approx(0, abs=10)


def test_effects_at_neighbouring_electrodes_each_keep_their_size():
    effects = rhythm_effects("feet", ("C3", "Cz", "C4"), -40, 50)
    run = simulate(
        Scenario(effects=effects, markers={"feet": "f"}, trials_per_class=400, sfreq=100)
    )
    for electrode in ("C3", "Cz", "C4"):
        assert percent_change(run, "feet", electrode, "alpha") == pytest.approx(-40, abs=6)
        assert percent_change(run, "feet", electrode, "beta") == pytest.approx(50, abs=10)


def test_the_third_arm_raises_frontal_theta():
    run = simulate(Scenario(markers={"TH": "t"}, trials_per_class=600, sfreq=100))
    assert percent_change(run, "TH", "Fz", "theta") == pytest.approx(30, abs=10)


def test_an_effect_that_the_background_forbids_is_refused():
    with pytest.raises(Refusal, match="weaker"):
        simulate(replace(SHORT, effects=hand_effects(-99)))


def test_the_seed_decides_every_byte():
    assert simulate(SHORT).xdf() == simulate(SHORT).xdf()
    assert simulate(SHORT).xdf() != simulate(replace(SHORT, seed=1)).xdf()


def test_pyxdf_reads_back_what_was_written(tmp_path):
    run = simulate(replace(SHORT, channels=CAP_64, jitter_s=0.02))
    (eeg, markers), _ = pyxdf.load_xdf(run.write(tmp_path / "a.xdf"), dejitter_timestamps=False)
    np.testing.assert_array_equal(eeg["time_series"].T, run.data)
    np.testing.assert_allclose(eeg["time_stamps"], run.stamps)
    assert [row[0] for row in markers["time_series"]] == [cue.marker for cue in run.cues]
    assert eeg["info"]["desc"][0]["simulated"] == ["true"]


def test_cues_name_their_true_sample_after_a_loss():
    whole = simulate(SHORT)
    lossy = simulate(replace(SHORT, losses=((9.5, 1.0), (30.0, 0.2)), drift_ppm=200))
    assert [gap.lost_s for gap in lossy.gaps] == pytest.approx([1.0, 0.2], abs=0.001)
    assert lossy.cues[1].sample is None
    for before, after in zip(whole.cues[2:], lossy.cues[2:], strict=True):
        np.testing.assert_array_equal(whole.data[:, before.sample], lossy.data[:, after.sample])
        assert lossy.stamps[after.sample] == after.time_s


def test_a_burst_changes_its_own_span_alone():
    added = simulate(replace(SHORT, bursts=((10, 2),))).data - simulate(SHORT).data
    assert added[:, 2500:3000].std(axis=1).max() == pytest.approx(300, rel=0.3)
    assert not added[:, :2500].any()
    assert not added[:, 3000:].any()


def test_blinks_are_frontal_and_mains_is_where_it_was_put():
    run = simulate(replace(SHORT, channels=CAP_32, mains_hz=60))
    peak = dict(zip(CAP_32, run.data[:, run.blinks].mean(axis=1), strict=True))
    assert peak["Fp1"] == pytest.approx(150, rel=0.25)
    assert peak["Fp1"] > 2 * peak["F3"] > 4 * peak["O1"]
    freqs, density = signal.welch(run.data[3], 250, nperseg=250)
    assert freqs[40 + density[40:].argmax()] == 60
