from django.db import models
from django.utils import timezone

from backend.models.base import Record, Scope
from backend.models.participants import Participant
from backend.models.studies import Cohort, Site


class Link(Record):
    """A participant's private link. Only its hash is kept."""

    scope = Scope.through("participant__site")

    participant = models.ForeignKey(Participant, models.CASCADE, related_name="links")
    digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)
    on_lab_device = models.BooleanField(default=False)
    language = models.CharField(max_length=10, blank=True)  # if its holder has chosen one

    class Meta:
        ordering = ["-created_at"]

    @property
    def is_open(self) -> bool:
        expired = self.expires_at is not None and self.expires_at <= timezone.now()
        return self.revoked_at is None and not expired


class SignUp(Record):
    """A site's public link. Its token goes on posters, so it is no secret and is kept as it is."""

    scope = Scope.through("site")

    site = models.OneToOneField(Site, models.CASCADE, related_name="sign_up")
    cohort = models.ForeignKey(Cohort, models.SET_NULL, null=True, related_name="+")
    token = models.CharField(max_length=32, unique=True)
    hourly_limit = models.PositiveSmallIntegerField()
    hour_began_at = models.DateTimeField(default=timezone.now)
    taken_this_hour = models.PositiveSmallIntegerField(default=0)
