"""A snapshot's mean maps, spectra and surfaces: made by a worker, and again if someone leaves."""

from contextlib import suppress

from backend.cohorts.averages import dump_averages, parse_averages
from backend.cohorts.choice import Choice
from backend.cohorts.facets import facets_of
from backend.cohorts.jobs import averages_of
from backend.cohorts.requests import Requested, digest, inputs_key
from backend.cohorts.sample import Sample, select
from backend.cohorts.views import View
from backend.exports.snapshots import load_snapshot, standing_results
from backend.files import read_file, store_file
from backend.jobs.queueing import enqueue
from backend.jobs.running import JobRun
from backend.live import announce
from backend.models import CohortAverage, Job, Participant, Result, Snapshot, StoredFile
from backend.studies.creation import lock_study

_KIND = "average_snapshot"
_KEPT = 30  # selections for each snapshot; an older one is made again when it is asked for


def request_snapshot_averages(snapshot: Snapshot, view: View, sample: Sample) -> Requested:
    """They are kept under the results in them, so those of anyone who has left are never found."""
    if not sample.results:
        return Requested()
    key = _key(snapshot, sample)
    if row := CohortAverage.objects.filter(study=snapshot.study, selection=key).first():
        with suppress(FileNotFoundError):  # erased since the query
            return Requested(parse_averages(read_file(row.file)))
    # A job that failed stands until someone tries it again, or the asking would never end.
    jobs = snapshot.study.jobs.filter(kind=_KIND, key=f"{snapshot.pk}:{key}")
    if job := jobs.exclude(state=Job.State.DONE).first():
        return Requested(job=job)
    split = sample.key.rpartition(":")[0]
    where = {each for each in view.filters if each.rpartition(":")[0] != split} | {sample.key}
    asked = {"where": sorted(where - {""}), "results": view.choice.results}
    return Requested(job=enqueue(_KIND, snapshot, key=key, snapshot=str(snapshot.pk), **asked))


def average_snapshot(run: JobRun) -> None:
    asked = run.job.arguments
    snapshot = Snapshot.objects.get(pk=asked["snapshot"])
    choice = Choice(where=tuple(asked["where"]), results=asked["results"])
    data = load_snapshot(snapshot, choice)
    sample, _ = select(data, facets_of(data), choice)
    try:
        averages = averages_of(sample, run.progress)
    except Result.DoesNotExist:  # erased meanwhile; the page will ask again
        return
    with run.finishing():
        lock_study(snapshot.study)
        results = standing_results(snapshot).filter(pk__in=sample.results)
        holders = Participant.objects.filter(files__in=results.values("document")).values("pk")
        # The lock waits for an erasure under way, and holds off one until the file is listed.
        locked = Participant.objects.filter(pk__in=holders).select_for_update(no_key=True)
        owners = list(locked.order_by("pk"))
        if owners and results.count() == len(sample.results):
            key, audience = _key(snapshot, sample), digest(str(snapshot.pk))
            rows = CohortAverage.objects.filter(audience=audience).order_by("-pk")
            stale = [*rows.filter(selection=key), *rows[_KEPT - 1 :]]
            StoredFile.objects.filter(pk__in=[row.file_id for row in stale]).delete()
            CohortAverage.objects.create(
                study=snapshot.study,
                audience=audience,
                selection=key,
                inputs=inputs_key(sample),
                file=store_file(dump_averages(averages), owners),
            )
        announce(snapshot, "exports")


def _key(snapshot: Snapshot, sample: Sample) -> str:
    return digest([str(snapshot.pk), inputs_key(sample)])
