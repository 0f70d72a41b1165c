from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import models, transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.utils import timezone

from backend.models.accounts import User
from backend.models.base import Record, Scope
from backend.models.participants import Session
from backend.models.recordings import Recording

UPLOAD_LIFETIME = timedelta(days=7)  # from the last byte received


def scratch_folder() -> Path:
    return Path(settings.DATA_DIR, "uploads")


class Upload(Record):
    """A file on its way in. A finished one stays a while, for a client that missed the reply."""

    class State(models.TextChoices):
        SENDING = "sending"  # the session's analysis waits for it
        PAUSED = "paused"
        FINISHED = "finished"

    scope = Scope.through("session__participant__site")

    session = models.ForeignKey(Session, models.CASCADE, related_name="uploads")
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    name = models.CharField(max_length=200)
    run = models.PositiveSmallIntegerField(null=True)
    length = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64, blank=True)  # what the sender says it will be
    fingerprint = models.CharField(max_length=200, blank=True)  # the sender's, to find it again
    metadata = models.TextField(blank=True)  # the header as sent, which tus gives back

    # Bytes that are safely on disk. It reaches `length` only together with the recording.
    offset = models.PositiveBigIntegerField(default=0)
    state = models.CharField(max_length=16, choices=State, default=State.SENDING)
    active_at = models.DateTimeField(default=timezone.now, db_index=True)
    recording = models.ForeignKey(Recording, models.CASCADE, null=True, related_name="+")

    class Meta:
        ordering = ["created_at"]

    @property
    def path(self) -> Path:
        return scratch_folder() / self.pk.hex

    @property
    def expires_at(self) -> datetime:
        return self.active_at + UPLOAD_LIFETIME


@receiver(post_delete, sender=Upload)
def _remove_part(instance: Upload, **_: Any) -> None:
    """By cascade too, so that an erasure takes partial files with it."""
    path = instance.path
    transaction.on_commit(lambda: path.unlink(missing_ok=True), robust=True)
