"""The brain's share of a simulated recording.

A spatially smooth 1/f background, plus one rhythm under each electrode and in each band that an
effect names. A rhythm's power during a task is solved for, so that the whole band power at the
named electrode, background and other rhythms included, changes by the stated percentage. Every
pattern sums to zero over the cap, so the size is the same before and after an average reference.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from workers.issues import Refusal
from workers.scalp import sphere_position
from workers.simulation.scenario import BANDS_HZ, Band, Scenario

_Array = NDArray[np.floating]
_Rhythm = tuple[str, Band]

_RESTING_RHYTHMS: tuple[_Rhythm, ...] = (
    ("C3", "alpha"),
    ("Cz", "alpha"),
    ("C4", "alpha"),
    ("C3", "beta"),
    ("Cz", "beta"),
    ("C4", "beta"),
    ("Fz", "theta"),
)
# A rhythm follows the background's spectrum across its band and fades outside it, so that every
# frequency of the band changes by the same percentage.
_SKIRTS_HZ = {"theta": (2.5, 4, 7.5, 8), "alpha": (6, 7.5, 12, 13), "beta": (12, 13, 30, 35)}
_RHYTHM_TO_BACKGROUND = 5.0  # power, in the band, at the rhythm's own electrode
_RHYTHM_WIDTH = 0.36  # head radii
_BACKGROUND_REACH = 0.9  # head radii
_RAMP_S = 0.2


def brain_signal(
    scenario: Scenario, onsets: Sequence[tuple[str, int]], n_samples: int, rng: np.random.Generator
) -> NDArray[np.float32]:
    """(channels, samples) in microvolts, given each trial's class and its sample of time zero."""
    head = np.random.default_rng([scenario.person, 1])
    named = ((effect.electrode, effect.band) for effect in scenario.effects)
    rhythms = list(dict.fromkeys([*_RESTING_RHYTHMS, *named]))
    # An electrode that an effect names but the cap lacks is modelled, and then not recorded.
    sites = list(dict.fromkeys([*scenario.channels, *(electrode for electrode, _ in rhythms)]))
    n_channels = len(scenario.channels)
    points = positions(sites)

    length = fft.next_fast_len(n_samples, real=True)
    freqs = fft.rfftfreq(length, 1 / scenario.sfreq)
    spectrum = _background_spectrum(freqs, peak_hz=head.uniform(9.3, 10.7))
    spectrum *= scenario.background_uv**2 / spectrum.sum()
    mixing = _background_mixing(points, n_channels)
    background_gain = (mixing**2).sum(axis=1)

    own = [sites.index(electrode) for electrode, _ in rhythms]
    centres = points[own] + head.normal(0, 0.03, (len(own), 3))
    patterns = np.exp(-0.5 * (distances(points, centres) / _RHYTHM_WIDTH) ** 2)
    patterns -= patterns[:n_channels].mean(axis=0) * (n_channels > 1)
    patterns *= np.sqrt(_RHYTHM_TO_BACKGROUND * background_gain[own]) / np.diag(patterns[own])
    spectra = [spectrum * np.interp(freqs, _SKIRTS_HZ[band], (0, 1, 1, 0)) for _, band in rhythms]

    sources = np.stack([_noise(power, length, rng)[:n_samples] for power in spectra])
    sources *= _waxing(scenario, sources.shape, rng)
    floor = np.full_like(freqs, scenario.sensor_noise_uv**2 / len(freqs))
    in_band = np.array([(freqs >= low) & (freqs <= high) for low, high in BANDS_HZ.values()])
    from_rhythms = np.einsum("sr,rb->bsr", patterns**2, np.array(spectra) @ in_band.T)
    from_the_rest = np.outer(in_band @ spectrum, background_gain) + (in_band @ floor)[:, None]
    envelope = _task_envelope(scenario)
    for task in dict.fromkeys(task for task, _ in onsets):
        gains = _task_gains(scenario, task, rhythms, sites, from_rhythms, from_the_rest)
        course = 1 + np.outer(gains - 1, envelope)
        for onset in (onset for name, onset in onsets if name == task):
            during = sources[:, onset : onset + len(envelope)]
            during *= course[:, : during.shape[1]]

    background = np.stack([_noise(spectrum, length, rng)[:n_samples] for _ in sites])
    signal = mixing[:n_channels].astype(np.float32) @ background
    signal += patterns[:n_channels].astype(np.float32) @ sources
    return signal


