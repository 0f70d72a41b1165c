"""Proposing a set-up from the survey of a site's first file, for staff to confirm."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from workers.issues import Refusal
from workers.protocols.design import TaskClass
from workers.reading.electrodes import normalise_channel
from workers.reading.markers import marker_aliases, normalise_marker
from workers.reading.setup import Setup
from workers.reading.wording import counted, listed

Survey = Mapping[str, Any]


@dataclass(frozen=True)
class Preset:
    """A device with its maker's usual cap. Sites rewire caps, so staff must check the names."""

    id: str
    label: str
    channels: tuple[str, ...]
    stream_names: str  # a pattern for the names that its software gives a stream
    extra_channels: int = 0  # how many other sensors may follow the EEG
    raw_unit: str | float | None = None  # its unit where the values are plainly not microvolts


@dataclass(frozen=True)
class Proposal:
    setup: Setup
    preset: str | None
    notes: tuple[str, ...]  # what staff should check or still give


def _cap(names: str) -> tuple[str, ...]:
    return tuple(names.split())


_CYTON = "Fp1 Fp2 C3 C4 P7 P8 O1 O2"
_ACTICAP = (
    "Fp1 Fz F3 F7 FT9 FC5 FC1 C3 T7 TP9 CP5 CP1 Pz P3 P7 O1 "
    "Oz O2 P4 P8 TP10 CP6 CP2 Cz C4 T8 FT10 FC6 FC2 F4 F8 Fp2"
)
_ENOBIO_20 = "P7 P4 Cz Pz P3 P8 O1 O2 T8 F8 C4 F4 Fp2 Fz C3 F3 Fp1 T7 F7"
_ENOBIO_32 = f"{_ENOBIO_20} Oz PO4 FC6 FC2 AF4 CP6 CP2 CP1 CP5 FC1 FC5 AF3 PO3"
_CYTON_COUNT = round(4.5e6 / 24 / (2**23 - 1), 8)  # microvolts: 4.5 V reference, gain 24, 24 bits
_OPENBCI = r"obci|openbci|cyton"

PRESETS = {
    preset.id: preset
    for preset in (
        Preset("openbci-cyton", "OpenBCI Cyton", _cap(_CYTON), _OPENBCI, 3, _CYTON_COUNT),
        Preset(
            "openbci-cyton-daisy",
            "OpenBCI Cyton with Daisy",
            _cap(f"{_CYTON} F7 F8 F3 F4 T7 T8 P3 P4"),
            _OPENBCI,
            3,
            _CYTON_COUNT,
        ),
        Preset("liveamp", "Brain Products LiveAmp 32", _cap(_ACTICAP), r"liveamp", 16),
        Preset("enobio-20", "Neuroelectrics Enobio 20", _cap(_ENOBIO_20), r"enobio|^nic", 1, "nV"),
        Preset("enobio-32", "Neuroelectrics Enobio 32", _cap(_ENOBIO_32), r"enobio|^nic", 0, "nV"),
        Preset("unicorn", "g.tec Unicorn", _cap("Fz C3 Cz C4 Pz PO7 Oz PO8"), r"unicorn|^un-", 9),
    )
}


def matching_presets(survey: Survey) -> list[Preset]:
    """The presets with the right number of channels, first those the stream's name suggests."""
    if (stream := _eeg(survey)) is None:
        return []
    fitting = [preset for preset in PRESETS.values() if _fits(preset, stream)]
    return sorted(fitting, key=lambda preset: not _recognised(preset, stream))


def propose_setup(
    survey: Survey, classes: Sequence[TaskClass] = (), preset: str | None = None
) -> Proposal:
    """What the file shows, completed from `preset`, or from the one its stream's name suggests."""
    if (stream := _eeg(survey)) is None:
        return Proposal(Setup(), None, ("The file holds no EEG. Start from another file.",))
    notes: list[str] = []
    values: dict[str, Any] = {}
    if len(rivals := [s["key"] for s in survey["streams"] if s["role"] == "eeg"]) > 1:
        values["eeg_stream"] = stream["key"]
        notes.append(f"{listed(rivals)} could each be the EEG. Check the choice.")
    device = _device(survey, stream, preset)
    values["channels"] = _channels(stream, device, preset is not None, notes)
    values["unit"] = stream["unit"]
    if not stream["unit"]:
        values["unit"] = _unit_by_device(stream, device)
        notes.append("The amplitude fits no usual unit. Check the unit or microvolts per count.")
    values["mains_hz"] = stream["mains_hz"]
    values["markers"] = _markers(survey, classes, notes)
    return Proposal(Setup(**values), device.id if device else None, tuple(notes))


