"""The design half of a protocol: who does what, in which order, and what is compared."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Identifier = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$", max_length=40)]


class Section(BaseModel):
    """A part of a protocol. A misspelt key is an error, never a silent default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Condition(Section):
    id: Identifier
    label: str = ""
    runs: int = Field(1, ge=1, le=50)
    trials_per_class: int = Field(20, ge=1, description="Planned trials of each class in a run.")
    last: bool = Field(False, description="Always comes after the others, whatever the order.")


class TaskClass(Section):
    """What a participant is asked to do in a trial."""

    id: Identifier
    label: str = ""
    markers: tuple[str, ...] = Field((), description="Markers at time zero, besides the id itself.")
    role: Literal["task", "rest", "ignored"] = "task"
    side: Literal["left", "right"] | None = None


class ScheduledInstrument(Section):
    instrument: str
    when: Literal["before_first_session", "after_each_session", "after_last_session"]


class PrimaryOutcome(Section):
    """The one confirmatory comparison. Rows that match are averaged within each participant."""

    measure: str
    level: str = Field(description="The condition, or run number, that is of interest.")
    reference: str = Field(description="The condition, or run number, that it is compared with.")
    contrast: str = ""
    task: str = ""
    channel: str = ""
    band: str = ""
    method: str = ""


class Design(Section):
    conditions: tuple[Condition, ...] = Field(min_length=1, max_length=12)
    order: Literal["counterbalanced", "random", "fixed"] = "counterbalanced"
    compare: Literal["condition", "run"] = "condition"
    max_days_between_sessions: int | None = Field(None, ge=0)
    classes: tuple[TaskClass, ...] = Field(min_length=2)
    schedule: tuple[ScheduledInstrument, ...] = ()
    primary_outcome: PrimaryOutcome
