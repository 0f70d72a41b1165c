"""Removal of the independent components that ICLabel calls artefacts."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workers.issues import Refusal
from workers.preprocessing.extras import require_installed
from workers.preprocessing.screening import ScreenedRun
from workers.preprocessing.spatial import Matrix, average_reference, signal_basis
from workers.preprocessing.temporal import filter_channels
from workers.protocols.preprocessing import Ica
from workers.scalp import sphere_position

_LABELS = ("brain", "muscle", "eye", "heart", "line noise", "channel noise", "other")  # ICLabel's
_BAND_HZ = (1.0, 100.0)
_HIGHEST_RATE_HZ = 250
_PIECE_S = 3
_MOST_PIECES = 200
_GROSS = 8.0  # times the median piece's RMS; movement this large would take every component
_SAMPLES_PER_WEIGHT = (5, 40)  # the least that a decomposition needs, and as many as it is given


@dataclass(frozen=True)
class Decomposition:
    operator: Matrix  # (channels, channels): takes the removed components out of a signal
    n_components: int
    removed: list[dict[str, Any]]  # index, label, probability
    maps: Matrix  # (removed, channels), microvolts for a component at its usual size


def fit_ica(
    runs: Sequence[ScreenedRun], channels: Sequence[str], parameters: Ica, mains_method: str
) -> Decomposition:
    """One extended-infomax decomposition for the session, on the 1-100 Hz copy ICLabel expects."""
    if len(channels) < parameters.min_channels:
        raise _left_out(
            f"ICLabel needs {parameters.min_channels} good channels, and has {len(channels)}"
        )
    if unplaced := [name for name in channels if sphere_position(name) is None]:
        raise _left_out(f"ICLabel needs each electrode's position, and {unplaced[0]} has none")
    require_installed("ica")

    sfreq = min(_HIGHEST_RATE_HZ, *(round(run.recording.sfreq) for run in runs))
    reference = average_reference(len(channels))
    signal = reference @ _training_signal(runs, channels, sfreq, mains_method)
    rank = signal_basis(reference, signal @ signal.T).shape[1]
    n_components = min(rank, parameters.max_components)
    if signal.shape[1] < max(_SAMPLES_PER_WEIGHT[0] * n_components**2, 30 * sfreq):
        raise _left_out(f"{signal.shape[1] / sfreq:.0f} s of usable signal is too little")

    unmixing, mixing, probabilities = _decompose(signal, channels, sfreq, n_components, parameters)
    removed = [
        {"index": index, "label": _LABELS[row.argmax()], "probability": float(row.max())}
        for index, row in enumerate(probabilities)
        if _LABELS[row.argmax()] in parameters.remove and row.max() >= parameters.min_probability
    ]
    chosen = np.array([component["index"] for component in removed], dtype=np.intp)
    # Referencing first makes the operator right for a signal in any reference.
    operator = np.eye(len(channels)) - mixing[:, chosen] @ unmixing[chosen] @ reference
    maps = mixing[:, chosen].T * (unmixing[chosen] @ signal).std(axis=1, keepdims=True)
    return Decomposition(operator, n_components, removed, maps)


def _training_signal(
    runs: Sequence[ScreenedRun], channels: Sequence[str], sfreq: int, mains_method: str
) -> Matrix:
    """Up to ten minutes, in pieces spread over the session, without gross artefacts."""
    length = _PIECE_S * sfreq
    pieces = []
    for run in runs:
        filtered = filter_channels(run, channels, sfreq, _BAND_HZ, mains_method)
        starts = [at for a, b in filtered.stretches for at in range(a, b - length + 1, length)]
        every = max(1, -(-len(starts) * len(runs) // _MOST_PIECES))
        pieces += [filtered.data[:, at : at + length].copy() for at in starts[::every]]
    if not pieces:
        raise _left_out(f"no run has {_PIECE_S} s without a gap")
    sizes = np.array([piece.std() for piece in pieces])
    usual = sizes <= _GROSS * np.median(sizes)
    return np.concatenate([piece for piece, kept in zip(pieces, usual, strict=True) if kept], 1)


def _decompose(
    signal: Matrix, channels: Sequence[str], sfreq: int, n_components: int, parameters: Ica
) -> tuple[Matrix, Matrix, Matrix]:
    """Unmixing (components, channels), mixing (channels, components), label probabilities."""
    import mne
    from mne_icalabel.iclabel import iclabel_label_components

    # ICLabel warns unless MNE itself did the filtering and referencing that is already done.
    with mne.use_log_level("error"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="The provided Raw instance")
        warnings.filterwarnings("ignore", message="Picard did not converge")
        raw = mne.io.RawArray(signal * 1e-6, mne.create_info(list(channels), sfreq, "eeg"))
        raw.set_montage("colin27_1005", on_missing="ignore")
        if not np.isfinite([channel["loc"][:3] for channel in raw.info["chs"]]).all():
            raise _left_out("ICLabel needs each electrode's position, and one has none")
        ica = mne.preprocessing.ICA(
            n_components,
            method="picard",
            fit_params={"ortho": False, "extended": True, "tol": 1e-4},
            max_iter=200,
            random_state=parameters.seed,
        )
        ica.fit(raw, decim=max(1, raw.n_times // (_SAMPLES_PER_WEIGHT[1] * n_components**2)))
        probabilities = iclabel_label_components(raw, ica, inplace=False, backend="onnx")
    # MNE scales all EEG channels by one factor first, which cancels between these two.
    unmixing = ica.unmixing_matrix_ @ ica.pca_components_[:n_components]
    return unmixing, ica.get_components(), probabilities


def _left_out(reason: str) -> Refusal:
    return Refusal("without-ica", f"The analysis went on without ICA: {reason}.")
