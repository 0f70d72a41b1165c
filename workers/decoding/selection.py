"""The trials that a contrast is decoded from."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workers.decoding.arrays import Integers
from workers.issues import Issue, Refusal
from workers.preprocessing.epochs import fits, trials_of
from workers.preprocessing.session import CleanSession, Trial
from workers.protocols.decoding import classes_of

JITTER_S = 0.05  # markers are this imprecise, so a trial that much too short still counts
_SHORT_SHARE = 0.1  # of a class, that is dropped as too short before all trials are cut instead
_FEW_TRIALS = 15
_UNEQUAL = 1.5


@dataclass(frozen=True)
class Selection:
    contrast: str
    trials: tuple[Trial, ...]
    stop_s: float  # every trial lasts from time zero to here
    issues: tuple[Issue, ...]

    @property
    def classes(self) -> tuple[str, ...]:
        return classes_of(self.contrast)

    @property
    def labels(self) -> Integers:
        return np.array([self.classes.index(trial.task) for trial in self.trials])

    @property
    def runs(self) -> Integers:
        return np.array([trial.run for trial in self.trials])

    @property
    def class_trials(self) -> dict[str, int]:
        return dict(zip(self.classes, np.bincount(self.labels).tolist(), strict=True))


def rest_class(session: CleanSession, contrast: str) -> str | None:
    """The id of the rest class, if the contrast has it."""
    resting = (task.id for task in session.classes if task.role == "rest")
    return next((task for task in resting if task in classes_of(contrast)), None)


def select_trials(
    session: CleanSession,
    contrast: str,
    *,
    wanted_s: float,
    min_trials: int,
    seed: int,
) -> Selection:
    """The contrast's trials, all of one length, since length alone could tell classes apart."""
    classes = classes_of(contrast)
    found = trials_of(session, classes)
    _require_trials(contrast, found, min_trials)
    stop_s = min(wanted_s, *(_usual_duration(found, task) for task in classes))
    trials = [
        trial
        for trial in found
        if trial.duration_s >= stop_s - JITTER_S and fits(session, trial, 0, stop_s)
    ]
    issues = []
    if n_short := len(found) - len(trials):
        message = f"{contrast}: {n_short} of {len(found)} trials ended before {stop_s:g} s"
        issues.append(Issue("short-trials", f"{message} and were not decoded.", "note"))
    _require_trials(contrast, trials, min_trials)
    if rest := rest_class(session, contrast):
        trials = _draw_rest(trials, rest, np.random.default_rng(seed))
    return Selection(contrast, tuple(trials), stop_s, (*issues, *_cautions(contrast, trials)))


def _require_trials(contrast: str, trials: Sequence[Trial], min_trials: int) -> None:
    counts = Counter(trial.task for trial in trials)
    classes = classes_of(contrast)
    if missing := [task for task in classes if not counts[task]]:
        raise Refusal(
            "missing-class",
            f"{contrast} was not decoded: there are no usable {' or '.join(missing)} trials. "
            "If some were recorded, map their marker to the class in the set-up.",
        )
    smallest = min(classes, key=counts.__getitem__)
    if counts[smallest] < min_trials:
        raise Refusal(
            "too-few-trials",
            f"{contrast} was not decoded: it needs {min_trials} usable trials of each class, "
            f"and {smallest} has {counts[smallest]}. Add more runs to the session.",
        )


def _usual_duration(trials: Sequence[Trial], task: str) -> float:
    durations = sorted(trial.duration_s for trial in trials if trial.task == task)
    return round(round(durations[int(_SHORT_SHARE * len(durations))] / JITTER_S) * JITTER_S, 6)


def _draw_rest(trials: Sequence[Trial], rest: str, random: np.random.Generator) -> list[Trial]:
    """Keep as many rest epochs as the largest other class has trials.

    They are drawn run by run as far as possible, or what differs between runs would tell rest
    from the task.
    """
    others = [trial for trial in trials if trial.task != rest]
    largest, wanted = Counter(trial.task for trial in others).most_common(1)[0]
    quota = Counter(trial.run for trial in others if trial.task == largest)
    resting = [trial for trial in trials if trial.task == rest]
    matched: list[Trial] = []
    spare: list[Trial] = []
    for index in random.permutation(len(resting)):
        trial = resting[index]
        (matched if quota[trial.run] > 0 else spare).append(trial)
        quota[trial.run] -= 1
    drawn = set((matched + spare)[:wanted])
    return [trial for trial in trials if trial.task != rest or trial in drawn]


def _cautions(contrast: str, trials: Sequence[Trial]) -> list[Issue]:
    counts = Counter(trial.task for trial in trials).most_common()
    (largest, most), (smallest, fewest) = counts[0], counts[-1]
    issues = []
    if fewest < _FEW_TRIALS:
        message = f"{contrast}: {smallest} has only {fewest} trials, so the errors are rough."
        issues.append(Issue("few-trials", message, "note"))
    if most > _UNEQUAL * fewest:
        message = (
            f"{contrast}: {largest} has {most} trials and {smallest} has {fewest}, so always "
            f"answering {largest} already gives an error of {1 - most / len(trials):.2f}. "
            "The chance bound allows for this."
        )
        issues.append(Issue("unequal-classes", message))
    tasks_in_run = Counter(run for run, _ in {(trial.run, trial.task) for trial in trials})
    if max(tasks_in_run.values()) < len(counts):
        message = (
            f"{contrast}: no run holds trials of every class, so a low error may only mean that "
            "the runs differ. Mix the classes within each run."
        )
        issues.append(Issue("classes-in-separate-runs", message))
    return issues
