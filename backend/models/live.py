from django.db import models
from django.db.models import Q

from backend.models.base import Record, Scope
from backend.models.studies import Site, Study


class Revision(Record):
    """How often something changed at a site, or in a study as a whole. Open pages watch it."""

    scope = Scope(study="study", site="site")

    study = models.ForeignKey(Study, models.CASCADE, related_name="+")
    site = models.ForeignKey(Site, models.CASCADE, null=True, related_name="+")
    topic = models.CharField(max_length=20)
    number = models.PositiveBigIntegerField(default=1)
    changed_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["site", "topic"], name="site_topic_once"),
            models.UniqueConstraint(
                fields=["study", "topic"], condition=Q(site=None), name="study_topic_once"
            ),
        ]
