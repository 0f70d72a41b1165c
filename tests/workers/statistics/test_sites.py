import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.meta_analysis import combine_effects
from statsmodels.stats.power import TTestPower

from benchmarks.coverage import calibrate, primary_test, random_effects
from workers.statistics.sample_size import observed_spread, participants_needed
from workers.statistics.sites import forest, leave_one_site_out


def cohort(site_effects, sizes):
    sites = np.repeat(list("ABCDE")[: len(sizes)], sizes)
    differences = np.repeat(site_effects, sizes) + np.random.default_rng(5).normal(size=len(sites))
    return differences, np.zeros(len(sites)), sites


def test_the_pooled_estimate_agrees_with_statsmodels_and_heterogeneity_with_anova():
    differences, zeros, sites = cohort([0, 1, 3, 2, -1], [5, 9, 14, 4, 7])
    groups = [differences[sites == site] for site in "ABCDE"]
    within = sum(group.var() * len(group) for group in groups) / (len(sites) - 5)
    expected = combine_effects(
        np.array([group.mean() for group in groups]),
        np.array([within / len(group) for group in groups]),
        method_re="pm",
        use_t=True,
    )
    found = forest(differences, zeros, sites)
    effect = found.pooled.effect
    assert found.heterogeneity.tau.value**2 == pytest.approx(expected.tau2, rel=1e-3)
    assert (effect.low, effect.high) == pytest.approx(expected.conf_int(use_t=True)[3], rel=1e-3)
    assert found.heterogeneity.p == pytest.approx(stats.f_oneway(*groups).pvalue)
    assert found.heterogeneity.i_squared == pytest.approx(expected.i2)
    assert sum(site.weight for site in found.sites) == pytest.approx(1)


def test_sites_that_agree_by_luck_do_not_shrink_the_interval():
    differences = np.tile([-1.0, 0.2, 1.4, 0.6], 3)
    found = forest(differences, np.zeros(12), np.repeat(list("ABC"), 4))
    interval = stats.ttest_1samp(differences, 0).confidence_interval()
    assert found.pooled.effect.low < interval.low
    assert found.pooled.p > 0.3
    assert found.heterogeneity.i_squared == 0


@pytest.mark.parametrize(("sizes", "cause"), [([9], "Too few sites"), ([2, 1, 1], "need 6")])
def test_too_few_sites_or_people_still_list_each_site(sizes, cause):
    found = forest(*cohort([0] * len(sizes), sizes))
    assert cause in found.pooled.note
    assert [site.finding.n for site in found.sites] == sizes


def test_leaving_out_the_one_site_with_an_effect_removes_it():
    differences = np.concatenate([np.arange(1.0, 21), np.tile([-2.0, -1, 1, 2], 4)])
    without = leave_one_site_out(differences, np.zeros(36), np.repeat(list("ABC"), [20, 8, 8]))
    assert [site for site, each in without.items() if each.significant] == ["B", "C"]
    assert [each.n for each in without.values()] == [16, 28, 28]


@pytest.mark.parametrize("sizes", [(4, 4, 4), (20, 8, 4)])
def test_the_primary_test_keeps_its_level_and_coverage_across_unlike_sites(sizes):
    rejected, covered = calibrate(primary_test, sizes, 600)
    assert 0.02 <= rejected <= 0.07
    assert 0.92 <= covered <= 0.98


def test_random_effects_keep_their_level_when_the_effect_differs_between_three_sites():
    rejected, covered = calibrate(random_effects, (10, 10, 10), 400, site_spread=0.03)
    assert rejected <= 0.07
    assert covered >= 0.92


@pytest.mark.parametrize(("size", "power"), [(0.2, 0.8), (0.5, 0.8), (0.8, 0.9)])
def test_participants_needed_is_the_t_tests_number_over_the_rank_tests_efficiency(size, power):
    for_t = np.ceil(TTestPower().solve_power(size, power=power, alpha=0.05))
    assert participants_needed(-size * 3, 3, power) == np.ceil(for_t * np.pi / 3)


def test_extreme_differences_need_six_people_or_more_than_can_be_had():
    assert participants_needed(500, 1) == 6
    assert participants_needed(0, 1) is None


def test_the_observed_spread_is_of_the_differences_and_needs_some():
    base = np.arange(8) * 10.0
    spread = observed_spread(base + np.tile([1, -1], 4), base)
    assert spread.low < spread.value == pytest.approx(np.sqrt(8 / 7))
    assert observed_spread(base + 0.1, base) is None
