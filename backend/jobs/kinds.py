"""Every kind of job. Handlers are named, not imported, so the web process stays light."""

from dataclasses import dataclass
from typing import Literal, get_args

# Each has workers of its own, so neither a run's check nor an open dashboard waits for an analysis.
Queue = Literal["quality", "analysis", "figures"]
QUEUES: tuple[Queue, ...] = get_args(Queue)


@dataclass(frozen=True)
class JobKind:
    label: str
    handler: str  # a function that takes a backend.jobs.running.JobRun
    queue: Queue = "analysis"


KINDS = {
    "check_recording": JobKind("Quality check", "backend.recordings.jobs.check", "quality"),
    "analyse_session": JobKind("Analysis", "backend.analysis.jobs.analyse"),
    "permutation_test": JobKind("Permutation test", "backend.analysis.jobs.permute"),
    "reanalyse_study": JobKind("Review of results", "backend.analysis.jobs.review"),
    "average_cohort": JobKind("Cohort averages", "backend.cohorts.jobs.average", "figures"),
    "average_snapshot": JobKind(
        "Snapshot averages", "backend.exports.averages.average_snapshot", "figures"
    ),
    "export_csv": JobKind("Export: CSV tables", "backend.exports.tables.export_csv"),
    "export_xlsx": JobKind("Export: Excel tables", "backend.exports.tables.export_xlsx"),
    "export_bids": JobKind("Export: EEG-BIDS", "backend.exports.bids.export_bids"),
    # frontend.apps adds export_report.
}
