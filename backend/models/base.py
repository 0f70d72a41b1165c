import uuid
from dataclasses import dataclass
from typing import ClassVar

from django.db import models
from django.utils import timezone


@dataclass(frozen=True)
class Scope:
    """The lookups that lead from a row to its study and its site. Access rules follow them."""

    study: str
    site: str | None = None  # None: the row belongs to the study as a whole
    shared_without_site: bool = False  # whether every site's staff see a row whose site is null

    @classmethod
    def through(cls, site: str) -> "Scope":
        return cls(study=f"{site}__study", site=site)


class Record(models.Model):
    """A row that a URL can name. Ids are random, so they tell nothing of other sites' numbers."""

    scope: ClassVar[Scope]

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)

    class Meta:
        abstract = True
