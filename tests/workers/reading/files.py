"""Short simulated runs, and ways to write them with one fault each."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from workers.issues import Refusal
from workers.simulation.run import simulate
from workers.simulation.scenario import Scenario
from workers.simulation.xdf import Stream, encode_xdf

SCENARIO = Scenario(seed=3, markers={"LH": "left", "RH": "right"}, trials_per_class=2, sfreq=125)


@cache
def run(**changes):
    return simulate(replace(SCENARIO, **changes))


def eeg(**changes):
    return replace(run().streams()[0], **changes)


def markers(**changes):
    return replace(run().streams()[1], **changes)


def beside_eeg(name, kind, samples, **changes):
    """Another stream that is sampled along with the EEG."""
    return replace(Stream(name, kind, samples, run().stamps, SCENARIO.sfreq), **changes)


def with_columns(*columns, labels=()):
    """The EEG stream with more channels after its own."""
    stream = eeg()
    names = (*stream.labels, *labels) if labels else ()
    return replace(stream, samples=np.column_stack([stream.samples, *columns]), labels=names)


def trigger_line():
    line = np.zeros(len(run().stamps))
    for cue in run().cues:
        line[cue.sample : cue.sample + 3] = {"left": 769, "right": 770}.get(cue.marker, 768)
    return line


def true_cues(of=None):
    return [(cue.marker, cue.sample) for cue in (of or run()).cues]


def cues(recording):
    return [(event.marker, event.sample) for event in recording.events]


def issues(recording):
    return {issue.code: issue for issue in recording.issues}


def write(folder, *content, name="run.xdf"):
    path = folder / name
    path.write_bytes(content[0] if isinstance(content[0], bytes) else encode_xdf(content))
    return path


def refusal(action, *arguments, **keywords):
    with pytest.raises(Refusal) as caught:
        action(*arguments, **keywords)
    return caught.value
