"""Cutting a clean session into epochs."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from workers.preprocessing.filters import band_pass
from workers.preprocessing.session import CleanRun, CleanSession, Trial


def trials_of(session: CleanSession, tasks: Collection[str]) -> list[Trial]:
    """The kept trials of these classes, by run and then in time order."""
    return [trial for run in session.runs for trial in run.trials if trial.task in tasks]


def filter_run(run: CleanRun, sfreq: float, band: tuple[float, float]) -> NDArray[np.float64]:
    """The run's signal in one band, (channels, samples), never filtered across a gap."""
    filtered = np.zeros_like(run.data)
    for start, stop in run.stretches:
        filtered[:, start:stop] = band_pass(run.data[:, start:stop], sfreq, *band)
    return filtered


def fits(session: CleanSession, trial: Trial, start_s: float, stop_s: float) -> bool:
    """Whether these times around the trial's time zero were recorded without a gap."""
    offset, length = _in_samples(session.sfreq, start_s, stop_s)
    first = trial.onset + offset
    run = next(run for run in session.runs if run.number == trial.run)
    return any(start <= first and first + length <= stop for start, stop in run.stretches)


def cut_epochs(
    session: CleanSession,
    trials: Sequence[Trial],
    start_s: float,
    stop_s: float,
    band: tuple[float, float] | None = None,
) -> NDArray[np.float64]:
    """(trials, channels, samples), in the order given. Every trial must pass `fits`.

    With a band, the continuous signal is filtered before it is cut.
    """
    offset, length = _in_samples(session.sfreq, start_s, stop_s)
    epochs = np.empty((len(trials), len(session.channels), length))
    for run in session.runs:
        wanted = [(index, trial) for index, trial in enumerate(trials) if trial.run == run.number]
        data = filter_run(run, session.sfreq, band) if band and wanted else run.data
        for index, trial in wanted:
            if not fits(session, trial, start_s, stop_s):
                raise ValueError(f"{start_s} to {stop_s} s of {trial} was not recorded unbroken")
            epochs[index] = data[:, trial.onset + offset : trial.onset + offset + length]
    return epochs


def _in_samples(sfreq: float, start_s: float, stop_s: float) -> tuple[int, int]:
    offset = round(start_s * sfreq)
    return offset, round(stop_s * sfreq) - offset
