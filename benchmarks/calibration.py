"""What the analysis finds in simulated sessions that hold no effect.

Run: python -m benchmarks.calibration [--sessions 240] [--permuted 40]

A session is two runs of the simulator, with rhythms, blinks and mains but nothing that depends on
the cue. It is cleaned and analysed by the `third-arm` protocol. The grid is cross-validated 2 x 10
times, not 10 x 10: the nested error uses no more than those folds.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from scipy.stats import chisquare

from benchmarks.sessions import PROTOCOL, clean_runs
from workers.decoding.arrays import Floats
from workers.decoding.fbcsp import decode_session
from workers.decoding.permutation import permutation_test
from workers.decoding.replay import replay_session
from workers.outputs import no_progress
from workers.preprocessing.session import CleanSession
from workers.protocols.decoding import Fbcsp, OnlineReplay
from workers.simulation.scenario import Scenario
from workers.spectral.ersp import map_ersp

SEARCH = Fbcsp(contrasts=("LH-RH", "RH-RS"), repeats=2, across_runs=False)
N_PERMUTATIONS = 19  # p is then one of 0.05, 0.10, ... 1


def null_session(seed: int, trials_per_class: int = 20) -> CleanSession:
    return clean_runs(
        Scenario(
            seed=2 * seed + number,
            person=seed,
            effects=(),
            markers={"LH": "LH", "RH": "RH"},
            trials_per_class=trials_per_class,
            sfreq=125,
        )
        for number in (1, 2)
    )


def measure(session: CleanSession, search: Fbcsp = SEARCH) -> dict[str, float]:
    figures = {}
    for contrast, result in decode_session(session, search).summary["decoding"].items():
        figures[f"{contrast} nested error"] = result["nested_error"]
        figures[f"{contrast} chance bound passed"] = result["above_chance"]
        figures[f"{contrast} best-cell error"] = result["best"]["error"]
        figures |= {f"{contrast} {name} error": e for name, e in result["baselines"].items()}
    assert PROTOCOL.analysis.ersp
    arrays = map_ersp(session, PROTOCOL.analysis.ersp, no_progress).arrays
    masks = [arrays[f"ersp/mask/{task}"][..., arrays["ersp/times"] > 0] for task in ("LH", "RH")]
    figures["ERSP points marked after time zero"] = float(np.mean(masks))
    figures["ERSP points marked"] = float(np.mean([arrays[f"ersp/mask/{t}"] for t in ("LH", "RH")]))
    run = replay_session(session, OnlineReplay(contrast="LH-RH")).summary["online_replay"]["runs"]
    figures["Replay hits"] = run["2"]["online_accuracy"]
    figures["Replay accuracy within a run"] = run["2"]["classification_accuracy"]
    return figures


def permutation_p(session: CleanSession, search: Fbcsp = SEARCH) -> dict[str, float]:
    summary = permutation_test(session, search, "LH-RH", N_PERMUTATIONS).summary
    return {kind: summary["permutation_test"]["LH-RH"][kind]["p"] for kind in ("nested", "best")}


def gather(rows: Iterable[dict[str, float]]) -> dict[str, Floats]:
    columns = defaultdict(list)
    for row in rows:
        for name, value in row.items():
            columns[name].append(value)
    return {name: np.array(values, dtype=float) for name, values in columns.items()}


def quarters(p: Floats) -> list[int]:
    """How many p-values lie in each quarter of the range, its upper end included."""
    counts: list[int] = np.bincount(np.digitize(p, [0.26, 0.51, 0.76]), minlength=4).tolist()
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description="Calibration on sessions with no effect.")
    parser.add_argument("--sessions", type=int, default=240)
    parser.add_argument("--permuted", type=int, default=40, help="sessions that are permuted")
    arguments = parser.parse_args()

    print(
        f"| Over {arguments.sessions} simulated sessions | Mean | Standard error |\n|---|---|---|"
    )
    for name, values in gather(map(measure, map(null_session, range(arguments.sessions)))).items():
        error = values.std(ddof=1) / np.sqrt(len(values))
        print(f"| {name} | {values.mean():.3f} | {error:.3f} |", flush=True)

    print(f"\n| p over {arguments.permuted} sessions | Mean | At most 0.05 | By quarter | χ² p |")
    print("|---|---|---|---|---|")
    for kind, p in gather(map(permutation_p, map(null_session, range(arguments.permuted)))).items():
        counts = quarters(p)
        uniform = chisquare(counts).pvalue
        print(f"| {kind} | {p.mean():.2f} | {np.sum(p <= 0.05)} | {counts} | {uniform:.2f} |")


if __name__ == "__main__":
    main()
