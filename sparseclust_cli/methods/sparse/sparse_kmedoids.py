"""Sparse k-medoids (Pu 2017, section 4.2.4)."""

from dataclasses import dataclass, field
from typing import ClassVar, Literal

import numpy as np

from sparseclust_cli.common.parameters import Count, Seed
from sparseclust_cli.methods.base import Tuning
from sparseclust_cli.methods.sparse.base import MedoidSolver, Solver
from sparseclust_cli.methods.sparse.sparse_kmeans import Bounds, SparseKMeans
from sparseclust_cli.methods.sparse.tables import Tables
from sparseclust_cli.numerics.arrays import Floats, Ints


class SparseKMedoids(SparseKMeans):
    """Sparse k-means with PAM in the place of k-means, by default on categorical features.

    Other parameters and the attributes are those of `SparseKMeans`. With `dissimilarity="hamming"`
    each distinct value of a feature is a level.

    Parameters
    ----------
    score_copies_on : "original" repeats a slip in the code released with the thesis, and serves only
        to reproduce its Table 4.4. The clusters found in each permuted copy are then scored on the
        unpermuted table, which spoils the choice of the bound.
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
        score_copies_on: Literal["copy", "original"] = "copy",
        exhaustive: bool = False,
        random_state: Seed = None,
    ) -> None:
        super().__init__(
            n_clusters,
            bound=bound,
            n_permutations=n_permutations,
            max_iter=max_iter,
            exhaustive=exhaustive,
            random_state=random_state,
        )
        self.dissimilarity = dissimilarity
        self.score_copies_on = score_copies_on

    def _seconds_at_one_bound(self, n_samples: int, n_features: int) -> float:
        return 5e-10 * n_samples**2 * (n_features + 100)

    def _solver(self, rng: np.random.Generator) -> Solver:
        return MedoidSolver(self.n_clusters, rng, squared=not self.categorical)

    def _tune(self, table: Tables, solver: Solver, bounds: Floats) -> Tuning:
        if self.score_copies_on == "original":
            table = _ScoredOnOriginal(table.columns, table.unit, original=table)
        return super()._tune(table, solver, bounds)


@dataclass(frozen=True)
class _ScoredOnOriginal(Tables):
    """Tables whose permuted copies give their own distances, but the sums of squares of `original`.

    The released code takes only the within-cluster sums from the wrong table. That is the same
    thing, because permuting a feature leaves its total alone.
    """

    original: Tables = field(kw_only=True)

    def between(self, labels: Ints, n_clusters: int) -> Floats:
        sums = self.original.between(labels.reshape(1, -1, self.n_samples), n_clusters)
        return sums.reshape(*labels.shape[:2], self.n_features)
