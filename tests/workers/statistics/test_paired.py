from itertools import combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from workers.statistics.findings import Finding, bonferroni, format_p
from workers.statistics.paired import paired_t, signed_rank

ratings = st.lists(st.integers(-4, 6), min_size=6, max_size=30)


@pytest.mark.parametrize("n", [6, 11, 40, 100, 101, 400])
def test_signed_rank_agrees_with_scipy(n):
    a, b = np.random.default_rng(n).normal(size=(2, n))
    method = "exact" if n <= 100 else "asymptotic"
    expected = stats.wilcoxon(a, b, method=method, correction=True)
    finding = signed_rank(a, b)
    assert (finding.statistic, finding.p) == pytest.approx((expected.statistic, expected.pvalue))


def test_with_ties_and_zeros_p_is_that_of_every_pattern_of_signs():
    differences = np.array([0, 0, 1, 1, -1, 2, 2, 2, -3, 4, 4])
    expected = stats.wilcoxon(differences, method=stats.PermutationMethod())
    finding = signed_rank(differences)
    assert (finding.statistic, finding.p) == pytest.approx((expected.statistic, expected.pvalue))
    assert finding.note == "2 of 11 differences are zero (2 negative, 7 positive)."


@pytest.mark.parametrize("n", [6, 9, 30, 150])
def test_the_interval_ends_where_the_test_starts_to_reject(n):
    differences = np.random.default_rng(n).normal(0.3, 1, n)
    effect = signed_rank(differences).effect
    walsh = [(a + b) / 2 for a, b in combinations_with_replacement(differences, 2)]
    assert effect.value == pytest.approx(np.median(walsh))
    for end, outwards in ((effect.low, -1e-7), (effect.high, 1e-7)):
        assert signed_rank(differences, end + outwards).p < 0.05
        assert signed_rank(differences, end - outwards).p >= 0.05


def test_the_estimate_of_many_tied_differences_is_the_median_of_their_pairwise_means():
    differences = np.random.default_rng(0).integers(-2, 5, 400)
    walsh = [(a + b) / 2 for a, b in combinations_with_replacement(differences.tolist(), 2)]
    assert signed_rank(differences).effect.value == pytest.approx(np.median(walsh))


@given(ratings)
def test_interval_and_p_never_disagree_even_on_coarse_ratings(differences):
    finding = signed_rank(differences)
    effect = finding.effect
    assert effect.low <= effect.value <= effect.high
    if finding.significant:
        assert not effect.low < 0 < effect.high
    else:
        assert effect.low <= 0 <= effect.high


@given(ratings, st.sampled_from([1e-9, 0.1, 1 / 3, 7e5]))
def test_rounding_noise_and_units_do_not_break_ties(differences, unit):
    base = np.arange(len(differences)) * 0.7 * unit
    noisy, exact = signed_rank(base + np.array(differences) * unit, base), signed_rank(differences)
    assert (noisy.statistic, noisy.p) == (exact.statistic, exact.p)


def test_people_who_lack_a_side_are_counted_and_left_out():
    a = [1, 2, 3, 4, 5, 6, np.nan, 9, np.nan]
    b = [0, 0, 0, 0, 0, 0, 7, np.nan, np.nan]
    for test in (signed_rank, paired_t):
        finding = test(a, b)
        assert (finding.n, finding.missing, finding.effect.value) == (6, 2, pytest.approx(3.5))


@pytest.mark.parametrize("n", range(6))
def test_too_few_people_is_said_in_words(n):
    finding = signed_rank(np.arange(1.0, n + 1))
    assert (finding.p, finding.effect, finding.significant) == (None, None, False)
    assert finding.note == "Too few participants: the test needs 6."


def test_paired_t_agrees_with_scipy():
    a, b = np.random.default_rng(0).normal(size=(2, 14))
    expected, finding = stats.ttest_rel(a, b), paired_t(a, b)
    assert (finding.statistic, finding.p) == pytest.approx((expected.statistic, expected.pvalue))
    assert (finding.effect.low, finding.effect.high) == pytest.approx(
        tuple(expected.confidence_interval())
    )


def test_differences_equal_but_for_rounding_give_no_huge_t():
    finding = paired_t([0.3, 0.4, 0.7, 0.9], [0.1, 0.2, 0.5, 0.7])
    assert finding.p is None
    assert "same difference" in finding.note


def test_bonferroni_counts_only_tests_that_could_be_made():
    family = [Finding("dunn", 9, p=0.02), Finding("dunn", 2), Finding("dunn", 9, p=0.7)]
    assert [finding.p_corrected for finding in bonferroni(family)] == [0.04, None, 1.0]


@pytest.mark.parametrize(
    ("p", "text"), [(0.0004, "< 0.001"), (0.0449, "0.045"), (0.04996, "0.0499"), (0.05, "0.050")]
)
def test_a_printed_p_stays_on_its_side_of_alpha(p, text):
    assert format_p(p) == text
