"""EDF, BDF, GDF, BrainVision, EEGLAB and FIF, read through MNE."""

import io
import re
import warnings
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import mne
import numpy as np
from numpy.typing import NDArray

from workers.issues import Issue, Refusal
from workers.reading.companions import link, stage_brainvision, stage_eeglab, stage_fif
from workers.reading.edf_header import read_edf_header
from workers.reading.limits import Limits
from workers.reading.streams import Channel, Source, Stream
from workers.reading.units import MICROVOLTS
from workers.reading.wording import counted

_BLOCK_VALUES = 2**24
_PAUSE = re.compile(r"boundary|(BAD|EDGE) boundary|New Segment/.*")
_UNIT_OF_VOLTS = {round(microvolts / 1e6, 12): name for name, microvolts in MICROVOLTS.items()}


def read_with_mne(path: Path, kind: str, limits: Limits) -> Source:
    with (
        TemporaryDirectory(prefix="rolandic-") as folder,
        warnings.catch_warnings(record=True) as caught,
        redirect_stdout(io.StringIO()),  # MNE logs there, and `inspect --json` must not
        mne.use_log_level("warning"),
    ):
        warnings.simplefilter("always")
        try:
            source = _READERS[kind](path, Path(folder), Source(kind, []), limits)
        except (Refusal, MemoryError, PermissionError):
            raise
        except Exception as error:  # MNE meets a damaged file with errors of every type
            if isinstance(error, OSError) and error.errno == 28:
                raise
            detail = " ".join(str(error).replace(folder, "").split())[:160] or type(error).__name__
            raise Refusal(
                "unreadable",
                f"The file starts like {kind}, but is cut off, damaged or not a continuous "
                f"recording ({detail}). Copy or export it again from the recording computer.",
            ) from error
    for warning in caught:
        if omitted := re.match(r"Omitted (\d+) annotation", str(warning.message)):
            source.markers_outside += int(omitted[1])
        elif str(warning.message).startswith("Invalid tag with only") and not source.issues:
            source.issues.append(_truncated("its end is"))
    return source


