"""ERD over the hemispheres: mean ERD, the lateralisation index, and ERD by electrode group."""

from statistics import fmean
from typing import Any

import numpy as np

from workers.issues import Issue, Refusal
from workers.outputs import Progress, Scalar, StepOutput
from workers.preprocessing.epochs import trials_of
from workers.preprocessing.session import CleanSession
from workers.protocols.spectral import GroupErd, Merd
from workers.spectral.power import ClassEpochs, cut_class, frequency_grid
from workers.spectral.selection import pick_channels

_STEP_HZ = 1.0
_OPPOSITE = {"left": "right", "right": "left"}


def measure_merd(session: CleanSession, parameters: Merd, progress: Progress) -> StepOutput:
    """Mean ERD % from `start_s` to the trial's end, opposite and beside the moving hand.

    The lateralisation index, ((left C3 - left C4) + (right C4 - right C3)) / 2, is the ipsilateral
    mean less the contralateral one, and so is positive for a contralateral desynchronisation.
    """
    output = StepOutput()
    hemispheres = {
        "left": pick_channels(session, parameters.left_hemisphere, "Mean ERD", output.issues),
        "right": pick_channels(session, parameters.right_hemisphere, "Mean ERD", output.issues),
    }
    sides = {task.id: task.side for task in session.classes if task.side and task.role == "task"}
    classes: dict[str, dict[str, Any]] = {}
    for task in sides:
        trials = trials_of(session, [task])
        planned_s = max((session.timing.duration_in(trial.run) for trial in trials), default=0.0)
        span_s = (parameters.start_s, planned_s)
        epochs = cut_class(session, trials, parameters, span_s, f"Mean ERD of {task}")
        output.issues += epochs.issues
        classes[task] = epochs.describe() | {
            f"{side}_hemisphere": {
                band: float(100 * (_change(epochs, rows, edges).mean() - 1))
                for band, edges in parameters.bands_hz.items()
            }
            for side, rows in hemispheres.items()
        }

    def over_hands(band: str, opposite: bool) -> float:
        """Each hand weighs the same, however many classes it has."""
        return fmean(
            fmean(
                classes[task][f"{_OPPOSITE[hand] if opposite else hand}_hemisphere"][band]
                for task, side in sides.items()
                if side == hand
            )
            for hand in _OPPOSITE
        )

    bands, index = {}, {}
    for band in parameters.bands_hz:
        bands[band] = means = {
            "contralateral": over_hands(band, opposite=True),
            "ipsilateral": over_hands(band, opposite=False),
        }
        index[band] = means["ipsilateral"] - means["contralateral"]
        output.scalars += [Scalar("merd", means[side], band=band, method=side) for side in means]
        output.scalars.append(Scalar("lateralisation_index", index[band], band=band))
    output.summary = {"merd": {"bands": bands, "classes": classes}, "lateralisation_index": index}
    return output


def measure_group_erd(
    session: CleanSession, parameters: GroupErd, progress: Progress
) -> StepOutput:
    """ERSP in dB, averaged over the band, the imagery and each class's electrodes, run by run."""
    output = StepOutput()
    groups = {
        task: pick_channels(session, channels, f"ERD of {task}", output.issues)
        for task, channels in parameters.groups.items()
    }
    runs = {}
    for run in sorted(session.runs, key=lambda run: run.number):
        span_s = (parameters.window_s / 2, session.timing.duration_in(run.number))
        classes: dict[str, dict[str, Any]] = {}
        try:
            for task, rows in groups.items():
                trials = [trial for trial in run.trials if trial.task == task]
                subject = f"ERD of {task} in run {run.number}"
                epochs = cut_class(session, trials, parameters, span_s, subject)
                output.issues += epochs.issues
                classes[task] = epochs.describe() | {
                    "db": float(10 * np.log10(_change(epochs, rows, parameters.band_hz)).mean()),
                    "channels": [session.channels[row] for row in rows],
                }
        except Refusal as refusal:  # a mean of one hand would not compare with the other runs'
            output.issues.append(Issue(refusal.code, refusal.message))
            continue
        mean_db = fmean(each["db"] for each in classes.values())
        runs[str(run.number)] = {"db": mean_db, "classes": classes}
        output.scalars.append(Scalar("group_erd", mean_db, run=run.number))
    if runs:
        output.summary["group_erd"] = {"band_hz": parameters.band_hz, "runs": runs}
    return output


def _change(epochs: ClassEpochs, rows: list[int], band: tuple[float, float]) -> np.ndarray:
    return np.stack([epochs.change(row, frequency_grid(band, _STEP_HZ)) for row in rows])
