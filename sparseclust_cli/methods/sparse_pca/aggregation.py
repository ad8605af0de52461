"""The aggregation estimator (Pu 2017, Algorithm 1)."""

import math
from itertools import combinations, islice

import numpy as np

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import Count, Seed
from sparseclust_cli.methods.sparse_pca.base import SparseDirection, covariance
from sparseclust_cli.numerics.arrays import Floats

_ENTRIES_A_BATCH = 200_000


class Aggregation(SparseDirection):
    """Tries every set of s features: fits on half of the samples, and scores on the other half.

    Parameters
    ----------
    max_subsets : It refuses when there are more sets than this.
    """

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        n_selected: Count | None = None,
        max_subsets: Count = 2_000_000,
        random_state: Seed = None,
    ) -> None:
        super().__init__(n_clusters, n_selected=n_selected, random_state=random_state)
        self.max_subsets = max_subsets

    def _direction(self, X: Floats, size: int, rng: np.random.Generator) -> Floats:
        n_features = X.shape[1]
        if (n_subsets := math.comb(n_features, size)) > self.max_subsets:
            raise InputError(
                f"there are about 10^{math.log10(n_subsets):.1f} sets of {size} among {n_features:,} "
                f"features, above max_subsets={self.max_subsets:,}; use sdp or iterative_2means"
            )
        halves = np.array_split(X[rng.permutation(len(X))], 2)
        fitting, scoring = (covariance(half - half.mean(axis=0)) for half in halves)
        sets = combinations(rng.permutation(n_features).tolist(), size)
        best = -np.inf
        direction = np.zeros(n_features)
        while len(batch := np.array(list(islice(sets, _ENTRIES_A_BATCH // size**2 + 1)))):
            blocks = batch[:, :, None], batch[:, None, :]
            vectors = np.linalg.eigh(fitting[blocks]).eigenvectors[:, :, -1]
            scores = np.einsum("bi,bij,bj->b", vectors, scoring[blocks], vectors)
            if scores.max() > best:
                best = scores.max()
                direction = np.zeros(n_features)
                direction[batch[scores.argmax()]] = vectors[scores.argmax()]
        return direction