def positions(names: Sequence[str]) -> _Array:
    found = [sphere_position(name) for name in names]
    if None in found:
        raise Refusal(
            "unknown_electrode",
            f"{names[found.index(None)]} is not a 10-05 electrode. Use names such as C3 or FC4.",
        )
    return np.array(found)


def distances(these: _Array, those: _Array) -> _Array:
    return np.linalg.norm(these[:, None] - those[None], axis=-1)


def _background_spectrum(freqs: _Array, peak_hz: float) -> _Array:
    alpha_peak = 1 + 1.5 * np.exp(-0.5 * ((freqs - peak_hz) / 1.5) ** 2)
    return (freqs > 0.1) * alpha_peak / (1 + freqs) ** 1.4


def _background_mixing(points: _Array, n_channels: int) -> _Array:
    apart = distances(points, points) / _BACKGROUND_REACH
    mixing = np.linalg.cholesky((1 + apart) * np.exp(-apart) + 0.01 * np.eye(len(points)))
    mixing -= mixing[:n_channels].mean(axis=0) * (n_channels > 1)
    return mixing / np.sqrt((mixing[:n_channels] ** 2).sum(axis=1).mean())


def _noise(power: _Array, length: int, rng: np.random.Generator) -> NDArray[np.float32]:
    """Gaussian noise whose variance is the sum of `power`, spread over frequency likewise."""
    coefficients = rng.standard_normal(2 * len(power), dtype=np.float32).view(np.complex64)
    coefficients *= (np.sqrt(power) * length / 2).astype(np.float32)
    return fft.irfft(coefficients, length)


def _waxing(scenario: Scenario, shape: tuple[int, ...], rng: np.random.Generator) -> _Array:
    """Slow changes of amplitude that leave the mean power as it is."""
    knots = np.arange(0, shape[1] + 4 * scenario.sfreq, 4 * scenario.sfreq)
    logs = rng.normal(0, scenario.waxing, (shape[0], len(knots)))
    amplitude = np.stack([np.interp(np.arange(shape[1]), knots, np.exp(row)) for row in logs])
    return amplitude / np.sqrt((amplitude**2).mean(axis=1, keepdims=True))


def _task_envelope(scenario: Scenario) -> _Array:
    times = np.arange(round((scenario.task_s + _RAMP_S) * scenario.sfreq)) / scenario.sfreq
    return np.clip(np.minimum(times, scenario.task_s + _RAMP_S - times) / _RAMP_S, 0, 1)


def _task_gains(
    scenario: Scenario,
    task: str,
    rhythms: list[_Rhythm],
    sites: list[str],
    from_rhythms: _Array,
    from_the_rest: _Array,
) -> _Array:
    """Each rhythm's amplitude during the task, from resting powers (bands, sites[, rhythms])."""
    wanted = {(e.electrode, e.band): e.percent for e in scenario.effects if e.task == task}
    gains = np.ones(len(rhythms))
    if not wanted:
        return gains
    bands = [list(BANDS_HZ).index(band) for _, band in wanted]
    where = [sites.index(electrode) for electrode, _ in wanted]
    changing = [rhythms.index(rhythm) for rhythm in wanted]
    resting = from_the_rest[bands, where] + from_rhythms[bands, where].sum(axis=1)
    change = resting * np.array(list(wanted.values())) / 100
    powers = 1 + np.linalg.solve(from_rhythms[bands, where][:, changing], change)
    if (powers < 0).any():
        raise Refusal(
            "effect_too_large",
            f"The background alone holds more power than {task} should leave. "
            "Ask for a weaker desynchronisation; -70 % is about the limit.",
        )
    gains[changing] = np.sqrt(powers)
    return gains
