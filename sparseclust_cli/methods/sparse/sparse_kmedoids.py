"""Sparse k-medoids (Pu 2017, section 4.2.4)."""

from typing import ClassVar, Literal

import numpy as np

from sparseclust_cli.common.parameters import Count, Seed
from sparseclust_cli.methods.sparse.solvers import MedoidSolver, Solver
from sparseclust_cli.methods.sparse.sparse_kmeans import Bounds, SparseKMeans


class SparseKMedoids(SparseKMeans):
    """Sparse k-means with PAM in the place of k-means, by default on categorical features.

    Parameters and attributes are those of `SparseKMeans`. With `dissimilarity="hamming"` each
    distinct value of a feature is a level.
    """

    sklearn_exceptions: ClassVar[dict[str, str]] = {
        "check_clustering": "its blobs are continuous, and by default every value is a level"
    }

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        bound: Bounds = None,
        dissimilarity: Literal["euclidean", "hamming"] = "hamming",
        n_permutations: Count = 25,
        max_iter: Count = 6,
        random_state: Seed = None,
    ) -> None:
        super().__init__(
            n_clusters,
            bound=bound,
            n_permutations=n_permutations,
            max_iter=max_iter,
            random_state=random_state,
        )
        self.dissimilarity = dissimilarity

    def _seconds_at_one_bound(self, n_samples: int, n_features: int) -> float:
        return 5e-10 * n_samples**2 * (n_features + 100)

    def _solver(self, rng: np.random.Generator) -> Solver:
        return MedoidSolver(self.n_clusters, rng, squared=not self.categorical)
