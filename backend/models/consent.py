from django.db import models
from django.utils import timezone

from backend.models.accounts import User
from backend.models.base import Record, Scope
from backend.models.participants import Participant
from backend.models.studies import Site, Study


class ConsentVersion(Record):
    """What people are asked to agree to: in the whole study, or at one site in its place."""

    scope = Scope(study="study", site="site", shared_without_site=True)

    study = models.ForeignKey(Study, models.CASCADE, related_name="consent_versions")
    site = models.ForeignKey(Site, models.CASCADE, null=True, related_name="consent_versions")
    number = models.PositiveIntegerField()  # the study and each site count their own
    published_at = models.DateTimeField(null=True)  # a draft until then, and frozen after
    asks_again = models.BooleanField(default=False)

    class Meta:
        ordering = ["-created_at", "-number"]

    def __str__(self) -> str:
        return f"Version {self.number}" + (f" for {self.site}" if self.site else "")


class ConsentText(models.Model):
    version = models.ForeignKey(ConsentVersion, models.CASCADE, related_name="texts")
    language = models.CharField(max_length=10)
    text = models.TextField()  # Markdown
    sha256 = models.CharField(max_length=64)

    class Meta:
        ordering = ["language"]
        constraints = [
            models.UniqueConstraint(fields=["version", "language"], name="consent_language_once")
        ]


class Consent(Record):
    class Method(models.TextChoices):
        ONLINE = "online"
        PAPER = "paper"

    scope = Scope.through("participant__site")

    participant = models.ForeignKey(Participant, models.CASCADE, related_name="consents")
    version = models.ForeignKey(ConsentVersion, models.PROTECT, related_name="consents")
    language = models.CharField(max_length=10)
    text_sha256 = models.CharField(max_length=64)
    method = models.CharField(max_length=10, choices=Method)
    given_at = models.DateTimeField(default=timezone.now)  # for paper, noon UTC on the day signed
    recorded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    shares_data = models.BooleanField(default=False)
    lapsed_at = models.DateTimeField(null=True)  # when a later version asked for fresh consent

    class Meta:
        ordering = ["-created_at"]
        constraints = [
            models.UniqueConstraint(
                fields=["participant"], condition=models.Q(lapsed_at=None), name="one_consent"
            )
        ]