def equipment_changes(expected: Survey | None, found: Survey | None) -> list[str]:
    """How a file's signature differs from that of the file that its set-up was made for."""
    if not expected or not found:
        return []
    changes = []
    if expected["stream"] != found["stream"]:
        changes.append(f'The EEG stream is called "{found["stream"]}", not "{expected["stream"]}".')
    if expected["sfreq"] != found["sfreq"]:
        changes.append(f"The rate is {found['sfreq']:g} Hz, not {expected['sfreq']:g} Hz.")
    if expected["n_channels"] != found["n_channels"]:
        count = counted(found["n_channels"], "channel")
        return [*changes, f"The file has {count}, not {expected['n_channels']}."]
    relabelled = [
        f"channel {position} is {now or 'unlabelled'}, not {before or 'unlabelled'}"
        for position, (before, now) in enumerate(
            zip(expected["labels"], found["labels"], strict=True), 1
        )
        if normalise_channel(before) != normalise_channel(now)
    ]
    return [*changes, f"The labels differ: {listed(relabelled, 4)}."] if relabelled else changes


def _eeg(survey: Survey) -> Survey | None:
    candidates = [stream for stream in survey["streams"] if stream["role"] == "eeg"]
    chosen = [stream for stream in candidates if stream["key"] == survey["eeg_stream"]]
    return next(iter(chosen or candidates), None)


def _electrode_slots(stream: Survey) -> list[Survey]:
    return [channel for channel in stream["channels"] if channel["kind"] == "eeg"]


def _fits(preset: Preset, stream: Survey) -> bool:
    return 0 <= len(_electrode_slots(stream)) - len(preset.channels) <= preset.extra_channels


def _recognised(preset: Preset, stream: Survey) -> bool:
    return bool(re.search(preset.stream_names, stream["name"], re.IGNORECASE))


def _device(survey: Survey, stream: Survey, preset: str | None) -> Preset | None:
    if preset is None:
        return next((p for p in matching_presets(survey) if _recognised(p, stream)), None)
    if preset not in PRESETS:
        raise Refusal("unknown-preset", f"Choose one of the presets {listed(PRESETS)}.")
    if not _fits(device := PRESETS[preset], stream):
        raise Refusal(
            "preset-does-not-fit",
            f"{device.label} has {len(device.channels)} EEG channels, but the file has "
            f"{len(_electrode_slots(stream))}. Choose another preset, or type the names.",
        )
    return device


def _channels(
    stream: Survey, device: Preset | None, insist: bool, notes: list[str]
) -> tuple[str | None, ...] | None:
    """None where the file's own labels will do, so that later files are read by theirs too."""
    slots = _electrode_slots(stream)
    own = [channel["name"] for channel in slots if channel["name"]]
    sound = own and 2 * len(own) >= len(slots) and len(set(own)) == len(own)
    if idle := [str(c["position"]) for c in slots if c["state"] != "live"]:
        notes.append(f"Flat or railed: channel {listed(idle)}. Mark unused ones as not EEG.")
    if sound and not insist and not stream["default_labels"]:
        return None
    if device is None:
        notes.append("The file does not name each electrode once. Give the names in order.")
        return None
    notes.append(
        f"The names are those of the usual cap for {device.label}, not read from the file. Check "
        "each against your wiring: a wrong name gives wrong results without any sign."
    )
    names = {c["position"]: name for c, name in zip(slots, device.channels, strict=False)}
    return tuple(names.get(channel["position"]) for channel in stream["channels"])


def _unit_by_device(stream: Survey, device: Preset | None) -> str | float | None:
    """Enobio's software streams nanovolts, and some OpenBCI programs the converter's counts."""
    if device is None or not any(c["state"] == "live" for c in _electrode_slots(stream)):
        return None
    return device.raw_unit


def _markers(survey: Survey, classes: Sequence[TaskClass], notes: list[str]) -> dict[str, str]:
    """The protocol's own markers, and words such as `left` where one class alone has that side."""
    known = {normalise_marker(m): task.id for task in classes for m in (task.id, *task.markers)}
    words: dict[str, list[str]] = {}
    for task in classes:
        if task.role != "ignored":
            for word in {task.id.lower(), task.side or "", "rest" if task.role == "rest" else ""}:
                words.setdefault(word, []).append(task.id)
    markers = {}
    for marker in (row["marker"] for row in survey["markers"]):
        if alias := next((a for a in marker_aliases(marker) if a in known), None):
            markers[alias] = known[alias]
        elif len(tasks := words.get(re.sub(r"[ _-]?hand$", "", marker.lower()) or " ", [])) == 1:
            markers[marker] = tasks[0]
    lacking = [t.id for t in classes if t.role == "task" and t.id not in markers.values()]
    if lacking:
        notes.append(f"No marker is known for {listed(lacking)}. Choose from the file's markers.")
    return markers
