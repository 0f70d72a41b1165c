"""One contrast, made ready for the grid and the baselines."""

from dataclasses import dataclass

import numpy as np

from workers.decoding.baselines import BroadBand
from workers.decoding.csp import covariances
from workers.decoding.grid import Grid
from workers.decoding.selection import Selection, rest_class, select_trials
from workers.decoding.signals import BandEpochs, Signals, find_signals, span_within
from workers.issues import Issue, Refusal
from workers.preprocessing.session import CleanSession
from workers.protocols.decoding import Fbcsp


@dataclass(frozen=True)
class Problem:
    signals: Signals
    grid: Grid
    baseline: BroadBand | None
    baseline_span_s: tuple[float, float] | None
    issues: tuple[Issue, ...]


def select_for_grid(session: CleanSession, contrast: str, given: Fbcsp) -> Selection:
    span_s = _baseline_span(session, contrast, given)
    return select_trials(
        session,
        contrast,
        wanted_s=max(given.windows_ms[-1] / 1000, span_s[1] if span_s else 0),
        min_trials=given.min_trials,
        seed=given.seed,
    )


def prepare_problem(epochs: BandEpochs, selection: Selection, given: Fbcsp) -> Problem:
    """Leave out the windows and features that the trials cannot give, and say so."""
    issues = list(selection.issues)
    windows_ms = _windows_within(selection, given, issues)
    signals = find_signals(epochs, selection, given.bands_hz[0])
    pairs = min(given.filter_pairs, signals.max_filter_pairs)
    n_features = 2 * pairs * len(given.bands_hz)
    if pairs < given.filter_pairs:
        message = (
            f"{selection.contrast}: the good channels give {signals.basis.shape[1]} independent "
            f"signals, so each band has {2 * pairs} CSP filters, not {2 * given.filter_pairs}."
        )
        issues.append(Issue("fewer-filters", message, "note"))
    counts = tuple(sorted({min(count, n_features) for count in given.feature_counts}))
    used = given.model_copy(
        update={"windows_ms": windows_ms, "filter_pairs": pairs, "feature_counts": counts}
    )

    baseline = None
    wanted_s = _baseline_span(epochs.session, selection.contrast, given)
    span_s = span_within(wanted_s, selection) if wanted_s else None
    if span_s:
        baseline = signals.broad_band(given.baselines.band_hz, span_s, pairs, given.shrinkage)
    elif wanted_s:
        message = (
            f"{selection.contrast}: the baselines were left out, since they start at "
            f"{wanted_s[0]:g} s and trials last {selection.stop_s:g} s."
        )
        issues.append(Issue("short-trials", message))
    return Problem(signals, _build_grid(signals, used), baseline, span_s, tuple(issues))


def _baseline_span(
    session: CleanSession, contrast: str, given: Fbcsp
) -> tuple[float, float] | None:
    if not given.baselines.methods:
        return None
    return given.baselines.rest_span_s if rest_class(session, contrast) else given.baselines.span_s


def _windows_within(selection: Selection, given: Fbcsp, issues: list[Issue]) -> tuple[int, ...]:
    windows_ms = tuple(ms for ms in given.windows_ms if ms / 1000 <= selection.stop_s)
    if not windows_ms:
        raise Refusal(
            "short-trials",
            f"{selection.contrast} was not decoded: trials last {selection.stop_s:g} s, less than "
            "the shortest window. Check the markers, or shorten the windows in the protocol.",
        )
    if windows_ms != given.windows_ms:
        message = (
            f"{selection.contrast}: trials last {selection.stop_s:g} s, so windows longer than "
            f"{windows_ms[-1]} ms were left out."
        )
        issues.append(Issue("short-trials", message))
    return windows_ms


def _build_grid(signals: Signals, used: Fbcsp) -> Grid:
    n_trials, rank = len(signals.selection.trials), signals.basis.shape[1]
    cells = np.empty((len(used.windows_ms), len(used.bands_hz), n_trials, rank, rank))
    for band, band_hz in enumerate(used.bands_hz):
        epochs = signals.cut(band_hz, 0, used.windows_ms[-1] / 1000)
        for window, window_ms in enumerate(used.windows_ms):
            n_samples = round(window_ms / 1000 * signals.epochs.session.sfreq)
            cells[window, band] = covariances(epochs[..., :n_samples])
    return Grid(cells, used)
