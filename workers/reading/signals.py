"""What a channel's unfiltered values say about it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

LARGEST_VALUE = 1e20  # beyond this a value is damage, and squaring it would overflow

_WINDOW_S = 2.0
_WINDOWS = 24
_BAND_HZ = (2.0, 35.0)  # above the drift of DC amplifiers and below the mains


@dataclass(frozen=True)
class Trace:
    kind: Literal["signal", "counter", "trigger"]
    state: Literal["live", "flat", "railed"]
    amplitude: float  # RMS within the band, in the stored units
    held: bool  # most samples repeat the last, as when a slow sensor rides in a fast stream
    mains: tuple[float, float]  # the power at 50 and 60 Hz over that around them


def describe_traces(values: NDArray, sfreq: float) -> list[Trace]:
    """One description for each column of `values`, which is (samples, channels)."""
    return [_describe(column, sfreq) for column in values.T]


def usable(values: NDArray) -> NDArray[np.bool_]:
    with np.errstate(invalid="ignore"):
        return np.abs(values) < LARGEST_VALUE


def typical_amplitude(traces: list[Trace]) -> float:
    """The median over live channels, or 0 if there are none."""
    live = [t.amplitude for t in traces if t.kind == "signal" and t.state == "live"]
    return float(np.median(live)) if live else 0.0


def mains_frequency(traces: list[Trace]) -> int | None:
    live = [t.mains for t in traces if t.kind == "signal" and t.state == "live"]
    peaks = np.median(live, axis=0) if live else np.zeros(2)
    return (50, 60)[int(peaks.argmax())] if peaks.max() > 4 else None


def _describe(column: NDArray, sfreq: float) -> Trace:
    trace = column[usable(column)].astype(np.float64)
    if len(trace) < 2:
        return Trace("signal", "flat", 0.0, False, (0.0, 0.0))
    steps = np.diff(trace)
    still = float((steps == 0).mean())
    at_an_end = float(((trace == trace.min()) | (trace == trace.max())).mean())
    state: Literal["live", "flat", "railed"] = "live"
    if still > 0.5 and at_an_end > 0.5:
        state = "flat" if not np.median(trace) else "railed"
    amplitude, mains = _spectrum_figures(trace, sfreq)
    return Trace(_kind(trace, steps, still), state, amplitude, still > 0.5, mains)


def _kind(trace: NDArray, steps: NDArray, still: float) -> Literal["signal", "counter", "trigger"]:
    if len(trace) < 50:
        return "signal"
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    whole = trace.min() >= 0 and bool((trace == np.round(trace)).all())
    # A clock only rises. A packet counter wraps round, and skips what was lost.
    if rises > 0.2 * len(steps) and falls < (0.15 if whole else 0.02) * rises:
        return "counter"
    if whole and 0.9 < still < 1 and trace.max() < 2**16:
        return "trigger"
    return "signal"


def _spectrum_figures(trace: NDArray, sfreq: float) -> tuple[float, tuple[float, float]]:
    """From the median spectrum of windows spread over the run, which artefacts barely move."""
    size = min(round(_WINDOW_S * sfreq), len(trace))
    if size < 16:
        return float(trace.std()), (0.0, 0.0)
    starts = np.unique(np.linspace(0, len(trace) - size, _WINDOWS).astype(int))
    windows = trace[starts[:, None] + np.arange(size)]
    ramp, taper = np.linspace(-1, 1, size), np.hanning(size)
    windows -= windows.mean(axis=1, keepdims=True)
    windows -= np.outer(windows @ ramp / (ramp @ ramp), ramp)
    power = 2 * np.abs(np.fft.rfft(windows * taper)) ** 2 / (size * taper @ taper)
    hertz = np.fft.rfftfreq(size, 1 / sfreq)
    in_band = power[:, (hertz >= _BAND_HZ[0]) & (hertz <= _BAND_HZ[1])].sum(axis=1)
    typical = np.median(power, axis=0)

    def prominence(line_hz: float) -> float:
        distance = np.abs(hertz - line_hz)
        if not (distance < 0.6).any() or not (around := np.median(typical[distance < 5])):
            return 0.0
        return float(typical[distance < 0.6].max() / around)

    return float(np.sqrt(np.median(in_band))), (prominence(50), prominence(60))
