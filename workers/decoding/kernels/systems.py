"""Small symmetric systems of equations, one in each lane."""

from typing import Any

from workers.decoding.kernels.compiling import subroutine
from workers.decoding.kernels.lanes import spread

BLOCK = 3  # rows that share one pass over the trials; arrays need BLOCK - 1 spare rows


@subroutine
def weighted_gram(rows: Any, size: int, weight: Any, scaled: Any, gram: Any) -> None:
    """The lower triangle of A diag(weight) A', in 3 x 3 blocks that stay in registers.

    A is `rows[:size, :len(weight)]`, and `scaled` is room for three of its rows.
    """
    for j in range(0, size, BLOCK):
        for i in range(len(weight)):
            for row in range(BLOCK):
                scaled[row, i] = weight[i] * rows[j + row, i]
        for k in range(0, j + 1, BLOCK):
            ax = ay = az = bx = by = bz = cx = cy = cz = spread(0.0)
            for i in range(len(weight)):
                a, b, c = scaled[0, i], scaled[1, i], scaled[2, i]
                x, y, z = rows[k, i], rows[k + 1, i], rows[k + 2, i]
                ax, bx, cx = ax + a * x, bx + b * x, cx + c * x
                ay, by, cy = ay + a * y, by + b * y, cy + c * y
                az, bz, cz = az + a * z, bz + b * z, cz + c * z
            gram[j, k], gram[j, k + 1], gram[j, k + 2] = ax, ay, az
            gram[j + 1, k], gram[j + 1, k + 1], gram[j + 1, k + 2] = bx, by, bz
            gram[j + 2, k], gram[j + 2, k + 1], gram[j + 2, k + 2] = cx, cy, cz


@subroutine
def factorise(system: Any, size: int, least_pivot: float) -> None:
    """Factorise as L D L', in place: L below the diagonal, 1 / D on it, and D L' above it.

    No pivot after the first may fall below `least_pivot`.
    """
    for j in range(size):
        system[size, j] = system[size + 1, j] = spread(0.0)  # the spare rows of the last block
        pivot = system[j, j]
        for k in range(j):
            pivot -= system[j, k] * system[k, j]
        inverse = system[j, j] = 1.0 / (max(pivot, least_pivot) if j else pivot)
        for row in range(j + 1, size, BLOCK):
            x, y, z = system[row, j], system[row + 1, j], system[row + 2, j]
            for k in range(j):
                above = system[k, j]
                x -= system[row, k] * above
                y -= system[row + 1, k] * above
                z -= system[row + 2, k] * above
            system[j, row], system[j, row + 1], system[j, row + 2] = x, y, z
            system[row, j], system[row + 1, j] = x * inverse, y * inverse
            system[row + 2, j] = z * inverse


@subroutine
def eliminate(factors: Any, size: int, vector: Any) -> None:
    """Multiply by the inverse of L, in place."""
    for j in range(size):
        total = vector[j]
        for k in range(j):
            total -= factors[j, k] * vector[k]
        vector[j] = total
