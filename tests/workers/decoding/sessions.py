"""Clean sessions of mixed noise, made directly, in which each class quietens one source."""

import numpy as np

from workers.decoding.fbcsp import decode_session
from workers.preprocessing.session import CleanRun, CleanSession, Trial
from workers.protocols.decoding import Fbcsp
from workers.protocols.design import TaskClass
from workers.reading.recording import Recording

SFREQ = 100.0
TRIAL_S = 4
CLASSES = (*(TaskClass(id=task) for task in ("LH", "RH", "TH")), TaskClass(id="RS", role="rest"))
SMALL_GRID = {
    "contrasts": ("LH-RH",),
    "bands_hz": ((8, 12), (12, 30)),
    "windows_ms": (200, 2000),
    "feature_counts": (2, 6, 12),
    "folds": 5,
    "repeats": 2,
    "nested_repeats": 1,
    "inner_folds": 3,
}


def mixing(n_channels=8):
    """(channels, sources). Source 0 belongs to LH, 1 to RH and 2 to TH."""
    random = np.random.default_rng(n_channels)
    return np.eye(n_channels) + random.normal(0, 0.5 / n_channels**0.5, (n_channels, n_channels))


def make_run(number, counts, *, seed=0, gain=0.5, n_channels=8, operator=None, duration_s=3.0):
    random = np.random.default_rng([seed, number])
    tasks = random.permutation([task for task, n in counts.items() for _ in range(n)]).tolist()
    step = round(TRIAL_S * SFREQ)
    sources = random.normal(0, 10, (n_channels, step * (len(tasks) + 1)))
    trials = []
    for index, task in enumerate(tasks):
        onset = step * index + step // 2
        trials.append(Trial(number, index + 1, task, onset, onset, duration_s))
        if task != "RS":
            source = ("LH", "RH", "TH").index(task)
            sources[source, onset : onset + round(duration_s * SFREQ)] *= gain
    data = mixing(n_channels) @ sources
    data = data if operator is None else operator(data)
    recording = Recording(data, SFREQ, tuple(f"E{n}" for n in range(n_channels)), ())
    return CleanRun(number, data, ((0, data.shape[1]),), tuple(trials), recording, tuple(trials))


def session_of(*runs):
    """Its basis claims the full rank, so the decoders must find the true one themselves."""
    channels = runs[0].source.channels
    return CleanSession(SFREQ, channels, np.eye(len(channels)), runs, classes=CLASSES)


def make_session(counts=None, n_runs=1, **options):
    counts = counts or {"LH": 20, "RH": 20}
    return session_of(*(make_run(n, counts, **options) for n in range(1, n_runs + 1)))


def small_grid(**changes):
    return Fbcsp(**SMALL_GRID | changes)


def decode(session, **changes):
    return decode_session(session, small_grid(**changes))


def codes(output):
    return [issue.code for issue in output.issues]
