"""Trials that the signal itself rules out."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from workers.preprocessing.screening import ScreenedRun
from workers.preprocessing.temporal import FilteredRun
from workers.preprocessing.trials import FoundTrial
from workers.protocols.preprocessing import TrialTiming

_TOUCH_S = 0.1  # an overlap this short, as with the zeros that pad an EDF file, does no harm
_BLINK_UV = 500.0  # peak to peak; however calm a run is, a blink is no gross artefact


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
    trials: Sequence[FoundTrial], signal: FilteredRun, sfreq: float, timing: TrialTiming
) -> tuple[FoundTrial, ...]:
    """Power is averaged over trials, so one gross artefact would outweigh all the rest."""
    swings = {trial: _peak_to_peak(trial, signal, sfreq) for trial in trials if not trial.dropped}
    limit_uv = timing.max_amplitude_uv or math.inf
    if timing.max_amplitude_ratio and swings:
        limit_uv = min(
            limit_uv, max(_BLINK_UV, timing.max_amplitude_ratio * median(swings.values()))
        )
    return tuple(
        replace(trial, dropped="amplitude") if swings.get(trial, 0) > limit_uv else trial
        for trial in trials
    )


def _peak_to_peak(trial: FoundTrial, signal: FilteredRun, sfreq: float) -> float:
    onset = signal.locate(trial.onset)
    first, last = onset - round(trial.before_s * sfreq), onset + round(trial.duration_s * sfreq)
    return float(np.ptp(signal.data[:, first:last], axis=1).max())
