"""What one run holds before anything is cleaned: its mains, its bad channels and its trials."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from workers.issues import Issue, Refusal
from workers.preprocessing.channels import ChannelVerdict, judge_channels
from workers.preprocessing.cues import read_marks
from workers.preprocessing.gaps import bridge_gaps
from workers.preprocessing.mains import Spectrum, detect_mains, measure_spectrum
from workers.preprocessing.trials import FoundTrial, describe_drops, find_trials
from workers.protocols.protocol import Protocol
from workers.reading.recording import Recording
from workers.reading.setup import Setup

_LOWEST_RATE_HZ = 20.0
_MOST_MARKERS_NAMED = 8


@dataclass(frozen=True)
class ScreenedRun:
    number: int
    recording: Recording  # with its short gaps bridged
    stretches: tuple[tuple[int, int], ...]
    lost_s: float
    spectrum: Spectrum
    mains_hz: float | None
    channels: tuple[ChannelVerdict, ...]
    trials: tuple[FoundTrial, ...]
    unmapped_markers: dict[str, int]
    issues: tuple[Issue, ...]  # the reader's too; one of severity "error" bars it from analysis


def screen_run(
    recording: Recording,
    protocol: Protocol,
    setup: Setup,
    number: int,
    channel_overrides: Mapping[str, str],
    excluded_cues: Collection[int],
) -> ScreenedRun:
    bridged = bridge_gaps(recording, protocol.analysis.trials.max_gap_s)
    if not bridged.stretches or not recording.channels or recording.sfreq < _LOWEST_RATE_HZ:
        known = next((issue for issue in recording.issues if issue.severity == "error"), None)
        if known:
            raise Refusal(known.code, known.message)
        raise Refusal(
            "no-usable-signal",
            "The recording holds no whole second of EEG at a usable rate. Record the run again.",
        )
    spectrum = measure_spectrum(bridged.recording, bridged.stretches)
    detected = detect_mains(spectrum)
    mains_hz = setup.mains_hz or detected
    channels = judge_channels(
        bridged.recording,
        bridged.stretches,
        spectrum.line_amplitude(mains_hz),
        protocol.analysis.preprocessing.bad_channels,
        channel_overrides,
    )
    marks = read_marks(bridged, setup, protocol)
    trials = find_trials(bridged, marks.marks, protocol, number, excluded_cues)

    issues = [*recording.issues, *marks.issues]
    if mains_hz and detected and abs(mains_hz - detected) > 1 and spectrum.prominence(mains_hz) < 2:
        message = (
            f"The set-up gives mains as {mains_hz:g} Hz, but the recording shows {detected:g} Hz. "
            "Correct mains_hz in the set-up."
        )
        issues.append(Issue("mains-mismatch", message))
    if all(issue.severity != "error" for issue in issues):
        issues += _obstacles(recording, protocol, channels, trials, marks.unmapped)
    return ScreenedRun(
        number,
        bridged.recording,
        bridged.stretches,
        sum(gap.lost_s for gap in recording.gaps),
        spectrum,
        mains_hz,
        channels,
        trials,
        marks.unmapped,
        tuple(issues),
    )


def _obstacles(
    recording: Recording,
    protocol: Protocol,
    channels: tuple[ChannelVerdict, ...],
    trials: tuple[FoundTrial, ...],
    unmapped: dict[str, int],
) -> list[Issue]:
    """Why the run cannot be analysed, if it cannot."""
    tasks = [task.id for task in protocol.classes if task.role == "task"]
    cued = [trial for trial in trials if trial.task in tasks]
    highest = protocol.highest_band_hz()
    if recording.sfreq < 2 * highest:
        message = (
            f"The EEG was sampled at {recording.sfreq:g} Hz, too slowly for this protocol, which "
            f"measures up to {highest:g} Hz. Record at {2 * highest:g} Hz or more."
        )
        return [Issue("rate-too-low", message, "error")]
    if all(channel.bad for channel in channels):
        message = (
            f"Every channel is bad ({channels[0].name}: {channels[0].explain()[0]}) Check the "
            "reference and ground electrodes, and the unit in the set-up."
        )
        return [Issue("no-good-channels", message, "error")]
    if not cued:
        found = [f"{marker[:40]} ({n}×)" for marker, n in unmapped.items()][:_MOST_MARKERS_NAMED]
        others = f"The markers without a meaning are {', '.join(found)}. " if found else ""
        message = (
            f"No marker names a class that this protocol analyses ({', '.join(tasks)}). {others}"
            f'Map the cues in the set-up, as in markers: {{"2": {tasks[0]}}}.'
        )
        return [Issue("no-trials", message, "error")]
    if all(trial.dropped for trial in cued):
        message = (
            f"None of the {len(cued)} trials can be used ({describe_drops(cued)}). Check the "
            "set-up's markers and the protocol's trial timing, or record the run again."
        )
        return [Issue("no-trials-kept", message, "error")]
    return []
