"""One outcome compared across any number of levels: conditions, runs, contrasts or decoders."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from workers.statistics.findings import Finding, bonferroni
from workers.statistics.groups import dunn, friedman, kruskal_wallis
from workers.statistics.paired import PairedTest
from workers.statistics.ties import Values


@dataclass(frozen=True)
class AcrossLevels:
    kruskal_wallis: Finding
    dunn: dict[tuple[int, int], Finding]
    friedman: Finding


def across_levels(table: Values) -> AcrossLevels:
    """Whether the columns of (participants, levels) differ, as groups and as repeated measures."""
    groups = list(table.T)
    return AcrossLevels(kruskal_wallis(groups), dunn(groups), friedman(table))


def each_pair(table: Values, test: PairedTest) -> dict[tuple[int, int], Finding]:
    """A paired test of each pair of columns, on the people who have both, with Bonferroni."""
    pairs = list(combinations(range(table.shape[1]), 2))
    family = bonferroni([test(table[:, i], table[:, j]) for i, j in pairs])
    return dict(zip(pairs, family, strict=True))


def average_rows(
    places: tuple[NDArray[np.intp], ...], values: Values, shape: tuple[int, ...]
) -> Values:
    """The mean of the rows that fall on each place of an array; NaN where none does.

    This is how the participant becomes the unit: several rows of one person make one value.
    """
    flat, size = np.ravel_multi_index(places, shape), int(np.prod(shape))
    counts = np.bincount(flat, minlength=size)
    sums = np.bincount(flat, values, size)
    return np.divide(sums, counts, out=np.full(size, np.nan), where=counts > 0).reshape(shape)


def mean_present(values: Values, axis: int) -> Values:
    """The mean along an axis of the values that are there; NaN, without a warning, of none."""
    counts = (~np.isnan(values)).sum(axis=axis)
    sums = np.nansum(values, axis=axis)
    return np.divide(sums, counts, out=np.full(np.shape(sums), np.nan), where=counts > 0)
