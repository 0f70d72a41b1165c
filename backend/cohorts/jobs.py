"""The job that averages a selection's arrays."""

from typing import Any

from numpy.typing import NDArray

from backend.analysis.results import load_arrays, load_document
from backend.cohorts.averages import Averages, dump_averages
from backend.cohorts.averaging import ARRAYS, compute_averages
from backend.cohorts.choice import Choice
from backend.cohorts.facets import facets_of
from backend.cohorts.loading import load_sites
from backend.cohorts.requests import digest, inputs_key
from backend.cohorts.sample import Sample, select
from backend.files import store_file
from backend.jobs.running import JobRun
from backend.live import announce
from backend.models import CohortAverage, Participant, Result, StoredFile
from backend.studies.creation import lock_study
from workers.outputs import Progress, no_progress

_KEPT = 30  # selections for each audience; an older one is made again when it is asked for


def averages_of(sample: Sample, progress: Progress = no_progress) -> Averages:
    """Reads the stored arrays of the sample's results, which need not be their sessions' latest."""

    def read(result_id: str) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        result = Result.objects.select_related("document", "arrays").get(pk=result_id)
        return load_document(result), load_arrays(result, ARRAYS)

    return compute_averages(sample, read, progress)


def average(run: JobRun) -> None:
    study = run.job.study
    asked = {name: run.job.arguments[name] for name in ("sites", "where", "results")}
    choice = Choice(where=tuple(asked["where"]), results=asked["results"])
    data = load_sites(study, asked["sites"], choice)
    sample, _ = select(data, facets_of(data), choice)
    try:
        averages = averages_of(sample, run.progress)
    except Result.DoesNotExist:  # erased meanwhile; the page will ask again
        averages = None

    with run.finishing():
        announce(run.job, "results")
        lock_study(study)
        if not averages or not averages.results:
            return
        results = Result.objects.filter(pk__in=averages.results)
        holders = StoredFile.participants.through.objects.filter(
            storedfile__in=results.values("document")
        )
        # The lock waits for an erasure under way, and holds off one until the file is listed.
        owners = Participant.objects.filter(pk__in=holders.values("participant"))
        owners_now = list(owners.select_for_update(no_key=True))
        if results.filter(session__participant__withdrawn_at=None).count() < len(averages.results):
            return
        audience, selection = digest(asked["sites"]), digest(asked)
        rows = CohortAverage.objects.filter(study=study, audience=audience).order_by("-pk")
        stale = [*rows.filter(selection=selection), *rows.exclude(selection=selection)[_KEPT - 1 :]]
        StoredFile.objects.filter(pk__in=[row.file_id for row in stale]).delete()
        CohortAverage.objects.create(
            study=study,
            audience=audience,
            selection=selection,
            inputs=inputs_key(sample),
            file=store_file(dump_averages(averages), owners_now),
        )
