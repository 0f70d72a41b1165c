"""The `neurow` and `progressive` protocols on public recordings that were made for other studies.

Run: python -m benchmarks.real_protocols DATA

PhysioNet's first subject gives `neurow` an executed and an imagined session of three runs each.
Six OpenBCI runs give `progressive` a session. Both protocols run unchanged.
"""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from workers.pipeline.inputs import RunInput
from workers.pipeline.session import analyse_session
from workers.protocols.files import load_protocol
from workers.reading.setup import load_setup

Document = dict[str, Any]

_PHYSIONET_RUNS = {"Executed": (3, 7, 11), "Imagined": (4, 8, 12)}
_OPENBCI_RUNS = range(6, 12)


def analyse(folder: Path, names: Iterable[str], protocol: str) -> Document:
    setup = load_setup(folder / "setup.yaml")
    runs = [RunInput(folder / name, name, number, setup) for number, name in enumerate(names, 1)]
    return analyse_session(runs, load_protocol(protocol)).document


def neurow_figures(result: Document) -> dict[str, str]:
    ica, decoding = result["preprocessing"]["ica"], result["decoding"]["LH-RH"]
    figures = {
        "Trials kept": _kept(result["trials"]),
        "Components removed": f"{len(ica['removed'])} of {ica['n_components']}",
    }
    for band, sides in result["merd"]["bands"].items():
        figures |= {f"mERD, {band}, {side} (%)": f"{erd:.1f}" for side, erd in sides.items()}
        figures[f"Lateralisation index, {band}"] = f"{result['lateralisation_index'][band]:.1f}"
    figures["Nested error"] = f"{decoding['nested_error']:.2f}"
    for name, scores in result["classifier_comparison"]["classifiers"].items():
        figures[f"Accuracy, {name}"] = f"{scores['accuracy']:.2f}"
    return figures


def progressive_figures(result: Document, run: Document) -> dict[str, str]:
    number = str(run["number"])
    replay = result["online_replay"]["runs"].get(number, {})
    values = {
        "Online accuracy": replay.get("online_accuracy"),
        "Bits a minute": replay.get("bits_per_minute"),
        "Classification accuracy": replay.get("classification_accuracy"),
        "ERD (dB)": result["group_erd"]["runs"].get(number, {}).get("db"),
        "Fatigue index": result["fatigue_index"].get(number),
    }
    shown = {name: "" if value is None else f"{value:.2f}" for name, value in values.items()}
    return {"Trials kept": _kept(run["trials"])} | shown


def _kept(trials: Document) -> str:
    kept, found = (trials["LH"][key] + trials["RH"][key] for key in ("kept", "found"))
    return f"{kept} of {found}"


def print_table(columns: dict[str, dict[str, str]], results: Sequence[Document]) -> None:
    print(f"| | {' | '.join(columns)} |\n|---|{'---|' * len(columns)}")
    for row in next(iter(columns.values())):
        print(f"| {row} | {' | '.join(column[row] for column in columns.values())} |")
    warnings = [i["message"] for r in results for i in r["issues"] if i["severity"] != "note"]
    print("", *dict.fromkeys(warnings), "", sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data

    sessions = {
        condition: analyse(data / "physionet", (f"S001R{run:02}.edf" for run in runs), "neurow")
        for condition, runs in _PHYSIONET_RUNS.items()
    }
    columns = {condition: neurow_figures(result) for condition, result in sessions.items()}
    print_table(columns, list(sessions.values()))

    names = (f"run-{run:02}.xdf" for run in _OPENBCI_RUNS)
    result = analyse(data / "openbci", names, "progressive")
    print_table(
        {f"Run {run['number']}": progressive_figures(result, run) for run in result["runs"]},
        [result],
    )


if __name__ == "__main__":
    main()
