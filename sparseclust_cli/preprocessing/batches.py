"""Remove the shifts between batches of samples."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin

from sparseclust_cli.common.errors import InputError, listing
from sparseclust_cli.common.memory import require_memory
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.matrices import Matrix, block, group_moments


class RemoveBatches(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Move each batch's mean to the overall mean, feature by feature. The result is dense.

    Whatever else differs between the batches goes too, clusters included. A batch of one sample is
    left alone, since all of it would go.
    """

    def fit(self, X: Matrix, y: object = None, *, batch: Any) -> Self:
        """Learn the shifts of rows (n, p) whose batches are `batch` (n,)."""
        self.batches_, codes, sizes = np.unique(
            _names(batch, X), return_inverse=True, return_counts=True
        )
        means = group_moments(X, codes, len(sizes))[0]
        self.n_features_in_ = X.shape[1]
        self.shifts_ = (means - sizes @ means / sizes.sum()) * (sizes > 1)[:, None]
        return self

    def transform(self, X: Matrix, batch: Any) -> Floats:
        names = _names(batch, X)
        if len(new := np.setdiff1d(names, self.batches_)):
            raise InputError(f"no shift is known for the batch {listing(new)}")
        require_memory(16.0 * X.shape[0] * X.shape[1], "removing batches", "keep fewer features")
        return block(X) - self.shifts_[np.searchsorted(self.batches_, names)]

    def fit_transform(self, X: Matrix, y: object = None, *, batch: Any) -> Floats:
        return self.fit(X, batch=batch).transform(X, batch)


def _names(batch: Any, X: Matrix) -> np.ndarray:
    names = np.asarray(batch).astype(str)
    if names.shape != X.shape[:1]:
        raise InputError(f"there are {X.shape[0]:,} samples, but {names.size:,} batch names")
    return names
