from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, stats

from tests.workers.sessions import clean, hands
from workers.outputs import no_progress
from workers.preprocessing.epochs import cut_epochs, trials_of
from workers.protocols.spectral import Ersp, Spectra
from workers.simulation.scenario import CAP_16
from workers.spectral.ersp import map_ersp
from workers.spectral.significance import rank_sum_p, sign_flip_p
from workers.spectral.spectra import compare_spectra


@pytest.fixture(scope="module")
def session():
    return clean([hands(seed=seed, trials_per_class=50).recording() for seed in (1, 2)])


@pytest.fixture(scope="module")
def ersp(session):
    return map_ersp(session, Ersp(), no_progress)


def test_the_map_agrees_with_scipys_spectrogram(session, ersp):
    epochs = cut_epochs(session, trials_of(session, ["RH"]), -1, 3)[:, session.channels.index("C3")]
    frequencies, centres, power = signal.spectrogram(
        epochs, 115, "hann", nperseg=58, noverlap=57, nfft=115, detrend=False
    )
    centres, power = centres - 1, power.mean(axis=0)[(frequencies > 4.5) & (frequencies < 30.5)]
    baseline = power[:, (centres - 0.25 >= -0.75) & (centres + 0.25 <= 0)].mean(axis=1)
    at_times = np.array([np.interp(ersp.arrays["ersp/times"], centres, row) for row in power])
    expected = 10 * np.log10(at_times / baseline[:, None])
    assert ersp.arrays["ersp/db/RH"].shape == (3, 26, 200)
    assert np.abs(ersp.arrays["ersp/db/RH"][0] - expected).max() < 0.1


@pytest.mark.parametrize(("task", "opposite", "beside"), [("RH", "C3", "C4"), ("LH", "C4", "C3")])
def test_a_desynchronisation_is_found_on_its_electrode_at_its_size(ersp, task, opposite, beside):
    erd = ersp.summary["erd"][task]
    assert erd[opposite]["alpha"] == pytest.approx(-40, abs=9)
    assert erd[opposite]["beta"] == pytest.approx(-25, abs=7)
    assert abs(erd[beside]["alpha"]) < 18
    assert min(erd, key=lambda channel: erd[channel]["alpha"]) == opposite


def test_the_mask_marks_the_effect_and_fdr_marks_less(session, ersp):
    times, frequencies = ersp.arrays["ersp/times"], ersp.arrays["ersp/frequencies"]
    effect = np.ix_((frequencies >= 9) & (frequencies <= 11), times > 0.5)
    mask = ersp.arrays["ersp/mask/RH"]
    strict = map_ersp(session, Ersp(correction="fdr"), no_progress).arrays["ersp/mask/RH"]
    assert mask[0][effect].mean() > 0.8
    assert strict[0][effect].mean() > 0.6
    assert not (strict & ~mask).any()
    assert strict[2].mean() < 0.01


@pytest.mark.parametrize(("trials", "baseline_s"), [(20, -0.75), (40, -0.75), (21, -4)])
def test_with_no_effect_about_one_point_in_forty_is_marked_each_way(trials, baseline_s):
    parameters = Ersp(n_times=40, n_resamples=400, baseline_s=(baseline_s, 0))
    falls, rises = [], []
    for seed in range(5):
        run = hands(seed=seed, effects=(), trials_per_class=trials, lead_s=1 - baseline_s)
        arrays = map_ersp(clean([run.recording()]), parameters, no_progress).arrays
        during = arrays["ersp/times"] > 0.25
        for task in ("LH", "RH"):
            marked = (arrays[f"ersp/mask/{task}"] * arrays[f"ersp/db/{task}"])[:, :, during]
            falls.append((marked < 0).mean())
            rises.append((marked > 0).mean())
    assert (np.mean(falls), np.mean(rises)) == pytest.approx((0.025, 0.025), abs=0.01)


def test_the_resampling_test_approaches_the_exact_one():
    differences = np.random.default_rng(0).normal(0.4, 1, (9, 6))
    exact = stats.permutation_test((differences,), np.mean, permutation_type="samples").pvalue
    p = sign_flip_p(differences, 20_000, np.random.default_rng(0))
    np.testing.assert_allclose(p, exact, atol=0.012)


def test_no_baseline_window_sees_past_time_zero(session, ersp):
    runs = [replace(run, data=run.data.copy()) for run in session.runs]
    for run in runs:
        for trial in run.trials:
            run.data[:, trial.onset : trial.onset + 345] *= 10
    louder = map_ersp(replace(session, runs=tuple(runs)), Ersp(n_resamples=100), no_progress)
    gain = louder.arrays["ersp/db/RH"] - ersp.arrays["ersp/db/RH"]
    np.testing.assert_allclose(gain[:, :, ersp.arrays["ersp/times"] > 0.26], 20, atol=1e-3)


def test_rest_and_absent_classes_have_no_erd():
    output = map_ersp(clean([hands(start_marker="768", lead_s=4).recording()]), Ersp(), no_progress)
    assert list(output.summary["erd"]) == ["LH", "RH"]
    assert [issue.message[:21] for issue in output.issues] == ["ERD of TH is left out"]


def test_trials_that_follow_another_task_at_once_have_no_erd():
    output = map_ersp(clean([hands(lead_s=0).recording()]), Ersp(), no_progress)
    assert output.summary == {}
    assert "no-baseline" in [issue.code for issue in output.issues]


def test_a_montage_without_the_mapped_channels_still_has_erd():
    output = map_ersp(clean([hands(channels=CAP_16[8:]).recording()]), Ersp(), no_progress)
    assert list(output.summary["erd"]["RH"]) == list(CAP_16[8:])
    assert output.summary["ersp"]["channels"] == []
    assert "lacks C3, Cz, C4" in output.issues[0].message


def test_the_rank_sum_test_is_scipys():
    first, second = (np.random.default_rng(n).normal(n / 40, 1, (n, 3, 5)) for n in (17, 40))
    expected = stats.mannwhitneyu(first, second, method="asymptotic").pvalue
    np.testing.assert_allclose(rank_sum_p(first, second), expected)


def test_spectra_are_shaded_where_the_classes_differ(session):
    parameters = Spectra(comparisons=(("LH", "RH"), ("TH", "LH")))
    output = compare_spectra(session, parameters, no_progress)
    comparisons = output.summary["spectra"]["comparisons"]
    assert list(comparisons) == ["LH-RH"]
    assert any(low <= 10 <= high for low, high in comparisons["LH-RH"]["C3"])
    assert (output.arrays["spectra/p/LH-RH"][1] < 0.05).mean() < 0.2
    at_10_hz = output.arrays["spectra/db/RH"][0, 5]
    assert at_10_hz == pytest.approx(10 * np.log10(0.6), abs=0.8)
