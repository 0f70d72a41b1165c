from django.db import models

from backend.models.base import Record
from backend.models.participants import Participant


class StoredFile(Record):
    """Every file in storage has one row here, which backup, verify and erasure go by."""

    key = models.CharField(max_length=200, unique=True)  # random: names can identify people
    sha256 = models.CharField(max_length=64, db_index=True)
    size = models.PositiveBigIntegerField()
    # Whose data the file holds. Erasing any one of them deletes it.
    participants = models.ManyToManyField(Participant, related_name="files")


class FileDeletion(models.Model):
    """A file whose row is gone and whose bytes are still to go, so a crash cannot keep them."""

    key = models.CharField(max_length=200)
