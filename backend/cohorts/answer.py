"""The study's question, answered: the primary test, and how far it can be leant on."""

from dataclasses import dataclass, replace

import numpy as np

from backend.cohorts.comparisons import Family, Row, corrected
from backend.cohorts.data import NONE
from backend.cohorts.outcomes import Outcome, primary_outcome
from backend.cohorts.phrases import capitalised, count, effect_numbers, in_sentence, with_unit
from backend.cohorts.sample import Mask, Sample
from workers.statistics.findings import ALPHA, TEST_NAMES, Effect, Finding, state_p
from workers.statistics.order import order_effect
from workers.statistics.sample_size import observed_spread, participants_needed
from workers.statistics.sites import Forest, forest, leave_one_site_out
from workers.statistics.ties import Values

_SIZES = (0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.7, 0.8, 1.0, 1.25, 1.5)  # in SDs of the difference


@dataclass(frozen=True)
class Need:
    """Participants with both levels that it takes to find a difference."""

    difference: float
    at_80: int | None  # per cent power
    at_90: int | None
    at_80_if_wider: int | None  # were the spread at the top of its interval


@dataclass(frozen=True)
class SampleSize:
    spread: Effect
    observed: Need  # for the difference as it is estimated now
    curve: list[Need]


@dataclass(frozen=True)
class Answer:
    outcome: Outcome  # one part; the reference, then the level
    comparison: str
    finding: Finding
    sentence: str
    method: str  # the test behind the sentence, and whom it lacks
    forest: Forest
    without_site: dict[str, Finding]
    order: Family | None
    level_came_later: Mask | None  # for each person; None where the order is not free
    sample_size: SampleSize | None


def answer_for(sample: Sample) -> Answer:
    primary = sample.data.protocol.primary_outcome
    outcome = _pair(primary_outcome(sample), primary.reference, primary.level)
    reference, level = outcome.values[0].T
    finding = outcome.test(level, reference)
    names = {site.id: site.name for site in sample.data.sites}
    sites = [names[person.site] for person in sample.persons]
    comparison = f"{outcome.levels[1].label} − {outcome.levels[0].label}"
    by_site = forest(level, reference, sites)
    later = _level_came_later(sample, outcome)
    return Answer(
        outcome=outcome,
        comparison=comparison,
        finding=finding,
        sentence=_sentence(outcome, finding),
        method=_method(outcome, finding, by_site),
        forest=by_site,
        without_site=leave_one_site_out(level, reference, sites, outcome.test),
        order=None if later is None else _order(outcome, later, comparison),
        level_came_later=later,
        sample_size=_sample_size(level, reference, finding),
    )


def _pair(outcome: Outcome, reference: str, level: str) -> Outcome:
    """An outcome that does not vary over the compared levels is an empty one, not an error."""
    pair = outcome.with_levels([reference, level])
    if not pair.levels:
        nobody = np.full((len(outcome.sessions), 2), NONE)
        first = outcome.levels[0]
        levels = [replace(first, id=each, label=each) for each in (reference, level)]
        pair = replace(pair, levels=levels, parts=[], values=np.empty((0, *nobody.shape)))
        pair = replace(pair, sessions=nobody)
    return pair.averaged()


def _sentence(outcome: Outcome, finding: Finding) -> str:
    what = in_sentence(outcome.label)
    if outcome.parts[0].dimensions:
        what += f" ({outcome.parts[0].label})"
    reference, level = (
        in_sentence(each.label) if outcome.across == "run" else each.label
        for each in outcome.levels
    )
    if finding.effect is None or finding.p is None:
        reason = in_sentence(finding.note.removeprefix("Too few participants: "))
        have = (
            f"{count(finding.n, 'participant')} {'has' if finding.n == 1 else 'have'} both values"
        )
        return (
            f"It is too early to say whether {what} differs between {level} and {reference}: "
            f"{have}, and {reason}"
        )
    effect, unit = finding.effect, outcome.difference_unit
    support = f"n = {finding.n:,}; {state_p(finding.p)}"
    if not finding.significant:
        value, low, high = effect_numbers(effect)
        return (
            f"There is no clear difference in {what}: {level} minus {reference} is "
            f"{with_unit(value, unit)} (95 % CI {low} to {high}; {support})."
        )
    side = "lower" if finding.direction < 0 else "higher"
    if not effect.value:
        _, low, high = effect_numbers(effect)
        return (
            f"Where {what} differs, it tends to be {side} in {level} than in {reference}, but the "
            f"median difference is zero (95 % CI {low} to {high}; {support})."
        )
    ends = sorted([abs(effect.low), abs(effect.high)])
    value, low, high = effect_numbers(Effect(effect.name, abs(effect.value), *ends))
    return (
        f"{capitalised(what)} is {with_unit(value, unit)} {side} in "
        f"{level} than in {reference} (95 % CI {low} to {high}; {support})."
    )


def _method(outcome: Outcome, finding: Finding, by_site: Forest) -> str:
    part = outcome.parts[0]
    value = part.label if part.label and not part.dimensions else "value"
    method = f"{TEST_NAMES[finding.test]} test on each participant's {value}"
    if finding.effect:
        method += f"; the estimate is the {finding.effect.name}"
    if finding.missing:
        method += (
            f". Left out for having only one of the two: {count(finding.missing, 'participant')}"
        )
    if by_site.heterogeneity and by_site.heterogeneity.p < ALPHA:
        method += ". The effect differs between sites: for other labs, go by the random effects"
    return f"{method}."


def _level_came_later(sample: Sample, outcome: Outcome) -> Mask | None:
    protocol = sample.data.protocol
    compared = {level.id for level in outcome.levels}
    always_last = any(each.last for each in protocol.conditions if each.id in compared)
    if outcome.across != "condition" or protocol.order == "fixed" or always_last:
        return None
    positions = np.array([*(session.turn for session in sample.data.sessions), 0])
    earlier, later = positions[outcome.sessions].T  # NONE picks the 0 at the end
    return later > earlier


def _order(outcome: Outcome, level_came_later: Mask, comparison: str) -> Family:
    reference, level = outcome.values[0].T
    found = order_effect(level, reference, level_came_later)
    rows = [
        Row("Order effect", "later − earlier session", found.later_minus_earlier),
        Row("With order taken out", comparison, found.adjusted),
    ]
    note = "Compares those who had the two conditions in one order with those who had the other."
    return Family("order", "Tests of order", corrected(rows), outcome.difference_unit, note)


def _sample_size(level: Values, reference: Values, finding: Finding) -> SampleSize | None:
    spread = observed_spread(level, reference)
    if spread is None or finding.effect is None:
        return None

    def need(difference: float) -> Need:
        return Need(
            difference,
            participants_needed(difference, spread.value, 0.8),
            participants_needed(difference, spread.value, 0.9),
            participants_needed(difference, spread.high, 0.8),
        )

    curve = [need(size * spread.value) for size in _SIZES]
    return SampleSize(spread, need(abs(finding.effect.value)), curve)
