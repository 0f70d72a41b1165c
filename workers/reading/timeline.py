"""When each EEG sample was really taken, and where samples are missing.

The lag of sample i is `stamp[i] - i / rate`. A sample that arrives late raises the lag for a
moment; one that is lost raises it for good. So the lag's lower envelope, its floor, dates the
samples, and each rise of the floor beyond the file's own jitter is a gap.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from workers.reading.recording import Gap

Seconds = NDArray[np.float64]

_RECOVERY_S = (10.0, 240.0)  # least and most signal that is awaited for a delay to recover
_SLOPE_SPAN_S = 8.0
_WILD_S = 1.0
_LONGEST_PACKET_S = 0.5
_MOST_LEAPS = 100
_CRYSTAL_DRIFT = 2e-4  # twice what a poor crystal drifts
_MOST_STEADY_LOSS = 0.5  # samples lost for each that arrived; with more, the rate is simply wrong
_MOST_SCATTERED = 0.05  # share of the signal that may be lost without a known place


@dataclass(frozen=True)
class Timeline:
    times: Seconds  # of each sample; never decreasing
    rate: float  # as the stamps show it, losses aside
    gaps: tuple[Gap, ...] = ()
    jitter_s: float = 0.0  # in a usual stretch, 95 % of stamps are at most this late
    scattered_loss_s: float = 0.0  # lost in pieces too small to locate
    setbacks: tuple[tuple[int, float], ...] = ()  # (sample, seconds) where time ran backwards
    wild_stamps: int = 0
    slack_s: float = 0.0  # how late the promptest stamp of each half second is, on average


def build_timeline(stamps: Seconds, declared_rate: float) -> Timeline:
    """`stamps` holds at least one finite number, and `declared_rate` is positive."""
    index = np.arange(len(stamps))
    sound = _sound_stamps(stamps, declared_rate)
    origin = stamps[sound][0]
    lag = np.interp(index, index[sound], (stamps - origin - index / declared_rate)[sound])
    excess = max(_drift(lag, declared_rate) * declared_rate, -0.999)  # of each sample's length
    drifting = _follow(lag, sound, origin, declared_rate, excess)
    if not _CRYSTAL_DRIFT < excess < _MOST_STEADY_LOSS:
        return drifting
    lossy = _follow(lag, sound, origin, declared_rate, 0.0)
    return lossy if _is_loss(lossy, drifting, _packet_samples(lag, declared_rate)) else drifting


def _is_loss(lossy: Timeline, drifting: Timeline, packet: int) -> bool:
    """Steady radio loss looks like a slow clock, except that it comes in steps.

    Most packets then keep the declared rate, and a floor at that rate lies much closer to the
    stamps than a sloping one does.
    """
    period = 1 / lossy.rate
    usual_period = np.median(lossy.times[packet:] - lossy.times[:-packet]) / packet
    return bool(
        usual_period < (period + 1 / drifting.rate) / 2
        and drifting.slack_s > 2 * lossy.slack_s + lossy.jitter_s / 4 + period / 10
        and lossy.scattered_loss_s < _MOST_SCATTERED * len(lossy.times) * period
    )


def _follow(
    lag: Seconds, sound: NDArray[np.bool_], origin: float, declared_rate: float, excess: float
) -> Timeline:
    """The timeline, if each sample is longer than declared by the share `excess`."""
    index, period = np.arange(len(lag)), (1 + excess) / declared_rate
    packet_s = (_packet_samples(lag, declared_rate) - 1) * period
    lag = lag - index * excess / declared_rate

    # A leap back that no late packet could explain would pass for a long delay recovering.
    leaps = np.flatnonzero(np.diff(lag[sound]) < -_RECOVERY_S[0])[:_MOST_LEAPS]
    cuts = np.union1d(index[sound][leaps] + 1, index[sound][leaps + 1])
    floor = np.concatenate([_floor(part, 1 / period) for part in np.split(lag, cuts)])
    delay = np.maximum(lag - floor, 0)
    jitter_s = _jitter(delay, 1 / period)
    threshold = max(0.6 * period, 1.25 * jitter_s)  # one delay in twenty exceeds the jitter
    gaps = tuple(
        replace(gap, uncertainty_s=round(gap.uncertainty_s + packet_s, 4))
        for gap in _gaps(floor, delay, period, threshold, jitter_s)
    )
    steps = np.diff(floor)
    falls = np.flatnonzero(steps < -max(3 * threshold, 0.02))
    settled = floor[max(len(floor) - 1 - round(20 * jitter_s / period), 0)]
    scattered_s = settled - floor[0] - sum(gap.lost_s for gap in gaps)
    return Timeline(
        np.maximum.accumulate(origin + floor + index * period),
        1 / period,
        gaps,
        jitter_s,
        float(scattered_s) if scattered_s > max(2 * threshold, 1e-3 * len(lag) * period) else 0.0,
        tuple((int(fall) + 1, float(-steps[fall])) for fall in falls),
        int((~sound).sum()),
        float(_blocks(delay, int(np.clip(0.5 / period, 1, len(delay)))).min(axis=1).mean()),
    )


def _sound_stamps(stamps: Seconds, rate: float) -> NDArray[np.bool_]:
    """Stamps are wild if they are no number, or far out of order with the seconds around them."""
    finite = np.isfinite(stamps)
    block, kept = max(round(rate), 5), stamps[finite]
    if len(kept) < 5 * block:
        return finite
    levels = np.median(_blocks(kept, block), axis=1)
    trend = np.median(np.diff(levels)) * np.arange(len(levels))
    levels = trend + np.median(sliding_window_view(np.pad(levels - trend, 2, "edge"), 5), axis=1)
    first, last = min(kept[0], levels[0]), max(kept[-1], levels[-1])
    around = np.concatenate([[first], levels, [last, last]])
    near, own = sliding_window_view(around, 3), np.arange(len(kept)) // block
    in_order = (kept >= near.min(axis=1)[own] - _WILD_S) & (kept <= near.max(axis=1)[own] + _WILD_S)
    sound = finite.copy()
    sound[finite] = in_order if in_order.mean() > 0.5 else True
    return sound


def _drift(lag: Seconds, rate: float) -> float:
    """Seconds by which each sample is longer than declared, as the calmest stretches show it."""
    block = int(np.clip(round(2 * rate), 1, max(len(lag) // 8, 1)))
    blocks = _blocks(lag, block)
    if len(blocks) < 2:
        return 0.0
    levels = blocks.min(axis=1)
    span = int(np.clip(_SLOPE_SPAN_S * rate // block, 1, max(len(levels) // 4, 1)))
    slopes = np.sort(levels[span:] - levels[:-span]) / (span * block)
    half = len(slopes) // 2
    start = int(np.argmin(slopes[half:] - slopes[: len(slopes) - half]))
    densest = slopes[start : start + half + 1]
    drift, spread = float(np.median(densest)), float(densest[-1] - densest[0])
    # A drift that the floor's own noise could mimic is no evidence against the declared rate.
    noise = 3 * spread / np.sqrt(max(len(levels) / span, 1))
    return drift if abs(drift) > noise else 0.0


def _packet_samples(lag: Seconds, rate: float) -> int:
    """Stamping a packet and counting its samples back hides where in it a loss lies."""
    sizes = np.diff(np.flatnonzero(np.abs(np.diff(lag)) > 1e-6))
    if len(sizes) < 20 or (sizes == np.median(sizes)).mean() < 0.5:
        return 1
    return int(np.median(sizes)) if np.median(sizes) <= _LONGEST_PACKET_S * rate else 1


def _jitter(delay: Seconds, rate: float) -> float:
    """Taken stretch by stretch, so that one long stall does not blunt the search for gaps."""
    size = int(np.clip(_RECOVERY_S[0] * rate, 1, len(delay)))
    return float(np.median(np.quantile(_blocks(delay, size), 0.95, axis=1)))


def _floor(lag: Seconds, rate: float) -> Seconds:
    """A morphological opening takes away delays, and a closing the odd stamp that came early.

    Both leave steps and ramps where they are.
    """
    longest_delay = float((lag - np.minimum.accumulate(lag[::-1])[::-1]).max())
    window = max(round(float(np.clip(4 * longest_delay, *_RECOVERY_S)) * rate), 1)
    opened = _highest_behind(_lowest_ahead(lag, window), window)
    return _lowest_ahead(_highest_behind(opened, window), window)


def _lowest_ahead(values: Seconds, window: int) -> Seconds:
    lowest, reach = values.copy(), 1
    while reach < min(window, len(values)):
        shift = min(reach, window - reach)
        lowest[:-shift] = np.minimum(lowest[:-shift], lowest[shift:])
        reach += shift
    return lowest


def _highest_behind(values: Seconds, window: int) -> Seconds:
    return -_lowest_ahead(-values[::-1], window)[::-1]


def _gaps(
    floor: Seconds, delay: Seconds, period: float, threshold: float, jitter_s: float
) -> tuple[Gap, ...]:
    """Add up nearby rises of the floor until they pass the threshold."""
    steps = np.diff(floor, prepend=floor[0])
    reach = 10 * threshold / period
    # So near the end a delay has had no time to recover, and only a larger rise is surely loss.
    unsettled, longest_delay = len(floor) - 20 * jitter_s / period, float(delay.max())
    places = np.flatnonzero(steps > threshold / 50)
    risen = np.concatenate([[0], np.cumsum(steps[places])])
    gaps, first = [], 0
    for last, place in enumerate(places.tolist()):
        while place - places[first] > reach:
            first += 1
        lost_s = float(risen[last + 1] - risen[first])
        if lost_s <= threshold + (place > unsettled) * (threshold + longest_delay):
            continue
        piece = places[first : last + 1]
        sample = int(piece[steps[piece].argmax()])
        spread = 0 if steps[sample] > 0.7 * lost_s else max(sample - piece[0], place - sample)
        # A buffer that overflows may drop its newest samples, which lie after the late ones.
        uncertainty_s = spread * period + max(jitter_s, delay[sample])
        gaps.append(Gap(sample, round(lost_s, 6), float(uncertainty_s)))
        first = last + 1
    return tuple(gaps)


def _blocks(values: Seconds, size: int) -> Seconds:
    return values[: len(values) // size * size].reshape(-1, size)
