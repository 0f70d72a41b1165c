"""Power change over frequency, and where it differs between two classes."""

import numpy as np
from numpy.typing import NDArray

from workers.issues import Issue
from workers.outputs import Progress, StepOutput
from workers.preprocessing.session import CleanSession, Trial
from workers.protocols.spectral import Spectra
from workers.spectral.power import Array, ClassEpochs, cut_class, frequency_grid
from workers.spectral.selection import each_task, pick_channels
from workers.spectral.significance import rank_sum_p


def compare_spectra(session: CleanSession, parameters: Spectra, progress: Progress) -> StepOutput:
    """Each class's change in dB, and rank-sum tests of each trial's change from its baseline."""
    output = StepOutput()
    rows = pick_channels(session, parameters.channels, "The spectrum comparison", output.issues)
    names = [session.channels[row] for row in rows]
    frequencies = frequency_grid(parameters.frequencies_hz, parameters.frequency_step_hz)

    def cut(task: str, trials: list[Trial]) -> ClassEpochs:
        return cut_class(session, trials, parameters, parameters.span_s, f"The spectrum of {task}")

    classes, by_trial = {}, {}
    for task, epochs in each_task(session, cut, output):
        during = np.stack([epochs.task_power(row, frequencies).mean(axis=2) for row in rows], 1)
        before = np.stack([epochs.baseline_power(row, frequencies).mean(axis=2) for row in rows], 1)
        classes[task], by_trial[task] = epochs.describe(), during / before
        change = 10 * np.log10(during.mean(axis=0) / before.mean(axis=0))
        output.arrays[f"spectra/db/{task}"] = change.astype(np.float32)

    comparisons = {}
    for first, second in parameters.comparisons:
        if lacking := [task for task in (first, second) if task not in classes]:
            message = (
                f"The spectra of {first} and {second} are not compared: {lacking[0]} has none."
            )
            output.issues.append(Issue("no-trials", message, "note"))
            continue
        p = rank_sum_p(by_trial[first], by_trial[second])
        output.arrays[f"spectra/p/{first}-{second}"] = p.astype(np.float32)
        comparisons[f"{first}-{second}"] = {
            name: _ranges(frequencies, row < parameters.alpha)
            for name, row in zip(names, p, strict=True)
        }
    if classes:
        output.summary["spectra"] = {
            "channels": names,
            "alpha": parameters.alpha,
            "classes": classes,
            "comparisons": comparisons,
        }
        output.arrays["spectra/frequencies"] = frequencies.astype(np.float32)
        output.arrays["spectra/channels"] = np.array(names, dtype=str)
    return output


def _ranges(frequencies: Array, marked: NDArray[np.bool_]) -> list[list[float]]:
    """The first and last frequency of each unbroken marked range."""
    edges = np.flatnonzero(np.diff(np.r_[False, marked, False])).reshape(-1, 2)
    return [[float(frequencies[first]), float(frequencies[last - 1])] for first, last in edges]
