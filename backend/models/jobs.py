from django.db import models
from django.db.models import Q

from backend.models.base import Record, Scope
from backend.models.participants import Session
from backend.models.studies import Site, Study


class Job(Record):
    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    scope = Scope(study="study", site="site")

    kind = models.CharField(max_length=40)
    key = models.CharField(max_length=200)  # a kind and a key are queued at most once
    arguments = models.JSONField(default=dict)
    study = models.ForeignKey(Study, models.CASCADE, related_name="jobs")
    site = models.ForeignKey(Site, models.CASCADE, null=True, related_name="jobs")
    session = models.ForeignKey(Session, models.CASCADE, null=True, related_name="jobs")

    state = models.CharField(max_length=16, choices=State, default=State.QUEUED, db_index=True)
    attempts = models.PositiveIntegerField(default=0)  # only the latest may store anything
    # The attempts that count against the job, which those ended by an outage or a stop do not.
    failures = models.PositiveSmallIntegerField(default=0)
    progress = models.FloatField(default=0.0)  # 0 to 1
    stage = models.CharField(max_length=200, blank=True)
    error_code = models.CharField(max_length=60, blank=True)
    error = models.TextField(blank=True)
    due_at = models.DateTimeField(null=True)  # of the next attempt
    sent_at = models.DateTimeField(null=True)
    started_at = models.DateTimeField(null=True)
    beat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-created_at"]
        indexes = [
            models.Index(fields=["study", "-created_at"], name="jobs_newest_first"),
            models.Index(fields=["key"], name="jobs_by_key"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["kind", "key"], condition=Q(state="queued", attempts=0), name="queued_once"
            )
        ]


class Heartbeat(models.Model):
    """A process that is at work, on whichever machine."""

    id = models.UUIDField(primary_key=True)
    role = models.CharField(max_length=16)  # a worker's queue, "sweeper" or "backup"
    host = models.CharField(max_length=255)
    beat_at = models.DateTimeField()


class RequestCount(models.Model):
    """How many API requests the web processes have granted to a caller in one minute."""

    caller = models.CharField(max_length=64)  # a hash
    minute = models.PositiveBigIntegerField()  # since 1970
    granted = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["minute", "caller"], name="counted_once")]
