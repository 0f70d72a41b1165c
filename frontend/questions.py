"""An instrument as an HTML form: what the template shows, and what comes back from it."""

import random
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.http import QueryDict
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import get_language, gettext

from questionnaires.answering import asking_order
from questionnaires.errors import InputError
from questionnaires.instrument import Instrument, Item, Section
from questionnaires.parts import best_language, say
from questionnaires.scales import MAX_TEXT_LENGTH, Choice, Numeric, Scale
from questionnaires.scoring import Scores

_MOST_BUTTONS = 11  # more points than this do not fit across a phone, and get a slider


@dataclass
class FormView:
    instrument: Instrument
    language: str
    answers: Mapping[str, Any] = field(default_factory=dict)
    faults: Mapping[str, InputError] = field(default_factory=dict)
    sequences: Mapping[str, int] = field(default_factory=dict)
    seed: int | None = None  # of the order of shuffled items; without one, nothing is shuffled
    gaps_allowed: bool = False
    with_import_only: bool = False

    def title(self) -> str:
        return say(self.instrument.title, self.language)

    def sections(self) -> list[dict[str, Any]]:
        return [
            {
                "title": self._words(section.title),
                "instructions": self._words(section.instructions),
                "questions": [self._question(section, item) for item in self._items(section)],
            }
            for section in self.instrument.sections
        ]

    def posted(self, data: QueryDict) -> dict[str, Any]:
        """Every shown item's answer as it was typed. A blank is "" or []."""
        return {
            item.id: (
                data.getlist(f"answer-{item.id}")
                if self.instrument.scale_of(item.id).kind == "checkboxes"
                else data.get(f"answer-{item.id}", "")
            )
            for section in self.instrument.sections
            for item in self._items(section)
        }

    def _items(self, section: Section) -> list[Item]:
        extra = [item for item in section.items if item.import_only and self.with_import_only]
        return asking_order(section, self.seed) + extra

    def _words(self, text: dict[str, str]) -> SafeString | str:
        """Marked with its language where that is not the page's, for screen readers."""
        language = best_language(text, self.language)
        if not text or language == get_language():
            return text.get(language, "")
        return format_html('<span lang="{}" dir="auto">{}</span>', language, text[language])

    def _question(self, section: Section, item: Item) -> dict[str, Any]:
        scale = self.instrument.scale_of(item.id)
        given = self.answers.get(item.id)
        chosen = [str(each) for each in (given if isinstance(given, list) else [given])]
        options = [
            option | {"chosen": option["value"] in chosen} for option in self._options(scale)
        ]
        if section.pairs_of and self.seed is not None:  # so that neither side of a pair is favoured
            random.Random(f"{self.seed} {item.id}").shuffle(options)
        fault = self.faults.get(item.id)
        return {
            "id": item.id,
            "name": self._words(item.name),
            "prompt": self._words(item.prompt),
            "help": self._words(item.help),
            "optional": item.optional,
            "clearable": (item.optional or self.gaps_allowed) and scale.kind != "checkboxes",
            "widget": _widget(scale),
            "input_type": "checkbox" if scale.kind == "checkboxes" else "radio",
            "options": options,
            "value": "" if given is None else str(given),
            "sequence": str(self.sequences.get(item.id, 0)),
            "error": _explain(fault, scale) if fault else "",
            "expectation": _expectation(scale),
            "unit": self._words(scale.unit) if isinstance(scale, Numeric) else "",
            "inputmode": _keyboard(scale),
            "condition": self._condition(item),
        }

    def _options(self, scale: Scale) -> list[dict[str, Any]]:
        if isinstance(scale, Choice):
            return [
                {"value": o.id, "label": self._words(o.label), "help": self._words(o.help)}
                for o in scale.options
            ]
        if isinstance(scale, Numeric) and scale.kind == "rating":
            return [
                {"value": str(n), "point": str(n), "label": self._words(scale.labels.get(n, {}))}
                for n in scale.points()
            ]
        return []

    def _condition(self, item: Item) -> dict[str, Any] | None:
        if item.show_if is None:
            return None
        earlier, scale = item.show_if.item, self.instrument.scale_of(item.show_if.item)
        labels = (scale.describe(scale.check(each), self.language) for each in item.show_if.answers)
        return {
            "item": earlier,
            "answers": "\n".join(item.show_if.answers),
            "prompt": say(self.instrument.items[earlier].prompt, self.language),
            "labels": " / ".join(labels),
        }


def score_rows(instrument: Instrument, values: Scores) -> list[dict[str, Any]]:
    rows = []
    for score in instrument.scores:
        span = " / ".join(level.id for level in score.levels)
        if limits := instrument.score_range(score.id):
            span = f"{limits[0]:g} to {limits[1]:g}"
        if score.direction != "neither":
            span += f", {score.direction} is better"
        label = say(score.label, "en")
        rows.append({"id": score.id, "label": label, "value": values.get(score.id), "range": span})
    return rows


def _widget(scale: Scale) -> str:
    if isinstance(scale, Choice):
        return "pair" if len(scale.options) == 2 and scale.kind == "choice" else "list"
    if not isinstance(scale, Numeric) or scale.kind == "number":
        return scale.kind
    if set(scale.labels) - {scale.min, scale.max}:
        return "list"
    return "points" if len(scale.points()) <= _MOST_BUTTONS else "slider"


def _keyboard(scale: Scale) -> str:
    if not isinstance(scale, Numeric) or scale.min < 0:  # a phone's number pad has no minus sign
        return "text"
    return "numeric" if scale.step == 1 else "decimal"


def _expectation(scale: Scale) -> str:
    if isinstance(scale, Choice):
        return gettext("Choose one of the answers shown.")
    if not isinstance(scale, Numeric):
        return gettext("Use at most %(count)s characters.") % {"count": MAX_TEXT_LENGTH}
    limits = {"min": f"{scale.min:g}", "max": f"{scale.max:g}", "step": f"{scale.step or 1:g}"}
    if scale.step == 1:
        return gettext("Give a whole number from %(min)s to %(max)s.") % limits
    if scale.step is None:
        return gettext("Give a number from %(min)s to %(max)s.") % limits
    return gettext("Give a number from %(min)s to %(max)s, in steps of %(step)s.") % limits


def _explain(fault: InputError, scale: Scale) -> str:
    return {
        "unanswered": gettext("This question needs an answer."),
        "distinct": gettext("You have used this number twice. Use each number once."),
        "descending": gettext("This must be lower than the number before it."),
        "total": gettext("These numbers do not add up to the total that is asked for."),
    }.get(fault.code) or _expectation(scale)
