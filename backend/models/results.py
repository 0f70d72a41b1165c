from django.db import models

from backend.models.base import Record, Scope
from backend.models.files import StoredFile
from backend.models.participants import Session
from backend.models.recordings import Recording
from backend.models.studies import ProtocolVersion


class Result(Record):
    """One analysis of one session. Never changed: other inputs give another result."""

    scope = Scope.through("session__participant__site")

    session = models.ForeignKey(Session, models.CASCADE, related_name="results")
    protocol_version = models.ForeignKey(ProtocolVersion, models.PROTECT, related_name="results")
    recordings = models.ManyToManyField(Recording, related_name="results")
    key = models.CharField(max_length=64)  # of files, set-ups, parameters and code version
    parameters_key = models.CharField(max_length=64)  # equal for results that may be pooled
    variant = models.CharField(max_length=120, blank=True)  # such as "without ICA"
    flagged = models.BooleanField(default=False)  # out of cohort results until staff decide
    simulated = models.BooleanField(default=False)
    document = models.ForeignKey(StoredFile, models.CASCADE, related_name="+")  # results.json
    arrays = models.ForeignKey(StoredFile, models.CASCADE, related_name="+")  # .npz

    class Meta:
        ordering = ["-created_at"]
        constraints = [models.UniqueConstraint(fields=["session", "key"], name="result_once")]


class Measure(models.Model):
    """The tidy table of a result's scalars. The columns are those of `workers.outputs.Scalar`."""

    result = models.ForeignKey(Result, models.CASCADE, related_name="measures", db_index=False)
    measure = models.CharField(max_length=60)
    contrast = models.CharField(max_length=130, blank=True)
    task = models.CharField(max_length=40, blank=True)
    channel = models.CharField(max_length=40, blank=True)
    band = models.CharField(max_length=40, blank=True)
    method = models.CharField(max_length=60, blank=True)
    run = models.PositiveSmallIntegerField(default=0)
    value = models.FloatField()

    class Meta:
        indexes = [models.Index(fields=["result", "measure"], name="measure_of_result")]


class CachedStep(models.Model):
    """A step's output from a session's last analysis, so that the next can skip the step."""

    session = models.ForeignKey(Session, models.CASCADE, related_name="cached_steps")
    key = models.CharField(max_length=200)
    file = models.ForeignKey(StoredFile, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["session", "key"], name="cached_step_once")]


class PermutationTest(Record):
    """A contrast's whole search, repeated with shuffled labels."""

    scope = Scope.through("result__session__participant__site")

    result = models.ForeignKey(Result, models.CASCADE, related_name="permutation_tests")
    contrast = models.CharField(max_length=130)
    n_permutations = models.PositiveIntegerField()
    output = models.ForeignKey(StoredFile, models.CASCADE, related_name="+")  # a packed StepOutput

    class Meta:
        ordering = ["contrast", "n_permutations"]
        constraints = [
            models.UniqueConstraint(
                fields=["result", "contrast", "n_permutations"], name="permutation_test_once"
            )
        ]
