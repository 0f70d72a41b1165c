"""What every test gives back, and the correction for making many of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

ALPHA = 0.05  # two-sided; every interval is at 1 - ALPHA

TEST_NAMES = {
    "wilcoxon": "Wilcoxon signed-rank",
    "paired_t": "Paired t",
    "mann_whitney": "Mann–Whitney",
    "kruskal_wallis": "Kruskal–Wallis",
    "dunn": "Dunn",
    "friedman": "Friedman",
    "spearman": "Spearman",
    "random_effects": "Random effects",
    "cluster": "Cluster permutation",
}


@dataclass(frozen=True)
class Effect:
    """An effect size with its 95 % interval."""

    name: str
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Finding:
    """One test. Where it could not be made, `p` is None and `note` says why."""

    test: str
    n: int
    missing: int = 0  # participants who have some of the values that the test needs, not all
    statistic: float | None = None
    p: float | None = None
    p_corrected: float | None = None
    effect: Effect | None = None
    note: str = ""
    direction: int = 0  # -1 or 1; with many ties, ranks can lean where the estimate is zero

    @property
    def significant(self) -> bool:
        return self.p_corrected is not None and self.p_corrected < ALPHA


def found(
    test: str,
    n: int,
    missing: int,
    statistic: float,
    p: float,
    effect: Effect,
    note: str = "",
    lean: float = 0.0,
) -> Finding:
    """A test that stands alone, so that its corrected p is its raw one.

    `lean` gives the direction where the estimate is zero.
    """
    p, side = min(1.0, float(p)), float(effect.value or lean)
    return Finding(test, n, missing, float(statistic), p, p, effect, note, (side > 0) - (side < 0))


def too_few(test: str, n: int, missing: int, needed: int, where: str = "") -> Finding:
    note = f"Too few participants: the test needs {needed}{where and ' ' + where}."
    return Finding(test, n, missing, note=note)


def bonferroni(family: Sequence[Finding]) -> list[Finding]:
    """Multiply each p by the number of tests in the family that could be made."""
    made = sum(finding.p is not None for finding in family)
    return [
        finding if finding.p is None else replace(finding, p_corrected=min(1.0, finding.p * made))
        for finding in family
    ]


def format_p(p: float) -> str:
    """Three decimals, and more where rounding would carry p across ALPHA."""
    if p < 0.001:
        return "< 0.001"
    return f"{min(p, ALPHA - 1e-4):.4f}" if ALPHA - 0.0005 <= p < ALPHA else f"{p:.3f}"


def state_p(p: float) -> str:
    """The p-value as it stands in a sentence."""
    return f"p {format_p(p)}" if p < 0.001 else f"p = {format_p(p)}"
