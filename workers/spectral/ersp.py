"""Event-related spectral perturbation, and the ERD that is read from it."""

from typing import Any

import numpy as np

from workers.issues import Issue, Refusal
from workers.outputs import Progress, Scalar, StepOutput
from workers.preprocessing.session import CleanSession, Trial
from workers.protocols.spectral import Ersp
from workers.spectral.power import Array, ClassEpochs, cut_class, frequency_grid, within
from workers.spectral.selection import each_task, pick_channels
from workers.spectral.significance import control_fdr, sign_flip_p


def map_ersp(session: CleanSession, parameters: Ersp, progress: Progress) -> StepOutput:
    """10 log10(mean power over trials / mean baseline power), for each task class.

    ERD is 100 (10^(dB/10) - 1), averaged over a band and a span, at every channel.
    """
    output = StepOutput()
    try:
        shown = pick_channels(session, parameters.channels, "The ERSP map", output.issues)
    except Refusal as refusal:  # ERD at the channels that there are is still worth having
        output.issues.append(Issue(refusal.code, refusal.message))
        shown = []
    times = np.linspace(*parameters.times_s, parameters.n_times)
    frequencies = frequency_grid(parameters.frequencies_hz, parameters.frequency_step_hz)

    def cut(task: str, trials: list[Trial]) -> ClassEpochs:
        span, subject = parameters.erd_span_s, f"ERD of {task}"
        return cut_class(session, trials, parameters, span, subject, parameters.times_s)

    classes: dict[str, dict[str, Any]] = {}
    erd = {}
    for task, epochs in each_task(session, cut, output):
        progress(len(classes) / len(session.classes), f"Mapping power over time: {task}")
        classes[task] = epochs.describe()
        ratios, masks = _map_class(epochs, shown, times, frequencies, parameters)
        output.arrays[f"ersp/db/{task}"] = (10 * np.log10(ratios[shown])).astype(np.float32)
        output.arrays[f"ersp/mask/{task}"] = masks
        during = within(times, (epochs.span_s[0], epochs.last_centre_s))
        during[np.abs(times - epochs.span_s[0]).argmin()] |= not during.any()
        erd[task] = by_channel = {name: dict[str, float]() for name in session.channels}
        for band, edges in parameters.erd_bands_hz.items():
            courses = 100 * (ratios[:, within(frequencies, edges)].mean(axis=1) - 1)
            scalp = courses[:, during].mean(axis=1)
            output.arrays[f"ersp/course/{task}/{band}"] = courses[shown].astype(np.float32)
            output.arrays[f"ersp/scalp/{task}/{band}"] = scalp.astype(np.float32)
            for name, percent in zip(session.channels, scalp.tolist(), strict=True):
                by_channel[name][band] = percent
            output.scalars += [
                Scalar(
                    "erd", float(scalp[row]), task=task, channel=session.channels[row], band=band
                )
                for row in shown
            ]
    if classes:
        names = [session.channels[row] for row in shown]
        stated = parameters.model_dump(include={"alpha", "correction", "window_s"})
        stated |= {"classes": classes, "channels": names, "bands_hz": parameters.erd_bands_hz}
        output.summary = {"ersp": stated, "erd": erd}
        output.arrays |= {
            "ersp/times": times.astype(np.float32),
            "ersp/frequencies": frequencies.astype(np.float32),
            "ersp/channels": np.array(names, dtype=str),
        }
    return output


def _map_class(
    epochs: ClassEpochs, shown: list[int], times: Array, frequencies: Array, parameters: Ersp
) -> tuple[Array, np.ndarray]:
    """Power over baseline (channels, frequencies, times), and the masks of the shown channels."""
    ratios = np.empty((epochs.data.shape[1], len(frequencies), len(times)))
    masks = np.empty((len(shown), len(frequencies), len(times)), dtype=bool)
    for row in range(len(ratios)):
        power = epochs.power_at(row, times, frequencies)
        baseline = epochs.baseline_power(row, frequencies)
        ratios[row] = power.mean(axis=0) / baseline.mean(axis=(0, 2))[:, None]
        if row in shown:
            masks[shown.index(row)] = _mask(power, baseline, ratios[row] > 1, parameters)
    return ratios, masks


def _mask(power: Array, baseline: Array, risen: np.ndarray, parameters: Ersp) -> np.ndarray:
    """Where the trials differ from their baselines, in the direction that the map shows.

    One window's power is skewed and a baseline's mean is not, so their plain difference would mark
    too many falls. Cube roots of power are near to symmetric (Wilson and Hilferty).
    """
    differences = np.cbrt(power, dtype=np.float32) - np.cbrt(baseline).mean(axis=2, keepdims=True)
    p = sign_flip_p(differences, parameters.n_resamples, np.random.default_rng(parameters.seed))
    p = control_fdr(p) if parameters.correction == "fdr" else p
    return (p < parameters.alpha) & ((differences.sum(axis=0) > 0) == risen)
