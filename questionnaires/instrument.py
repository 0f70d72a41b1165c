"""An instrument as data: its items, scales, rules and scores."""

from functools import cached_property
from typing import Annotated, Literal

from pydantic import Field

from questionnaires.parts import Identifier, Part, RequiredText, Text
from questionnaires.scales import Scale


class ShowIf(Part):
    """Show an item only when an earlier one has one of these answers."""

    item: Identifier
    answers: tuple[str, ...] = Field(min_length=1)


class Item(Part):
    id: Identifier
    prompt: RequiredText
    scale: Identifier
    name: Text = {}  # a few words that head the prompt and stand for it in tables
    help: Text = {}
    optional: bool = False
    show_if: ShowIf | None = None
    aliases: tuple[str, ...] = ()  # other headers that an imported table may use
    import_only: bool = False


class Section(Part):
    """Items under one heading. With `pairs_of` or `ranks_conditions` they are generated."""

    id: Identifier
    title: Text = {}
    instructions: Text = {}
    items: tuple[Item, ...] = Field((), max_length=500)
    shuffle: bool = False
    pairs_of: tuple[Identifier, ...] = Field((), max_length=10)
    ranks_conditions: bool = False
    prompt: Text = {}  # asked of each pair


class Rule(Part):
    """Something that must hold between answers."""

    kind: Literal["distinct", "descending", "total"]
    items: tuple[Identifier, ...] = Field(min_length=2)
    total: float = 0


class Setting(Part):
    """A convention in scoring that a study may change."""

    label: RequiredText
    value: float
    min: float
    max: float


class Level(Part):
    """A category. Its limit is a number or a setting's id, which may have a minus sign."""

    id: Identifier
    below: Annotated[float | str | None, Field(union_mode="left_to_right")] = None
    up_to: Annotated[float | str | None, Field(union_mode="left_to_right")] = None


class Score(Part):
    id: Identifier = Field(max_length=40)
    label: RequiredText
    method: Literal["mean", "sum", "weighted", "laterality", "category"]
    direction: Literal["higher", "lower", "neither"] = "neither"  # which way is better
    items: tuple[Identifier, ...] = ()
    reversed: tuple[Identifier, ...] = ()  # further items, counted from the other end
    scores: tuple[Identifier, ...] = ()  # earlier scores that this one is made from
    levels: tuple[Level, ...] = ()


class Instrument(Part):
    id: str = Field(pattern=r"^[a-z][a-z0-9-]*$", max_length=40)
    version: int = Field(ge=1, le=10_000)
    title: RequiredText
    source: str = ""
    caution: str = ""  # what staff should know before relying on it
    abbreviations: tuple[str, ...] = ()  # prefixes of its columns in imported tables
    answered_by: Literal["participant", "staff"] = "participant"
    scales: dict[Identifier, Scale] = {}
    sections: tuple[Section, ...] = Field(min_length=1, max_length=50)
    rules: tuple[Rule, ...] = ()
    settings: dict[Identifier, Setting] = {}
    scores: tuple[Score, ...] = Field((), max_length=100)
    forms: dict[str, dict[Identifier, Scale]] = {}  # other scales that imported answers may be on

    @cached_property
    def items(self) -> dict[str, Item]:
        return {item.id: item for section in self.sections for item in section.items}

    def scale_of(self, item_id: str) -> Scale:
        return self.scales[self.items[item_id].scale]

    def score_range(self, score_id: str) -> tuple[float, float] | None:
        """The lowest and highest value that a score can take. A category has none."""
        score = next(score for score in self.scores if score.id == score_id)
        if score.method == "category":
            return None
        if score.method == "laterality":
            return (-100, 100)
        ranges = [self.scale_of(item).bounds() for item in (*score.items, *score.reversed)]
        ranges += map(self.score_range, score.scores)
        lows, highs = zip(*filter(None, ranges), strict=True)
        if score.method == "weighted":
            return (min(lows), max(highs))
        divisor = len(lows) if score.method == "mean" else 1
        return (sum(lows) / divisor, sum(highs) / divisor)

    def changed(self, **fields: object) -> "Instrument":
        """A copy with some fields replaced. `model_copy` would keep the cached items."""
        kept = {name: getattr(self, name) for name in Instrument.model_fields}
        return Instrument.model_validate(kept | fields)
