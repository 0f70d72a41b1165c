from django.db import models

from backend.models.accounts import User
from backend.models.base import Record, Scope
from backend.models.files import StoredFile
from backend.models.participants import Session
from backend.models.setups import SetupVersion

HIGHEST_RUN = 999

_TONES = {"good": "good", "check": "warning", "repeat": "bad"}


class Recording(Record):
    """One run of a session."""

    class State(models.TextChoices):
        INCOMPLETE = "incomplete", "Files missing"
        CHECKING = "checking", "Checking"
        NEEDS_SETUP = "needs_setup", "Needs a set-up"
        READY = "ready", "Ready"
        UNUSABLE = "unusable", "Cannot be analysed"

    class Grade(models.TextChoices):
        GOOD = "good", "Good"
        CHECK = "check", "Check"
        REPEAT = "repeat", "Repeat"
        UNUSABLE = "unusable", "Cannot be analysed"

    scope = Scope.through("session__participant__site")

    session = models.ForeignKey(Session, models.CASCADE, related_name="recordings")
    run = models.PositiveSmallIntegerField()  # from 1; distinct among those not excluded
    name = models.CharField(max_length=200)  # of the file to read; it can identify a person
    sha256 = models.CharField(max_length=64)  # of all its files, as `RunInput` has it
    size = models.PositiveBigIntegerField(default=0)
    uploaded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    setup_version = models.ForeignKey(
        SetupVersion, models.PROTECT, null=True, related_name="recordings"
    )
    excluded = models.BooleanField(default=False)
    channel_overrides = models.JSONField(default=dict)  # name: "bad" or "good"
    excluded_cues = models.JSONField(default=list)  # trials, by the sample of their marker

    state = models.CharField(max_length=16, choices=State, default=State.CHECKING, db_index=True)
    check_key = models.CharField(max_length=64, blank=True)  # of the last check asked for
    grade = models.CharField(max_length=16, choices=Grade, blank=True)
    verdict = models.TextField(blank=True)
    trials_kept = models.JSONField(default=dict)  # by class
    simulated = models.BooleanField(default=False)
    # Why it is not ready. Unlike the verdict, the message can name files.
    problem_code = models.CharField(max_length=60, blank=True)
    problem = models.TextField(blank=True)

    class Meta:
        ordering = ["run", "created_at"]

    def __str__(self) -> str:
        return f"Run {self.run}"

    @property
    def status(self) -> str:
        if self.excluded:
            return "Excluded"
        ready = self.state == self.State.READY
        return self.get_grade_display() if ready else self.get_state_display()

    @property
    def public_summary(self) -> str:
        """For those who may not see files' names."""
        if self.state == self.State.CHECKING:
            return ""
        if self.state == self.State.READY:
            return self.verdict
        return f"The site’s staff can see the details ({self.problem_code})."

    @property
    def summary(self) -> str:
        settled = self.state in (self.State.CHECKING, self.State.READY)
        return self.public_summary if settled else self.problem

    @property
    def tone(self) -> str:
        if self.excluded:
            return ""
        if self.state == self.State.READY:
            return _TONES.get(self.grade, "")
        return {"checking": "info", "unusable": "bad"}.get(self.state, "warning")


class RecordingFile(Record):
    """An original, unchanged. BrainVision, EEGLAB and split FIF have several to a recording."""

    scope = Scope.through("recording__session__participant__site")

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="files")
    name = models.CharField(max_length=200)
    file = models.ForeignKey(StoredFile, models.CASCADE, related_name="+")
    # Its SHA-256 if it holds samples. Two people's headers can be the same; their samples cannot.
    signal_sha256 = models.CharField(max_length=64, blank=True, db_index=True)

    class Meta:
        ordering = ["name"]


class QualityFile(models.Model):
    """A product of the last check: the survey, the report, or a tile of the viewer's traces."""

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="quality_files")
    name = models.CharField(max_length=60)
    file = models.ForeignKey(StoredFile, models.CASCADE, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["recording", "name"], name="quality_file_once")
        ]


class RunDecision(Record):
    """What staff decided about a run, and why. The recording holds the sum of them."""

    class Action(models.TextChoices):
        MARK_BAD = "mark_bad", "Marked channel {} bad"
        MARK_GOOD = "mark_good", "Marked channel {} good"
        UNMARK = "unmark", "Left channel {} to the automatic test"
        EXCLUDE_TRIAL = "exclude_trial", "Excluded trial {}"
        INCLUDE_TRIAL = "include_trial", "Took back trial {}"
        EXCLUDE_RUN = "exclude_run", "Excluded the run"
        INCLUDE_RUN = "include_run", "Took back the run"
        RENUMBER = "renumber", "Made it run {}"
        MOVE = "move", "Moved it here from another session"

    scope = Scope.through("recording__session__participant__site")

    recording = models.ForeignKey(Recording, models.CASCADE, related_name="decisions")
    action = models.CharField(max_length=16, choices=Action)
    target = models.CharField(max_length=200, blank=True)
    reason = models.CharField(max_length=500)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.get_action_display().format(self.target)
