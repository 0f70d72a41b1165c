"""The files as they were uploaded."""

from django.db import transaction
from django.http import FileResponse

from backend.analysis.scheduling import settle
from backend.audit import audit
from backend.files import download
from backend.jobs.queueing import cancel_jobs
from backend.live import announce
from backend.models import Recording, RecordingFile, User
from backend.recordings.checks import checks_of
from backend.recordings.locking import lock_sites
from backend.recordings.reports import drop_reports
from backend.recordings.staging import discard
from workers.issues import Refusal


def download_original(actor: User, part: RecordingFile) -> FileResponse:
    audit(actor, "recording.downloaded", part.recording, file=str(part.pk))
    response = download(part.file, part.name)
    response["Content-Type"] = "application/octet-stream"  # whatever its name claims
    return response


@transaction.atomic
def delete_recording(actor: User, recording: Recording) -> None:
    """For a file that should never have been sent. One that a result rests on must stay."""
    session = recording.session
    lock_sites(session.participant.site)
    if recording.results.exists():
        raise Refusal(
            "recording-in-use",
            "A result was made from this run, so its files are kept. Exclude or move it instead.",
        )
    audit(actor, "recording.deleted", recording)
    cancel_jobs(checks_of(recording))
    drop_reports(recording)
    discard(part.file for part in recording.files.select_related("file"))
    recording.delete()
    settle(session)
    announce(session, "recordings", "participants")
