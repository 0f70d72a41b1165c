from functools import lru_cache

from django.db import models

from backend.models.base import Record, Scope
from backend.models.studies import Study
from questionnaires.catalogue import parse_instrument
from questionnaires.instrument import Instrument

_from_yaml = lru_cache(maxsize=128)(parse_instrument)
_from_json = lru_cache(maxsize=256)(Instrument.model_validate_json)


class OwnInstrument(Record):
    """One version of an instrument that a study defines itself. Never changed."""

    scope = Scope(study="study")

    study = models.ForeignKey(Study, models.CASCADE, related_name="own_instruments")
    instrument = models.CharField(max_length=40)
    version = models.PositiveIntegerField()
    text = models.TextField()  # YAML, as it was written

    class Meta:
        ordering = ["instrument", "version"]
        constraints = [
            models.UniqueConstraint(
                fields=["study", "instrument", "version"], name="instrument_version_once"
            )
        ]

    @property
    def definition(self) -> Instrument:
        return _from_yaml(self.text)


class Wording(Record):
    """A study's licensed wording or translation of one instrument, in one language."""

    scope = Scope(study="study")

    study = models.ForeignKey(Study, models.CASCADE, related_name="wordings")
    instrument = models.CharField(max_length=40)
    language = models.CharField(max_length=10)
    name = models.CharField(max_length=120)
    texts = models.JSONField()

    class Meta:
        ordering = ["instrument", "language"]
        constraints = [
            models.UniqueConstraint(fields=["study", "instrument", "language"], name="wording_once")
        ]


class ScoringSetting(models.Model):
    """A convention that a study has changed, such as the limit of mixed handedness."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="scoring_settings")
    instrument = models.CharField(max_length=40)
    name = models.CharField(max_length=64)
    value = models.FloatField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["study", "instrument", "name"], name="setting_once")
        ]


class Edition(models.Model):
    """An instrument exactly as it was put to someone: structure, scoring and every word."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="editions")
    sha256 = models.CharField(max_length=64)
    text = models.TextField()  # JSON, as text because PostgreSQL would reorder its keys
    wordings = models.JSONField()  # language: the name of the study's wording, where it had one

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "sha256"], name="edition_once")]

    @property
    def definition(self) -> Instrument:
        return _from_json(self.text)
