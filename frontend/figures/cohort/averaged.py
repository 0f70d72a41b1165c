"""A group with the averages that a worker made of it."""

from collections.abc import Iterable
from dataclasses import dataclass

from backend.cohorts.averages import Averages
from backend.cohorts.outcomes import class_label, condition_levels
from backend.cohorts.phrases import count
from backend.cohorts.sample import Sample
from frontend.figures.colours import condition_colour


@dataclass(frozen=True)
class Averaged:
    sample: Sample
    averages: Averages

    @property
    def caveat(self) -> str:
        behind = len(self.sample.results) - len(self.averages.results)
        odd = self.averages.mismatched
        return f" Not yet in this average: {count(behind, 'newer session')}." * bool(
            behind
        ) + f" Left out for being on other axes: {count(odd, 'session')}." * bool(odd)

    def condition(self, condition: str) -> str:
        levels = condition_levels(self.sample.data.protocol)
        return next((level.label for level in levels if level.id == condition), condition)

    def colour(self, condition: str) -> str:
        levels = condition_levels(self.sample.data.protocol)
        return condition_colour(next((each.position for each in levels if each.id == condition), 0))

    def task(self, task: str) -> str:
        return class_label(self.sample.data.protocol, task)


def match_averages(samples: Iterable[Sample], offered: Iterable[Averages]) -> list[Averaged]:
    """For each sample, the fullest averages that hold no result but its own."""
    fullest = sorted(offered, key=lambda averages: -len(averages.results))
    matched = []
    for sample in samples:
        own = (each for each in fullest if each.results and sample.results.issuperset(each.results))
        if averages := next(own, None):
            matched.append(Averaged(sample, averages))
    return matched


def between(sizes: Iterable[int]) -> str:
    """The participants behind the panels of one figure."""
    low, *_, high = sorted([*sizes] * 2)
    return (
        count(high, "participant") if low == high else f"{low:,} to {high:,} participants a panel"
    )
