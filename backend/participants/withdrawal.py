"""Leaving a study: withdrawal stops all use of a person's data, and erasure removes it."""

from django.db import connection, transaction
from django.utils import timezone

from backend.audit import audit
from backend.jobs.queueing import cancel_jobs
from backend.live import announce
from backend.models import Erasure, Job, Participant, StoredFile, User


@transaction.atomic
def withdraw(actor: User | None, participant: Participant) -> None:
    """`actor` is None when participants withdraw themselves. Withdrawing twice changes nothing."""
    active = Participant.objects.filter(pk=participant.pk, withdrawn_at=None)
    if active.update(withdrawn_at=timezone.now()):
        cancel_jobs(Job.objects.filter(session__participant=participant))
        audit(actor, "participant.withdrawn", participant)
        announce(participant, "participants", "results", "jobs", "exports")
    participant.refresh_from_db(fields=["withdrawn_at"])


@transaction.atomic
def erase(actor: User | None, participant: Participant) -> None:
    """Delete all that is theirs, and every stored file that holds any of it."""
    withdraw(actor, participant)
    audit(actor, "participant.erased", participant)
    announce(participant, "participants", "results", "recordings", "jobs", "exports")
    Erasure.objects.create(site=participant.site, participant_id=participant.pk)
    files = list(participant.files.values_list("pk", flat=True))
    Participant.objects.filter(pk=participant.pk).delete()
    StoredFile.objects.filter(pk__in=files).delete()
    transaction.on_commit(_empty_write_ahead_log, robust=True)


def _empty_write_ahead_log() -> None:
    """SQLite's log holds copies of the pages from before the deletion."""
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