def _read_edf(path: Path, folder: Path, source: Source, limits: Limits) -> Source:
    is_bdf = source.format == "BDF"
    header = read_edf_header(path, 3 if is_bdf else 2, limits)
    staged = link(path, folder / f"run.{source.format.lower()}")
    read = mne.io.read_raw_bdf if is_bdf else mne.io.read_raw_edf
    with warnings.catch_warnings():
        if header.record_onsets is not None:
            warnings.simplefilter("ignore")  # MNE takes markers after a pause to be outside
        raw = read(staged, encoding="latin-1")
    signal = _signal(raw, raw._raw_extras[0]["units"], limits)
    channels = zip(signal.channels, header.units, strict=True)
    signal = replace(signal, channels=tuple(replace(c, unit=unit) for c, unit in channels))
    for column, channel in enumerate(signal.channels):
        if is_bdf and channel.type == "stim":  # BioSemi keeps its own state in the higher bits
            signal.values[:, column] = signal.values[:, column].astype(np.int64) & 0xFFFF
    notes = raw.annotations
    if header.record_onsets is not None:
        within = np.arange(raw.n_times // len(header.record_onsets)) / signal.sfreq
        signal = replace(signal, stamps=(header.record_onsets[:, None] + within).ravel())
        notes = mne.read_annotations(staged, encoding="latin-1")
    if header.missing_records:
        source.issues.append(_truncated(f"{counted(header.missing_records, 'record')} are"))
    return _complete(source, signal, notes.onset, [_utf8(text) for text in notes.description])


def _read_gdf(path: Path, folder: Path, source: Source, limits: Limits) -> Source:
    with path.open("rb") as file:
        limits.check_channels(int.from_bytes(file.read(256)[252:254], "little"))
    raw = mne.io.read_raw_gdf(link(path, folder / "run.gdf"))
    signal = _signal(raw, raw._raw_extras[0]["units"], limits)
    # MNE gives the scale of volts to every unit that it does not know.
    channels = tuple(replace(c, unit="") if c.unit == "V" else c for c in signal.channels)
    notes = raw.annotations
    return _complete(source, replace(signal, channels=channels), notes.onset, notes.description)


def _read_brainvision(path: Path, folder: Path, source: Source, limits: Limits) -> Source:
    raw = mne.io.read_raw_brainvision(stage_brainvision(path, folder, limits, source.issues))
    signal = _signal(raw, [channel["range"] for channel in raw.info["chs"]], limits)
    texts = [
        text if _PAUSE.fullmatch(text) else text.partition("/")[2] or text.rstrip("/")
        for text in raw.annotations.description
    ]
    return _complete(source, signal, raw.annotations.onset, texts)


def _read_eeglab(path: Path, folder: Path, source: Source, limits: Limits) -> Source:
    raw = mne.io.read_raw_eeglab(stage_eeglab(path, folder, limits, source.issues))
    notes, data = raw.annotations.copy(), folder / "run.fdt"
    if data.exists() and (held := data.stat().st_size // (4 * len(raw.ch_names))) < raw.n_times:
        source.issues.append(_truncated(f"{counted(raw.n_times - held, 'sample')} are"))
        raw.crop(tmax=(held - 1) / raw.info["sfreq"])
    signal = _signal(raw, [1e-6] * len(raw.ch_names), limits)
    return _complete(source, signal, notes.onset, notes.description)


def _read_fif(path: Path, folder: Path, source: Source, limits: Limits) -> Source:
    raw = mne.io.read_raw_fif(stage_fif(path, folder, limits, source.issues))
    signal = _signal(raw, [1.0] * len(raw.ch_names), limits)
    notes = raw.annotations
    onsets, skipped = notes.onset - raw.first_time, notes.description == "BAD_ACQ_SKIP"
    for onset, length in zip(onsets[skipped], notes.duration[skipped], strict=True):
        # MNE fills a pause in the acquisition with zeros.
        signal.values[round(onset * signal.sfreq) : round((onset + length) * signal.sfreq)] = np.nan
    return _complete(source, signal, onsets[~skipped], notes.description[~skipped])


_READERS = {
    "EDF": _read_edf,
    "BDF": _read_edf,
    "GDF": _read_gdf,
    "BrainVision": _read_brainvision,
    "EEGLAB": _read_eeglab,
    "FIF": _read_fif,
}


def _signal(raw: mne.io.BaseRaw, volts_per_unit: NDArray | list[float], limits: Limits) -> Stream:
    """The samples in the file's own units, so that a set-up's unit means the same in any format."""
    count, sfreq = len(raw.ch_names), float(raw.info["sfreq"])
    limits.check_channels(count)
    limits.check_unpacked(2 * count * int(raw.n_times))
    if not 1e-6 < sfreq < 1e7:
        raise ValueError(f"a sampling rate of {sfreq:g} Hz")
    scales = np.array(volts_per_unit, dtype=float)
    values, step = np.empty((raw.n_times, count), np.float32), _BLOCK_VALUES // count
    for start in range(0, raw.n_times, step):
        block = raw.get_data(start=start, stop=min(start + step, raw.n_times))
        values[start : start + step] = block.T / scales
    channels = tuple(
        Channel(label, _UNIT_OF_VOLTS.get(round(float(scale), 12), ""), _channel_type(kind))
        for label, scale, kind in zip(_labels(raw), scales, raw.get_channel_types(), strict=True)
    )
    return Stream(1, "signal", "EEG", sfreq, channels, values, np.arange(raw.n_times) / sfreq)


def _labels(raw: mne.io.BaseRaw) -> list[str]:
    """The file's own labels: MNE turns two channels called C3 into C3-0 and C3-1."""
    twice = {name[:-2] for name in raw.ch_names if name.endswith("-0")}
    stems = [re.sub(r"-\d+$", "", name) for name in raw.ch_names]
    return [stem if stem in twice else name for stem, name in zip(stems, raw.ch_names, strict=True)]


def _channel_type(kind: str) -> str:
    return kind if kind in ("eeg", "stim") else "other"


def _complete(source: Source, signal: Stream, onsets: NDArray, texts: NDArray | list) -> Source:
    """Add the signal and its annotations, of which some mark a pause and are no markers."""
    pauses = np.array([bool(_PAUSE.fullmatch(text)) for text in texts], dtype=bool)
    # EEGLAB puts a boundary halfway between two samples.
    breaks = {int(np.ceil(onset * signal.sfreq - 0.25)) for onset in onsets[pauses]}
    inside = tuple(sorted(sample for sample in breaks if 0 < sample < len(signal.values)))
    source.streams.append(replace(signal, breaks=inside))
    if not pauses.all():
        values = np.array([str(text) for text in texts], dtype=object)[~pauses, None]
        stamps = onsets[~pauses]
        source.streams.append(Stream(2, "annotations", "Markers", 0, (Channel(),), values, stamps))
    return source


def _utf8(text: str) -> str:
    """EDF+ prescribes UTF-8 for annotations, but many writers use Latin-1."""
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text


def _truncated(what: str) -> Issue:
    return Issue("truncated", f"The file is cut off: {what} missing. The rest was kept.")
