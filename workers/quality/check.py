"""One run's quality report, made while the cap is still on."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from workers.issues import Issue, Refusal
from workers.pipeline.cache import as_json
from workers.pipeline.inputs import RunInput
from workers.pipeline.preparation import read_run
from workers.preprocessing.cleaning import clean_session
from workers.preprocessing.screening import ScreenedRun
from workers.preprocessing.trials import FoundTrial, count_trials
from workers.protocols.protocol import Protocol
from workers.quality.artefacts import compare_artefacts
from workers.quality.traces import Trace, pack_traces
from workers.quality.verdict import give_verdict, judge_mains, judge_trials, rank_findings
from workers.reading.limits import DEFAULT_LIMITS, Limits
from workers.scalp import map_position

FORMAT_VERSION = 1
_HIGHEST_SHOWN_HZ = 100.0
_SPACING = 8.0  # between traces, in SDs of the EEG


@dataclass(frozen=True)
class RunQuality:
    report: dict[str, Any]  # JSON
    traces: dict[str, bytes]  # files by name, for `workers.quality.traces.read_window`


def check_run(run: RunInput, protocol: Protocol, limits: Limits = DEFAULT_LIMITS) -> RunQuality:
    """Channels and trials are judged as the analysis will. Refuses only a file with no signal.

    The cleaned trace is without ASR and ICA, which take too long and are fitted to a session.
    """
    screened = read_run(run, protocol, limits)
    recording = screened.recording
    amplitude_uv = float(np.median([channel.amplitude_uv for channel in screened.channels]))
    scale_uv = _SPACING * amplitude_uv or 1.0
    signals = {"raw": Trace(recording.data, recording.sfreq, recording.channels, scale_uv)}
    trials, issues = screened.trials, [*screened.issues, *judge_mains(screened)]
    try:
        cleaned = clean_session([screened], _without_asr_and_ica(protocol))
    except Refusal as refusal:
        if all(issue.severity != "error" for issue in issues):
            issues.append(refusal.as_issue())
    else:
        trials, session = cleaned.trials[run.number], cleaned.session
        issues += cleaned.output.issues
        signals["clean"] = Trace(session.runs[0].data, session.sfreq, session.channels, scale_uv)

    labels = {task.id: task.label or task.id for task in protocol.classes if task.role != "ignored"}
    tasks = [task.id for task in protocol.classes if task.role == "task"]
    counts = count_trials(trials, labels)
    artefacts, warnings = compare_artefacts(screened, trials, tasks)
    if trials:
        planned = min(condition.trials_per_class for condition in protocol.conditions)
        issues += [*judge_trials(trials, counts, tasks, planned), *warnings]
    findings: list[Issue] = rank_findings(issues)
    grade, verdict = give_verdict(findings, sum(not t.dropped for t in trials), len(trials))
    report = {
        "format_version": FORMAT_VERSION,
        "grade": grade,
        "verdict": verdict,
        "findings": [asdict(finding) for finding in findings],
        **_describe_signal(screened, run, protocol),
        "trial_counts": {task: {"label": labels[task]} | count for task, count in counts.items()},
        "trials": [_describe_trial(trial, recording.sfreq) for trial in trials],
        "unmapped_markers": dict(list(screened.unmapped_markers.items())[:50]),
        "artefacts": artefacts,
    }
    plain = as_json(report)
    return RunQuality(plain, pack_traces(signals, _viewer_marks(plain, trials)))


def _without_asr_and_ica(protocol: Protocol) -> Protocol:
    quick = protocol.analysis.preprocessing.model_copy(update={"asr": None, "ica": None})
    analysis = protocol.analysis.model_copy(update={"preprocessing": quick})
    return protocol.model_copy(update={"analysis": analysis})


def _describe_signal(run: ScreenedRun, given: RunInput, protocol: Protocol) -> dict[str, Any]:
    recording, spectrum = run.recording, run.spectrum
    shown = (spectrum.frequencies > 0) & (spectrum.frequencies <= _HIGHEST_SHOWN_HZ)
    decibels = 10 * np.log10(np.maximum(spectrum.density[:, shown], 1e-6))
    source = "set-up" if given.setup.mains_hz else "detected" if run.mains_hz else "none"
    limits = protocol.analysis.preprocessing.bad_channels
    return {
        "simulated": recording.simulated,
        "sfreq": recording.sfreq,
        "duration_s": recording.data.shape[1] / recording.sfreq,
        "channels": [
            {
                "name": channel.name,
                **dict(zip("xy", map_position(channel.name) or (None, None), strict=True)),
                "bad": channel.bad,
                "reasons": channel.explain(),
                "override": channel.override,
                "amplitude_uv": channel.amplitude_uv,
                "mains_uv": channel.mains_uv,
            }
            for channel in run.channels
        ],
        "bad_channel_limit": limits.limit_for(len(run.channels)),
        "spectrum": {
            "frequencies_hz": spectrum.frequencies[shown].round(3),
            "db": dict(zip(recording.channels, decibels.round(1), strict=True)),
        },
        "mains": {
            "hz": run.mains_hz,
            "source": source,
            "median_uv": np.median([channel.mains_uv for channel in run.channels]),
        },
        "gaps": [
            {
                "time_s": gap.sample / recording.sfreq,
                "lost_s": gap.lost_s,
                "uncertainty_s": gap.uncertainty_s,
            }
            for gap in recording.gaps
        ],
        "lost_s": run.lost_s,
        "timing_uncertainty_s": recording.timing_uncertainty_s,
    }


def _describe_trial(trial: FoundTrial, sfreq: float) -> dict[str, Any]:
    return {
        "number": trial.number,
        "cue": trial.cue,
        "task": trial.task,
        "time_s": trial.onset / sfreq,
        "duration_s": trial.duration_s,
        "dropped": trial.dropped,
    }


def _viewer_marks(report: dict[str, Any], trials: Sequence[FoundTrial]) -> dict[str, Any]:
    described = report["trials"]
    return {
        "duration_s": report["duration_s"],
        "bad": [channel["name"] for channel in report["channels"] if channel["bad"]],
        "gaps": [{"time_s": gap["time_s"], "lost_s": gap["lost_s"]} for gap in report["gaps"]],
        "cues": [{key: t[key] for key in ("time_s", "task", "number", "cue")} for t in described],
        "rejected": [
            {
                "start_s": each["time_s"] - trial.before_s,
                "stop_s": each["time_s"] + trial.duration_s,
                "reason": trial.dropped,
                "task": trial.task,
                "number": trial.number,
            }
            for trial, each in zip(trials, described, strict=True)
            if trial.dropped
        ],
    }
