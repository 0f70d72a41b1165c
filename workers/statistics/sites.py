"""Whether a paired difference holds from site to site."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from workers.statistics.findings import ALPHA, Effect, Finding, found
from workers.statistics.paired import PairedTest, paired_t, signed_rank, t_p, t_quantile
from workers.statistics.ties import Values, as_values, grid_step, on_grid

_SPARE_NEEDED = 3  # participants beyond one a site, from whom the spread within sites comes


@dataclass(frozen=True)
class SiteEffect:
    site: str
    mean: float
    finding: Finding  # the site's own paired t
    weight: float | None  # share of the random-effects estimate


@dataclass(frozen=True)
class Heterogeneity:
    q: float
    p: float
    i_squared: float
    tau: Effect  # standard deviation of the true effect between sites


@dataclass(frozen=True)
class Forest:
    sites: list[SiteEffect]
    pooled: Finding
    heterogeneity: Heterogeneity | None


def forest(first: ArrayLike, second: ArrayLike, sites: Sequence[str]) -> Forest:
    """Each site's mean of first - second, and the mean effect over sites like these.

    A site of four people cannot estimate its own variance, so weights use the variance within
    sites pooled. The variance between sites is Paule and Mandel's. The interval is Hartung and
    Knapp's, on sites - 1 degrees of freedom, and never narrower than if all sites were one.
    """
    a, b, labels = as_values(first), as_values(second), np.asarray(sites, dtype=str)
    paired = ~np.isnan(a - b)
    names = [str(name) for name in np.unique(labels[paired])]
    step = grid_step(np.concatenate([a[paired], b[paired]]))
    groups = [on_grid((a - b)[paired & (labels == name)], step) for name in names]
    means = np.array([group.mean() * step for group in groups])
    sizes = np.array([len(group) for group in groups])
    n, missing = int(paired.sum()), int((np.isnan(a) != np.isnan(b)).sum())
    squares = sum(float(group.var()) * len(group) for group in groups) * step**2

    weights: list[float | None] = [None] * len(names)
    heterogeneity = None
    if obstacle := _obstacle(len(names), n, squares):
        pooled = Finding("random_effects", n, missing, note=obstacle)
    else:
        spare = n - len(names)
        variances = squares / spare / sizes
        heterogeneity = _heterogeneity(means, variances, spare)
        precision = 1 / (variances + heterogeneity.tau.value**2)
        weights = (precision / precision.sum()).tolist()
        pooled = _pool(means, variances, precision, n, missing)
    rows = [
        SiteEffect(name, float(mean), paired_t(a[labels == name], b[labels == name]), weight)
        for name, mean, weight in zip(names, means, weights, strict=True)
    ]
    return Forest(rows, pooled, heterogeneity)


def leave_one_site_out(
    first: ArrayLike, second: ArrayLike, sites: Sequence[str], test: PairedTest = signed_rank
) -> dict[str, Finding]:
    """The test again without each site in turn. Empty with fewer than two sites."""
    a, b, labels = as_values(first), as_values(second), np.asarray(sites, dtype=str)
    names = np.unique(labels[~np.isnan(a - b)])
    if len(names) < 2:
        return {}
    return {str(name): test(a[labels != name], b[labels != name]) for name in names}


def _obstacle(sites: int, n: int, squares: float) -> str:
    if sites < 2:
        return "Too few sites: the estimate needs participants with both values at two."
    if n - sites < _SPARE_NEEDED:
        return f"Too few participants: {sites} sites need {sites + _SPARE_NEEDED}."
    return "" if squares else "Differences do not vary within sites, so sites have no weights."


def _q(means: Values, precision: Values) -> float:
    return float(precision @ (means - np.average(means, weights=precision)) ** 2)


def _heterogeneity(means: Values, variances: Values, spare: int) -> Heterogeneity:
    """With the variance within sites estimated, Q / (sites - 1) follows F, not chi-squared."""
    degrees = len(means) - 1
    q = _q(means, 1 / variances)

    def tau_where_q_is(target: float) -> float:
        if q <= target:
            return 0.0
        beyond = 2 * math.sqrt(float(means.var()) * len(means) / target)
        return optimize.brentq(
            lambda tau: _q(means, 1 / (variances + tau**2)) - target, 0, beyond, xtol=beyond * 1e-12
        )

    low, high = (
        tau_where_q_is(degrees * special.fdtri(degrees, spare, tail))
        for tail in (1 - ALPHA / 2, ALPHA / 2)
    )
    return Heterogeneity(
        q=q,
        p=float(special.fdtrc(degrees, spare, q / degrees)),
        i_squared=1 - degrees / q if q > degrees else 0.0,
        tau=Effect("τ", tau_where_q_is(degrees), low, high),
    )


def _pool(means: Values, variances: Values, precision: Values, n: int, missing: int) -> Finding:
    sites = len(means)
    mean = float(np.average(means, weights=precision))
    between = math.sqrt(_q(means, precision) / (sites - 1) / precision.sum()), sites - 1
    within = math.sqrt(1 / (1 / variances).sum()), n - sites
    usable = [(error, degrees) for error, degrees in (between, within) if error]
    reach = max(error * t_quantile(degrees) for error, degrees in usable)
    p, t = max((t_p(mean / error, degrees), mean / error) for error, degrees in usable)
    effect = Effect("mean difference", mean, mean - reach, mean + reach)
    return found("random_effects", n, missing, t, p, effect)
