"""What a recording holds besides the brain: blinks, mains, movement and failing electrodes."""

import numpy as np
from numpy.typing import NDArray

from workers.simulation.brain import distances, positions
from workers.simulation.scenario import Scenario

_EYES = np.array([[-0.36, 0.88, -0.45], [0.36, 0.88, -0.45]])  # head radii
_BLINK_S = 0.4
_NOISY_CHANNEL_UV = 150.0


def add_artefacts(
    signal: NDArray[np.float32], scenario: Scenario, rng: np.random.Generator
) -> tuple[int, ...]:
    """Change `signal` (channels, samples) in place. Returns the sample of each blink's peak."""
    n_channels, n_samples = signal.shape
    # Each kind has its own generator, so that switching one off leaves the others as they were.
    eyes, mains, sensors, movement, failures = rng.spawn(5)
    peaks = _add_blinks(signal, scenario, eyes)
    if scenario.mains_hz < scenario.sfreq / 2:
        hum = np.sin(2 * np.pi * scenario.mains_hz / scenario.sfreq * np.arange(n_samples))
        strengths = scenario.mains_uv * mains.uniform(0.7, 1.3, (n_channels, 1))
        signal += strengths.astype(np.float32) * hum.astype(np.float32)
    for channel in signal:
        channel += scenario.sensor_noise_uv * sensors.standard_normal(n_samples, dtype=np.float32)
    for start_s, length_s in scenario.bursts:
        first = round(start_s * scenario.sfreq)
        _add_burst(signal[:, first : first + round(length_s * scenario.sfreq)], scenario, movement)
    for name in scenario.noisy_channels:
        signal[scenario.channels.index(name)] += failures.normal(0, _NOISY_CHANNEL_UV, n_samples)
    for name in scenario.flat_channels:
        signal[scenario.channels.index(name)] = 0
    signal += sensors.normal(0, scenario.offset_uv, (n_channels, 1)).astype(np.float32)
    return peaks


def _add_blinks(
    signal: NDArray[np.float32], scenario: Scenario, rng: np.random.Generator
) -> tuple[int, ...]:
    reach = (distances(positions(["Fp1", *scenario.channels]), _EYES) ** -2.0).sum(axis=1)
    phase = np.linspace(0, 1, round(_BLINK_S * scenario.sfreq))
    lid = np.sin(np.pi * phase**0.75) ** 2  # closes faster than it opens
    blink = np.outer(scenario.blink_uv * reach[1:] / reach[0], lid)
    count = rng.poisson(scenario.blinks_per_minute * signal.shape[1] / scenario.sfreq / 60)
    starts = np.sort(rng.integers(0, max(1, signal.shape[1] - len(lid)), count))
    for start in starts:
        signal[:, start : start + len(lid)] += rng.uniform(0.8, 1.2) * blink
    return tuple((starts + lid.argmax()).tolist())


def _add_burst(span: NDArray[np.float32], scenario: Scenario, rng: np.random.Generator) -> None:
    times = np.arange(span.shape[1]) / scenario.sfreq
    phases = np.outer(rng.uniform(2, 25, 18), times) + rng.uniform(0, 1, (18, 1))
    pattern = rng.normal(size=len(span))
    taper = np.clip(np.minimum(times, times[::-1]) / 0.05, 0, 1)
    course = np.sin(2 * np.pi * phases).sum(axis=0) / 3 * taper  # 18 sines have an RMS of 3
    span += scenario.burst_uv * np.outer(pattern / np.abs(pattern).max(), course)
