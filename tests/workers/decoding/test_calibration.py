"""A quick version of benchmarks/calibration.py. Its limits are wider, as its sessions are fewer."""

import numpy as np
import pytest
from scipy.stats import chisquare

from benchmarks.calibration import gather, measure, null_session, permutation_p, quarters
from tests.workers.decoding.sessions import decode, make_session, small_grid

TINY = {"windows_ms": (2000,), "repeats": 1, "folds": 4, "inner_folds": 2}


def test_simulated_sessions_with_no_effect_show_none():
    figures = gather(measure(null_session(seed, 10), small_grid()) for seed in range(8))
    assert figures["LH-RH nested error"].mean() == pytest.approx(0.5, abs=0.08)
    assert figures["Replay hits"].mean() == pytest.approx(0.5, abs=0.1)
    assert 0.03 <= figures["ERSP points marked"].mean() <= 0.08


def test_over_200_sessions_of_noise_the_nested_error_is_fair_and_the_best_cell_is_not():
    sessions = (make_session(gain=1, seed=seed) for seed in range(200))
    outputs = (decode(session, baselines={"methods": ()}, **TINY) for session in sessions)
    results = [output.summary["decoding"]["LH-RH"] for output in outputs]
    assert np.mean([each["nested_error"] for each in results]) == pytest.approx(0.5, abs=0.02)
    assert np.mean([each["above_chance"] for each in results]) <= 0.1
    assert np.mean([each["best"]["error"] for each in results]) < 0.45


def test_permutation_p_values_are_uniform_on_noise():
    search = small_grid(classifiers=("LDA",), **TINY)
    p = gather(permutation_p(make_session(gain=1, seed=seed), search) for seed in range(24))
    for values in p.values():
        assert chisquare(quarters(values)).pvalue > 0.01
