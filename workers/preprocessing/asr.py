"""Artefact subspace reconstruction (Mullen et al. 2015), through meegkit."""

import numpy as np

from workers.issues import Refusal
from workers.preprocessing.extras import require_installed
from workers.preprocessing.temporal import FilteredRun
from workers.protocols.preprocessing import Asr

_WINDOW_S = 0.5
_STEP_S = 0.125
_LEAST_CALIBRATION_S = 20.0
_LOWEST_RATE_HZ = 90.0  # ASR weights the spectrum with a filter that is drawn up to 40 Hz and over


def repair_bursts(runs: list[FilteredRun], sfreq: float, parameters: Asr) -> float:
    """Repair the runs in place, each against its own clean parts. Gives the share changed.

    meegkit's own `transform` judges each block by the two seconds before it, so it lets a burst's
    start through and depends on the block size. Here the window is centred, as in EEGLAB.
    """
    n_channels = len(runs[0].data)
    if n_channels < parameters.min_channels:
        raise _left_out(f"it needs {parameters.min_channels} good channels, and has {n_channels}")
    if sfreq < _LOWEST_RATE_HZ:
        raise _left_out(f"it needs an analysis rate of {_LOWEST_RATE_HZ:g} Hz or more")
    require_installed("asr")
    from meegkit.asr import asr_process
    from meegkit.utils.asr import yulewalk_filter

    # Every run is calibrated first, so that all are repaired or none.
    states = [_calibrate(run, sfreq, parameters.cutoff) for run in runs]
    reach, step = round(_WINDOW_S * sfreq / 2), round(_STEP_S * sfreq)
    changed = total = 0
    for run, state in zip(runs, states, strict=True):
        for start, stop in run.stretches:
            signal = run.data[:, start:stop]
            weighted, _ = yulewalk_filter(signal, sfreq)
            state["R"] = None
            for first in range(0, stop - start, step):
                block = signal[:, first : first + step]
                window = weighted[:, max(0, first + step - reach) : first + step + reach]
                covariance = window @ window.T / window.shape[1]
                repaired, _ = asr_process(block, None, state, cov=covariance, method="euclid")
                changed += 0 if np.abs(repaired - block).max() < 1e-6 else block.shape[1]
                block[:] = repaired
            total += stop - start
    return changed / total


def _calibrate(run: FilteredRun, sfreq: float, cutoff: float) -> dict[str, object]:
    from meegkit.asr import asr_calibrate, clean_windows

    least = _LEAST_CALIBRATION_S * sfreq
    clean = np.concatenate([run.data[:, start:stop] for start, stop in run.stretches], axis=1)
    if clean.shape[1] >= least:
        clean, _ = clean_windows(clean, sfreq, win_len=_WINDOW_S)
    if clean.shape[1] < least:
        raise _left_out(f"a run has under {_LEAST_CALIBRATION_S:g} s of clean signal to learn from")
    mixing, thresholds = asr_calibrate(clean, sfreq, cutoff=cutoff, win_len=_WINDOW_S)
    return {"M": mixing, "T": thresholds}


def _left_out(reason: str) -> Refusal:
    return Refusal("without-asr", f"The analysis went on without ASR: {reason}.")
