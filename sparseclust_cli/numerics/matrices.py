"""The few operations that treat dense and sparse tables alike. Nothing else needs to tell them apart."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from sparseclust_cli.numerics.arrays import Floats, Ints, batches, one_hot

#: A dense array (n, p), or a `scipy.sparse.csr_array`. `block` and the moments take `Shifted` too.
Matrix = Any


@dataclass(frozen=True)
class Shifted:
    """`X - design @ shifts` for a sparse X (n, p), which would be dense if it were formed."""

    X: Matrix
    design: Floats  # (n, c)
    shifts: Floats  # (c, p)

    @property
    def shape(self) -> tuple[int, int]:
        return self.X.shape

    def __getitem__(self, rows: Ints | slice) -> "Shifted":
        return Shifted(self.X[rows], self.design[rows], self.shifts)


def shifted(X: Matrix, design: Floats, shifts: Floats) -> Matrix:
    """`X - design @ shifts`, left unformed if X is sparse."""
    return Shifted(X, design, shifts) if sparse.issparse(X) else X - design @ shifts


def as_matrix(X: Matrix) -> Matrix:
    """Sparse input as a `csr_array` that stores no cell twice; dense input as it is."""
    if not sparse.issparse(X):
        return X
    X = sparse.csr_array(X)
    if not X.has_canonical_format:
        X = X.copy()
        X.sum_duplicates()
    return X


def stored_values(X: Matrix) -> Floats:
    """All the values of a dense table, or those that a sparse one stores, in one flat view."""
    return X.data if sparse.issparse(X) else X.reshape(-1)


def with_values(X: Matrix, values: Floats) -> Matrix:
    """A table like X in which `values` take the place of `stored_values(X)`."""
    if sparse.issparse(X):
        return sparse.csr_array((values, X.indices, X.indptr), X.shape)
    return values.reshape(X.shape)


def map_rows(X: Matrix, factors: Floats, function: Callable[[Floats], Floats]) -> Matrix:
    """`function` of each value times its row's factor (n,). It must take 0 to 0."""
    factors = factors.astype(X.dtype)
    if not sparse.issparse(X):
        return function(X * factors[:, None])
    values = np.repeat(factors, np.diff(X.indptr))
    for part in batches(len(values), values.itemsize, 2**20):  # Temporaries stay in the cache.
        values[part] = function(values[part] * X.data[part])
    return with_values(X, values)


def block(X: Matrix, rows: Ints | slice = slice(None), columns: Ints | None = None) -> Floats:
    """Some rows and columns, as a dense array in double precision."""
    if isinstance(X, Shifted):
        shifts = X.shifts if columns is None else X.shifts[:, columns]
        return block(X.X, rows, columns) - X.design[rows] @ shifts
    all_rows = isinstance(rows, slice) and rows == slice(None)
    part = X if all_rows else X[rows]
    if columns is not None:
        part = part[:, columns]
    if sparse.issparse(part):
        part = part.toarray()
    return np.asarray(part, np.float64, order="C")


def row_totals(X: Matrix) -> Floats:
    """The sum (n,) of each row, in double precision."""
    return np.asarray(X.sum(axis=1), dtype=np.float64)


def capped_totals(X: Matrix, level: float) -> Floats:
    """Each row's total (n,), with its values cut off at this quantile of its positive ones."""
    if level == 1:
        return row_totals(X)
    values = stored_values(X)
    totals = np.zeros(X.shape[0])
    ends = X.indptr if sparse.issparse(X) else np.arange(X.shape[0] + 1) * X.shape[1]
    for index, (start, end) in enumerate(pairwise(ends.tolist())):
        row = values[start:end].copy()
        row.sort()  # Faster than partitioning, where most values are tied.
        n_positive = len(row) - row.searchsorted(0, "right")
        if n_positive:
            cap = len(row) - n_positive + int(level * (n_positive - 1))
            row[cap:] = row[cap]
            totals[index] = row.sum(dtype=float)
    return totals


def nonzero_shares(X: Matrix) -> Floats:
    """The share (n,) of each row's values that are not zero."""
    counts = np.diff(X.indptr) if sparse.issparse(X) else np.count_nonzero(X, axis=1)
    return counts / X.shape[1]


def column_moments(X: Matrix) -> tuple[Floats, Floats]:
    """Each column's mean and variance (p,)."""
    means, variances = group_moments(X, np.zeros(X.shape[0], dtype=np.intp), 1)
    return means[0], variances[0]


def group_moments(X: Matrix, labels: Ints, n_groups: int) -> tuple[Floats, Floats]:
    """Each column's mean and variance (K, p) within each group of rows."""
    members = one_hot(labels, n_groups)
    sizes = np.maximum(members.sum(axis=1, keepdims=True), 1)
    if isinstance(X, Shifted):
        return _shifted_moments(X, labels, members / sizes)
    if not sparse.issparse(X):
        # Deviations from one row are exactly zero in a constant column, as a mean need not be.
        deviations = X - X[0]
        means = members @ deviations / sizes
        deviations -= means[labels]
        return means + X[0], members @ np.square(deviations, out=deviations) / sizes
    squared = with_values(X, np.square(X.data))
    means = _group_sums(X, members) / sizes
    squares = _group_sums(squared, members) / sizes
    # With many zeros the two terms differ widely, so little cancels.
    variances = squares - means**2
    return means, np.where(variances > 100 * np.finfo(X.dtype).eps * squares, variances, 0)


def _shifted_moments(X: Shifted, labels: Ints, weights: Floats) -> tuple[Floats, Floats]:
    """var(x - s) = var(x) - 2 cov(x, s) + var(s), in each group whose weights (K, n) sum to 1."""
    means, variances = group_moments(X.X, labels, len(weights))
    centres = weights @ X.design
    for k, centre in enumerate(centres):
        weighted = (X.design - centre).T * weights[k]
        slopes = weighted @ X.design @ X.shifts - 2 * _group_sums(X.X, weighted)
        variances[k] += np.vecdot(slopes.T, X.shifts.T)
    return means - centres @ X.shifts, variances.clip(0)


def _group_sums(X: Matrix, members: Floats) -> Floats:
    """A sparse product reads each value once, however many groups (K, n) there are."""
    return np.asarray((sparse.csr_array(members.astype(X.dtype)) @ X).toarray(), dtype=np.float64)


def content_order(X: Matrix) -> tuple[Ints, Ints]:
    """Orders of the rows (n,) and columns (p,) that depend on their values and not their places.

    Whatever is computed in these orders, random draws included, is the same for any shuffle of the
    table. Each key is a weighted sum, with weights from the ranks of the other side's keys.
    """
    X = with_values(X, stored_values(X).astype(np.float64, copy=False))
    rows = np.ones(X.shape[0])
    for _ in range(2):
        columns = _ranks(X.T @ np.sqrt(2 + rows))
        rows = _ranks(X @ np.sqrt(2 + columns))
    return np.argsort(rows, kind="stable"), np.argsort(columns, kind="stable")


def _ranks(keys: Floats) -> Floats:
    """Ranks in which keys that differ only by the rounding of their sums are tied."""
    order = np.argsort(keys)
    steps = np.diff(keys[order]) > 1e-12 * np.abs(keys).max()
    ranks = np.empty(len(keys))
    ranks[order] = np.concatenate([[0], steps.cumsum()])
    return ranks
