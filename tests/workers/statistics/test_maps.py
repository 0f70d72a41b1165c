import numpy as np
import pytest
from mne.stats import permutation_cluster_1samp_test
from scipy import ndimage, stats

from workers.statistics.maps import cluster_test, signed_rank_spectrum


def smooth_noise(seed, n):
    return ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(n, 10, 24)), (0, 1, 2))


def test_clusters_and_their_p_agree_with_mne():
    maps = smooth_noise(0, 9)
    maps[:, 3:6, 8:16] -= 0.3
    t, masks, p, _ = permutation_cluster_1samp_test(
        maps, threshold=stats.t.ppf(0.975, 8), n_permutations="all", out_type="mask", verbose=False
    )
    expected = sorted(zip([t[mask].sum() for mask in masks], p, strict=True))
    found = cluster_test(maps)
    assert np.array(sorted((each.mass, each.p) for each in found)) == pytest.approx(
        np.array(expected), abs=1 / 256
    )
    assert found[0].p < 0.05
    assert found[0].points[3:6, 8:16].mean() > 0.9


def test_noise_gives_a_cluster_in_about_one_cohort_in_twenty():
    outcomes = [cluster_test(smooth_noise(seed, 12), 99, seed) for seed in range(200)]
    assert 0.01 <= np.mean([any(each.p < 0.05 for each in found) for found in outcomes]) <= 0.08


def test_identical_conditions_have_no_cluster_and_five_people_no_test():
    assert cluster_test(np.zeros((8, 4, 4))) == []
    assert cluster_test(smooth_noise(0, 5)) is None


def test_a_spectrum_differs_only_at_the_frequencies_that_were_changed():
    first, second = np.random.default_rng(0).normal(size=(2, 20, 26))
    first[:, 4:8] -= 2
    findings = signed_rank_spectrum(first, second)
    assert [i for i, finding in enumerate(findings) if finding.significant] == [4, 5, 6, 7]
    assert findings[0].p == pytest.approx(stats.wilcoxon(first[:, 0], second[:, 0]).pvalue)
