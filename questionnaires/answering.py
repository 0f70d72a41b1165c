"""Which items a person is shown, and whether their answers can be accepted."""

import math
import random
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from questionnaires.errors import InputError
from questionnaires.instrument import Instrument, Item, Rule, Section
from questionnaires.parts import Answer, Answers


def check_answer(instrument: Instrument, item_id: str, given: Any) -> Answer | None:
    """The answer as it is stored, or None for a blank."""
    if item_id not in instrument.items:
        raise InputError("unknown-item", f"{instrument.id} has no item “{item_id}”.")
    if given is None or given == [] or (isinstance(given, str) and not given.strip("\0 \t\r\n")):
        return None
    return instrument.scale_of(item_id).check(given)


def applicable(instrument: Instrument, answers: Mapping[str, Answer]) -> list[Item]:
    """The items whose show-if rule holds. The answer to a hidden item reveals nothing further."""
    shown: dict[str, Item] = {}
    for item in instrument.items.values():
        if rule := item.show_if:
            if rule.item not in shown or rule.item not in answers:
                continue
            scale, given = instrument.scale_of(rule.item), answers[rule.item]
            if not any(_includes(given, scale.check(answer)) for answer in rule.answers):
                continue
        shown[item.id] = item
    return list(shown.values())


def _includes(given: Answer, wanted: Answer) -> bool:
    if isinstance(given, list) and isinstance(wanted, list):
        return set(wanted) <= set(given)
    return given == wanted


def applicable_answers(instrument: Instrument, answers: Mapping[str, Answer]) -> Answers:
    return {i.id: answers[i.id] for i in applicable(instrument, answers) if i.id in answers}


def unanswered(instrument: Instrument, answers: Mapping[str, Answer]) -> list[str]:
    return [
        item.id
        for item in applicable(instrument, answers)
        if item.id not in answers and not item.optional and not item.import_only
    ]


def broken_rules(
    instrument: Instrument, answers: Mapping[str, Answer]
) -> Iterator[tuple[str, InputError]]:
    """Each item that conflicts with another, and why. The error's code is the rule's kind."""
    for rule in instrument.rules:
        given = {
            name: value
            for name in rule.items
            if isinstance(value := answers.get(name), int | float)
        }
        for name, message in _conflicts(rule, given):
            yield name, InputError(rule.kind, message)


def _conflicts(rule: Rule, given: dict[str, float]) -> Iterator[tuple[str, str]]:
    values = list(given.values())
    if rule.kind == "distinct":
        for name, value in given.items():
            if values.count(value) > 1:
                yield name, f"{value:g} is given more than once. Use each number once."
    elif rule.kind == "descending":
        for higher, lower in pairwise(given):
            if given[lower] >= given[higher]:
                yield lower, f"It must be less than {higher}, which is {given[higher]:g}."
    elif len(given) == len(rule.items) and not math.isclose(sum(values), rule.total):
        first, last = rule.items[0], rule.items[-1]
        yield last, f"{first} to {last} must add up to {rule.total:g}, not {sum(values):g}."


def asking_order(section: Section, seed: int | None) -> list[Item]:
    """A section's items as one person meets them. The same seed gives the same order."""
    items = [item for item in section.items if not item.import_only]
    if section.shuffle and seed is not None:
        random.Random(f"{seed} {section.id}").shuffle(items)
    return items
