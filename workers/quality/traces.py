"""Raw and cleaned traces as small files, from which a window is served with NumPy alone.

Each signal is a pyramid. Level 0 holds the samples; each level above holds the minimum and maximum
of eight points of the one below, so a spike stays visible at any zoom. Levels are cut into tiles,
and a window reads the index and at most three tiles, however long the recording is.
"""

import io
import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workers.issues import Refusal

_FORMAT_VERSION = 1
_INDEX = "index.json"
_FACTOR = 8
_TILE_VALUES = 250_000  # a megabyte of float32
_WIDEST = 4000  # points in a window
_SHORTEST_TILE = _FACTOR * _WIDEST // 2


@dataclass(frozen=True)
class Trace:
    data: NDArray[np.floating]  # (channels, samples), microvolts
    sfreq: float
    channels: Sequence[str]
    scale_uv: float  # a spacing at which ordinary EEG is easy to read


def pack_traces(signals: Mapping[str, Trace], marks: Mapping[str, Any]) -> dict[str, bytes]:
    """Files by name. `marks` holds `duration_s`, `bad`, `cues`, `rejected` and `gaps`."""
    files = {}
    index: dict[str, Any] = {"format_version": _FORMAT_VERSION, **marks, "signals": {}}
    for name, trace in signals.items():
        tile = max(_SHORTEST_TILE, _TILE_VALUES // len(trace.channels))
        points, level = trace.data[None], 0  # (1 for samples or 2 for extremes, channels, points)
        while True:
            for number, first in enumerate(range(0, points.shape[2], tile)):
                content = io.BytesIO()
                np.save(content, points[:, :, first : first + tile].astype(np.float32))
                files[_tile_name(name, level, number)] = content.getvalue()
            if points.shape[2] <= _WIDEST:
                break
            points, level = _extremes(points, _FACTOR), level + 1
        index["signals"][name] = {
            "sfreq": trace.sfreq,
            "channels": list(trace.channels),
            "scale_uv": trace.scale_uv,
            "n_samples": trace.data.shape[1],
            "tile": tile,
            "top_level": level,
        }
    return files | {_INDEX: json.dumps(index, allow_nan=False).encode()}


def read_window(
    load: Callable[[str], bytes],
    signal: str,
    start_s: float,
    stop_s: float,
    width: int = 1000,
    channels: Sequence[str] | None = None,
) -> dict[str, Any]:
    """At most about `width` points of each channel, with the cues and spans among them."""
    index = json.loads(load(_INDEX))
    if signal not in index["signals"]:
        known = " or ".join(index["signals"])
        raise _bad_window(f"This run has no {signal[:20]} signal; ask for {known}.")
    stored = index["signals"][signal]
    names = list(dict.fromkeys(channels or stored["channels"]))
    if unknown := [name for name in names if name not in stored["channels"]]:
        raise _bad_window(f"The {signal} signal has no channel {unknown[0][:20]}.")
    if not (math.isfinite(start_s) and math.isfinite(stop_s) and start_s < stop_s):
        raise _bad_window("Give a start, and a stop that is later, in seconds.")
    if not 1 <= width <= _WIDEST:
        raise _bad_window(f"Give a width of 1 to {_WIDEST} points.")

    sfreq, n_samples = stored["sfreq"], stored["n_samples"]
    first = int(min(max(start_s * sfreq, 0), n_samples - 1))
    last = math.ceil(min(max(stop_s * sfreq, first + 1), n_samples))
    per_point = -(-(last - first) // width)
    level = min((per_point.bit_length() - 1) // 3, stored["top_level"])  # 2 ** 3 is the factor
    unit = _FACTOR**level
    group = -(-per_point // unit)
    # Points sit on a grid of their own size, so that they do not flicker as the window moves.
    first, last = first // (unit * group) * group, -(-last // unit)
    points = _read_points(load, signal, level, stored["tile"], first, last)
    points = _extremes(points[:, [stored["channels"].index(name) for name in names]], group)
    points = points.astype(np.float64)
    points -= np.median(points.mean(axis=0), axis=1, keepdims=True)

    step_s = unit * group / sfreq
    start_s = first * unit / sfreq
    stop_s = min(start_s + points.shape[2] * step_s, n_samples / sfreq)
    return {
        "signal": signal,
        "duration_s": index["duration_s"],
        "start_s": start_s,
        "stop_s": stop_s,
        "step_s": step_s,
        "channels": names,
        "bad": [name for name in index["bad"] if name in names],
        "scale_uv": stored["scale_uv"],
        "low": points[0].round(2).tolist(),
        "high": points[1].round(2).tolist(),
        "cues": [cue for cue in index["cues"] if start_s <= cue["time_s"] <= stop_s],
        "gaps": [gap for gap in index["gaps"] if start_s <= gap["time_s"] <= stop_s],
        "rejected": [
            span
            for span in index["rejected"]
            if span["start_s"] <= stop_s and span["stop_s"] >= start_s
        ],
    }


def _tile_name(signal: str, level: int, number: int) -> str:
    return f"{signal}-{level}-{number}.npy"


def _read_points(
    load: Callable[[str], bytes], signal: str, level: int, tile: int, first: int, last: int
) -> NDArray[np.float32]:
    numbers = range(first // tile, (last - 1) // tile + 1)
    tiles = [np.load(io.BytesIO(load(_tile_name(signal, level, number)))) for number in numbers]
    offset = numbers[0] * tile
    return np.concatenate(tiles, axis=2)[:, :, first - offset : last - offset]


def _extremes(points: NDArray[np.floating], group: int) -> NDArray[np.floating]:
    starts = np.arange(0, points.shape[2], group)
    low = np.minimum.reduceat(points[0], starts, axis=1)
    return np.stack([low, np.maximum.reduceat(points[-1], starts, axis=1)])


def _bad_window(message: str) -> Refusal:
    return Refusal("invalid-window", message)
