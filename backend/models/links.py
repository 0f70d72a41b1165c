from django.db import models

from backend.models.base import Record, Scope
from backend.models.participants import Participant


class Link(Record):
    """A participant's private link. Only its hash is kept."""

    scope = Scope.through("participant__site")

    participant = models.ForeignKey(Participant, models.CASCADE, related_name="links")
    digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)
