"""One simulated run: its signal, the truth about it, and the file a recorder would have left."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from workers.reading.recording import Event, Gap, Recording
from workers.simulation.artefacts import add_artefacts
from workers.simulation.brain import brain_signal
from workers.simulation.scenario import Scenario
from workers.simulation.xdf import Stream, encode_xdf

_CLOCK_START_S = 1000.0  # LSL counts from when the computer started
_PACKET_SAMPLES = 10


@dataclass(frozen=True)
class Cue:
    marker: str
    task: str  # empty for a trial's start
    time_s: float  # on the recorder's clock
    sample: int | None  # among the samples as stored; None if that sample was lost


@dataclass(frozen=True)
class SimulatedRun:
    scenario: Scenario
    data: NDArray[np.float32]  # (channels, samples as stored), microvolts
    stamps: NDArray[np.float64]
    cues: tuple[Cue, ...]
    gaps: tuple[Gap, ...]
    blinks: tuple[int, ...]  # the stored sample of each peak

    def streams(self) -> list[Stream]:
        """The EEG stream and the marker stream."""
        offsets = [(when, 0.0) for when in np.arange(_CLOCK_START_S, self.stamps[-1], 5).tolist()]
        eeg = Stream(
            "Simulated EEG",
            "EEG",
            self.data.T,
            self.stamps,
            rate=self.scenario.sfreq,
            labels=self.scenario.channels,
            unit="microvolts",
            clock_offsets=offsets,
            simulated=True,
        )
        markers = Stream(
            "Simulated markers",
            "Markers",
            [[cue.marker] for cue in self.cues],
            [cue.time_s for cue in self.cues],
            format="string",
            clock_offsets=offsets,
        )
        return [eeg, markers]

    def xdf(self) -> bytes:
        return encode_xdf(self.streams())

    def write(self, path: Path) -> Path:
        path.write_bytes(self.xdf())
        return path

    def recording(self) -> Recording:
        """What a faultless reader would make of the file."""
        events = tuple(
            Event(cue.marker, cue.sample, cue.marker) for cue in self.cues if cue.sample is not None
        )
        scenario = self.scenario
        return Recording(
            self.data, scenario.sfreq, scenario.channels, events, self.gaps, simulated=True
        )


def simulate(scenario: Scenario) -> SimulatedRun:
    order, brain, artefacts, radio = np.random.default_rng([scenario.seed, 0]).spawn(4)
    marks, n_samples = _schedule(scenario, order)
    onsets = [(task, sample) for _, task, sample in marks if task]
    signal = brain_signal(scenario, onsets, n_samples, brain)
    blinks = add_artefacts(signal, scenario, artefacts)

    true_rate = scenario.sfreq * (1 + scenario.drift_ppm / 1e6)
    times = _CLOCK_START_S + np.arange(n_samples) / true_rate
    delays = radio.exponential(scenario.jitter_s, n_samples // _PACKET_SAMPLES + 1)
    # A late packet holds up those behind it; none overtakes.
    stamps = np.maximum.accumulate(times + delays.repeat(_PACKET_SAMPLES)[:n_samples])
    kept = np.ones(n_samples, dtype=bool)
    for start_s, length_s in scenario.losses:
        first = round(start_s * scenario.sfreq)
        kept[first : first + round(length_s * scenario.sfreq)] = False
    stored = np.cumsum(kept) - 1
    missing = np.diff(np.flatnonzero(kept)) - 1
    return SimulatedRun(
        scenario,
        signal[:, kept] if scenario.losses else signal,
        stamps[kept],
        cues=tuple(
            Cue(marker, task, float(times[sample]), int(stored[sample]) if kept[sample] else None)
            for marker, task, sample in marks
        ),
        gaps=tuple(Gap(int(at) + 1, missing[at] / true_rate) for at in np.flatnonzero(missing)),
        blinks=tuple(int(stored[sample]) for sample in blinks if kept[sample]),
    )


def _schedule(
    scenario: Scenario, rng: np.random.Generator
) -> tuple[list[tuple[str, str, int]], int]:
    """Each marker with its class and sample, and the run's length in samples."""
    counts = scenario.trials_per_class
    tasks = [
        task
        for task in scenario.markers
        for _ in range(counts[task] if isinstance(counts, Mapping) else counts)
    ]
    rng.shuffle(tasks)
    marks = []
    now = scenario.margin_s
    for task in tasks:
        start = round(now * scenario.sfreq)
        if scenario.start_marker is not None:
            marks.append((scenario.start_marker, "", start))
        marks.append(
            (scenario.markers[task], task, start + round(scenario.lead_s * scenario.sfreq))
        )
        now += scenario.lead_s + scenario.task_s + rng.uniform(*scenario.pause_s)
    return marks, round((now + scenario.margin_s) * scenario.sfreq)
