"""Measures that come down to a number for each class, hemisphere or run."""

from collections.abc import Iterator
from typing import Any

from frontend.figures.colours import INK, series_colour
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import Spec, axis, category_axis, plain, plot, rounded, rule
from frontend.figures.session.result import SessionResult, counted, listed, signed, span, spans


def index_figures(result: SessionResult) -> Iterator[Figure]:
    for key, build in (
        ("task_load_index", _task_load),
        ("merd", _merd),
        ("lateralisation_index", _lateralisation),
        ("group_erd", _group_erd),
        ("fatigue_index", _fatigue),
    ):
        if result.document.get(key):
            yield build(result)


def by_run(name: str, values: dict[str, Any], colour: str) -> Spec:
    """A line over runs, from values keyed by the run's number."""
    runs = sorted(values, key=int)
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": plain(name),
        "x": [int(run) for run in runs],
        "y": rounded([values[run] for run in runs]),
        "line": {"color": colour},
    }


def _bars(name: str, values: dict[str, float], colour: str | list[str], style: str) -> Spec:
    return {
        "type": "bar",
        "name": plain(name),
        "x": [plain(label) for label in values],
        "y": rounded(list(values.values())),
        "marker": {"color": colour},
        "texttemplate": f"%{{y:{style}}}",
        "textposition": "outside",
        "cliponaxis": False,
    }


def _task_load(result: SessionResult) -> Figure:
    document = result.document
    tasks = result.in_order(document["task_load_index"])
    index = {task: document["task_load_index"][task] for task in tasks}
    low, high = min(tasks, key=index.__getitem__), max(tasks, key=index.__getitem__)
    parameters = result.parameters("task_load_index")
    return Figure(
        "task-load",
        "Task load index",
        f"The index is highest for {result.label(high)} ({index[high]:.2f}) and lowest for "
        f"{result.label(low)} ({index[low]:.2f}).",
        result.trials({task: {"n_trials": document["trials"][task]["kept"]} for task in tasks}),
        Table(["Class", "Task load index"], list(index.items())),
        plot(
            [_bars("", index, [result.colour(task) for task in tasks], ".2f")],
            category_axis("Class"),
            axis("Theta power / alpha power"),
            height=260,
            bargap=0.5,
        ),
        f"Theta ({span(parameters['theta_hz'], 'Hz')}) at {listed(parameters['theta_channels'])} "
        f"over alpha ({span(parameters['alpha_hz'], 'Hz')}) at "
        f"{listed(parameters['alpha_channels'])}. A ratio of powers, so it has no baseline.",
    )


def _merd(result: SessionResult) -> Figure:
    merd = result.document["merd"]
    bands, sides = merd["bands"], ("contralateral", "ipsilateral")
    traces = [
        _bars(side.capitalize(), {band: bands[band][side] for band in bands}, colour, ".0f")
        for side, colour in zip(sides, (series_colour(4), series_colour(5)), strict=True)
    ]
    band, first = next(iter(bands.items()))
    return Figure(
        "merd",
        "Mean ERD",
        f"Power in {band} changes by {signed(first['contralateral'])} % opposite the hand and by "
        f"{signed(first['ipsilateral'])} % on its own side.",
        result.trials(merd["classes"]),
        Table(
            ["Band", "Contralateral (%)", "Ipsilateral (%)"],
            [[band, *(bands[band][side] for side in sides)] for band in bands],
        ),
        plot(traces, category_axis("Band"), axis("Power change (%)"), height=260, bargap=0.4),
        _timing(list(merd["classes"].values())),
    )


def _lateralisation(result: SessionResult) -> Figure:
    index, classes = result.document["lateralisation_index"], result.document["merd"]["classes"]
    return Figure(
        "lateralisation",
        "Lateralisation index",
        f"The index is {listed(f'{signed(value, 1)} in {band}' for band, value in index.items())}.",
        result.trials(classes),
        Table(["Band", "Lateralisation index (percentage points)"], list(index.items())),
        plot(
            [_bars("", index, series_colour(4), "+.1f")],
            category_axis("Band"),
            axis("Index (percentage points)"),
            height=260,
            bargap=0.6,
        ),
        "Positive when power falls more opposite the hand than on its own side. "
        + _timing(list(classes.values())),
    )


def _group_erd(result: SessionResult) -> Figure:
    erd = result.document["group_erd"]
    runs = {run: erd["runs"][run] for run in sorted(erd["runs"], key=int)}
    cells = [(run, *entry) for run in runs for entry in runs[run]["classes"].items()]
    traces = [
        by_run(
            result.label(task),
            {run: cell["db"] for run, name, cell in cells if name == task},
            result.colour(task),
        )
        for task in result.in_order({task for _, task, _ in cells})
    ]
    means = {run: entry["db"] for run, entry in runs.items()}
    groups = {task: cell["channels"] for _, task, cell in cells}
    return Figure(
        "group-erd",
        "ERD run by run",
        f"Mean ERD {course(means, ' dB')}.",
        f"{sum(cell['n_trials'] for _, _, cell in cells)} trials",
        Table(
            ["Run", "Class", "Trials", "Power change (dB)"],
            [[int(run), task, cell["n_trials"], cell["db"]] for run, task, cell in cells],
        ),
        plot(
            [*traces, by_run("Mean", means, INK)],
            axis("Run", dtick=1),
            axis("Power change (dB)"),
            height=280,
            shapes=[rule(y=0)],
        ),
        f"Power from {span(erd['band_hz'], 'Hz')}, "
        + "; ".join(f"for {task} at {listed(names)}" for task, names in groups.items())
        + f". Baseline: {spans((cell for _, _, cell in cells), 'baseline_s')}.",
    )


def _fatigue(result: SessionResult) -> Figure:
    index = dict(sorted(result.document["fatigue_index"].items(), key=lambda run: int(run[0])))
    return Figure(
        "fatigue",
        "Fatigue index",
        f"The index {course(index)}.",
        counted(len(index), "run"),
        Table(["Run", "Fatigue index"], [[int(run), value] for run, value in index.items()]),
        plot(
            [by_run("", index, INK)],
            axis("Run", dtick=1),
            axis("Theta power / alpha power"),
            height=280,
        ),
        "Over the later half of each run's trials. A ratio of powers, so it has no baseline.",
    )


def course(values: dict[str, float], unit: str = "") -> str:
    ends = [f"{value:.2f}{unit} in run {run}".replace("-", "−") for run, value in values.items()]
    return f"goes from {ends[0]} to {ends[-1]}" if len(ends) > 1 else f"is {ends[0]}"


def _timing(classes: list[dict[str, Any]]) -> str:
    return f"Mean over {spans(classes, 'span_s')}. Baseline: {spans(classes, 'baseline_s')}."
