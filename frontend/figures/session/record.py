"""What went into a result: its trials, its cleaning, its issues and its provenance."""

import json
from collections.abc import Iterator

import numpy as np

from frontend.figures.figure import Figure, Table
from frontend.figures.report import Prose
from frontend.figures.scalp import scalp_maps
from frontend.figures.session.result import SessionResult
from workers.pipeline.phrases import counted, listed
from workers.preprocessing.trials import DROP_REASONS

_SEVERITIES = ("error", "warning", "note")


def data_figures(result: SessionResult) -> Iterator[Figure]:
    yield _trials(result)
    yield _runs(result)
    if result.document["bad_channels"]:
        yield _bad_channels(result)
    if "ica" in result.document["preprocessing"]:
        yield _components(result)


def issues(result: SessionResult) -> Prose:
    found = sorted(result.document["issues"], key=lambda i: _SEVERITIES.index(i["severity"]))
    facts = [(issue["severity"].capitalize(), issue["message"]) for issue in found]
    return Prose("issues", "Issues", [] if facts else ["Nothing was repaired or left out."], facts)


def methods(result: SessionResult) -> Prose:
    return Prose("methods", "Methods", result.document["methods"].split("\n\n"))


def provenance(result: SessionResult) -> Prose:
    document, origin = result.document, result.document["provenance"]
    facts = [("Result", document["key"]), ("Parameters", origin["parameters_key"])]
    setups: dict[str, list[str]] = {}
    for file in origin["files"]:
        label = f"Run {file['number']}"
        words = [file["name"]] if file["name"] != label else []
        words.append(f"SHA-256 {file['sha256']}" if file["sha256"] else "not readable")
        words += [f"{name} marked {state}" for name, state in file["channel_overrides"].items()]
        if file["excluded_cues"]:
            words.append(f"{counted(len(file['excluded_cues']), 'trial')} excluded by staff")
        facts.append((label, "; ".join(words)))
        if file["setup"]:
            setup = json.dumps(file["setup"], ensure_ascii=False)
            setups.setdefault(setup, []).append(str(file["number"]))
    facts += [(f"Set-up of {_runs_named(runs)}", setup) for setup, runs in setups.items()]
    software = {"Rolandic": origin["rolandic"], **origin["libraries"]}
    facts += [
        ("Seeds", ", ".join(f"{step} {seed}" for step, seed in origin["seeds"].items()) or "none"),
        ("Software", ", ".join(f"{name} {version}" for name, version in software.items())),
    ]
    return Prose("provenance", "Provenance", ["Every parameter is in results.json."], facts)


def _runs_named(numbers: list[str]) -> str:
    return f"run{'s' if len(numbers) > 1 else ''} {listed(numbers)}"


def _trials(result: SessionResult) -> Figure:
    trials, classes = result.document["trials"], result.parameters("classes")
    wanted = {task["id"] for task in classes if task["role"] == "task"}
    rows = [
        [
            result.label(task),
            trials[task]["found"],
            trials[task]["kept"],
            "; ".join(f"{DROP_REASONS[why]} ({n})" for why, n in trials[task]["dropped"].items()),
        ]
        for task in result.in_order(trials)
        if trials[task]["found"] or task in wanted
    ]
    found, kept = (sum(entry[key] for entry in trials.values()) for key in ("found", "kept"))
    return Figure(
        "trials",
        "Trials",
        "Every trial was kept." if kept == found else f"{kept} of {found} trials were kept.",
        counted(found, "trial"),
        Table(["Class", "Found", "Kept", "Dropped"], rows),
    )


def _runs(result: SessionResult) -> Figure:
    runs = result.document["runs"]
    unused = [str(run["number"]) for run in runs if not run["used"]]
    columns = {
        "Length (s)": "duration_s",
        "Rate (Hz)": "sfreq",
        "Mains (Hz)": "mains_hz",
        "Lost (s)": "lost_s",
        "Timing ± (s)": "timing_uncertainty_s",
    }
    return Figure(
        "runs",
        "Runs",
        f"{_runs_named(unused).capitalize()} could not be used; Issues says why."
        if unused
        else "Every run was used.",
        counted(len(runs), "run"),
        Table(
            ["Run", *columns],
            [[run["number"], *(run.get(key) for key in columns.values())] for run in runs],
        ),
    )


def _bad_channels(result: SessionResult) -> Figure:
    document = result.document
    bad, cleaning = document["bad_channels"], document["preprocessing"]
    rows = [
        [name, " ".join(document["bad_channel_reasons"][name]), name in cleaning["interpolated"]]
        for name in bad
    ]
    return Figure(
        "bad-channels",
        "Bad channels",
        f"{counted(len(bad), 'channel')} failed the checks; a session is flagged with more than "
        f"{cleaning['bad_channel_limit']}.",
        counted(len({*document["channels"], *bad}), "channel"),
        Table(["Channel", "Why", "Interpolated"], rows),
        wide=True,
    )


def _components(result: SessionResult) -> Figure:
    ica = result.document["preprocessing"]["ica"]
    removed = ica["removed"]
    maps = {
        f"Component {entry['index']}\n{entry['label']}, {entry['probability']:.2f}": weights
        / np.nanmax(np.abs(weights))
        for entry, weights in zip(
            removed, result.arrays.get("preprocessing/ica_maps", ()), strict=True
        )
    }
    labels = [entry["label"] for entry in removed]
    return Figure(
        "ica",
        "Removed ICA components",
        f"{listed(counted(labels.count(kind), f'{kind} component') for kind in labels)} "
        f"{'was' if len(labels) == 1 else 'were'} removed."
        if removed
        else "No component was labelled an artefact surely enough to be removed.",
        counted(ica["n_components"], "component"),
        Table(
            ["Component", "Label", "Probability"],
            [[entry["index"], entry["label"], entry["probability"]] for entry in removed],
        ),
        scalp_maps(maps, result.document["channels"], "Relative weight", limit=1),
        "Labels and probabilities are ICLabel's. Each map is scaled to its peak, and its sign is "
        "arbitrary.",
        wide=True,
    )
