"""Remove the effects of batches and covariates, by least squares on each feature.

A batch's mean holds both its technical shift and its composition. Centring removes both, and so
tears apart a kind of sample that is common in one batch and rare in another. Samples of different
batches that are each other's nearest neighbours are of one kind (Haghverdi and others 2018), so the
differences between them show the technical shift alone.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.metrics import euclidean_distances
from sklearn.utils.validation import validate_data

from sparseclust_cli.common.errors import InputError, listing
from sparseclust_cli.common.memory import require_memory
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, evenly_spread, one_hot
from sparseclust_cli.numerics.linalg import left_singular_pairs
from sparseclust_cli.numerics.matrices import (
    Matrix,
    as_matrix,
    block,
    column_moments,
    row_totals,
    shifted,
)
from sparseclust_cli.preprocessing.filters import VARIABLE_FEATURES, most_variable

#: The batches' compositions are compared on so many samples and principal components.
_ROWS = 1000
_COMPONENTS = 20
#: A sample's neighbours are the nearest twentieth of the table: less than most clusters hold.
_NEIGHBOURHOOD = 0.05
#: Nearest neighbours understate a shift, so it is closed in steps.
_STEPS = 12


@dataclass(frozen=True)
class Adjustment:
    """The fitted effects of b batches and c columns of covariates on p features."""

    #: The batches' names (b,), which are the first columns of the design.
    batches: np.ndarray
    #: Each sample's batch, as indicators, and then its covariates less their `means`: (n, b + c).
    design: Floats
    means: Floats  # (c,)
    #: What one unit of each column of the design adds to each feature (b + c, p).
    shifts: Floats

    @classmethod
    def fit(cls, X: Matrix, batch: Any, covariates: Floats | None, used: Mask) -> "Adjustment":
        """Learn from the `used` rows (n,) of X (n, p), with batches (n,) and covariates (n, c).

        A batch of one sample gets no shift, since all of that sample would go.
        """
        names, codes = np.unique(batch_names(batch, X.shape[0]), return_inverse=True)
        members = one_hot(codes, len(names)).T
        covariates = np.empty((len(codes), 0)) if covariates is None else covariates
        means = covariates[used].mean(axis=0)
        design = np.c_[members, covariates - means]
        lengths = np.linalg.norm(design[used], axis=0) + 1e-300  # So that no unit is too small.
        weights = np.linalg.pinv(design * used[:, None] / lengths, 1e-9) / lengths[:, None]
        shifts = np.asarray(weights @ X, dtype=np.float64)
        sizes = used @ members
        if len(names) > 1:
            shifts[: len(names)] -= _compositions(X, design, shifts, codes, used)
        shifts[: len(names)] -= sizes @ shifts[: len(names)] / sizes.sum()
        shifts[: len(names)] *= (sizes > 1)[:, None]
        first = 1 if batch is None else 0  # Without batches, the one column was an intercept.
        return cls(names[first:], design[:, first:], means, shifts[first:])

    def apply(self, X: Matrix, design: Floats) -> Matrix:
        return shifted(X, design, self.shifts)


class RemoveBatches(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Remove each batch's shift from each feature, as `analyse` does. The result is dense."""

    def fit(self, X: Matrix, y: object = None, *, batch: Any) -> Self:
        """Learn the shifts of rows (n, p) whose batches are `batch` (n,)."""
        X = as_matrix(validate_data(self, X, accept_sparse="csr", dtype=np.float64))
        adjustment = Adjustment.fit(X, batch, None, np.ones(X.shape[0], dtype=bool))
        self.batches_ = adjustment.batches
        self.shifts_ = adjustment.shifts
        return self

    def transform(self, X: Matrix, batch: Any = None) -> Floats:
        """Rows (m, p) whose batches are not given, as in a pipeline's `predict`, are not moved."""
        X = validate_data(self, X, accept_sparse="csr", reset=False)
        require_memory(16.0 * X.shape[0] * X.shape[1], "removing batches", "keep fewer features")
        if batch is None:
            return block(X)
        names = batch_names(batch, X.shape[0])
        if len(new := np.setdiff1d(names, self.batches_)):
            raise InputError(f"no shift is known for the batch {listing(new)}")
        return block(X) - self.shifts_[np.searchsorted(self.batches_, names)]

    def fit_transform(self, X: Matrix, y: object = None, *, batch: Any) -> Floats:
        return self.fit(X, batch=batch).transform(X, batch)


