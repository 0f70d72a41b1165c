from django.db import models

from backend.models.base import Record, Scope
from backend.models.participants import Session


class Recording(Record):
    """One run of a session."""

    scope = Scope.through("session__participant__site")

    session = models.ForeignKey(Session, models.CASCADE, related_name="recordings")
    run = models.PositiveSmallIntegerField()  # from 1

    class Meta:
        ordering = ["run", "created_at"]
