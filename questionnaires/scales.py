"""The kinds of answer that an item can take. Each scale checks an answer and gives its value."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from questionnaires.errors import InputError
from questionnaires.parts import Answer, Identifier, Part, RequiredText, Text, say
from questionnaires.tables.cells import parse_number

MAX_TEXT_LENGTH = 2000


def typed_number(text: str) -> float | None:
    """With either decimal mark. Whoever answers “70%” means 70, not 0.7."""
    return parse_number(text.strip().removesuffix("%"), "," if "," in text else ".")


class Ticks(Part):
    left: int = Field(0, ge=0)
    right: int = Field(0, ge=0)


class Option(Part):
    id: Identifier
    label: RequiredText
    help: Text = {}
    value: float | None = None
    ticks: Ticks | None = None
    aliases: tuple[str, ...] = ()  # other labels that an imported table may use


class Choice(Part):
    """One option, or for `checkboxes` any number of them."""

    kind: Literal["choice", "checkboxes"]
    options: tuple[Option, ...] = Field(min_length=2, max_length=100)

    @model_validator(mode="after")
    def _options_differ(self) -> Self:
        if len({option.id for option in self.options}) < len(self.options):
            raise ValueError("two options have the same id")
        return self

    def check(self, given: Any) -> Answer:
        ids = [option.id for option in self.options]
        chosen = given if self.kind == "checkboxes" and isinstance(given, list) else [given]
        if any(each not in ids for each in chosen):
            raise InputError("not-an-option", f"Choose from: {', '.join(ids)}.")
        return given if self.kind == "choice" else [each for each in ids if each in chosen]

    def option(self, answer: Answer) -> Option:
        return next(option for option in self.options if option.id == answer)

    def value(self, answer: Answer) -> float | None:
        return self.option(answer).value

    def bounds(self) -> tuple[float, float] | None:
        values = [option.value for option in self.options if option.value is not None]
        return (min(values), max(values)) if values and self.kind == "choice" else None

    def describe(self, answer: Answer, language: str) -> str:
        chosen = answer if isinstance(answer, list) else [answer]
        return "; ".join(say(self.option(each).label, language) for each in chosen)


class Numeric(Part):
    """A `rating` is picked from its points, and a `number` is typed."""

    kind: Literal["rating", "number"]
    min: float
    max: float
    step: float | None = Field(None, gt=0)  # a rating's default is 1; a number's is any value
    unit: Text = {}
    labels: dict[int, RequiredText] = {}
    aliases: dict[int, tuple[str, ...]] = {}
    scored_as: tuple[float, float] | None = None  # what `min` and `max` count as in a score

    @model_validator(mode="after")
    def _points_exist(self) -> Self:
        if self.min >= self.max:
            raise ValueError("min must be less than max")
        if self.kind == "rating":
            span, step = self.max - self.min, self.step or 1
            if self.min % 1 or step % 1 or span % step or span / step > 100:
                raise ValueError("a rating runs from min to max in at most 100 whole steps")
        for point in (*self.labels, *self.aliases):
            if not self.holds(point):
                raise ValueError(f"{point} has a label but is not on the scale")
        return self

    def points(self) -> range:
        return range(int(self.min), int(self.max) + 1, int(self.step or 1))

    def holds(self, number: float) -> bool:
        if not self.min <= number <= self.max:
            return False
        step = self.step or (1 if self.kind == "rating" else None)
        return step is None or abs(math.remainder(number - self.min, step)) < step * 1e-6

    def expectation(self) -> str:
        span = f"from {self.min:g} to {self.max:g}"
        if self.step == 1 or (self.step is None and self.kind == "rating"):
            return f"a whole number {span}"
        return f"a number {span} in steps of {self.step:g}" if self.step else f"a number {span}"

    def check(self, given: Any) -> Answer:
        if isinstance(given, str):
            given = typed_number(given)
        if isinstance(given, bool) or not isinstance(given, int | float) or not self.holds(given):
            raise InputError("off-the-scale", f"Give {self.expectation()}.")
        return int(given) if given == int(given) else given

    def value(self, answer: Answer) -> float:
        assert isinstance(answer, int | float)
        if self.scored_as is None:
            return float(answer)
        low, high = self.scored_as
        return low + (answer - self.min) * (high - low) / (self.max - self.min)

    def bounds(self) -> tuple[float, float]:
        low, high = sorted(self.scored_as or (self.min, self.max))
        return low, high

    def describe(self, answer: Answer, language: str) -> str:
        label = self.labels.get(answer) if isinstance(answer, int) else None
        remark = f"({say(label, language)})" if label else say(self.unit, language)
        return f"{answer} {remark}".strip()


class FreeText(Part):
    """The only kind of answer that could name a person."""

    kind: Literal["text"]

    def check(self, given: Any) -> Answer:
        if not isinstance(given, str):
            raise InputError("not-text", "Give text.")
        text = given.replace("\0", "").replace("\r\n", "\n").strip()
        if len(text) > MAX_TEXT_LENGTH:
            raise InputError("too-long", f"Use at most {MAX_TEXT_LENGTH} characters.")
        return text.encode(errors="replace").decode()  # JSON can carry half of an emoji

    def value(self, answer: Answer) -> None:
        return None

    def bounds(self) -> None:
        return None

    def describe(self, answer: Answer, language: str) -> str:
        return str(answer)


Scale = Annotated[Choice | Numeric | FreeText, Field(discriminator="kind")]
