"""Our errors on real recordings, beside those of an independent script.

Run: python -m benchmarks.reference_errors DATA

DATA holds `openbci/` (BCI4ALS course teams, Ben-Gurion and Tel Aviv Universities) and `physionet/`
(subject 1 of the EEG Motor Movement/Imagery Dataset), each with its `setup.yaml`. The partition
into folds alone moves an error by up to about 0.1.
"""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.sessions import PROTOCOL, clean_recordings
from workers.decoding.fbcsp import decode_session
from workers.pipeline.inputs import RunInput
from workers.pipeline.session import load_session
from workers.preprocessing.session import CleanSession
from workers.protocols.decoding import Fbcsp
from workers.reading.setup import load_setup
from workers.simulation.run import simulate
from workers.simulation.scenario import Scenario


@dataclass(frozen=True)
class Reference:
    name: str
    files: tuple[str, ...]
    contrast: str
    errors: tuple[float, ...]  # best cell, nested, CSP+LDA, tangent space


def _openbci(first: int, last: int) -> tuple[str, ...]:
    return tuple(f"openbci/run-{number:02}.xdf" for number in range(first, last + 1))


_IMAGINED = tuple(f"physionet/S001R{number:02}.edf" for number in (4, 8, 12))
REFERENCES = (
    Reference("OpenBCI 03-11", _openbci(3, 11), "LH-RH", (0.24, 0.26, 0.21, 0.15)),
    Reference("OpenBCI 08-11", _openbci(8, 11), "LH-RH", (0.11, 0.23, 0.13, 0.10)),
    Reference("OpenBCI 08-11", _openbci(8, 11), "LH-RS", (0.07, 0.10, 0.07, 0.04)),
    Reference("PhysioNet 4, 8, 12", _IMAGINED, "LH-RH", (0.21, 0.24, 0.34, 0.25)),
)
_ON_NOISE = (0.41, 0.51)


def measure(
    reference: Reference, data: Path, shrinkage: float | None = None
) -> tuple[int, list[float]]:
    """The number of trials, and the errors in the reference's order."""
    paths = [data / name for name in reference.files]
    setup = load_setup(paths[0].with_name("setup.yaml"))
    runs = [RunInput(path, path.name, number, setup) for number, path in enumerate(paths, 1)]
    return _decode(load_session(runs, PROTOCOL), reference.contrast, shrinkage)


def _decode(
    session: CleanSession, contrast: str, shrinkage: float | None = None
) -> tuple[int, list[float]]:
    search = Fbcsp(contrasts=(contrast,), across_runs=False, shrinkage=shrinkage)
    result = decode_session(session, search).summary["decoding"][contrast]
    errors = [result["best"]["error"], result["nested_error"], *result["baselines"].values()]
    return result["n_trials"], errors


def _white_noise(seed: int) -> CleanSession:
    scenario = Scenario(seed, (), {"LH": "LH", "RH": "RH"}, trials_per_class=40, sfreq=125)
    cued = simulate(scenario).recording()
    noise = np.random.default_rng(seed).normal(0, 10, cued.data.shape)
    return clean_recordings([replace(cued, data=noise)])


def _print_row(name: str, n_trials: int, ours: list[float], theirs: tuple[float, ...]) -> None:
    cells = [f"{error:.2f}" for error in ours]
    cells[: len(theirs)] = [f"{a} ({b:.2f})" for a, b in zip(cells, theirs, strict=False)]
    print(f"| {name} | {n_trials} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Decoding errors on real recordings.")
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    print("| Ours (reference) | Trials | Best cell | Nested | CSP+LDA | Tangent space |")
    print("|---|---|---|---|---|---|")
    for each in REFERENCES:
        _print_row(f"{each.name}, {each.contrast}", *measure(each, data), each.errors)
    dense = REFERENCES[-1]  # the one with enough channels for covariances to be shrunk
    _print_row("The same with `shrinkage: 0`", *measure(dense, data, shrinkage=0), dense.errors)
    errors = [_decode(_white_noise(seed), "LH-RH")[1] for seed in range(30)]
    _print_row("Simulated white noise, mean of 30", 80, np.mean(errors, axis=0).tolist(), _ON_NOISE)


if __name__ == "__main__":
    main()
