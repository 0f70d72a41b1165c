"""Asking a worker for a selection's averages, and getting them once they are there."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from backend.cohorts.averages import Averages, parse_averages
from backend.cohorts.sample import Sample
from backend.cohorts.views import View
from backend.files import read_file
from backend.jobs.queueing import OPEN_STATES, enqueue
from backend.models import CohortAverage, Job, Study

KIND = "average_cohort"
_CODE_VERSION = 1  # raise it when the averages of the same results would change


@dataclass(frozen=True)
class Requested:
    """`averages` may be there while `job` is too: they then lack the newest results."""

    averages: Averages | None = None
    job: Job | None = None  # the one that is under way, or that failed


def request_averages(study: Study, view: View, sample: Sample) -> Requested:
    """Averages are only ever given out while every result in them still counts."""
    results = sample.results
    if not results:
        return Requested()
    arguments = _selection(view, sample)
    selection, inputs = digest(arguments), inputs_key(sample)
    kept = CohortAverage.objects.filter(study=study, selection=selection).select_related("file")
    averages = None
    if row := kept.first():
        try:
            averages = parse_averages(read_file(row.file))
        except FileNotFoundError:  # replaced or erased since the query
            row = None
    if row and row.inputs == inputs:
        return Requested(averages)
    if averages and not set(averages.results) < results:
        averages = None

    sites = arguments["sites"]
    subject = study.sites.get(pk=sites[0]) if sites else study
    jobs = Job.objects.filter(kind=KIND, key=f"{subject.pk}:{selection}")
    job = jobs.order_by("-created_at").first()
    # A job that failed or was cancelled stands until the inputs change, or it would never end.
    stands = job and job.state != Job.State.DONE and job.arguments["inputs"] == inputs
    if not job or not (stands or job.state in OPEN_STATES):
        job = enqueue(KIND, subject, key=selection, inputs=inputs, **arguments)
    return Requested(averages, job)


def _selection(view: View, sample: Sample) -> dict[str, Any]:
    """A job names filters and not people, so that it leaves out whoever withdraws meanwhile."""
    split = sample.key.rpartition(":")[0]
    others = (facet for facet in view.facets.values() if facet.key != split)
    known = {f"{facet.key}:{value}" for facet in others for value in facet.options}
    where = known.intersection(view.choice.where)
    return {
        "sites": None if sample.data.every_site else sorted(each.id for each in sample.data.sites),
        "where": sorted(where | {sample.key} - {""}),
        "results": view.choice.results,
    }


def inputs_key(sample: Sample) -> str:
    design = sample.data.protocol.model_dump(mode="json")
    return digest([sorted(sample.results), design, _CODE_VERSION])


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
