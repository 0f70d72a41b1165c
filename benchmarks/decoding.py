"""One contrast's grid beside a plain MNE and scikit-learn loop, and how its cost grows.

Run: python -m benchmarks.decoding [--plain-folds 5]

Times are CPU seconds on one thread, with the kernels already compiled. Ours covers all 100 folds,
from the clean signal, filtering included. The plain loop is timed on a few folds and scaled.
"""

import argparse
import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.plain import predict_fold
from benchmarks.sessions import clean_runs
from workers.decoding.arrays import Floats
from workers.decoding.fbcsp import decode_session
from workers.decoding.folds import Folds, repeated_folds
from workers.decoding.grid import grid_decisions
from workers.decoding.problem import Problem, prepare_problem, select_for_grid
from workers.decoding.signals import BandEpochs
from workers.preprocessing.session import CleanSession
from workers.protocols.decoding import Fbcsp
from workers.simulation.scenario import CAP_8, CAP_64, Scenario, hand_effects

SEARCH = Fbcsp(contrasts=("LH-RH",))
_Result = TypeVar("_Result")


def timed(work: Callable[..., _Result], *arguments: object) -> tuple[_Result, float]:
    started = time.process_time()
    return work(*arguments), time.process_time() - started


def prepare(session: CleanSession, contrast: str, given: Fbcsp) -> tuple[Problem, Folds]:
    selection = select_for_grid(session, contrast, given)
    random = np.random.default_rng(given.seed)
    folds = repeated_folds(selection.labels, given.folds, given.repeats, random)
    return prepare_problem(BandEpochs(session, [selection]), selection, given), folds


def run_plain(problem: Problem, folds: Folds) -> tuple[Floats, float]:
    """The plain loop's predictions in these folds, and its mean CPU seconds for one."""
    given, signals = problem.grid.parameters, problem.signals
    bands = np.stack([signals.cut(band, 0, given.windows_ms[-1] / 1000) for band in given.bands_hz])
    sfreq, labels = signals.epochs.session.sfreq, signals.selection.labels
    runs = [
        timed(predict_fold, bands, sfreq, labels, train, test, given)
        for train, test in zip(folds.train, folds.test, strict=True)
    ]
    return np.concatenate([run[0] for run in runs]), float(np.mean([run[1] for run in runs]))


def _run_grid(session: CleanSession) -> Floats:
    problem, folds = prepare(session, "LH-RH", SEARCH)
    return grid_decisions(problem.grid, problem.signals.selection.labels == 1, folds)


def _session(channels: tuple[str, ...], n_runs: int) -> CleanSession:
    markers = {"LH": "LH", "RH": "RH"}
    return clean_runs(
        Scenario(seed, hand_effects(), markers, channels=channels) for seed in range(n_runs)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="The FBCSP grid's speed.")
    parser.add_argument("--plain-folds", type=int, default=5)
    n_plain = parser.parse_args().plain_folds

    usual = _session(CAP_8, 2)
    problem, folds = prepare(usual, "LH-RH", SEARCH)
    decisions = _run_grid(usual)
    # The two take turns, so that a busy machine slows both alike.
    plain, ours = [], []
    for fold in range(n_plain):
        plain.append(run_plain(problem, folds[fold : fold + 1]))
        ours.append(timed(_run_grid, usual)[1])
    predictions = np.concatenate([fold[0] for fold in plain])
    plain_s, ours_s = len(folds) * np.mean([fold[1] for fold in plain]), np.mean(ours)
    agreement = np.mean(predictions == (decisions[: len(predictions)] > 0))
    print(f"Plain loop, {n_plain} of {len(folds)} folds, scaled: {plain_s:.0f} s")
    print(f"Rolandic: {ours_s:.2f} s, {plain_s / ours_s:.0f} times faster")
    print(f"The same prediction in {agreement:.2%} of {predictions.size}")

    print("\n| Trials | Channels | Grid (s) | Growth | Whole contrast (s) |\n|---|---|---|---|---|")
    first_s = None
    for channels, n_runs in ((CAP_8, 2), (CAP_64, 2), (CAP_8, 20)):
        session = _session(channels, n_runs)
        grid_s, whole_s = timed(_run_grid, session)[1], timed(decode_session, session, SEARCH)[1]
        first_s = first_s or grid_s
        cells = (40 * n_runs, len(channels), f"{grid_s:.2f}", f"{grid_s / first_s:.1f}")
        print(f"| {' | '.join(map(str, cells))} | {whole_s:.1f} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
