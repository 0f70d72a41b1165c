"""Theta over alpha: the task load index and the fatigue index."""

import math
from collections.abc import Sequence

import numpy as np

from workers.issues import Issue
from workers.outputs import Progress, Scalar, StepOutput
from workers.preprocessing.epochs import trials_of
from workers.preprocessing.session import CleanSession, Trial
from workers.protocols.spectral import FatigueIndex, TaskLoadIndex, ThetaOverAlpha
from workers.spectral.power import FEWEST_TRIALS, Array, frequency_grid, window_power
from workers.spectral.selection import pick_measured

_WINDOW_S = 1.0
_HOPS = 8  # windows that start within one window's length
_STEP_HZ = 0.5


def measure_task_load(
    session: CleanSession, parameters: TaskLoadIndex, progress: Progress
) -> StepOutput:
    """Mean frontal theta power over mean parietal alpha power (Smith et al. 2001), by class."""
    output = StepOutput()
    subject = "The task load index"
    frontal = pick_measured(session, parameters.theta_channels, subject, output.issues)
    parietal = pick_measured(session, parameters.alpha_channels, subject, output.issues)
    for task in session.classes:
        trials = _long_enough(trials_of(session, [task.id]))
        if len(trials) >= FEWEST_TRIALS:
            index = _theta_over_alpha(session, trials, frontal, parietal, parameters)
            output.summary.setdefault("task_load_index", {})[task.id] = index
            output.scalars.append(Scalar("task_load_index", index, task=task.id))
        else:
            output.issues.append(_too_few(f"{subject} of {task.id}", len(trials)))
    return output


def measure_fatigue(
    session: CleanSession, parameters: FatigueIndex, progress: Progress
) -> StepOutput:
    """Theta over alpha power in the later half of each run's task trials."""
    output = StepOutput()
    measured = [name for name in session.channels if name not in session.interpolated]
    wanted = parameters.channels or measured
    rows = pick_measured(session, wanted, "The fatigue index", output.issues)
    tasks = {task.id for task in session.classes if task.role == "task"}
    for run in sorted(session.runs, key=lambda run: run.number):
        trials = [trial for trial in run.trials if trial.task in tasks]
        later = _long_enough(trials[len(trials) // 2 :])
        if len(later) >= FEWEST_TRIALS:
            index = _theta_over_alpha(session, later, rows, rows, parameters)
            output.summary.setdefault("fatigue_index", {})[str(run.number)] = index
            output.scalars.append(Scalar("fatigue_index", index, run=run.number))
        else:
            output.issues.append(_too_few(f"The fatigue index of run {run.number}", len(later)))
    return output


def _long_enough(trials: Sequence[Trial]) -> list[Trial]:
    return [trial for trial in trials if trial.duration_s >= _WINDOW_S]


def _too_few(subject: str, count: int) -> Issue:
    return Issue(
        "too-few-trials" if count else "no-trials",
        f"{subject} is left out: it needs {FEWEST_TRIALS} trials of {_WINDOW_S:g} s or more, "
        f"and has {count}.",
    )


def _theta_over_alpha(
    session: CleanSession,
    trials: Sequence[Trial],
    theta_rows: list[int],
    alpha_rows: list[int],
    bands: ThetaOverAlpha,
) -> float:
    theta = _band_power(session, trials, theta_rows, bands.theta_hz)
    return theta / _band_power(session, trials, alpha_rows, bands.alpha_hz)


def _band_power(
    session: CleanSession, trials: Sequence[Trial], rows: list[int], band: tuple[float, float]
) -> float:
    """Mean power density in the band, over these channels and each trial's whole task."""
    data = {run.number: run.data for run in session.runs}
    length, frequencies = round(_WINDOW_S * session.sfreq), frequency_grid(band, _STEP_HZ)
    by_length: dict[int, list[Array]] = {}
    for trial in trials:
        task = data[trial.run][:, trial.onset :][:, : round(trial.duration_s * session.sfreq)]
        by_length.setdefault(task.shape[1], []).append(task[rows])
    total = 0.0
    for n_samples, tasks in by_length.items():
        room = n_samples - length
        starts = np.linspace(0, room, 1 + math.ceil(_HOPS * room / length)).round().astype(np.intp)
        for channel in np.stack(tasks, axis=1):
            power = window_power(channel, session.sfreq, starts, length, frequencies)
            total += len(tasks) * float(power.mean())
    return total / (len(trials) * len(rows))
