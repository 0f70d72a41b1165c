from django.db import models

from backend.models.base import Record, Scope
from backend.models.participants import Participant, Session


class Response(Record):
    scope = Scope.through("participant__site")

    participant = models.ForeignKey(Participant, models.CASCADE, related_name="responses")
    session = models.ForeignKey(Session, models.CASCADE, null=True, related_name="responses")
    instrument = models.CharField(max_length=60)
    submitted_at = models.DateTimeField(null=True)


class Score(models.Model):
    """The tidy table of submitted responses' scores."""

    response = models.ForeignKey(Response, models.CASCADE, related_name="scores")
    name = models.CharField(max_length=60)
    value = models.FloatField(null=True)
    category = models.CharField(max_length=60, blank=True)
