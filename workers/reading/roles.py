"""Which stream is the EEG and which hold markers. Declared types are often wrong."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from workers.issues import Refusal
from workers.reading.electrodes import ELECTRODES, names_other_sensor, normalise_channel
from workers.reading.signals import describe_traces, usable
from workers.reading.streams import Source, Stream
from workers.reading.wording import counted, listed

_MARKERS = re.compile(r"marker|event|trigger|stimul|(?<![a-z])(stim|cue|tag)", re.IGNORECASE)
_OTHER_SENSOR = re.compile(
    r"(?<![a-z])(aux\w*|acc(el\w*)?|gyro\w*|fft|psd|band_?power|focus|audio|video\w*|gaze|pupil\w*"
    r"|mocap|position|quality|impedances?|battery|e[ck]g|emg|eog|ppg|gsr|eda|f?nirs)(?![a-z])",
    re.IGNORECASE,
)
_SLOWEST_EEG_HZ = 40


def stream_key(stream: Stream, streams: Sequence[Stream]) -> str:
    """The shortest way for a set-up to name this stream and no other."""
    rivals = [other for other in streams if other is not stream and len(other.stamps)]
    for key in (stream.name, f"{stream.name}/{stream.type}"):
        if stream.name and not named_streams(key, rivals):
            return key
    return str(stream.id)


def named_streams(key: str, streams: Sequence[Stream]) -> list[Stream]:
    named = [s for s in streams if key in (s.name, f"{s.name}/{s.type}")]
    alike = [s for s in streams if key.casefold() == s.name.casefold()]
    return named or alike or [s for s in streams if key == str(s.id)]


def is_marker_stream(stream: Stream) -> bool:
    if stream.is_text or _MARKERS.search(stream.type):
        return True
    if len(stream.channels) > 2 or _electrode_share(stream):
        return False
    if _MARKERS.search(stream.name):
        return True
    if stream.sfreq or _is_other_sensor(stream) or not usable(stream.values).all():
        return False
    return bool((stream.values == np.round(stream.values)).all())


def eeg_candidates(streams: Sequence[Stream]) -> list[Stream]:
    """The streams that could be the EEG, after every test that tells some of them apart."""
    signals = [s for s in streams if not is_marker_stream(s) and not _is_other_sensor(s)]
    candidates = [s for s in signals if _has_samples(s)]
    if any(_says_eeg(s) for s in signals if not _has_samples(s)):
        # With the EEG stream empty, another sensor must not be taken for it.
        candidates = [s for s in candidates if _says_eeg(s) and _looks_like_eeg(s)]
    candidates = [s for s in candidates if _says_eeg(s) or _is_fast(s)]
    tests: list[Callable[[Stream], bool]] = [_is_fast, _looks_like_eeg, _says_eeg]
    for test in tests:
        if len(candidates) > 1:
            candidates = [s for s in candidates if test(s)] or candidates
    return candidates


def choose_eeg(source: Source, key: str | None) -> Stream:
    streams = source.streams
    if source.format != "XDF" and len(streams[0].stamps):
        return streams[0]  # the other formats hold one signal
    if key is not None:
        numeric = [s for s in streams if not s.is_text]
        if not (named := named_streams(key, numeric)):
            raise Refusal(
                "stream-not-found",
                f'The set-up names the EEG stream "{key}", but the file has {_describe(streams)}. '
                "Correct eeg_stream, or use the set-up of the equipment that made this file.",
            )
        candidates = [s for s in named if _has_samples(s)]
        if len(candidates) > 1:
            candidates = eeg_candidates(candidates) or candidates
    else:
        candidates = eeg_candidates(streams)
    if len(candidates) > 1:
        choices = [f"{stream_key(s, streams)} ({_size(s)})" for s in candidates]
        raise Refusal(
            "ambiguous-eeg",
            f"{len(candidates)} streams could be the EEG: {listed(choices)}. Name one as "
            "eeg_stream in the set-up.",
        )
    if not candidates:
        raise _no_eeg(streams if key is None else named, named=key is not None)
    return candidates[0]


def arrival_rate(stream: Stream) -> float:
    """Samples a second as they came in, from the middle of the run, or 0 if that is unknown."""
    stamps = stream.stamps[np.isfinite(stream.stamps)]
    reach = min(len(stamps) // 2, 1000)
    span = float(np.median(stamps[reach:] - stamps[:-reach])) if reach else 0.0
    return reach / span if span > 1e-6 else 0.0


def _has_samples(stream: Stream) -> bool:
    return bool(np.isfinite(stream.stamps).any() and (stream.sfreq or arrival_rate(stream)))


def _electrode_share(stream: Stream) -> float:
    return float(np.mean([normalise_channel(c.label) in ELECTRODES for c in stream.channels]))


def _says_eeg(stream: Stream) -> bool:
    return "eeg" in f"{stream.type} {stream.name}".lower() or _electrode_share(stream) > 0.5


def _is_other_sensor(stream: Stream) -> bool:
    if _OTHER_SENSOR.search(stream.type) and "eeg" not in stream.type.lower():
        return True
    if _electrode_share(stream) > 0.5:
        return False
    if all(names_other_sensor(channel.label) for channel in stream.channels):
        return True
    return bool(_OTHER_SENSOR.search(stream.name)) and not stream.name.lower().endswith("eeg")


def _is_fast(stream: Stream) -> bool:
    return min(arrival_rate(stream), stream.sfreq or np.inf) >= _SLOWEST_EEG_HZ


def _looks_like_eeg(stream: Stream) -> bool:
    values = stream.values[:20_000]
    traces = describe_traces(values, stream.sfreq or arrival_rate(stream))
    live = [t.kind == "signal" and t.state == "live" and not t.held for t in traces]
    values = values[usable(values).all(axis=1)][:, live].astype(np.float64)
    if not values.size:
        return False
    # A spectrum's magnitudes come close to zero and never pass it. Gravity has a fixed length.
    is_spectrum = values.min() >= 0 and np.median(values.min(axis=0) / values.mean(axis=0)) < 0.5
    length = np.linalg.norm(values, axis=1)
    is_gravity = len(traces) == 3 and any(np.median(abs(length / g - 1)) < 0.15 for g in (1, 9.81))
    return not is_spectrum and not is_gravity


def _no_eeg(streams: Sequence[Stream], named: bool) -> Refusal:
    empty = [s for s in streams if not s.is_text and (named or _says_eeg(s)) and not len(s.stamps)]
    if empty:
        alone = not named and not any(len(s.stamps) for s in streams)
        return Refusal(
            "empty-eeg",
            f"{'The file holds only headers: the' if alone else 'The'} EEG stream "
            f"{empty[0].title} has no samples. Check that the amplifier is streaming before the "
            "recorder starts, and record the run again.",
        )
    return Refusal(
        "no-eeg",
        f"The file has no EEG stream, only {_describe(streams)}. Tick the EEG stream in the "
        "recorder or, if one of these is the EEG, name it as eeg_stream in the set-up.",
    )


def _size(stream: Stream) -> str:
    if not len(stream.stamps):
        return "empty"
    if is_marker_stream(stream):
        return "markers"
    return f"{counted(len(stream.channels), 'channel')} at {stream.sfreq:g} Hz"


def _describe(streams: Sequence[Stream]) -> str:
    return listed(f"{stream.title} ({_size(stream)})" for stream in streams)
