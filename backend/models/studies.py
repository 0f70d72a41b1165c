import secrets
from functools import cached_property, lru_cache

from django.core.validators import RegexValidator
from django.db import models

from backend.models.accounts import User
from backend.models.base import Record, Scope
from workers.protocols.files import parse_protocol
from workers.protocols.protocol import Protocol

_parsed = lru_cache(maxsize=128)(parse_protocol)


def new_allocation_seed() -> str:
    return secrets.token_hex(8)


class Study(Record):
    scope = Scope(study="pk")

    name = models.CharField(max_length=160)
    description = models.TextField(max_length=2000, blank=True)
    simulated = models.BooleanField(default=False)
    allocation_seed = models.CharField(max_length=32, default=new_allocation_seed)

    class Meta:
        ordering = ["name", "created_at"]

    def __str__(self) -> str:
        return self.name

    @cached_property
    def protocol_version(self) -> "ProtocolVersion":
        return self.protocol_versions.latest("number")

    @property
    def protocol(self) -> Protocol:
        return self.protocol_version.protocol


class ProtocolVersion(Record):
    scope = Scope(study="study")

    study = models.ForeignKey(Study, models.CASCADE, related_name="protocol_versions")
    number = models.PositiveIntegerField()
    # YAML, since PostgreSQL's JSON type reorders keys and the order of bands has a meaning.
    text = models.TextField()
    note = models.CharField(max_length=300, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(fields=["study", "number"], name="protocol_number_once")
        ]

    @property
    def protocol(self) -> Protocol:
        return _parsed(self.text)


class Site(Record):
    scope = Scope(study="study", site="pk")

    study = models.ForeignKey(Study, models.CASCADE, related_name="sites")
    name = models.CharField(max_length=120)
    code = models.CharField(
        max_length=8,
        validators=[RegexValidator(r"^[A-Za-z0-9]+$", "Use letters and digits only.")],
        help_text="Begins each participant's code, as LIS does in LIS-001.",
    )
    # Counters rather than counts, so that an erasure frees neither a code nor a place in a block.
    codes_given = models.PositiveIntegerField(default=0)
    orders_given = models.PositiveIntegerField(default=0)

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(fields=["study", "code"], name="site_code_once"),
            models.UniqueConstraint(fields=["study", "name"], name="site_name_once"),
        ]

    def __str__(self) -> str:
        return self.name


class Cohort(Record):
    scope = Scope(study="study")

    study = models.ForeignKey(Study, models.CASCADE, related_name="cohorts")
    name = models.CharField(max_length=120)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["study", "name"], name="cohort_name_once")]

    def __str__(self) -> str:
        return self.name
