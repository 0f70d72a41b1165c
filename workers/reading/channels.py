"""Which of a stream's channels are EEG, and what they are called."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

import numpy as np

from workers.issues import Issue
from workers.reading.electrodes import (
    ELECTRODES,
    names_other_sensor,
    names_trigger,
    normalise_channel,
)
from workers.reading.signals import Trace, typical_amplitude
from workers.reading.streams import Stream
from workers.reading.wording import counted, listed

Kind = Literal["eeg", "counter", "trigger", "other"]

# OpenBCI_LSL writes these whatever the cap, unless its user edits them.
_OPENBCI_DEFAULT = ["Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"]


@dataclass(frozen=True)
class Montage:
    names: dict[int, str]  # the EEG's columns
    triggers: tuple[int, ...]
    issues: tuple[Issue, ...]


def header_names(stream: Stream) -> list[str | None]:
    """Each channel's 10-05 name, where its label gives one."""
    labels = [channel.label for channel in stream.channels]
    # C3-Cz, C4-Cz ... share a reference, whereas a bipolar chain names no single electrode.
    references = Counter(label.rpartition("-")[2] for label in labels if "-" in label)
    for reference, count in references.most_common(1):
        if count > max(len(labels) / 2, 1) and normalise_channel(reference) in ELECTRODES:
            labels = [label.removesuffix(f"-{reference}") for label in labels]
    return [name if (name := normalise_channel(label)) in ELECTRODES else None for label in labels]


def channel_kinds(stream: Stream, traces: list[Trace]) -> list[Kind]:
    """What each channel is, from its label and type where they say, and else from its values."""
    # An accelerometer in g among EEG in microvolts is a hundred times weaker than any electrode.
    faint = typical_amplitude([trace for trace in traces if not trace.held]) / 100
    kinds: list[Kind] = []
    for channel, name, trace in zip(stream.channels, header_names(stream), traces, strict=True):
        said = channel.type if name else f"{channel.label} {channel.type}"
        if trace.kind == "counter":
            kinds.append("counter")
        elif names_trigger(said) and (trace.held or channel.type == "stim"):
            kinds.append("trigger")
        elif names_other_sensor(said):
            kinds.append("other")
        elif trace.kind == "trigger" and not name:
            kinds.append("trigger")
        elif not name and trace.state == "live" and trace.amplitude < faint:
            kinds.append("other")
        else:
            kinds.append("eeg")
    return kinds


def has_default_labels(stream: Stream) -> bool:
    return "openbci" in stream.name.lower() and header_names(stream)[:8] == _OPENBCI_DEFAULT


def choose_channels(
    stream: Stream, traces: list[Trace], given: tuple[str | None, ...] | None
) -> Montage:
    kinds = channel_kinds(stream, traces)
    issues: list[Issue] = []
    if given is not None and len(given) == len(kinds):
        names = _from_setup(stream, traces, given, issues)
    else:
        names = _from_header(stream, kinds, issues)
        if given is not None:
            message = (
                f"The set-up lists {counted(len(given), 'channel')}, but the file has "
                f"{len(kinds)}. List every channel in order, with null for those that are not EEG."
            )
            issues = [Issue("channel-count", message, "error")]
    triggers = tuple(i for i, kind in enumerate(kinds) if kind == "trigger" and i not in names)
    return Montage(names, triggers, tuple(issues))


def _from_setup(
    stream: Stream, traces: list[Trace], given: tuple[str | None, ...], issues: list[Issue]
) -> dict[int, str]:
    names = {column: name for column, name in enumerate(given) if name}
    if wrong := [column for column in names if traces[column].kind != "signal"]:
        found = listed(f"{names[i]} (channel {i + 1}) is a {traces[i].kind}" for i in wrong)
        message = (
            f"{found}, not EEG, and was left out. If the set-up's list of channels is shifted, "
            "every name is wrong: check it."
        )
        issues.append(Issue("not-eeg-channels", message))
    own = header_names(stream)
    if changed := [
        f"{own[i]} as {name}" for i, name in names.items() if own[i] not in (None, name)
    ]:
        message = f"The set-up overrides the file's labels: {listed(changed)}."
        issues.append(Issue("channels-renamed", message, "note"))
    return {column: name for column, name in names.items() if column not in wrong}


def _from_header(stream: Stream, kinds: list[Kind], issues: list[Issue]) -> dict[int, str]:
    own = header_names(stream)
    labels = [channel.label or f"Ch{i + 1}" for i, channel in enumerate(stream.channels)]
    columns = [column for column, kind in enumerate(kinds) if kind == "eeg"]
    if others := [label for label, kind in zip(labels, kinds, strict=True) if kind != "eeg"]:
        issues.append(Issue("not-eeg-channels", f"Left out as not EEG: {listed(others)}.", "note"))
    named = {column: name for column in columns if (name := own[column])}
    cure = "Give the electrodes' names, in order, as channels in the set-up."
    if 2 * len(named) < len(columns):
        labelled = any(channel.label for channel in stream.channels)
        cause = "labels are not electrode names" if labelled else "channels have no labels"
        issues.append(Issue("no-channel-names", f"The file's {cause}. {cure}", "error"))
        return _numbered_apart({column: labels[column] for column in columns})
    if unknown := [labels[column] for column in columns if column not in named]:
        message = f"Left out, as the 10-05 system has no such names: {listed(unknown)}. {cure}"
        issues.append(Issue("unknown-channels", message))
    if changed := [f"{labels[i]} as {name}" for i, name in named.items() if labels[i] != name]:
        issues.append(Issue("channels-renamed", f"Read {listed(changed, 4)}.", "note"))
    if has_default_labels(stream):
        message = f"The labels are OpenBCI's defaults, which it writes whatever the cap. {cure}"
        issues.append(Issue("default-channel-names", message, "error"))
    return _numbered_apart(_without_copies(stream, named, cure, issues))


def _without_copies(
    stream: Stream, names: dict[int, str], cure: str, issues: list[Issue]
) -> dict[int, str]:
    first: dict[str, int] = {}
    kept, rivals = {}, []
    for column, name in names.items():
        if first.setdefault(name, column) != column:
            if np.array_equal(stream.values[:, column], stream.values[:, first[name]]):
                message = f"Channel {column + 1} is a copy of {name}, and was left out."
                issues.append(Issue("duplicate-channels", message, "note"))
                continue
            rivals.append(name)
        kept[column] = name
    if rivals:
        message = f"Different channels share the label {listed(dict.fromkeys(rivals))}. {cure}"
        issues.append(Issue("duplicate-channels", message, "error"))
    return kept


def _numbered_apart(names: dict[int, str]) -> dict[int, str]:
    counts = Counter(names.values())
    return {i: name if counts[name] == 1 else f"{name} ({i + 1})" for i, name in names.items()}
