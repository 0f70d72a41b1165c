"""The online replay step: each run through the decoder that earlier runs would have trained."""

from collections.abc import Mapping, Sequence
from itertools import compress, pairwise
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from workers.decoding.arrays import Floats, Integers
from workers.decoding.folds import stratified_folds
from workers.decoding.online import OnlineTrial, filter_causally, train_decoder
from workers.decoding.scoring import bits_per_minute, chance_error
from workers.issues import Issue, Refusal
from workers.outputs import Progress, Scalar, StepOutput, no_progress
from workers.preprocessing.session import CleanRun, CleanSession
from workers.protocols.decoding import OnlineReplay, classes_of

_MEASURES = ("online_accuracy", "bits_per_minute", "classification_accuracy")


def replay_session(
    session: CleanSession, parameters: OnlineReplay, progress: Progress = no_progress
) -> StepOutput:
    """It reads the recordings, since the offline cleaning looks ahead in time."""
    output = StepOutput()
    in_order = sorted(session.runs, key=lambda run: run.number)
    trials = {run.number: _cut_trials(run, parameters, output.issues) for run in in_order}
    trials = {number: found for number, found in trials.items() if found}
    if not trials:
        raise Refusal(
            "missing-class",
            f"The online decoder was not replayed: no {parameters.contrast} trial lasts for a "
            f"window of {parameters.window_s:g} s. Check the set-up's markers and window_s.",
        )
    runs: dict[str, dict[str, Any]] = {}
    with threadpool_limits(1):
        for run in (run for run in in_order if run.number in trials):
            progress(len(runs) / len(trials), f"Replaying run {run.number}")
            runs[str(run.number)] = entry = {"n_trials": len(trials[run.number])}
            for measure in (_cross_validate, _replay):
                try:
                    entry |= measure(run, trials, parameters, output)
                except Refusal as refusal:
                    output.issues.append(Issue(refusal.code, refusal.message))
            output.scalars += [
                Scalar(name, entry[name], parameters.contrast, run=run.number)
                for name in _MEASURES
                if name in entry
            ]
    if output.scalars:
        classes = list(classes_of(parameters.contrast))
        summary = {"contrast": parameters.contrast, "classes": classes, "runs": runs}
        output.summary["online_replay"] = summary
    return output


def _cut_trials(run: CleanRun, parameters: OnlineReplay, issues: list[Issue]) -> list[OnlineTrial]:
    classes, sfreq = classes_of(parameters.contrast), run.source.sfreq
    found = [trial for trial in run.source_trials if trial.task in classes]
    filtered = filter_causally(run.source, parameters)
    trials = []
    for trial in found:
        signal = filtered[:, trial.source_onset :][:, : round(trial.duration_s * sfreq)]
        if signal.shape[1] >= round(parameters.window_s * sfreq):
            trials.append(OnlineTrial(trial, trial.task == classes[1], signal.copy(), sfreq))
    if n_short := len(found) - len(trials):
        message = (
            f"Run {run.number}: {n_short} of {len(found)} trials are shorter than a window of "
            f"{parameters.window_s:g} s and were not replayed."
        )
        issues.append(Issue("short-trials", message, "note"))
    return trials


def _cross_validate(
    run: CleanRun,
    trials: Mapping[int, Sequence[OnlineTrial]],
    parameters: OnlineReplay,
    output: StepOutput,
) -> dict[str, Any]:
    """The share of windows that are right. Windows overlap, so folds hold whole trials."""
    own = trials[run.number]
    _require_trials(own, parameters, f"Run {run.number} has no classification accuracy")
    random = np.random.default_rng([parameters.seed, run.number])
    folds = stratified_folds(_labels(own), parameters.folds, random)
    right = []
    for train, test in zip(folds.train, folds.test, strict=True):
        decoder = train_decoder(list(compress(own, train)), parameters)
        right += [(decoder.decide(trial) > 0) == trial.is_second for trial in compress(own, test)]
    return {"classification_accuracy": float(np.concatenate(right).mean())}


