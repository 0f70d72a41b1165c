"""From what was found in a run to what staff should do about it."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from workers.issues import Issue
from workers.preprocessing.screening import ScreenedRun
from workers.preprocessing.trials import FoundTrial, describe_drops

Grade = Literal["good", "check", "repeat", "unusable"]

_CHECK_BELOW, _REPEAT_BELOW = 0.9, 0.7  # share of trials kept
_UNEVEN = 0.5  # a class with under this share of the largest one's trials, or of the plan's
_STRONG_MAINS = 5.0  # times the EEG's amplitude
_REPEAT_CODES = {"too-many-bad-channels", "many-trials-dropped"}
_SEVERITIES = ("error", "warning", "note")


def judge_trials(
    trials: Sequence[FoundTrial], counts: dict[str, Any], tasks: Sequence[str], planned: int
) -> list[Issue]:
    """`planned` is the trials of a class. Staff's own exclusions are no fault of the run."""
    issues = []
    offered = [trial for trial in trials if trial.dropped != "staff"]
    dropped = sum(bool(trial.dropped) for trial in offered)
    if dropped:
        share = 1 - dropped / len(offered)
        issues.append(
            Issue(
                "many-trials-dropped" if share < _REPEAT_BELOW else "trials-dropped",
                f"{dropped} of {len(offered)} trials were dropped ({describe_drops(offered)}).",
                "warning" if share < _CHECK_BELOW else "note",
            )
        )
    found = {task: counts[task]["found"] for task in tasks}
    if absent := [task for task, count in found.items() if not count]:
        message = (
            f"There are no {' or '.join(absent)} trials, so measures that need them will be left "
            "out. If they were run, map their markers in the set-up."
        )
        issues.append(Issue("class-missing", message))
    most = max(found.values())
    if 0 < most < _UNEVEN * planned:
        message = (
            f"No class has over {most} trials, and the protocol plans {planned}. Check that the "
            "whole run was recorded."
        )
        issues.append(Issue("few-trials", message))
    if scarce := [f"{n} {task}" for task, n in found.items() if 0 < n < _UNEVEN * most]:
        message = f"There are only {', '.join(scarce)} trials, against {most} of another class."
        issues.append(Issue("classes-uneven", message))
    return issues


def judge_mains(run: ScreenedRun) -> list[Issue]:
    good = [channel for channel in run.channels if not channel.bad]
    if not good:
        return []
    mains_uv = np.median([channel.mains_uv for channel in good])
    if mains_uv <= _STRONG_MAINS * np.median([channel.amplitude_uv for channel in good]):
        return []
    message = (
        f"Mains is strong on most channels ({mains_uv:.0f} µV). It is filtered out, but it points "
        "to poor contact: check the ground and reference electrodes."
    )
    return [Issue("strong-mains", message)]


def rank_findings(issues: Sequence[Issue]) -> list[Issue]:
    """Worst first, each once."""
    return sorted(
        dict.fromkeys(issues),
        key=lambda issue: (_SEVERITIES.index(issue.severity), issue.code not in _REPEAT_CODES),
    )


def give_verdict(findings: Sequence[Issue], kept: int, found: int) -> tuple[Grade, str]:
    """`findings` come worst first."""
    worst = findings[0] if findings else Issue("", "", "note")
    trials = f"{kept} of {found} trials kept"
    if worst.severity == "error":
        return "unusable", f"This run cannot be analysed. {worst.message}"
    if worst.code in _REPEAT_CODES:
        return "repeat", f"Repeat this run if you can. {worst.message}"
    if worst.severity == "warning":
        return (
            "check",
            f"Usable, with {trials}, but check this before the next run. {worst.message}",
        )
    return "good", f"This run is good: {trials}, and no bad channels."
