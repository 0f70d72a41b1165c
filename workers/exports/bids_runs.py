"""One run as EEG-BIDS. It is written afresh from its samples, so no header can come along."""

import re
from datetime import datetime

import mne
import mne_bids

from workers.exports.bids_events import describe_event_columns, event_values, shared_events
from workers.pipeline.inputs import RunInput
from workers.preprocessing.screening import screen_run
from workers.protocols.protocol import Protocol
from workers.reading.electrodes import ELECTRODES
from workers.reading.recording import Recording

_NUMBERED = re.compile(r"([A-Z]|EEG|Ch|CH|ch) ?\d{1,3}", re.ASCII)  # as on dense caps: E12, B7


def write_run(
    recording: Recording,
    run: RunInput,
    protocol: Protocol,
    path: mne_bids.BIDSPath,
    held_at: datetime | None,
    simulated: bool,
) -> None:
    """The samples are unfiltered, and keep the reference that they were recorded with."""
    screened = screen_run(
        recording, protocol, run.setup, run.number, run.channel_overrides, run.excluded_cues
    )
    names = [_shared_name(name, i) for i, name in enumerate(recording.channels, 1)]
    info = mne.create_info(names, recording.sfreq, "eeg")
    info["line_freq"] = screened.mains_hz
    raw = mne.io.RawArray(recording.data.astype(float) * 1e-6, info, verbose="error")
    raw.set_meas_date(held_at)
    events = shared_events(recording, screened, run.setup, protocol)
    annotations = mne.Annotations(
        onset=[event.sample / recording.sfreq for event in events],
        duration=[event.duration_s for event in events],
        description=[event.trial_type for event in events],
        extras=[
            {name: getattr(event, name) for name in ("dropped", "code", "lost_s")}
            for event in events
        ],
    )
    raw.set_annotations(annotations, emit_warning=False)  # the last trial may outlast the signal
    written = mne_bids.write_raw_bids(
        raw,
        path,
        event_id=event_values(protocol),
        format="BrainVision",
        allow_preload=True,
        overwrite=True,
        verbose="error",
    )
    mne_bids.mark_channels(
        written,
        ch_names=names,
        status=["bad" if channel.bad else "good" for channel in screened.channels],
        descriptions=[" ".join(channel.explain()) or "n/a" for channel in screened.channels],
        verbose="error",
    )
    sidecars = {
        "eeg": {
            "TaskDescription": ("Simulated data. " if simulated else "")
            + (protocol.title or protocol.name),
            "Manufacturer": "n/a",  # mne-bids guesses it from the format that it writes
            "RecordingType": "discontinuous" if recording.gaps else "continuous",
        },
        "events": describe_event_columns(protocol) if events else {},
    }
    for suffix, entries in sidecars.items():
        if entries:
            sidecar = written.copy().update(suffix=suffix, extension=".json")
            mne_bids.update_sidecar_json(sidecar, entries, verbose="error")


def _shared_name(label: str, position: int) -> str:
    """A label that names no electrode is text from the header, and could be anything."""
    known = all(part in ELECTRODES for part in label.split("-")) or _NUMBERED.fullmatch(label)
    return label if known else f"unnamed{position}"
