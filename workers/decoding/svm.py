"""The linear soft-margin SVM, for many small problems at once.

With A the trials' features, led by a 1 and multiplied by their labels (+1 or -1), it finds the
bias and weights v = (b, w) that minimise |w|^2 / 2 + C sum(loss), where A v + loss - 1 = slack and
loss, slack >= 0. This is the problem that libsvm solves. The method is Mehrotra's
predictor-corrector interior point. Each of its dozen steps solves one system of the size of v,
however large C is and however much the classes overlap, which is what makes libsvm slow here.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from workers.decoding.arrays import Flags, Floats
from workers.decoding.compiling import kernel
from workers.decoding.lanes import (
    any_lane,
    empty_lanes,
    exceeds,
    from_lanes,
    spread,
    to_lanes,
    view,
)

_BLOCK = 3  # rows that share one pass over the trials; arrays are padded to a multiple
_MAX_STEPS = 60
_TOLERANCE = 1e-5  # duality gap, as a share of the objective
_TO_BOUNDARY = 0.99


def svm_decisions(
    train: Floats, labels: Flags, test: Floats, counts: Sequence[int], penalty: float
) -> Floats:
    """Decision values of SVMs on the first `count` features, standardised on the training trials.

    train (problems, trials, features), labels (problems, trials), test (problems, tests, features)
    -> (problems, tests, counts), positive for the label True.
    """
    n_problems, n_trials, n_features = train.shape
    mean = train.mean(axis=1, keepdims=True)
    centred = train - mean
    deviation = np.sqrt(np.einsum("ptf,ptf->pf", centred, centred) / n_trials)[:, None]
    deviation[deviation < 1e-12] = 1.0
    signs = np.where(labels, 1.0, -1.0)
    rows = -(-(n_features + 1) // _BLOCK) * _BLOCK
    design = np.zeros((n_problems, rows, n_trials))
    design[:, 0] = signs
    design[:, 1 : n_features + 1] = (centred / deviation).mT * signs[:, None]
    packed = to_lanes(design)
    solutions = empty_lanes(len(packed), len(counts), rows)
    _fit_all(
        packed,
        np.asarray(counts, dtype=np.int64),
        float(penalty),
        solutions,
        empty_lanes(10 + _BLOCK, n_trials),
        empty_lanes(rows + 2, rows),
    )
    fitted = from_lanes(solutions, n_problems).mT
    return fitted[:, :1] + ((test - mean) / deviation) @ fitted[:, 1 : n_features + 1]


@kernel
def _fit_all(
    designs: Any, counts: Any, penalty: float, solutions: Any, per_trial: Any, per_row: Any
) -> None:
    for group in range(len(designs)):
        for index in range(len(counts)):
            _fit(
                view(designs)[group],
                counts[index] + 1,
                penalty,
                view(solutions)[group, index],
                view(per_trial),
                view(per_row),
            )


@kernel
def _fit(design: Any, size: int, penalty: float, v: Any, per_trial: Any, per_row: Any) -> None:
    """Solve for v[:size], which starts at zero. `alpha` are the dual variables, in (0, C)."""
    alpha, slack, loss = per_trial[0], per_trial[1], per_trial[2]
    d_alpha, d_slack, d_loss = per_trial[3], per_trial[4], per_trial[5]
    weight, aim, pull, moved = per_trial[6], per_trial[7], per_trial[8], per_trial[9]
    scratch, d_v, system = per_trial[10:], per_row[0], per_row[2:]
    n = len(alpha)
    zero, one = spread(0.0), spread(1.0)
    for i in range(n):
        alpha[i], slack[i], loss[i] = spread(0.1 * penalty), spread(1.0), spread(1.0 + 1)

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
        per_row[1, 0] += one
        _weighted_gram(design, size, weight, scratch, system)
        _factorise(system, size)

        step = zero
        for is_predictor in (True, False):
            # d_slack and d_loss hold what these would move by if alpha stood still.
            for i in range(n):
                aim[i] = d_slack[i] - d_loss[i]
                pull[i] = alpha[i] + weight[i] * aim[i]
            _newton_direction(design, size, system, v, pull, d_v, moved)
            shrink = one  # the largest share of itself that a variable would lose
            for i in range(n):
                d_alpha[i] = weight[i] * (aim[i] - moved[i])
                of_alpha, of_room = d_alpha[i] / alpha[i], d_alpha[i] / (penalty - alpha[i])
                d_slack[i] -= slack[i] * of_alpha
                d_loss[i] += loss[i] * of_room
                lowest = min(of_alpha, min(d_slack[i] / slack[i], d_loss[i] / loss[i]))
                shrink = max(shrink, max(of_room, zero - lowest))
            step = one / shrink
            if is_predictor:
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


@kernel
def _weighted_gram(design: Any, size: int, weight: Any, scaled: Any, gram: Any) -> None:
    """The lower triangle of A' diag(weight) A, in 3 x 3 blocks that stay in registers."""
    n = len(weight)
    for j in range(0, size, _BLOCK):
        for row in range(_BLOCK):
            for i in range(n):
                scaled[row, i] = weight[i] * design[j + row, i]
        for k in range(0, j + 1, _BLOCK):
            ax = ay = az = bx = by = bz = cx = cy = cz = spread(0.0)
            for i in range(n):
                a, b, c = scaled[0, i], scaled[1, i], scaled[2, i]
                x, y, z = design[k, i], design[k + 1, i], design[k + 2, i]
                ax, bx, cx = ax + a * x, bx + b * x, cx + c * x
                ay, by, cy = ay + a * y, by + b * y, cy + c * y
                az, bz, cz = az + a * z, bz + b * z, cz + c * z
            gram[j, k], gram[j, k + 1], gram[j, k + 2] = ax, ay, az
            gram[j + 1, k], gram[j + 1, k + 1], gram[j + 1, k + 2] = bx, by, bz
            gram[j + 2, k], gram[j + 2, k + 1], gram[j + 2, k + 2] = cx, cy, cz


