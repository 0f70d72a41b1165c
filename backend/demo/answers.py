"""Simulated answers to any instrument. They differ between people, and carry no effect."""

import random

from questionnaires.instrument import Instrument
from questionnaires.parts import Answer, Answers

# A number's scale says what can be accepted, which is far wider than what is usual.
_USUAL = {"age": (19, 42), "systolic": (105, 135), "diastolic": (65, 88), "pulse": (58, 88)}
_LEFT_HANDED_SHARE = 0.15


def simulate_answers(instrument: Instrument, person: int, occasion: str) -> Answers:
    trait = random.Random(f"{person} {instrument.id}")
    level = trait.uniform(0.3, 0.75)
    leaning = 0.1 if trait.random() < _LEFT_HANDED_SHARE else 0.9
    rng = random.Random(f"{person} {occasion}")

    def near(place: float, choices: list[Answer]) -> Answer:
        return choices[round(min(1, max(0, rng.gauss(place, 0.13))) * (len(choices) - 1))]

    answers: Answers = {}
    for item in instrument.items.values():
        scale = instrument.scale_of(item.id)
        if item.import_only:
            continue
        if scale.kind == "rating":
            answers[item.id] = near(level, list(scale.points()))
        elif scale.kind == "number":
            answers[item.id] = rng.randint(*_USUAL.get(item.id, (int(scale.min), int(scale.max))))
        elif scale.kind == "text":
            answers[item.id] = "Simulated."
        elif any(option.value or option.ticks for option in scale.options):
            answers[item.id] = near(leaning, [option.id for option in scale.options])
        else:
            answers[item.id] = rng.choice(scale.options[:2]).id
    for rule in instrument.rules:
        if rule.kind == "distinct":
            ranks = rng.sample(range(1, len(rule.items) + 1), len(rule.items))
            answers |= dict(zip(rule.items, ranks, strict=True))
    return answers
