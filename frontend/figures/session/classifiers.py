"""The classifier comparison, and the replay of the online decoder."""

from collections.abc import Iterator, Mapping
from typing import Any

from frontend.figures.colours import INK, MUTED, series_colour, translucent
from frontend.figures.figure import Figure, Table
from frontend.figures.plots import axis, category_axis, plain, plot, rounded, rule
from frontend.figures.session.indices import by_run
from frontend.figures.session.result import SessionResult
from frontend.figures.session.wording import course
from workers.pipeline.phrases import counted, seconds


def comparison_figures(result: SessionResult) -> Iterator[Figure]:
    comparison = result.document.get("classifier_comparison")
    if not comparison:
        return
    classifiers, tasks = comparison["classifiers"], comparison["classes"]
    names = result.arrays["classifier_comparison/classifiers"].tolist()
    splits = dict(zip(names, rounded(result.arrays["classifier_comparison/accuracy"]), strict=True))
    ranked = sorted(classifiers, key=lambda name: classifiers[name]["accuracy"])
    n = f"{comparison['n_trials']} trials, {counted(comparison['splits'], 'split')}"
    bound = comparison["chance_error"]
    boxes = [
        {
            "type": "box",
            "name": plain(name),
            "y": accuracies,
            **{"boxpoints": "all", "pointpos": 0, "jitter": 0.5, "showlegend": False},
            "marker": {"color": INK, "size": 4},
            "line": {"color": MUTED, "width": 1.2},
            "fillcolor": translucent(MUTED, 0.15),
        }
        for name, accuracies in splits.items()
    ]
    yield Figure(
        "classifiers",
        f"Classifiers compared, {comparison['contrast']}",
        f"Mean accuracy runs from {classifiers[ranked[0]]['accuracy']:.2f} ({ranked[0]}) to "
        f"{classifiers[ranked[-1]]['accuracy']:.2f} ({ranked[-1]}).",
        n,
        Table(
            ["Classifier", "Split", "Accuracy"],
            [[name, *split] for name, row in splits.items() for split in enumerate(row, 1)],
        ),
        plot(
            boxes,
            category_axis("Classifier"),
            axis("Accuracy (share of test trials)", autorangeoptions={"include": [0.5, 1]}),
            height=300,
            shapes=[] if bound is None else [rule(y=1 - bound, label="Chance bound")],
        ),
        f"Each dot is one split, on {seconds(comparison['span_s'])} of each trial. The splits "
        "share trials, so they are not independent. The chance bound is for a mean over all "
        "trials, not for one split. GNB: Gaussian naive Bayes; RF: random forest.",
        wide=True,
    )
    slowest = max(classifiers, key=lambda name: classifiers[name]["fit_time_s"])
    scores = [(score, task) for task in tasks for score in ("precision", "recall")]
    yield Figure(
        "classifier-scores",
        "Precision, recall and fit time",
        f"{slowest} is the slowest to fit, at {1000 * classifiers[slowest]['fit_time_s']:.1f} ms.",
        n,
        Table(
            [
                *("Classifier", "Accuracy"),
                *(f"{score.capitalize()}, {task}" for score, task in scores),
                "Fit time (ms)",
            ],
            [
                [name, entry["accuracy"]]
                + [entry[score][task] for score, task in scores]
                + [1000 * entry["fit_time_s"]]
                for name, entry in classifiers.items()
            ],
        ),
        note="Fit time depends on the machine; nothing else here does.",
        wide=True,
    )


def replay_figures(result: SessionResult) -> Iterator[Figure]:
    runs = result.document.get("online_replay", {}).get("runs")
    if not runs:
        return
    runs = {number: runs[number] for number in sorted(runs, key=int)}
    online, within, chance, bits = (
        _over_runs(runs, key)
        for key in (
            *("online_accuracy", "classification_accuracy"),
            *("chance_accuracy", "bits_per_minute"),
        )
    )
    n = counted(sum(run["n_trials"] for run in runs.values()), "trial")
    if online or within:
        bound = by_run("Chance bound for hits", chance, MUTED)
        bound |= {"mode": "lines", "line": {"color": MUTED, "dash": "dash", "width": 1}}
        keys = ("n_trials", "hits", "online_accuracy", "classification_accuracy")
        yield Figure(
            "learning-curve",
            "Learning curve",
            f"The share of hits {course(online)}."
            if online
            else f"No run could be replayed; accuracy within a run {course(within)}.",
            n,
            Table(
                ["Run", "Trials", "Hits", "Share of hits", "Accuracy within run", "Trained on"],
                [
                    [
                        int(number),
                        *map(run.get, keys),
                        " ".join(map(str, run.get("trained_on", ()))),
                    ]
                    for number, run in runs.items()
                ],
            ),
            plot(
                [
                    by_run("Hits in the replay", online, INK),
                    by_run("Accuracy within the run", within, series_colour(1)),
                    bound,
                ],
                axis("Run", dtick=1),
                axis("Share decoded rightly", autorangeoptions={"include": [0.5, 1]}),
                height=280,
            ),
            "The replay decodes each run causally, with a model from earlier runs. A trial is a "
            "hit when over half of its windows are right. Accuracy within a run counts windows, "
            "cross-validated by trial.",
        )
    if bits:
        yield Figure(
            "bit-rate",
            "Information transfer rate",
            f"The rate in bits a minute {course(bits)}.",
            counted(sum(runs[number]["n_trials"] for number in bits), "trial"),
            Table(
                ["Run", "Bits a minute", "Mean trial (s)"],
                [[int(number), rate, runs[number]["trial_s"]] for number, rate in bits.items()],
            ),
            plot(
                [by_run("", bits, INK)],
                axis("Run", dtick=1),
                axis("Bits a minute", rangemode="tozero"),
                height=280,
            ),
            "From the replay's hits, counting the rest between trials. Zero at or below chance.",
        )


def _over_runs(runs: Mapping[str, Any], key: str) -> dict[str, float]:
    return {number: run[key] for number, run in runs.items() if run.get(key) is not None}
