from django.db import models

from backend.models.base import Record, Scope
from backend.models.participants import Participant
from backend.models.studies import Site, Study


class ConsentVersion(Record):
    scope = Scope(study="study", site="site", shared_without_site=True)

    study = models.ForeignKey(Study, models.CASCADE, related_name="consent_versions")
    site = models.ForeignKey(Site, models.CASCADE, null=True, related_name="consent_versions")


class Consent(Record):
    scope = Scope.through("participant__site")

    participant = models.ForeignKey(Participant, models.CASCADE, related_name="consents")
    version = models.ForeignKey(ConsentVersion, models.PROTECT, related_name="consents")
    shares_data = models.BooleanField(default=False)
