from django.db import models

from backend.models.accounts import User
from backend.models.base import Record, Scope
from backend.models.files import StoredFile
from backend.models.jobs import Job
from backend.models.participants import Participant
from backend.models.results import Result
from backend.models.studies import ProtocolVersion, Study


class Snapshot(Record):
    """A study as it stood at one moment. `backend.exports.frozen` defines the stored form."""

    scope = Scope(study="study")

    study = models.ForeignKey(Study, models.CASCADE, related_name="snapshots")
    name = models.CharField(max_length=120)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    protocol_version = models.ForeignKey(ProtocolVersion, models.PROTECT, related_name="snapshots")
    # A result never changes, so its numbers need no copy, and erasure takes them from here too.
    results = models.ManyToManyField(Result, related_name="snapshots")
    format_version = models.PositiveSmallIntegerField()
    frame = models.TextField()  # JSON: all that is no one person's

    # As they were when it was frozen.
    n_participants = models.PositiveIntegerField()
    answer = models.TextField()
    simulated = models.BooleanField(default=False)
    versions = models.JSONField()  # of Rolandic and of the libraries behind its statistics

    class Meta:
        ordering = ["-created_at"]
        constraints = [models.UniqueConstraint(fields=["study", "name"], name="snapshot_name_once")]

    def __str__(self) -> str:
        return self.name


class SnapshotMember(models.Model):
    """One person's part of a snapshot, in a row that their erasure deletes."""

    snapshot = models.ForeignKey(Snapshot, models.CASCADE, related_name="members", db_index=False)
    participant = models.ForeignKey(Participant, models.CASCADE, related_name="+")
    position = models.PositiveIntegerField()
    share = models.TextField()  # JSON: what the dashboard's views need
    details = models.TextField()  # JSON: what only exports need

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["snapshot", "participant"], name="snapshot_member_once")
        ]


class Export(Record):
    class Kind(models.TextChoices):
        REPORT = "report", "Report"
        CSV = "csv", "Tables, CSV"
        XLSX = "xlsx", "Tables, Excel"
        BIDS = "bids", "EEG-BIDS"

    scope = Scope(study="study")

    study = models.ForeignKey(Study, models.CASCADE, related_name="exports")
    snapshot = models.ForeignKey(Snapshot, models.CASCADE, null=True, related_name="exports")
    kind = models.CharField(max_length=16, choices=Kind)
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")

    finished_at = models.DateTimeField(null=True)
    # It lists everyone in it as an owner. Null until it is built, and again after an erasure.
    file = models.OneToOneField(StoredFile, models.SET_NULL, null=True)
    n_participants = models.PositiveIntegerField(null=True)
    simulated = models.BooleanField(default=False)
    note = models.TextField(blank=True)  # what was left out, in counts: this outlives an erasure

    class Meta:
        ordering = ["-created_at"]
