"""The linear soft-margin SVM.

With A the trials' features, led by a 1 and multiplied by their labels (+1 or -1), it finds the
bias and weights v = (b, w) that minimise |w|^2 / 2 + C sum(loss), where A v + loss - 1 = slack and
loss, slack >= 0. This is the problem that libsvm solves. The method is Mehrotra's
predictor-corrector interior point. Each of its ten or so steps solves one system of the size of v,
however large C is and however much the classes overlap, which is what makes libsvm slow here.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from workers.decoding.arrays import Floats
from workers.decoding.kernels.compiling import kernel, subroutine
from workers.decoding.kernels.lanes import any_lane, empty_lanes, exceeds, spread, view
from workers.decoding.kernels.problems import Problems
from workers.decoding.kernels.systems import BLOCK, eliminate, factorise, weighted_gram

_MAX_STEPS = 60
_TOLERANCE = 1e-4  # duality gap, as a share of the objective
_TO_BOUNDARY = 0.99


def svm_decisions(problems: Problems, counts: Sequence[int], penalty: float) -> Floats:
    """(problems, tests, counts): decision values from the first `count` standardised features."""
    decisions, n_rows = problems.empty_decisions(len(counts)), problems.rows.shape[1]
    _decide_all(
        problems.rows,
        np.array(counts),
        float(penalty),
        decisions,
        empty_lanes(10 + BLOCK, problems.n_train),
        empty_lanes(2 + n_rows, n_rows),
    )
    return problems.unpack(decisions)


@kernel
def _decide_all(
    problems: Any, counts: Any, penalty: float, decisions: Any, per_trial: Any, per_row: Any
) -> None:
    n_train, v = per_trial.shape[1], view(per_row)[0]
    for group in range(len(problems)):
        rows = view(problems)[group]
        for index in range(len(counts)):
            size, decided = counts[index] + 1, view(decisions)[group, index]
            _fit(rows[1:], rows[0], size, penalty, view(per_trial), view(per_row))
            for j in range(size):
                for test in range(len(decided)):
                    decided[test] += v[j] * rows[1 + j, n_train + test]


@subroutine
def _fit(design: Any, signs: Any, size: int, penalty: float, per_trial: Any, per_row: Any) -> None:
    """Solve for v[:size]. `alpha` are the dual variables, which stay between 0 and C."""
    alpha, slack, loss = per_trial[0], per_trial[1], per_trial[2]
    d_alpha, d_slack, d_loss = per_trial[3], per_trial[4], per_trial[5]
    weight, aim, pull, moved = per_trial[6], per_trial[7], per_trial[8], per_trial[9]
    v, d_v, system = per_row[0], per_row[1], per_row[2:]
    n = len(alpha)
    zero, one = spread(0.0), spread(1.0)
    for j in range(size):
        v[j] = zero
    for i in range(n):
        alpha[i], slack[i], loss[i] = spread(0.1 * penalty), spread(2.0), spread(3.0)

    infeasible = one  # the share of the starting point's dual residual that is left
    for _ in range(_MAX_STEPS):
        gap, objective = zero, zero
        for i in range(n):
            room = penalty - alpha[i]
            gap += alpha[i] * slack[i] + room * loss[i]
            objective += alpha[i]
            weight[i] = alpha[i] * room / (loss[i] * alpha[i] + slack[i] * room)
            d_slack[i], d_loss[i] = zero - slack[i], zero - loss[i]
        unsolved = exceeds(max(gap / objective, infeasible), spread(_TOLERANCE))
        if not any_lane(unsolved):
            return
        weighted_gram(design, size, weight, per_trial[10:], system)
        for j in range(1, size):
            system[j, j] += 1.0  # the curvature of |w|^2 / 2, so no true pivot is below it
        factorise(system, size, 1.0)

        step = zero
        for stage in range(2):
            # d_slack and d_loss hold what these would move by if alpha stood still.
            for i in range(n):
                aim[i] = d_slack[i] - d_loss[i]
                pull[i] = signs[i] * (alpha[i] + weight[i] * aim[i])
            _newton_direction(design, size, system, v, pull, d_v, moved)
            shrink = one  # the largest share of itself that a variable would lose
            for i in range(n):
                d_alpha[i] = weight[i] * (aim[i] - signs[i] * moved[i])
                of_alpha, of_room = d_alpha[i] / alpha[i], d_alpha[i] / (penalty - alpha[i])
                d_slack[i] -= slack[i] * of_alpha
                d_loss[i] += loss[i] * of_room
                lowest = min(of_alpha, min(d_slack[i] / slack[i], d_loss[i] / loss[i]))
                shrink = max(shrink, max(of_room, zero - lowest))
            step = one / shrink
            if stage == 0:  # the predictor, whose progress sets the corrector's aim
                reached = zero
                for i in range(n):
                    ahead = alpha[i] + step * d_alpha[i]
                    reached += ahead * (slack[i] + step * d_slack[i])
                    reached += (penalty - ahead) * (loss[i] + step * d_loss[i])
                ratio = reached / gap
                centre = ratio * ratio * ratio * gap / (2.0 * n)
                for i in range(n):
                    d_slack[i] = (centre - d_alpha[i] * d_slack[i]) / alpha[i] - slack[i]
                    d_loss[i] = (centre + d_alpha[i] * d_loss[i]) / (penalty - alpha[i]) - loss[i]

        step = step * _TO_BOUNDARY * unsolved
        infeasible = infeasible * (one - step)
        for j in range(size):
            v[j] += step * d_v[j]
        for i in range(n):
            alpha[i] += step * d_alpha[i]
            slack[i] += step * d_slack[i]
            loss[i] += step * d_loss[i]


@subroutine
def _newton_direction(
    design: Any, size: int, factors: Any, v: Any, pull: Any, d_v: Any, moved: Any
) -> None:
    """Solve L D L' d_v = design pull - (0, w), and set moved = design' d_v."""
    n = len(pull)
    for j in range(0, size, BLOCK):
        x = y = z = spread(0.0)
        for i in range(n):
            x += design[j, i] * pull[i]
            y += design[j + 1, i] * pull[i]
            z += design[j + 2, i] * pull[i]
        d_v[j], d_v[j + 1], d_v[j + 2] = x, y, z
    for j in range(1, size):
        d_v[j] -= v[j]
    eliminate(factors, size, d_v)
    for j in range(size - 1, -1, -1):
        solved = d_v[j] = d_v[j] * factors[j, j]
        for k in range(j):
            d_v[k] -= factors[k, j] * solved
    d_v[size] = d_v[size + 1] = spread(0.0)
    for i in range(n):
        moved[i] = spread(0.0)
    for j in range(0, size, BLOCK):
        x, y, z = d_v[j], d_v[j + 1], d_v[j + 2]
        for i in range(n):
            moved[i] = moved[i] + design[j, i] * x + design[j + 1, i] * y + design[j + 2, i] * z
