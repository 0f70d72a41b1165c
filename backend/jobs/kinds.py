"""Every kind of job. Handlers are named, not imported, so the web process stays light."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class JobKind:
    label: str
    handler: str  # a function that takes a backend.jobs.running.JobRun
    queue: Literal["quality", "analysis"] = "analysis"


KINDS = {
    "check_recording": JobKind("Quality check", "backend.recordings.jobs.check", "quality"),
    "analyse_session": JobKind("Analysis", "backend.analysis.jobs.analyse"),
    "permutation_test": JobKind("Permutation test", "backend.analysis.jobs.permute"),
    "reanalyse_study": JobKind("Review of results", "backend.analysis.jobs.review"),
}
