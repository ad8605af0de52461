"""Agreement between two partitions."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from sparseclust_cli.numerics.arrays import Ints


def contingency(first: NDArray[Any], second: NDArray[Any]) -> Ints:
    """Counts (A, B) for the sorted distinct values of two labellings (n,)."""
    row_values, rows = np.unique(first, return_inverse=True)
    column_values, columns = np.unique(second, return_inverse=True)
    shape = len(row_values), len(column_values)
    return np.bincount(rows * shape[1] + columns, minlength=shape[0] * shape[1]).reshape(shape)


def best_matching(first: NDArray[Any], second: NDArray[Any]) -> dict[Any, Any]:
    """Pair values of `first` with values of `second`, one to one, so that most samples agree."""
    rows, columns = linear_sum_assignment(contingency(first, second), maximize=True)
    return dict(zip(np.unique(first)[rows].tolist(), np.unique(second)[columns].tolist()))


def count_mismatches(first: NDArray[Any], second: NDArray[Any]) -> int:
    """Samples that disagree under the best matching."""
    table = contingency(first, second)
    return len(first) - int(table[linear_sum_assignment(table, maximize=True)].sum())


def rand_indices(first: NDArray[Any], second: NDArray[Any]) -> tuple[float, float]:
    """The Rand index and its adjusted form.

    scikit-learn's versions spend a millisecond on checks, which is more than many fits take.
    """
    table = contingency(first, second).astype(np.float64)
    # The pairs of samples that are together in both labellings, in each, and in all.
    both = _count_pairs(table)
    in_first = _count_pairs(table.sum(axis=1))
    in_second = _count_pairs(table.sum(axis=0))
    pairs = _count_pairs(table.sum())
    if both == in_first == in_second:
        return 1.0, 1.0
    chance = in_first * in_second / pairs
    mean = (in_first + in_second) / 2
    return 1 - 2 * (mean - both) / pairs, (both - chance) / (mean - chance)


def _count_pairs(sizes: NDArray[Any]) -> float:
    """The number of pairs within groups of these sizes."""
    return float(np.sum(sizes * (sizes - 1))) / 2
