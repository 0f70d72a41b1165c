"""Short-time power of trials, and its comparison with a baseline that is really one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workers.issues import Issue, Refusal
from workers.preprocessing.epochs import cut_epochs, fits
from workers.preprocessing.session import CleanSession, Trial
from workers.protocols.spectral import PowerChange

Array = NDArray[np.float64]

FEWEST_TRIALS = 3
_HOPS_PER_WINDOW = 8
_MOST_BASELINE_WINDOWS = 128
_TOLERANCE_S = 0.05
_SHORT_SHARE = 0.1  # this share of trials may be left out before all are cut to the shortest


def window_power(
    epochs: Array, sfreq: float, starts: NDArray[np.intp], length: int, frequencies: Array
) -> Array:
    """Power density under a Hann window: (trials, samples) to (trials, frequencies, windows).

    The Fourier sums are taken at just these frequencies, which equals a zero-padded FFT.
    """
    taper = np.hanning(length + 1)[:-1]
    phases = 2 * np.pi * np.outer(np.arange(length), frequencies) / sfreq
    waves = taper[:, None] * np.c_[np.cos(phases), np.sin(phases)]
    waves *= np.sqrt(2 / (sfreq * (taper @ taper)))
    windows = epochs[:, starts[:, None] + np.arange(length)]
    sums = (windows.reshape(-1, length) @ waves).reshape(len(epochs), len(starts), 2, -1)
    return np.einsum("nwpf,nwpf->nfw", sums, sums)


def frequency_grid(band: tuple[float, float], step_hz: float) -> Array:
    return band[0] + step_hz * np.arange(int((band[1] - band[0]) / step_hz + 1e-9) + 1)


def within(values: Array, span: tuple[float, float]) -> NDArray[np.bool_]:
    return (values >= span[0] - 1e-9) & (values <= span[1] + 1e-9)


@dataclass(frozen=True)
class ClassEpochs:
    """One class's trials, with the baseline and the span of the task that they really have."""

    data: Array  # (trials, channels, samples)
    sfreq: float
    zero: int  # the sample of time zero
    length: int  # of a window, in samples
    baseline_s: tuple[float, float]
    span_s: tuple[float, float]
    last_centre_s: float  # of a window that ends within the task
    issues: tuple[Issue, ...]

    def power_at(self, channel: int, times: Array, frequencies: Array) -> Array:
        """(trials, frequencies, times), in windows centred on these times."""
        starts = self.zero + np.round(times * self.sfreq).astype(np.intp) - self.length // 2
        return window_power(self.data[:, channel], self.sfreq, starts, self.length, frequencies)

    def task_power(self, channel: int, frequencies: Array) -> Array:
        """(trials, frequencies, times) over the span."""
        windows = (self.last_centre_s - self.span_s[0]) * self.sfreq / self.length
        count = 1 + int(windows * _HOPS_PER_WINDOW)
        times = np.linspace(self.span_s[0], self.last_centre_s, count)
        return self.power_at(channel, times, frequencies)

    def baseline_power(self, channel: int, frequencies: Array) -> Array:
        """(trials, frequencies, windows), in the windows that lie wholly in the baseline."""
        first, last = (self.zero + round(time * self.sfreq) for time in self.baseline_s)
        latest = last - self.length
        earliest = min(first, latest)  # rounding can leave the baseline one sample short
        starts = np.arange(latest, earliest - 1, -1 - (latest - earliest) // _MOST_BASELINE_WINDOWS)
        return window_power(self.data[:, channel], self.sfreq, starts, self.length, frequencies)

    def change(self, channel: int, frequencies: Array) -> Array:
        """(frequencies, times) over the span: mean power over trials / mean baseline power."""
        baseline = self.baseline_power(channel, frequencies).mean(axis=(0, 2))
        return self.task_power(channel, frequencies).mean(axis=0) / baseline[:, None]

    def describe(self) -> dict[str, Any]:
        return {
            "n_trials": len(self.data),
            "baseline_s": [round(time, 2) for time in self.baseline_s],
            "span_s": [round(time, 2) for time in self.span_s],
        }


def cut_class(
    session: CleanSession,
    trials: Sequence[Trial],
    parameters: PowerChange,
    span_s: tuple[float, float],
    subject: str,
    shown_s: tuple[float, float] | None = None,
) -> ClassEpochs:
    """Cut trials for a comparison with their baseline. `subject` starts each message.

    The baseline never reaches into the previous task, nor the span past this task's end: where
    most trials lack the time, both are shortened and an issue says so. Windows centred on any time
    in `shown_s` are cut too.
    """
    if len(trials) < FEWEST_TRIALS:
        raise _too_few(subject, len(trials))
    window_s, half_s = parameters.window_s, parameters.window_s / 2
    issues = []
    first_s, last_s = parameters.baseline_s
    lead_s = _reached_by_most([trial.lead_s for trial in trials])
    if lead_s < -first_s - _TOLERANCE_S:
        first_s = -lead_s
        if last_s - first_s < window_s:
            raise Refusal(
                "no-baseline",
                f"{subject} is left out: its trials begin {lead_s:.2f} s after the previous task "
                "ends, too soon for a baseline. Check the protocol's trial length.",
            )
        message = (
            f"{subject} has a baseline from {first_s:.2f} s: before that is the previous task."
        )
        issues.append(Issue("short-baseline", message))

    duration_s = _reached_by_most([trial.duration_s for trial in trials])
    last_centre_s = min(span_s[1], duration_s - half_s)
    if last_centre_s < span_s[0]:
        raise Refusal(
            "short-trials",
            f"{subject} is left out: its trials last {duration_s:.2f} s, and it starts at "
            f"{span_s[0]:g} s. Check the protocol's trial length.",
        )
    if duration_s < span_s[1] - _TOLERANCE_S:
        message = f"{subject} is averaged to {duration_s:.2f} s, where these trials end."
        issues.append(Issue("short-trials", message))

    length = round(window_s * session.sfreq)
    centres = np.round(np.array([span_s[0], last_centre_s, *(shown_s or ())]) * session.sfreq)
    baseline_end = round(last_s * session.sfreq)
    first = min(round(first_s * session.sfreq), baseline_end - length, centres.min() - length // 2)
    last = max(baseline_end, centres.max() - length // 2 + length)
    bounds_s = (first / session.sfreq, last / session.sfreq)
    whole = [
        trial
        for trial in trials
        if trial.lead_s >= -first_s - _TOLERANCE_S
        and trial.duration_s >= last_centre_s + half_s - _TOLERANCE_S
        and fits(session, trial, *bounds_s)
    ]
    if len(whole) < FEWEST_TRIALS:
        raise _too_few(subject, len(whole))
    if len(whole) < len(trials):
        message = (
            f"{subject} uses {len(whole)} of {len(trials)} trials: the others lack part of "
            f"{bounds_s[0]:.2f} to {bounds_s[1]:.2f} s."
        )
        issues.append(Issue("trials-left-out", message, "note"))
    return ClassEpochs(
        cut_epochs(session, whole, *bounds_s),
        session.sfreq,
        -int(first),
        length,
        (first_s, last_s),
        (span_s[0], min(span_s[1], duration_s)),
        last_centre_s,
        tuple(issues),
    )


def _reached_by_most(seconds: Sequence[float]) -> float:
    return sorted(seconds)[int(_SHORT_SHARE * len(seconds))]


def _too_few(subject: str, count: int) -> Refusal:
    if not count:
        return Refusal("no-trials", f"{subject} is left out: the session has no such trials.")
    return Refusal(
        "too-few-trials",
        f"{subject} is left out: it needs {FEWEST_TRIALS} whole trials, and has {count}.",
    )
