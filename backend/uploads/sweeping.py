"""Ending the waits that nothing else would end. The sweeper calls this on every pass."""

import time
from contextlib import suppress
from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from backend.analysis.scheduling import settle
from backend.jobs.queueing import OPEN_STATES
from backend.live import announce
from backend.models import Job, Recording, Upload
from backend.models.uploads import UPLOAD_LIFETIME, scratch_folder
from backend.recordings.checks import checks_of
from backend.recordings.locking import lock_sites
from backend.recordings.reports import drop_reports
from backend.uploads.transfer import abandon_upload

PAUSED_AFTER = timedelta(seconds=90)
_STRAY_AFTER_S = 60.0


def sweep_uploads() -> None:
    expired = Q(active_at__lt=timezone.now() - UPLOAD_LIFETIME)
    withdrawn = Q(session__participant__withdrawn_at__isnull=False)
    for upload in Upload.objects.filter(expired | withdrawn):
        abandon_upload(upload)
    _pause_silent_uploads()
    _remove_stray_parts()
    _give_up_on_checks()


def _pause_silent_uploads() -> None:
    """The runs that did arrive are then analysed. A file queued behind a live one is not silent."""
    since = timezone.now() - PAUSED_AFTER
    live = Upload.objects.filter(session=OuterRef("session"), active_at__gte=since)
    silent = Upload.objects.filter(~Exists(live), state=Upload.State.SENDING)
    for upload in silent.select_related("session__participant__site"):
        with transaction.atomic():
            lock_sites(upload.session.participant.site)
            if silent.filter(pk=upload.pk).update(state=Upload.State.PAUSED):
                settle(upload.session)
                announce(upload, "recordings")


def _remove_stray_parts() -> None:
    """A process may have been killed between a row's end and its file's."""
    if not (paths := list(scratch_folder().glob("*"))):
        return
    unfinished = Upload.objects.exclude(state=Upload.State.FINISHED)
    wanted = {pk.hex for pk in unfinished.values_list("pk", flat=True)}
    for path in paths:
        with suppress(FileNotFoundError):
            if path.name not in wanted and time.time() - path.stat().st_mtime > _STRAY_AFTER_S:
                path.unlink()


def _give_up_on_checks() -> None:
    """A run whose check failed for good, or was cancelled, must not hold up its siblings."""
    checking = Recording.objects.filter(state=Recording.State.CHECKING)
    under_way = Job.objects.filter(kind="check_recording", state__in=OPEN_STATES)
    jobs = {arguments["recording"] for arguments in under_way.values_list("arguments", flat=True)}
    for pk in [pk for pk in checking.values_list("pk", flat=True) if str(pk) not in jobs]:
        with transaction.atomic():
            if recording := checking.filter(pk=pk).first():
                lock_sites(recording.session.participant.site)
                _give_up(recording)


def _give_up(recording: Recording) -> None:
    checks = checks_of(recording)
    if checks.filter(state__in=OPEN_STATES).exists():
        return
    last = checks.first()
    cause = last.error if last and last.error else "It was cancelled."
    row = Recording.objects.filter(
        pk=recording.pk, session=recording.session, state=Recording.State.CHECKING
    )
    if row.update(
        state=Recording.State.UNUSABLE,
        grade=Recording.Grade.UNUSABLE,
        verdict="",
        trials_kept={},
        problem_code="check-failed",
        problem=f"The quality check did not finish. {cause}",
    ):
        drop_reports(recording)
        settle(recording.session)
        announce(recording, "recordings", "participants")
