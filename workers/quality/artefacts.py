"""Whether eye or muscle activity differs between classes, so that a decoder could use it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import kruskal

from workers.issues import Issue
from workers.preprocessing.screening import ScreenedRun
from workers.preprocessing.trials import FoundTrial
from workers.scalp import sphere_position

_ALPHA = 0.01  # for each kind of activity, after Bonferroni's correction over its signals
_LEAST_RATIO = 1.4  # of the largest class's median amplitude to the smallest's
_FEWEST_TRIALS = 5
_EYE_HZ = (0.5, 3.0)  # below theta, which a harder task rightly raises
_MUSCLE_HZ = (35.0, 100.0)  # above beta, which imagery rightly lowers
_FRONTAL = 0.5  # the F row and further forward, on the unit sphere
_FRONT_ROW = 0.15
_MAINS_CLEARANCE_HZ = 3.0


@dataclass(frozen=True)
class _Probe:
    channels: tuple[str, ...]
    signals: np.ndarray  # (trials, candidates): amplitude in microvolts


def compare_artefacts(
    run: ScreenedRun, trials: Sequence[FoundTrial], tasks: Sequence[str]
) -> tuple[list[dict[str, Any]], list[Issue]]:
    """Kruskal-Wallis tests over the kept trials' amplitudes, where the run can show them."""
    kept = [trial for trial in trials if not trial.dropped]
    counts = {task: sum(trial.task == task for trial in kept) for task in tasks}
    tasks = [task for task, count in counts.items() if count >= _FEWEST_TRIALS]
    kept = [trial for trial in kept if trial.task in tasks]
    good = [channel.name for channel in run.channels if not channel.bad]
    if len(tasks) < 2 or not good:
        return [], []
    labels = np.array([trial.task for trial in kept])
    frequencies, spectra = _trial_spectra(run, kept, good)
    probes = {
        "eye": _eye_probe(frequencies, spectra, good),
        "muscle": _muscle_probe(frequencies, spectra, good, run.mains_hz),
    }
    results = [
        {"kind": kind} | _test(probe, labels, tasks) for kind, probe in probes.items() if probe
    ]
    return results, [_warn(result) for result in results if result["differs"]]


def _trial_spectra(
    run: ScreenedRun, trials: Sequence[FoundTrial], channels: Sequence[str]
) -> tuple[np.ndarray, np.ndarray]:
    """Fourier coefficients (trials, channels, frequencies) whose squares sum to the variance."""
    recording = run.recording
    rows = [recording.channels.index(name) for name in channels]
    length = int(min(trial.duration_s for trial in trials) * recording.sfreq)
    ramp = np.linspace(-1, 1, length)
    # Only the ends are tapered, so that a glance just after the cue still counts.
    taper = np.sin(np.pi / 2 * np.minimum(1, 10 * (1 - np.abs(ramp)))) ** 2
    frequencies = np.fft.rfftfreq(length, 1 / recording.sfreq)
    frequencies = frequencies[frequencies <= _MUSCLE_HZ[1]]
    spectra = np.empty((len(trials), len(rows), len(frequencies)), np.complex64)
    for spectrum, trial in zip(spectra, trials, strict=True):
        epoch = recording.data[rows, trial.onset : trial.onset + length].astype(np.float64)
        epoch -= epoch.mean(axis=1, keepdims=True) + np.outer(epoch @ ramp / (ramp @ ramp), ramp)
        spectrum[:] = np.fft.rfft(epoch * taper)[:, : len(frequencies)]
    return frequencies, spectra * np.sqrt(2 / (length * (taper @ taper)))


def _eye_probe(frequencies: np.ndarray, spectra: np.ndarray, good: Sequence[str]) -> _Probe | None:
    """Slow activity at the front row: its mean for blinks, left less right for glances."""
    places = np.array([sphere_position(name) or (0, -1, 0) for name in good])
    front = np.flatnonzero(places[:, 1] >= max(_FRONTAL, places[:, 1].max() - _FRONT_ROW))
    if not len(front):
        return None
    slow = spectra[:, :, (frequencies >= _EYE_HZ[0]) & (frequencies <= _EYE_HZ[1])]
    signals = [slow[:, front].mean(axis=1)]
    left, right = front[places[front, 0].argmin()], front[places[front, 0].argmax()]
    if left != right:
        signals.append(slow[:, left] - slow[:, right])
    amplitudes = np.linalg.norm(np.stack(signals, axis=1), axis=2)
    return _Probe(tuple(good[index] for index in front.tolist()), amplitudes)


def _muscle_probe(
    frequencies: np.ndarray, spectra: np.ndarray, good: Sequence[str], mains_hz: float | None
) -> _Probe | None:
    """Fast activity over each half of the head, since a clench on one side hides in the mean."""
    fast = frequencies >= _MUSCLE_HZ[0]
    for line in (mains_hz, 2 * mains_hz) if mains_hz else ():
        fast &= np.abs(frequencies - line) > _MAINS_CLEARANCE_HZ
    if not fast.any():
        return None
    power = np.sum(np.abs(spectra[:, :, fast]) ** 2, axis=2)
    across = np.array([(sphere_position(name) or (0, 0, 0))[0] for name in good])
    halves = [half for half in (across <= 0, across >= 0) if half.any()]
    return _Probe(tuple(good), np.sqrt([power[:, half].mean(axis=1) for half in halves]).T)


def _test(probe: _Probe, labels: np.ndarray, tasks: Sequence[str]) -> dict[str, Any]:
    candidates = []
    for amplitudes in probe.signals.T:
        groups = {task: amplitudes[labels == task] for task in tasks}
        p = float(kruskal(*groups.values()).pvalue) if np.ptp(amplitudes) else 1.0
        p = min(1.0, p * probe.signals.shape[1])
        medians = {task: float(np.median(group)) for task, group in groups.items()}
        differs = p < _ALPHA and max(medians.values()) > _LEAST_RATIO * min(medians.values())
        candidates.append({"p": p, "differs": differs, "medians_uv": medians})
    clearest = min(candidates, key=lambda each: (not each["differs"], each["p"]))
    return {"channels": list(probe.channels)} | clearest


def _warn(result: dict[str, Any]) -> Issue:
    medians = result["medians_uv"]
    most, least = max(medians, key=medians.get), min(medians, key=medians.get)
    cure = {"eye": "keep the eyes on the fixation point", "muscle": "relax jaw, neck and hands"}
    return Issue(
        f"{result['kind']}-activity-differs",
        f"There is more {result['kind']} activity in {most} trials than in {least} trials "
        f"({medians[most]:.1f} against {medians[least]:.1f} µV). A decoder could use that instead "
        f"of the EEG. Ask the participant to {cure[result['kind']]}.",
    )
