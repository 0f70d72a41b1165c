"""Asking for a recording's quality check."""

from django.db.models import QuerySet

from backend.jobs.queueing import cancel_jobs, enqueue
from backend.live import announce
from backend.models import Job, Recording
from backend.recordings.inputs import run_input
from workers.pipeline.keys import quality_key
from workers.protocols.protocol import Protocol


def checks_of(recording: Recording) -> QuerySet[Job]:
    """Newest first."""
    return Job.objects.filter(
        kind="check_recording", session=recording.session_id, key__endswith=str(recording.pk)
    )


def check_key(recording: Recording, protocol: Protocol) -> str:
    return quality_key(run_input(recording), protocol)


def queue_check(recording: Recording, protocol: Protocol) -> None:
    """An earlier check is called off, so whichever one finishes saw the present inputs."""
    cancel_jobs(checks_of(recording))
    recording.state, recording.check_key = Recording.State.CHECKING, check_key(recording, protocol)
    recording.save(update_fields=["state", "check_key"])
    name = str(recording.pk)
    enqueue("check_recording", recording.session, key=name, recording=name)
    announce(recording, "recordings")