def _replay(
    run: CleanRun,
    trials: Mapping[int, Sequence[OnlineTrial]],
    parameters: OnlineReplay,
    output: StepOutput,
) -> dict[str, Any]:
    """A trial is a hit when over half of its windows are right."""
    trained_on = _training_runs(run.number, list(trials), parameters, output.issues)
    if not trained_on:
        return {}
    training = [trial for number in trained_on for trial in trials[number]]
    _require_trials(training, parameters, f"Run {run.number} was not replayed")
    decoder, own = train_decoder(training, parameters), trials[run.number]
    decisions, labels = [decoder.decide(trial) for trial in own], _labels(own)
    hits = sum(np.mean((d > 0) == label) > 0.5 for d, label in zip(decisions, labels, strict=True))
    bound = chance_error(labels)
    entry = {
        "trained_on": trained_on,
        "hits": int(hits),
        "online_accuracy": int(hits) / len(own),
        "chance_accuracy": None if bound is None else 1 - bound,
    }
    if trial_s := _mean_trial_s(run, own):
        entry["trial_s"] = trial_s
        entry["bits_per_minute"] = bits_per_minute(int(hits) / len(own), 2, trial_s)
    output.arrays |= {
        f"online_replay/decisions/{run.number}": _padded(decisions),
        f"online_replay/labels/{run.number}": labels,
        f"online_replay/trials/{run.number}": np.array([each.trial.number for each in own]),
    }
    return entry


def _training_runs(
    number: int, present: Sequence[int], parameters: OnlineReplay, issues: list[Issue]
) -> list[int]:
    if not parameters.schedule:
        return [earlier for earlier in present if earlier < number][-1:]
    planned = next((entry.train_on for entry in parameters.schedule if entry.run == number), ())
    if missing := [str(earlier) for earlier in planned if earlier not in present]:
        outcome = "was trained without" if len(missing) < len(planned) else "cannot be made without"
        message = (
            f"The decoder for run {number} {outcome} run {' and '.join(missing)}, of which the "
            "session has no trials. Add what is missing, or check the runs' numbers."
        )
        issues.append(Issue("missing-training-run", message))
    return [earlier for earlier in planned if earlier in present]


def _require_trials(
    trials: Sequence[OnlineTrial], parameters: OnlineReplay, consequence: str
) -> None:
    counts = np.bincount(_labels(trials), minlength=2)
    if counts.min() < parameters.min_trials:
        raise Refusal(
            "too-few-trials",
            f"{consequence}: training needs {parameters.min_trials} trials of each class, and "
            f"{classes_of(parameters.contrast)[counts.argmin()]} has {counts.min()}. "
            "Record longer runs, or lower min_trials in the protocol.",
        )


def _mean_trial_s(run: CleanRun, own: Sequence[OnlineTrial]) -> float | None:
    """The mean time from one cue to the next, where no trial or signal was lost between them."""
    valid = {trial.number for trial in run.source_trials}
    intervals = [
        later.source_onset - earlier.source_onset
        for earlier, later in pairwise(each.trial for each in own)
        if valid.issuperset(range(earlier.number, later.number))
        and not any(earlier.source_onset < g.sample <= later.source_onset for g in run.source.gaps)
    ]
    return float(np.mean(intervals)) / run.source.sfreq if intervals else None


def _labels(trials: Sequence[OnlineTrial]) -> Integers:
    return np.array([trial.is_second for trial in trials], dtype=np.intp)


def _padded(decisions: Sequence[Floats]) -> Floats:
    """(trials, windows), with NaN after a trial's last window."""
    padded = np.full((len(decisions), max(map(len, decisions))), np.nan)
    for row, values in zip(padded, decisions, strict=True):
        row[: len(values)] = values
    return padded
