"""How often the cohort tests reject a true null, and how often their intervals hold the truth.

Run: python -m benchmarks.coverage [--cohorts 2000]

A simulated participant has an error in two conditions, measured on a finite number of trials in
each of four contrasts. Sites differ in level and in noise, people in level and in their response,
the later session is a little better, and one session in ten is missing.
"""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from workers.statistics.findings import Finding
from workers.statistics.paired import signed_rank
from workers.statistics.sites import forest
from workers.statistics.ties import Values

EFFECT = -0.05
_TRIALS = 4 * 80


@dataclass(frozen=True)
class Cohort:
    level: Values
    reference: Values
    sites: list[str]


def simulate_cohort(
    random: np.random.Generator, sizes: Sequence[int], effect: float, site_spread: float = 0.0
) -> Cohort:
    """`site_spread` is the standard deviation of the effect itself between sites."""
    site = np.repeat(np.arange(len(sizes)), sizes)
    n = len(site)
    usual = random.normal(0.33, 0.05, len(sizes))[site] + random.normal(0, 0.05, n)
    noise = random.uniform(0.02, 0.05, len(sizes))[site]
    response = random.normal(effect, site_spread, len(sizes))[site] + random.normal(0, noise)
    # As at enrolment, orders are balanced in shuffled blocks.
    later = random.permuted(np.tile([1, -1], (n // 2 + 1, 1)), axis=1).ravel()[:n]
    gap = response - 0.01 * later
    true_errors = np.clip([usual + gap / 2, usual - gap / 2], 0.01, 0.99)
    errors = random.binomial(_TRIALS, true_errors) / _TRIALS
    errors[random.random(errors.shape) < 0.1] = np.nan
    return Cohort(errors[0], errors[1], [f"site {number}" for number in site])


def primary_test(cohort: Cohort) -> Finding:
    return signed_rank(cohort.level, cohort.reference)


def random_effects(cohort: Cohort) -> Finding:
    return forest(cohort.level, cohort.reference, cohort.sites).pooled


def calibrate(
    test: Callable[[Cohort], Finding], sizes: Sequence[int], cohorts: int, site_spread: float = 0.0
) -> tuple[float, float]:
    """The share rejected with no effect, and the share of intervals that hold a real one."""
    random = np.random.default_rng(2019)

    def findings(effect: float) -> list[Finding]:
        drawn = (test(simulate_cohort(random, sizes, effect, site_spread)) for _ in range(cohorts))
        return [finding for finding in drawn if finding.effect]

    rejected = np.mean([finding.significant for finding in findings(0.0)])
    effects = [finding.effect for finding in findings(EFFECT) if finding.effect]
    return float(rejected), float(np.mean([each.low <= EFFECT <= each.high for each in effects]))


def main() -> None:
    parser = argparse.ArgumentParser(description="Calibration of the cohort tests.")
    parser.add_argument("--cohorts", type=int, default=2000, help="per figure")
    cohorts = parser.parse_args().cohorts
    print(
        "| Participants per site | SD of the effect between sites | Primary: rejects | covers "
        "| Random effects: rejects | covers |\n|---|---|---|---|---|---|"
    )
    for site_spread in (0.0, 0.02):
        for sizes in ((4, 4, 4), (20, 8, 4), (15, 15), (20,) * 8):
            shares = [
                f"{100 * share:.1f} %"
                for test in (primary_test, random_effects)
                for share in calibrate(test, sizes, cohorts, site_spread)
            ]
            print(f"| {', '.join(map(str, sizes))} | {site_spread:g} | {' | '.join(shares)} |")


if __name__ == "__main__":
    main()
