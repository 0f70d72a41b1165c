import numpy as np
import pytest
import scikit_posthocs
from scipy import stats

from workers.statistics.correlation import spearman
from workers.statistics.groups import dunn, friedman, kruskal_wallis, mann_whitney
from workers.statistics.order import order_effect


@pytest.fixture
def ratings():
    random = np.random.default_rng(3)
    return random.integers(1, 6, size=(15, 4)) + np.array([0.0, 0, 1, 2])


def test_kruskal_wallis_and_dunn_agree_with_their_libraries_on_tied_unequal_groups(ratings):
    groups = [column[:size] for column, size in zip(ratings.T, (15, 9, 12, 6), strict=True)]
    finding = kruskal_wallis(groups)
    assert (finding.statistic, finding.p) == pytest.approx(tuple(stats.kruskal(*groups)))
    expected = scikit_posthocs.posthoc_dunn(groups, p_adjust="bonferroni").to_numpy()
    assert {pair: each.p_corrected for pair, each in dunn(groups).items()} == pytest.approx(
        {(i, j): expected[i, j] for i in range(4) for j in range(i + 1, 4)}
    )


def test_a_group_too_small_to_rank_is_left_out_and_named(ratings):
    groups = [ratings[:, 0], ratings[:2, 1], ratings[:, 3]]
    assert kruskal_wallis(groups).p == pytest.approx(stats.kruskal(groups[0], groups[2]).pvalue)
    assert kruskal_wallis(groups).missing == 2
    assert [finding.p is None for finding in dunn(groups).values()] == [True, False, True]


def test_friedman_agrees_with_scipy_on_the_people_who_have_every_level(ratings):
    ratings[0, 2] = np.nan
    finding = friedman(ratings)
    expected = stats.friedmanchisquare(*ratings[1:].T)
    assert (finding.statistic, finding.p) == pytest.approx(tuple(expected))
    assert (finding.n, finding.missing) == (14, 1)


def test_effects_across_levels_start_at_zero_exactly_when_there_is_little_evidence():
    random = np.random.default_rng(0)
    for gap in np.linspace(0, 1, 30):
        table = random.normal(size=(12, 3)) + gap * np.arange(3)
        for finding in (friedman(table), kruskal_wallis(list(table.T))):
            effect = finding.effect
            assert 0 <= effect.low <= effect.value <= effect.high <= 1
            assert (effect.low > 0) == (finding.p < 0.025)


def test_values_that_are_all_equal_get_a_sentence_and_no_p():
    same = np.full((8, 3), 0.1 + 0.2)
    same[0, 0] = 0.3
    findings = [friedman(same), kruskal_wallis(list(same.T)), mann_whitney(*same.T[:2])]
    findings += [*dunn(list(same.T)).values(), spearman(same[:, 0], np.arange(8))]
    assert all(finding.p is None and finding.note for finding in findings)


@pytest.mark.parametrize("n", [25, 300])
def test_mann_whitney_gives_the_median_of_all_differences_between_groups(n):
    random = np.random.default_rng(1)
    a, b = random.normal(1, 1, n), random.normal(0, 1, 31)
    finding = mann_whitney(a, b)
    assert finding.p == pytest.approx(stats.mannwhitneyu(a, b).pvalue)
    assert finding.effect.value == pytest.approx(np.median(a[:, None] - b))
    low = finding.effect.low
    assert mann_whitney(a - low + 1e-7, b).p < 0.05 <= mann_whitney(a - low - 1e-7, b).p


def test_spearman_agrees_with_scipy(ratings):
    finding = spearman(ratings[:, 0], ratings[:, 0] + ratings[:, 1])
    expected = stats.spearmanr(ratings[:, 0], ratings[:, 0] + ratings[:, 1])
    assert (finding.effect.value, finding.p) == pytest.approx(tuple(expected))
    assert finding.effect.low < expected.statistic < finding.effect.high


def test_a_perfect_order_of_six_people_has_the_chance_of_two_orders_in_720():
    finding = spearman(np.arange(6), -np.arange(6))
    assert (finding.effect.value, finding.p) == (-1, pytest.approx(2 / 720))
    assert finding.effect.high > -1


def test_order_and_condition_effects_are_told_apart_in_unbalanced_groups():
    random = np.random.default_rng(2)
    later = np.arange(200) < 150
    reference = random.normal(0.4, 0.1, 200)
    level = reference - 0.05 + np.where(later, -0.03, 0.03) + random.normal(0, 0.01, 200)
    found = order_effect(level, reference, later)
    assert found.later_minus_earlier.effect.value == pytest.approx(-0.03, abs=0.003)
    assert found.adjusted.effect.value == pytest.approx(-0.05, abs=0.003)
