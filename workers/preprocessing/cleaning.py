"""From a session's screened runs to the clean session that every step starts from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from workers.issues import Issue, Refusal
from workers.outputs import Progress, Scalar, StepOutput, no_progress
from workers.preprocessing.asr import repair_bursts
from workers.preprocessing.ica import fit_ica
from workers.preprocessing.montage import Montage, choose_montage
from workers.preprocessing.rejection import drop_artefacts, drop_dropouts
from workers.preprocessing.screening import ScreenedRun
from workers.preprocessing.session import CleanRun, CleanSession, Trial
from workers.preprocessing.spatial import (
    Matrix,
    average_reference,
    interpolation_matrix,
    signal_basis,
)
from workers.preprocessing.temporal import FilteredRun, filter_channels
from workers.preprocessing.trials import FoundTrial
from workers.protocols.preprocessing import Preprocessing
from workers.protocols.protocol import Protocol
from workers.scalp import map_position

_FEWEST_FOR_AVERAGE = 3  # the average of two would make each channel the other's mirror image


@dataclass(frozen=True)
class Cleaned:
    session: CleanSession
    trials: dict[int, tuple[FoundTrial, ...]]  # by run, dropped ones included
    output: StepOutput


def clean_session(
    runs: Sequence[ScreenedRun], protocol: Protocol, progress: Progress = no_progress
) -> Cleaned:
    """Mains, resampling, band-pass, then ASR and ICA if asked, interpolation and reference."""
    parameters, timing = protocol.analysis.preprocessing, protocol.analysis.trials
    montage = choose_montage(runs, parameters.bad_channels)
    output = _describe_montage(montage)
    band = (parameters.highpass_hz, parameters.lowpass_hz)
    filtered: list[FilteredRun] = []
    for run in runs:
        progress(0.3 * len(filtered) / len(runs), "Filtering")
        filtered.append(
            filter_channels(run, montage.good, parameters.sfreq, band, parameters.mains)
        )

    _apply_asr(filtered, parameters, output, progress)
    operator = interpolation_matrix(montage.good, montage.channels)
    operator = operator @ _ica_operator(runs, montage, parameters, output, progress)
    averaged = parameters.reference == "average" and len(montage.good) >= _FEWEST_FOR_AVERAGE
    if averaged:
        operator = average_reference(len(operator)) @ operator
    elif parameters.reference == "average":
        message = "With fewer than three good channels, the recording's own reference was kept."
        output.issues.append(Issue("no-average-reference", message))

    clean_runs, trials = [], {}
    for run in runs:
        signal = filtered.pop(0)
        signal = replace(signal, data=operator @ signal.data)
        valid = drop_dropouts(run, montage.good)
        trials[run.number] = drop_artefacts(valid, signal, parameters.sfreq, timing)
        clean_runs.append(_clean_run(run, signal, montage.good, trials[run.number], valid))

    basis = _basis(operator, clean_runs, parameters.bad_channels.flat_uv)
    asked = {"asr": parameters.asr, "ica": parameters.ica}
    done = output.summary["preprocessing"]
    missing = [name.upper() for name, section in asked.items() if section and name not in done]
    output.summary["variant"] = f"without {' and '.join(missing)}" if missing else ""
    done |= {
        "sfreq": parameters.sfreq,
        "reference": "average" if averaged else "recorded",
        "rank": basis.shape[1],
    }
    session = CleanSession(
        parameters.sfreq,
        montage.channels,
        basis,
        tuple(clean_runs),
        montage.interpolated,
        tuple(task for task in protocol.classes if task.role != "ignored"),
        timing,
    )
    return Cleaned(session, trials, output)


def _basis(operator: Matrix, runs: Sequence[CleanRun], flat_uv: float) -> Matrix:
    covariance = np.mean([run.data @ run.data.T / run.data.shape[1] for run in runs], axis=0)
    if covariance.diagonal().max() < flat_uv**2:
        raise Refusal(
            "no-good-channels",
            "Nothing is left after referencing: every channel carries the same signal. Check the "
            "reference electrode, look for gel between electrodes, and record the run again.",
        )
    return signal_basis(operator, covariance)


def _describe_montage(montage: Montage) -> StepOutput:
    positions = [map_position(name) or (np.nan, np.nan) for name in montage.channels]
    summary: dict[str, Any] = {
        "flagged": montage.flagged,
        "channels": list(montage.channels),
        "bad_channels": list(montage.bad),
        "bad_channel_reasons": montage.bad,
        "preprocessing": {
            "interpolated": list(montage.interpolated),
            "bad_channel_limit": montage.limit,
        },
    }
    return StepOutput(
        summary,
        [Scalar("bad_channels", len(montage.bad))],
        {"preprocessing/positions": np.array(positions, dtype=np.float32)},
        list(montage.issues),
    )


def _apply_asr(
    filtered: list[FilteredRun], parameters: Preprocessing, output: StepOutput, progress: Progress
) -> None:
    if parameters.asr is None:
        return
    progress(0.3, "Repairing bursts")
    try:
        share = repair_bursts(filtered, parameters.sfreq, parameters.asr)
    except Refusal as refusal:
        output.issues.append(Issue(refusal.code, refusal.message))
    else:
        output.summary["preprocessing"]["asr"] = {"repaired_share": share}


def _ica_operator(
    runs: Sequence[ScreenedRun],
    montage: Montage,
    parameters: Preprocessing,
    output: StepOutput,
    progress: Progress,
) -> Matrix:
    if parameters.ica is None:
        return np.eye(len(montage.good))
    progress(0.5, "Finding artefact components")
    try:
        found = fit_ica(runs, montage.good, parameters.ica, parameters.mains)
    except Refusal as refusal:
        output.issues.append(Issue(refusal.code, refusal.message))
        return np.eye(len(montage.good))
    maps = np.full((len(found.removed), len(montage.channels)), np.nan, dtype=np.float32)
    maps[:, [montage.channels.index(name) for name in montage.good]] = found.maps
    output.summary["preprocessing"]["ica"] = {
        "n_components": found.n_components,
        "removed": found.removed,
    }
    output.arrays["preprocessing/ica_maps"] = maps
    output.scalars.append(Scalar("components_removed", len(found.removed)))
    return found.operator


def _clean_run(
    run: ScreenedRun,
    signal: FilteredRun,
    good: tuple[str, ...],
    trials: Sequence[FoundTrial],
    valid: Sequence[FoundTrial],
) -> CleanRun:
    def kept(found: Sequence[FoundTrial]) -> tuple[Trial, ...]:
        return tuple(
            Trial(
                run.number,
                t.number,
                t.task,
                signal.locate(t.onset),
                t.onset,
                t.duration_s,
                t.lead_s,
            )
            for t in found
            if not t.dropped
        )

    source = run.recording
    if source.channels != good:
        rows = [source.channels.index(name) for name in good]
        source = replace(source, data=source.data[rows], channels=good)
    return CleanRun(run.number, signal.data, signal.stretches, kept(trials), source, kept(valid))
