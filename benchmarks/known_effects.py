"""Whether cleaning and the spectral steps give back what a simulator put in.

Run: python -m benchmarks.known_effects [--sessions 20]

Each session is another simulated person, written as XDF and read by the usual pipeline. ICA and ASR
are judged against the same signal simulated without its blinks or its burst.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from workers.outputs import no_progress
from workers.pipeline.inputs import RunInput
from workers.pipeline.session import load_session
from workers.preprocessing.session import CleanSession
from workers.protocols.files import load_protocol
from workers.protocols.spectral import Ersp, Merd
from workers.simulation.run import simulate
from workers.simulation.scenario import CAP_32, Scenario, hand_effects
from workers.spectral.ersp import map_ersp
from workers.spectral.laterality import measure_merd

_HANDS = Scenario(markers={"LH": "LH", "RH": "RH"}, effects=hand_effects(), start_marker=None)
_NEUROW = replace(_HANDS, trials_per_class=21, lead_s=4.5, task_s=5)


def cleaned(scenario: Scenario, name: str, without: Sequence[str] = ()) -> CleanSession:
    protocol = load_protocol(name)
    cleaning = protocol.analysis.preprocessing.model_copy(update=dict.fromkeys(without))
    analysis = protocol.analysis.model_copy(update={"preprocessing": cleaning})
    with TemporaryDirectory() as folder:
        run = RunInput(simulate(scenario).write(Path(folder, "run.xdf")), "run", 1)
        return load_session([run], protocol.model_copy(update={"analysis": analysis}))


def erd(seed: int) -> dict[str, float]:
    session = cleaned(replace(_HANDS, seed=seed, person=seed, trials_per_class=40), "third-arm")
    found = map_ersp(session, Ersp(n_resamples=100), no_progress).summary["erd"]["RH"]
    return {
        "Alpha ERD at C3 (%) | -40": found["C3"]["alpha"],
        "Beta ERD at C3 (%) | -25": found["C3"]["beta"],
        "Alpha ERD at C4 (%) | 0": found["C4"]["alpha"],
        "Sessions with the strongest alpha ERD at C3 (%) | 100": 100
        * float(min(found, key=lambda channel: found[channel]["alpha"]) == "C3"),
    }


def lateralisation(seed: int) -> dict[str, float]:
    figures = {}
    for side, truth in (("contralateral", 40), ("ipsilateral", -40), ("bilateral", 0)):
        scenario = replace(_NEUROW, seed=seed, person=seed, effects=hand_effects(side=side))
        output = measure_merd(cleaned(scenario, "neurow", ["ica"]), Merd(), no_progress)
        index = output.summary["lateralisation_index"]["alpha"]
        figures[f"Lateralisation index, {side} effect | {truth}"] = index
    return figures


def ica(seed: int) -> dict[str, float]:
    scenario = replace(_NEUROW, seed=seed, person=seed, channels=CAP_32, blinks_per_minute=20)
    truth = cleaned(replace(scenario, blinks_per_minute=0), "neurow", ["ica"])
    before, after = cleaned(scenario, "neurow", ["ica"]), cleaned(scenario, "neurow")
    blinks, left = (
        (session.runs[0].data - truth.runs[0].data)[CAP_32.index("Fp1")]
        for session in (before, after)
    )
    true_erd, kept_erd = (
        measure_merd(session, Merd(), no_progress).summary["merd"]["bands"]["alpha"]
        for session in (truth, after)
    )
    return {
        "Blinks left at Fp1 after ICA (%) | 0": 100 * abs(left @ blinks) / (blinks @ blinks),
        "Change of contralateral mERD by ICA (points) | 0": (
            kept_erd["contralateral"] - true_erd["contralateral"]
        ),
    }


def asr(seed: int) -> dict[str, float]:
    calm = replace(_HANDS, seed=seed, person=seed, channels=CAP_32, blinks_per_minute=0)
    shaken = replace(calm, bursts=((40, 1.5),))
    truth, before, after = (
        cleaned(scenario, "progressive", without).runs[0].data
        for scenario, without in (
            (calm, ["ica", "asr"]),
            (shaken, ["ica", "asr"]),
            (shaken, ["ica"]),
        )
    )
    times = np.arange(truth.shape[1]) / 100
    burst, elsewhere = (times >= 40) & (times < 41.5), (times < 38) | (times > 43.5)
    return {
        "Burst left after ASR (% of its RMS) | 0": (
            100 * (after - truth)[:, burst].std() / (before - truth)[:, burst].std()
        ),
        "Change by ASR elsewhere (% of the RMS) | 0": (
            100 * (after - before)[:, elsewhere].std() / before[:, elsewhere].std()
        ),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sessions", type=int, default=20, help="a quarter for ICA and ASR")
    count = parser.parse_args().sessions
    few = max(count // 4, 2)
    print("| Measure | True | Found (mean ± SD) | Sessions |\n|---|---|---|---|")
    for check, n in ((erd, count), (lateralisation, count), (ica, few), (asr, few)):
        results = [check(seed) for seed in range(n)]
        for row in results[0]:
            values = [result[row] for result in results]
            print(f"| {row} | {np.mean(values):.1f} ± {np.std(values, ddof=1):.1f} | {n} |")


if __name__ == "__main__":
    main()
