"""From a clean session's trials to the covariances that the decoders start from."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from workers.decoding import csp
from workers.decoding.arrays import Floats
from workers.decoding.baselines import BroadBand
from workers.decoding.selection import Selection
from workers.issues import Refusal
from workers.preprocessing.epochs import filter_run
from workers.preprocessing.session import CleanSession, Trial

Band = tuple[float, float]


class BandEpochs:
    """The selected trials in any band. Contrasts share trials, so each band is filtered once."""

    def __init__(self, session: CleanSession, selections: Iterable[Selection]) -> None:
        self.session = session
        self._lengths: dict[Trial, int] = {}
        self._epochs: dict[Band, dict[Trial, Floats]] = {}
        for selection in sorted(selections, key=lambda selection: selection.stop_s):
            self._lengths |= dict.fromkeys(selection.trials, self._sample(selection.stop_s))

    def cut(self, selection: Selection, band: Band, start_s: float, stop_s: float) -> Floats:
        """(trials, channels, samples)."""
        if band not in self._epochs:
            self._epochs[band] = self._filter(band)
        span = slice(self._sample(start_s), self._sample(stop_s))
        return np.stack([self._epochs[band][trial][:, span] for trial in selection.trials])

    def _filter(self, band: Band) -> dict[Trial, Floats]:
        epochs = {}
        for run in self.session.runs:
            if trials := [trial for trial in run.trials if trial in self._lengths]:
                data = filter_run(run, self.session.sfreq, band)
                for trial in trials:
                    last = trial.onset + self._lengths[trial]
                    epochs[trial] = data[:, trial.onset : last].astype(np.float64)
        return epochs

    def _sample(self, time_s: float) -> int:
        return round(time_s * self.session.sfreq)


@dataclass(frozen=True)
class Signals:
    """One selection's trials, in the subspace that holds signal."""

    epochs: BandEpochs
    selection: Selection
    basis: Floats  # (channels, rank)

    @property
    def max_filter_pairs(self) -> int:
        return self.basis.shape[1] // 2

    def cut(self, band: Band, start_s: float, stop_s: float) -> Floats:
        """(trials, rank, samples)."""
        return self.basis.T @ self.epochs.cut(self.selection, band, start_s, stop_s)

    def broad_band(
        self, band: Band, span_s: tuple[float, float], pairs: int, shrinkage: float | None = None
    ) -> BroadBand:
        epochs = self.cut(band, *span_s)
        return BroadBand(
            csp.covariances(epochs),
            epochs.shape[2],
            csp.independent_samples(band, span_s[1] - span_s[0]),
            min(pairs, self.max_filter_pairs),
            shrinkage,
        )


def find_signals(epochs: BandEpochs, selection: Selection, band: Band) -> Signals:
    """Narrow the session's subspace to what varies in this band. No label is used."""
    tracked = epochs.session.basis
    covariances = csp.covariances(tracked.T @ epochs.cut(selection, band, 0, selection.stop_s))
    basis = tracked @ csp.signal_subspace(covariances) if tracked.shape[1] else tracked
    require_rank(basis.shape[1], f"{selection.contrast} was not decoded")
    return Signals(epochs, selection, basis)


def require_rank(rank: int, consequence: str) -> None:
    if rank < 2:
        raise Refusal(
            "low-rank",
            f"{consequence}: spatial filters need two independent signals, and the good channels "
            f"give {rank}. Record more channels, and check for bridged electrodes.",
        )


def span_within(span_s: tuple[float, float], selection: Selection) -> tuple[float, float] | None:
    """The part of a span that the trials last for, or None if that is under a quarter second."""
    stop_s = min(span_s[1], selection.stop_s)
    return (span_s[0], stop_s) if stop_s - span_s[0] >= 0.25 else None
