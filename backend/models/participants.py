from django.conf import settings
from django.db import models

from backend.models.base import Record, Scope
from backend.models.studies import Cohort, Site, Study


class Participant(Record):
    """A code at a site. Everything of theirs cascades from this row, which erasure deletes."""

    scope = Scope.through("site")

    site = models.ForeignKey(Site, models.PROTECT, related_name="participants")
    cohort = models.ForeignKey(
        Cohort, models.PROTECT, null=True, blank=True, related_name="participants"
    )
    # Unique within the site only: a clash with another site's code would reveal that code.
    code = models.CharField(max_length=40)
    language = models.CharField(max_length=10, choices=settings.LANGUAGES, default="en")
    withdrawn_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = ["code", "created_at"]
        constraints = [
            models.UniqueConstraint(fields=["site", "code"], name="participant_code_once")
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def study(self) -> Study:
        return self.site.study


class Identity(models.Model):
    """Who a participant is, kept apart so that no query for results can touch it."""

    participant = models.OneToOneField(
        Participant, models.CASCADE, primary_key=True, related_name="identity"
    )
    name = models.CharField(max_length=160, blank=True)
    email = models.EmailField(blank=True)
    phone = models.CharField(max_length=40, blank=True)


class Session(Record):
    """One participant in one condition. Enrolment creates them, in the allocated order."""

    class Decision(models.TextChoices):
        NONE = "", "Included unless the analysis flags it"
        INCLUDED = "included", "Included"
        EXCLUDED = "excluded", "Excluded"

    scope = Scope.through("participant__site")

    participant = models.ForeignKey(Participant, models.CASCADE, related_name="sessions")
    condition = models.CharField(max_length=40)
    position = models.PositiveSmallIntegerField()  # from 1
    held_on = models.DateField(null=True, blank=True)
    # The result of the session's present runs. Earlier ones stay in `results`.
    result = models.ForeignKey("Result", models.SET_NULL, null=True, related_name="+")
    decision = models.CharField(max_length=16, choices=Decision, blank=True)
    decision_reason = models.CharField(max_length=500, blank=True)

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["participant", "condition"], name="session_once")
        ]


class Erasure(Record):
    """All that is left of an erased participant: that it happened, where and when."""

    scope = Scope.through("site")

    site = models.ForeignKey(Site, models.PROTECT, related_name="erasures")
    participant_id = models.UUIDField(unique=True)  # random, and now naming nothing
