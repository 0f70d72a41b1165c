import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workers.preprocessing.filters import band_pass, resample, resampling_ratio
from workers.preprocessing.mains import remove_mains
from workers.preprocessing.spatial import spline_weights
from workers.scalp import sphere_position
from workers.simulation.scenario import CAP_32


@pytest.mark.parametrize(
    ("sfreq", "low", "high"), [(115, 1, 35), (115, 8, 12), (125, 1, 40), (100, 1.5, None)]
)
def test_the_band_pass_is_mnes(sfreq, low, high):
    noise = np.random.default_rng(0).normal(size=(2, 3001))
    expected = mne.filter.filter_data(noise, sfreq, low, high, verbose="error")
    np.testing.assert_allclose(band_pass(noise, sfreq, low, high), expected, atol=1e-9)


@given(st.floats(100, 2048), st.sampled_from([100, 115, 125]), st.integers(3, 9))
def test_resampling_keeps_a_rhythm_in_time_despite_offset_and_drift(sfreq, target, seconds):
    def signal(times):
        return 50_000 + 300 * times + 10 * np.sin(2 * np.pi * 11 * times + 1)

    result = resample(signal(np.arange(int(seconds * sfreq)) / sfreq), sfreq, target)
    times = np.arange(len(result)) / float(resampling_ratio(sfreq, target)) / sfreq
    assert len(result) / target == pytest.approx(seconds, abs=0.03)
    np.testing.assert_allclose(result[20:-20], signal(times)[20:-20], atol=0.05)


def test_resampling_lets_nothing_alias():
    above = np.sin(2 * np.pi * 100 * np.arange(5000) / 250)  # would fold down to 15 Hz
    assert np.abs(resample(above, 250, 115)[100:-100]).max() < 0.01


@pytest.mark.parametrize("method", ["notch", "spectrum_fit"])
@pytest.mark.parametrize(("sfreq", "mains_hz"), [(250, 50), (125, 60)])
def test_mains_goes_and_the_eeg_stays(method, sfreq, mains_hz):
    times = np.arange(30 * sfreq) / sfreq
    eeg = 40_000 + 10 * np.sin(2 * np.pi * 10 * times) + 3 * np.sin(2 * np.pi * 30 * times)
    hum = 100 * np.sin(2 * np.pi * mains_hz * times + 0.4)
    left = remove_mains(eeg + hum, sfreq, mains_hz, method, sfreq) - eeg
    assert left[2 * sfreq : -2 * sfreq].std() < 0.02 * hum.std()


def test_the_splines_are_mnes():
    from mne.channels.interpolation import _make_interpolation_matrix

    points = np.array([sphere_position(name) for name in CAP_32])
    expected = _make_interpolation_matrix(points[2:], points[:2])
    np.testing.assert_allclose(spline_weights(points[2:], points[:2]), expected, atol=1e-6)
