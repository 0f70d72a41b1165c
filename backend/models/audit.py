from django.db import models

from backend.models.accounts import User
from backend.models.base import Record, Scope
from backend.models.studies import Site, Study


class AuditEntry(Record):
    """Who did what to which row. Append-only, so it holds ids and never answers or names."""

    scope = Scope(study="study", site="site")

    study = models.ForeignKey(Study, models.PROTECT, null=True, related_name="audit_entries")
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+")
    # Null when the participant acted, or the server did.
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    action = models.CharField(max_length=60)
    subject_type = models.CharField(max_length=40)
    subject_id = models.UUIDField()
    participant_id = models.UUIDField(null=True, db_index=True)  # no foreign key: it outlives them
    detail = models.JSONField(default=dict)

    class Meta:
        ordering = ["-created_at", "id"]
        indexes = [models.Index(fields=["study", "-created_at"], name="audit_newest_first")]
