"""Scores from answers. A score with a missing item has no value."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from math import fsum

from questionnaires.answering import applicable_answers
from questionnaires.instrument import Instrument, Level, Score
from questionnaires.parts import Answer, Answers
from questionnaires.preparation import pair_id, weight_id
from questionnaires.scales import Choice

Scores = dict[str, float | str | None]


def score_answers(instrument: Instrument, answers: Mapping[str, Answer]) -> Scores:
    """Every score of an expanded instrument, from answers that `check_answer` has accepted."""
    counted = applicable_answers(instrument, answers)
    scores: Scores = {}
    for score in instrument.scores:
        complete = all(name in counted for name in (*score.items, *score.reversed))
        scores[score.id] = _score(instrument, score, counted, scores) if complete else None
    return scores


def _score(
    instrument: Instrument, score: Score, answers: Answers, earlier: Scores
) -> float | str | None:
    if score.method == "laterality":
        return _laterality(instrument, score.items, answers)
    terms: list[float | str | None] = [earlier[name] for name in score.scores]
    terms += (instrument.scale_of(name).value(answers[name]) for name in score.items)
    terms += (_reversed(instrument, name, answers[name]) for name in score.reversed)
    values = [term for term in terms if isinstance(term, float)]
    if len(values) < len(terms):  # an option without a value, such as "does not apply"
        return None
    if score.method == "category":
        return next(level.id for level in score.levels if _within(instrument, level, values[0]))
    if score.method == "weighted":
        weights = times_chosen(score.items, answers)
        if weights is None:
            return None
        return fsum(v * w for v, w in zip(values, weights, strict=True)) / sum(weights)
    return fsum(values) / (len(values) if score.method == "mean" else 1)


def _reversed(instrument: Instrument, item_id: str, answer: Answer) -> float | None:
    scale = instrument.scale_of(item_id)
    value, bounds = scale.value(answer), scale.bounds()
    return None if value is None or bounds is None else sum(bounds) - value


def _laterality(instrument: Instrument, items: Sequence[str], answers: Answers) -> float | None:
    """100 (R - L) / (R + L) over the ticks given to each side (Oldfield 1971)."""
    left = right = 0
    for name in items:
        scale = instrument.scale_of(name)
        if isinstance(scale, Choice) and (ticks := scale.option(answers[name]).ticks):
            left, right = left + ticks.left, right + ticks.right
    return 100 * (right - left) / (right + left) if right + left else None


def times_chosen(items: Sequence[str], answers: Mapping[str, Answer]) -> list[float] | None:
    """How many of its pairs each item won: counted from the pairs, else as imported."""
    winners = [answers.get(pair_id(*pair)) for pair in combinations(items, 2)]
    if None not in winners:
        return [winners.count(name) for name in items]
    tallies = [answers.get(weight_id(name)) for name in items]
    weights = [tally for tally in tallies if isinstance(tally, int | float)]
    return weights if len(weights) == len(items) else None


def _within(instrument: Instrument, level: Level, value: float) -> bool:
    limit = level.up_to if level.below is None else level.below
    if limit is None:
        return True
    if isinstance(limit, str):
        sign = -1 if limit.startswith("-") else 1
        limit = sign * instrument.settings[limit.removeprefix("-")].value
    value = round(value, 9)  # so that rounding in a mean cannot cross a limit
    return value <= limit if level.below is None else value < limit
