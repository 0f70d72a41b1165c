"""Trials that the signal itself rules out."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from workers.issues import Issue
from workers.preprocessing.screening import ScreenedRun
from workers.preprocessing.temporal import FilteredRun
from workers.preprocessing.trials import FoundTrial

_TOUCH_S = 0.1  # an overlap this short, as with the zeros that pad an EDF file, does no harm
_GROSS = 8.0  # times the peak-to-peak amplitude of the run's median trial
_GROSS_UV = 500.0  # above any blink


def drop_dropouts(run: ScreenedRun, used: Collection[str]) -> tuple[FoundTrial, ...]:
    """Drop trials near a moment when a channel that is otherwise sound went flat or railed."""
    spans = np.concatenate([each.dropouts for each in run.channels if each.name in used])
    slack = _TOUCH_S * run.recording.sfreq

    def is_near(trial: FoundTrial) -> bool:
        first, last = trial.span(run.recording.sfreq)
        return bool(np.any((spans[:, 1] > first + slack) & (spans[:, 0] < last - slack)))

    return tuple(
        replace(trial, dropped="dropout") if not trial.dropped and is_near(trial) else trial
        for trial in run.trials
    )


def drop_artefacts(
    trials: Sequence[FoundTrial], signal: FilteredRun, sfreq: float, limit_uv: float | None
) -> tuple[FoundTrial, ...]:
    return tuple(
        replace(trial, dropped="amplitude")
        if limit_uv and not trial.dropped and _peak_to_peak(trial, signal, sfreq).max() > limit_uv
        else trial
        for trial in trials
    )


def report_gross_artefacts(
    run: int,
    trials: Sequence[FoundTrial],
    signal: FilteredRun,
    sfreq: float,
    channels: Sequence[str],
) -> list[Issue]:
    """Power is averaged over trials, so one such trial can outweigh all the rest."""
    kept = [trial for trial in trials if not trial.dropped]
    if not kept:
        return []
    swings = np.array([_peak_to_peak(trial, signal, sfreq) for trial in kept])
    worst = swings.max(axis=1)
    gross = np.flatnonzero(worst > max(_GROSS_UV, _GROSS * np.median(worst)))
    if not len(gross):
        return []
    numbers = ", ".join(str(kept[index].number) for index in gross)
    message = (
        f"Run {run} has a gross artefact in trial{'s' * (len(gross) > 1)} {numbers} (up to "
        f"{worst.max():.0f} µV, at {channels[swings.max(axis=0).argmax()]}), which can distort "
        "ERD. Exclude what is affected, or set max_amplitude_uv in the protocol."
    )
    return [Issue("gross-artefact", message)]


def _peak_to_peak(trial: FoundTrial, signal: FilteredRun, sfreq: float) -> NDArray[np.float64]:
    onset = signal.locate(trial.onset)
    first, last = onset - round(trial.before_s * sfreq), onset + round(trial.duration_s * sfreq)
    return np.ptp(signal.data[:, first:last], axis=1)
