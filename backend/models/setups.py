from functools import cached_property, lru_cache

from django.db import models

from backend.models.accounts import User
from backend.models.base import Record, Scope
from backend.models.studies import Site
from workers.reading.setup import Setup, parse_setup

_parsed = lru_cache(maxsize=512)(parse_setup)


class SiteSetup(Record):
    """One kind of equipment at a site."""

    scope = Scope.through("site")

    site = models.ForeignKey(Site, models.CASCADE, related_name="setups")
    name = models.CharField(max_length=120)
    # The stream, rate and labels by which later files are known. Null until a file is read with it.
    signature = models.JSONField(null=True)
    retired = models.BooleanField(default=False)  # its files keep it; new ones do not get it

    class Meta:
        ordering = ["retired", "created_at"]

    def __str__(self) -> str:
        return self.name

    @cached_property
    def latest(self) -> "SetupVersion":
        return self.versions.latest("number")


class SetupVersion(Record):
    scope = Scope.through("setup__site")

    setup = models.ForeignKey(SiteSetup, models.CASCADE, related_name="versions")
    number = models.PositiveIntegerField()
    text = models.TextField(blank=True)  # YAML
    note = models.CharField(max_length=300, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(fields=["setup", "number"], name="setup_number_once")
        ]

    @property
    def content(self) -> Setup:
        return _parsed(self.text)
