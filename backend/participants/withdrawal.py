"""Leaving a study: withdrawal stops all use of a person's data, and erasure removes it."""

from django.db import transaction
from django.utils import timezone

from backend.audit import audit
from backend.jobs.queueing import cancel_jobs
from backend.live import announce
from backend.models import Erasure, Job, Participant, StoredFile, User
from backend.write_ahead_log import empty_write_ahead_log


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
    transaction.on_commit(empty_write_ahead_log, robust=True)
