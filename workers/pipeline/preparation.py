"""Reading a session's runs, choosing those that belong together, and cleaning them."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from workers.issues import Issue, Refusal
from workers.outputs import Progress, Scalar, StepOutput, part_of
from workers.pipeline.inputs import RunInput
from workers.preprocessing.cleaning import clean_session
from workers.preprocessing.screening import ScreenedRun, screen_run
from workers.preprocessing.session import CleanSession
from workers.preprocessing.trials import FoundTrial, count_trials, describe_drops
from workers.protocols.protocol import Protocol
from workers.reading.limits import Limits
from workers.reading.read import read_recording

_READING_SHARE = 0.4  # of the progress bar


def read_run(run: RunInput, protocol: Protocol, limits: Limits) -> ScreenedRun:
    recording = read_recording(run.path, run.setup, limits)
    decisions = (run.channel_overrides, run.excluded_cues)
    return screen_run(recording, protocol, run.setup, run.number, *decisions)


def prepare_session(
    runs: Sequence[RunInput], protocol: Protocol, limits: Limits, progress: Progress
) -> tuple[CleanSession, StepOutput]:
    """A run that cannot be used is reported and the others go on. With none left, refuse."""
    screened: dict[int, ScreenedRun] = {}
    barred: dict[int, Issue] = {}
    for index, run in enumerate(runs):
        progress(_READING_SHARE * index / len(runs), f"Reading run {run.number}")
        try:
            screened[run.number] = found = read_run(run, protocol, limits)
        except Refusal as refusal:
            barred[run.number] = refusal.as_issue()
            continue
        if errors := [issue for issue in found.issues if issue.severity == "error"]:
            barred[run.number] = errors[0]

    usable = [run for number, run in screened.items() if number not in barred]
    copies = _find_copies(usable)
    usable = sorted((run for run in usable if run.number not in copies), key=_content_order)
    barred |= copies | _find_strangers(usable)
    usable = [run for run in usable if run.number not in barred]
    if not usable:
        raise _nothing_usable(runs, barred)

    cleaned = clean_session(usable, protocol, part_of(progress, _READING_SHARE, 1))
    # The trials of a run that lost every one still count as found and dropped.
    trials = {n: screened[n].trials for n, why in barred.items() if why.code == "no-trials-kept"}
    trials |= cleaned.trials
    tasks = [task.id for task in cleaned.session.classes]
    output = cleaned.output
    output.summary["simulated"] = any(run.recording.simulated for run in usable)
    output.summary["runs"] = [
        _describe_run(n, screened.get(n), barred.get(n), trials.get(n, ()), tasks)
        for n in (run.number for run in runs)
    ]
    _account_for_trials([trial for run in trials.values() for trial in run], protocol, output)
    return cleaned.session, output


def _content_order(run: ScreenedRun) -> tuple[Any, ...]:
    """Folds follow the order of trials, so it must not depend on names or on the order given."""
    data = run.recording.data
    return data.shape, [trial.onset for trial in run.trials], data[:, :16].tolist()


def _find_copies(runs: Sequence[ScreenedRun]) -> dict[int, Issue]:
    """Runs whose signal another holds too: their trials would be in training and test at once."""
    copies: dict[int, Issue] = {}
    originals: list[ScreenedRun] = []
    for run in sorted(runs, key=lambda run: (-run.recording.data.shape[1], run.number)):
        data = run.recording.data
        for original in originals:
            if np.array_equal(data, original.recording.data[:, : data.shape[1]]):
                message = f"It is the same recording as run {original.number}, so it counts once."
                copies[run.number] = Issue("duplicate-run", message)
                break
        else:
            originals.append(run)
    return copies


def _find_strangers(runs: Sequence[ScreenedRun]) -> dict[int, Issue]:
    """Runs that would cost the session over half of its usual channels."""
    caps = [frozenset(run.recording.channels) for run in runs]
    usual = max(caps, key=lambda cap: (caps.count(cap), len(cap)), default=frozenset())
    return {
        run.number: Issue(
            "different-montage",
            f"It has only {len(cap & usual)} of the other runs' {len(usual)} channels. "
            "Check that it belongs to this session, and its set-up.",
            "error",
        )
        for run, cap in zip(runs, caps, strict=True)
        if 2 * len(cap & usual) < len(usual)
    }


def _nothing_usable(runs: Sequence[RunInput], barred: dict[int, Issue]) -> Refusal:
    names: dict[Issue, list[str]] = {}
    for run in runs:
        names.setdefault(barred[run.number], []).append(run.name)
    causes = " ".join(f"{', '.join(files)}: {issue.message}" for issue, files in names.items())
    codes = {issue.code for issue in names}
    if len(runs) == 1:
        return Refusal(codes.pop(), causes)
    code = codes.pop() if len(codes) == 1 else "no-usable-runs"
    return Refusal(code, f"No run can be analysed. {causes}")


def _describe_run(
    number: int,
    run: ScreenedRun | None,
    barred: Issue | None,
    trials: Sequence[FoundTrial],
    tasks: Sequence[str],
) -> dict[str, Any]:
    issues = dict.fromkeys([*([barred] if barred else []), *(run.issues if run else ())])
    described: dict[str, Any] = {
        "number": number,
        "used": barred is None,
        "issues": [asdict(issue) for issue in issues],
        "trials": count_trials(trials, tasks),
    }
    if barred:
        described["reason"] = barred.message
    if run:
        described |= {
            "sfreq": run.recording.sfreq,
            "duration_s": run.recording.data.shape[1] / run.recording.sfreq,
            "mains_hz": run.mains_hz,
            "timing_uncertainty_s": run.recording.timing_uncertainty_s,
            "lost_s": run.lost_s,
        }
    return described


def _account_for_trials(
    trials: Sequence[FoundTrial], protocol: Protocol, output: StepOutput
) -> None:
    counts = count_trials(trials, [task.id for task in protocol.classes if task.role != "ignored"])
    kept = sum(count["kept"] for count in counts.values())
    output.summary["trials"] = counts
    output.scalars += [
        Scalar("trials_kept", count["kept"], task=task)
        for task, count in counts.items()
        if count["found"]
    ]
    output.scalars.append(Scalar("trials_kept_share", kept / len(trials)))
    if kept < len(trials):
        dropped = len(trials) - kept
        message = f"{dropped} of {len(trials)} trials were dropped ({describe_drops(trials)})."
        output.issues.append(Issue("trials-dropped", message))