def batch_names(batch: Any, n_samples: int) -> np.ndarray:
    names = np.full(n_samples, "") if batch is None else np.asarray(batch).astype(str)
    if names.shape != (n_samples,):
        raise InputError(f"there are {n_samples:,} samples, but {names.size:,} batch names")
    return names


def _compositions(
    X: Matrix, design: Floats, shifts: Floats, codes: np.ndarray, used: Mask
) -> Floats:
    """The part (b, p) of each batch's mean that comes from the kinds of sample that it holds."""
    order = np.argsort(row_totals(X), kind="stable")
    rows = evenly_spread(order[used[order]], _ROWS)
    centred = shifted(X[rows], design[rows], shifts)
    columns = np.flatnonzero(most_variable(column_moments(centred)[1], VARIABLE_FEATURES))
    values = block(centred, columns=columns)
    strengths, left = left_singular_pairs(values, _COMPONENTS)
    real = strengths > 1e-6 * strengths[0]
    strengths = strengths[real]
    left = left[:, real]
    n_batches = int(codes.max()) + 1
    batch_means = shifts[:n_batches, columns] @ (values.T @ left) / strengths
    offsets = composition_offsets(left * strengths, codes[rows], batch_means)
    weights = offsets @ (left / strengths).T
    return np.asarray(weights @ X[rows]) - weights @ design[rows] @ shifts


def composition_offsets(centred: Floats, batches: Ints, means: Floats) -> Floats:
    """What to add back (b, r) to scores (m, r) from which their batches' means (b, r) were taken.

    Plain centring is kept where it mixes the batches (m,) about as well as any alignment.
    """
    none = np.zeros_like(means)
    if not centred.size or not np.ptp(batches):
        return none
    options = [none, *(_aligned(centred, batches, start) for start in (means, none))]
    mixing = np.array([_mixing(centred + offsets[batches], batches) for offsets in options])
    # Two standard errors of a share: any alignment mixes a small table a little better by chance.
    return options[int(np.argmax(mixing >= mixing.max() - 1 / np.sqrt(len(centred))))]


def _aligned(centred: Floats, batches: Ints, offsets: Floats) -> Floats:
    """Move the batches' offsets (b, r) until mutual nearest neighbours coincide."""
    members = one_hot(batches, len(offsets), np.float32)
    is_own = batches[:, None] == batches
    for _ in range(_STEPS):
        points = (centred + offsets[batches]).astype(np.float32)
        squares = euclidean_distances(points, squared=True)
        near = _neighbours(squares, is_own)
        mutual = near & near.T
        # Kinds that only one batch has still pair up with something, but from further away.
        pairs = (mutual & (squares <= np.median(squares[mutual]))).astype(np.float32)
        # Least squares for the moves that bring all pairs together, by the graph's Laplacian.
        pulls = members * pairs.sum(axis=1) - members @ pairs
        offsets = offsets - np.linalg.lstsq(pulls @ members.T, pulls @ points, 1e-5)[0]
    return offsets


def _mixing(points: Floats, batches: Ints) -> float:
    """The share of neighbours that are of another batch."""
    near = _neighbours(euclidean_distances(points, squared=True), np.eye(len(points), dtype=bool))
    return float((batches[:, None] != batches)[near].mean())


def _neighbours(squares: Floats, barred: Mask) -> Mask:
    """Each point's nearest (m, m), among those that are not barred to it."""
    squares = np.where(barred, np.inf, squares)
    last = int(_NEIGHBOURHOOD * len(squares))
    return (squares <= np.partition(squares, last, axis=1)[:, [last]]) & ~barred