@kernel
def _factorise(system: Any, size: int) -> None:
    """Add the curvature of |w|^2 / 2 and factorise as L D L'.

    L is left below the diagonal, 1 / D on it, and D L' above it.
    """
    for j in range(size):
        # In exact arithmetic no weight's pivot is below 1; rounding must not make it so.
        pivot = max(system[j, j] + 1.0, 1.0) if j else system[j, j]
        system[j, j] = 1.0 / pivot
        for row in range(j + 1, size):
            system[j, row] = system[row, j]
            factor = system[row, j] * system[j, j]
            system[row, j] = factor
            target, source = system[row, j + 1 :], system[j, j + 1 :]
            for k in range(row - j):
                target[k] -= factor * source[k]


@kernel
def _newton_direction(
    design: Any, size: int, factors: Any, v: Any, pull: Any, d_v: Any, moved: Any
) -> None:
    """Solve L D L' d_v = A' pull - (0, w), and set moved = A d_v."""
    n = len(pull)
    for j in range(0, size, _BLOCK):
        x = y = z = spread(0.0)
        for i in range(n):
            x += design[j, i] * pull[i]
            y += design[j + 1, i] * pull[i]
            z += design[j + 2, i] * pull[i]
        d_v[j], d_v[j + 1], d_v[j + 2] = x, y, z
    for j in range(1, size):
        total = d_v[j] - v[j]
        for k in range(j):
            total -= factors[j, k] * d_v[k]
        d_v[j] = total
    for j in range(size):
        d_v[j] = d_v[j] * factors[j, j]
    for j in range(size - 1, 0, -1):
        solved = d_v[j]
        for k in range(j):
            d_v[k] -= factors[j, k] * solved
    for j in range(size, len(d_v)):
        d_v[j] = spread(0.0)
    for i in range(n):
        moved[i] = spread(0.0)
    for j in range(0, size, _BLOCK):
        x, y, z = d_v[j], d_v[j + 1], d_v[j + 2]
        for i in range(n):
            moved[i] = moved[i] + design[j, i] * x + design[j + 1, i] * y + design[j + 2, i] * z
