"""A whole `rolandic analyse` beside what a plain loop needs for its folds alone.

Run: python -m benchmarks.analyse

The command reads two simulated 12-minute runs and writes its report, in a process of its own:
first with no compiled kernels, then with them. The plain loop is timed on one outer and one inner
fold of each two-class contrast, and scaled. It is not charged for the three-class problem, the
baselines or the test across runs, which the command also does.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from workers.simulation.run import simulate
from workers.simulation.scenario import Scenario

_SCENARIOS = (Scenario(seed=1), Scenario(seed=2))
_COMMAND = Path(__file__).parent.parent / "manage.py"
_RSS_BYTES = 1 if sys.platform == "darwin" else 1024


def _run_command(files: list[Path], folder: Path) -> tuple[float, float]:
    """CPU seconds, and peak memory in MB."""
    command = [sys.executable, _COMMAND, "analyse", *files, "--out", folder / "out"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    process = os.posix_spawn(sys.executable, command, environment, file_actions=quiet)
    _, status, usage = os.wait4(process, 0)
    if status:
        sys.exit("rolandic analyse failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * _RSS_BYTES / 1e6


def _time_plain_loop() -> tuple[float, int]:
    """CPU seconds, and the number of folds that they stand for."""
    # A child's peak memory starts from its parent's, so MNE is imported after the commands ran.
    from benchmarks.decoding import prepare, run_plain
    from benchmarks.sessions import PROTOCOL, clean_runs
    from workers.decoding.folds import stratified_folds

    session, given = clean_runs(_SCENARIOS), PROTOCOL.analysis.fbcsp
    assert given
    n_inner = given.nested_repeats * given.folds * given.inner_folds
    total_s, n_folds = 0.0, 0
    with threadpool_limits(1):
        for contrast in given.contrasts:
            problem, outer = prepare(session, contrast, given)
            labels, random = problem.signals.selection.labels, np.random.default_rng(0)
            inner = stratified_folds(labels, given.inner_folds, random, outer.train[0])
            total_s += len(outer) * run_plain(problem, outer[:1])[1]
            total_s += n_inner * run_plain(problem, inner[:1])[1]
            n_folds += len(outer) + n_inner
    return total_s, n_folds


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = [simulate(each).write(folder / f"run-{each.seed}.xdf") for each in _SCENARIOS]
        runs = {kind: _run_command(files, folder) for kind in ("first run", "later runs")}
    plain_s, n_folds = _time_plain_loop()
    print("| | CPU (s) | Share of the plain loop | Peak memory (MB) |\n|---|---|---|---|")
    print(f"| Plain loop, {n_folds} folds, scaled | {plain_s:.0f} | 1 | |")
    for kind, (cpu_s, peak_mb) in runs.items():
        print(f"| `analyse`, {kind} | {cpu_s:.1f} | 1/{plain_s / cpu_s:.0f} | {peak_mb:.0f} |")


if __name__ == "__main__":
    main()
