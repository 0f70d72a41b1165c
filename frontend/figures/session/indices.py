"""Measures that come down to a number for each class, hemisphere or run."""

from collections.abc import Iterator
from typing import Any

from frontend.figures.colours import INK, series_colour
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import Spec, axis, category_axis, plain, plot, rounded, rule
from frontend.figures.session.result import SessionResult
from frontend.figures.session.wording import averaging, course, percent, signed, spans
from workers.pipeline.phrases import counted, hertz, listed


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


def _bars(name: str, values: dict[str, float], colour: str, style: str) -> Spec:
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
    document, parameters = result.document, result.parameters("task_load_index")
    tasks = result.in_order(document["task_load_index"])
    index = {task: document["task_load_index"][task] for task in tasks}
    low, high = min(tasks, key=index.__getitem__), max(tasks, key=index.__getitem__)
    theta, alpha = (
        f"{band} ({hertz(parameters[f'{band}_hz'])}) at "
        + listed(name for name in parameters[f"{band}_channels"] if name in document["channels"])
        for band in ("theta", "alpha")
    )
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": rounded(list(index.values())),
        "y": [plain(task) for task in tasks],
        "marker": {"color": [result.colour(task) for task in tasks]},
        **{"texttemplate": "%{x:.2f}", "textposition": "outside", "cliponaxis": False},
        "hoverinfo": "skip",
    }
    return Figure(
        "task-load",
        "Task load index",
        f"The index is highest for {high} ({index[high]:.2f}) and lowest for {low} "
        f"({index[low]:.2f})."
        if high != low
        else f"The index is {index[high]:.2f}.",
        result.trials({task: {"n_trials": document["trials"][task]["kept"]} for task in tasks}),
        Table(["Class", "Task load index"], list(index.items())),
        plot(
            [bars],
            axis("Theta power / alpha power", range=[0, 1.2 * index[high]]),
            category_axis(
                autorange="reversed", labelalias={task: plain(result.label(task)) for task in tasks}
            ),
            height=70 + 36 * len(tasks),
            bargap=0.4,
        ),
        f"Power in {theta} over {alpha}. A ratio of powers, so it has no baseline.",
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
        f"Power in {band} changes by {percent(first['contralateral'])} opposite the hand and by "
        f"{percent(first['ipsilateral'])} on its own side.",
        result.trials(merd["classes"]),
        Table(
            ["Band", "Contralateral (%)", "Ipsilateral (%)"],
            [[band, *(bands[band][side] for side in sides)] for band in bands],
        ),
        plot(traces, category_axis("Band"), axis("Power change (%)"), height=260, bargap=0.4),
        averaging(merd["classes"]),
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
        + averaging(classes),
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
        f"Power in {hertz(erd['band_hz'])}, "
        + "; ".join(f"for {task} at {listed(names)}" for task, names in groups.items())
        + f". Baseline: {spans((cell for _, _, cell in cells), 'baseline_s')}.",
    )


def _fatigue(result: SessionResult) -> Figure:
    index = dict(sorted(result.document["fatigue_index"].items(), key=lambda run: int(run[0])))
    parameters = result.parameters("fatigue_index")
    return Figure(
        "fatigue",
        "Fatigue index",
        f"The index {course(index)}.",
        counted(len(index), "run"),
        Table(["Run", "Fatigue index"], [[int(run), value] for run, value in index.items()]),
        plot(
            [by_run("", index, INK)],
            axis("Run", dtick=1),
            axis("Theta power / alpha power", rangemode="tozero"),
            height=280,
        ),
        f"Theta ({hertz(parameters['theta_hz'])}) over alpha ({hertz(parameters['alpha_hz'])}) in "
        "the later half of each run's trials. A ratio of powers, so it has no baseline.",
    )
