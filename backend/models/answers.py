from django.db import models

from backend.models.accounts import User
from backend.models.base import Record, Scope
from backend.models.instruments import Edition
from backend.models.participants import Participant, Session


class Response(Record):
    """One person's answers to one scheduled form. A draft until `submitted_at` is set."""

    class Source(models.TextChoices):
        PARTICIPANT = "participant"
        STAFF = "staff"
        IMPORT = "import"

    scope = Scope.through("participant__site")

    participant = models.ForeignKey(Participant, models.CASCADE, related_name="responses")
    session = models.ForeignKey(Session, models.CASCADE, null=True, related_name="responses")
    instrument = models.CharField(max_length=60)
    when = models.CharField(max_length=24)  # as in the protocol's schedule
    form = models.CharField(max_length=100)  # the three above as one key: nasa-tlx.after-Graz
    edition = models.ForeignKey(Edition, models.PROTECT, related_name="responses")
    language = models.CharField(max_length=10)
    source = models.CharField(max_length=12, choices=Source, default=Source.PARTICIPANT)
    submitted_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["created_at"]
        constraints = [models.UniqueConstraint(fields=["participant", "form"], name="form_once")]

    @property
    def wording(self) -> str:
        """The name of the study's wording that was shown. Empty for the instrument's own."""
        return self.edition.wordings.get(self.language, "")


class Answer(models.Model):
    response = models.ForeignKey(Response, models.CASCADE, related_name="answers", db_index=False)
    item = models.CharField(max_length=64)
    value = models.JSONField(null=True)  # null only in a draft, where an answer was taken back
    free_text = models.BooleanField()  # could name someone, so analysts never get it
    sequence = models.BigIntegerField()  # ms since 1970; of two deliveries the later one stands

    class Meta:
        constraints = [models.UniqueConstraint(fields=["response", "item"], name="answer_once")]


class Correction(Record):
    scope = Scope.through("response__participant__site")

    response = models.ForeignKey(Response, models.CASCADE, related_name="corrections")
    item = models.CharField(max_length=64)
    earlier = models.JSONField(null=True)
    later = models.JSONField(null=True)
    reason = models.CharField(max_length=500)
    corrected_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["created_at", "item"]


class Score(models.Model):
    """The tidy table of submitted responses' scores. A missing score has no value or category."""

    response = models.ForeignKey(Response, models.CASCADE, related_name="scores", db_index=False)
    name = models.CharField(max_length=64)
    value = models.FloatField(null=True)
    category = models.CharField(max_length=64, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["response", "name"], name="score_once")]
