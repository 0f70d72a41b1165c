"""The design half of a protocol: who does what, in which order, and what is compared."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from workers.reading.markers import normalise_marker


def _number_as_text(value: object) -> object:
    """YAML reads an unquoted 769 as a number."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return str(value) if is_number else value


Identifier = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$", max_length=40)]
Label = Annotated[str, BeforeValidator(_number_as_text), Field(max_length=200)]
Marker = Annotated[str, BeforeValidator(_number_as_text), Field(min_length=1, max_length=200)]


class Section(BaseModel):
    """A part of a protocol. A misspelt key is an error, never a silent default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def require_distinct(what: str, values: Iterable[object]) -> None:
    for value, count in Counter(values).items():
        if count > 1:
            raise ValueError(f"{what} {value} appears more than once; keep one, or rename one")


class Condition(Section):
    """A way of running the task. A participant has one session in each."""

    id: Identifier = Field(description="Short name, used in tables and file names.")
    label: Label = Field("", description="Name shown to people.")
    runs: int = Field(1, ge=1, le=50, description="Planned runs in a session.")
    trials_per_class: int = Field(
        20, ge=1, le=10_000, description="Planned trials of each class in a run."
    )
    last: bool = Field(False, description="Always comes after the others, whatever the order.")


class TaskClass(Section):
    """What a participant is asked to do in a trial."""

    id: Identifier = Field(description="Short name, used in contrasts, set-ups and results.")
    label: Label = Field("", description="Name shown to people.")
    markers: tuple[Marker, ...] = Field(
        (), description="Markers at time zero, besides the id itself."
    )
    role: Literal["task", "rest", "ignored"] = Field(
        "task", description="Trials of an ignored class are counted but not analysed."
    )
    side: Literal["left", "right"] | None = Field(
        None, description="The side of the body, for contralateral and ipsilateral measures."
    )


class ScheduledInstrument(Section):
    """A questionnaire, and when it is due."""

    instrument: str = Field(
        min_length=1, max_length=60, description="The id of a built-in or a study's instrument."
    )
    when: Literal["before_first_session", "after_each_session", "after_last_session"] = Field(
        description="When it is due."
    )


class PrimaryOutcome(Section):
    """The one confirmatory comparison. Rows that match are averaged within each participant."""

    measure: Label = Field(description="The measure compared, such as nested_error.")
    level: Label = Field(description="The condition, or run number, that is of interest.")
    reference: Label = Field(description="The condition, or run number, that it is compared with.")
    contrast: Label = Field("", description="Only this contrast; all of them when empty.")
    task: Label = Field("", description="Only this class; all of them when empty.")
    channel: Label = Field("", description="Only this channel; all of them when empty.")
    band: Label = Field("", description="Only this band; all of them when empty.")
    method: Label = Field("", description="Only this method; all of them when empty.")


class Design(Section):
    conditions: tuple[Condition, ...] = Field(
        min_length=1, max_length=12, description="The conditions that each participant takes."
    )
    order: Literal["counterbalanced", "random", "fixed"] = Field(
        "counterbalanced", description="How a participant's order of conditions is chosen."
    )
    compare: Literal["condition", "run"] = Field(
        "condition", description="Whether the dashboard compares conditions or a session's runs."
    )
    max_days_between_sessions: int | None = Field(
        None, ge=0, le=3650, description="Sessions further apart are a protocol deviation."
    )
    classes: tuple[TaskClass, ...] = Field(
        min_length=2, max_length=32, description="The kinds of trial."
    )
    schedule: tuple[ScheduledInstrument, ...] = Field(
        (), description="The questionnaires, in the order in which they are asked."
    )
    primary_outcome: PrimaryOutcome = Field(description="The one confirmatory comparison.")

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        require_distinct("conditions: the id", (each.id.casefold() for each in self.conditions))
        require_distinct("classes: the id", (each.id.casefold() for each in self.classes))
        require_distinct(
            "schedule: the entry", (f"{each.instrument} {each.when}" for each in self.schedule)
        )
        require_distinct(
            "classes: the marker",
            (
                marker
                for task in self.classes
                for marker in {normalise_marker(m).casefold() for m in (task.id, *task.markers)}
            ),
        )
        if sum(task.role == "rest" for task in self.classes) > 1:
            raise ValueError("classes: only one class can have the role rest")
        if all(task.role != "task" for task in self.classes):
            raise ValueError("classes: at least one class needs the role task")
        return self

    @model_validator(mode="after")
    def _check_primary_levels(self) -> Self:
        if self.compare == "condition":
            levels = [condition.id for condition in self.conditions]
        else:
            levels = [str(run + 1) for run in range(max(each.runs for each in self.conditions))]
        outcome = self.primary_outcome
        for key, level in (("level", outcome.level), ("reference", outcome.reference)):
            if level not in levels:
                raise ValueError(
                    f"primary_outcome.{key}: there is no {self.compare} {level}; "
                    f"choose from {', '.join(levels)}"
                )
        if outcome.level == outcome.reference:
            raise ValueError("primary_outcome.reference: choose one that differs from the level")
        return self
