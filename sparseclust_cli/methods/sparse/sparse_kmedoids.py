"""Sparse k-medoids (Pu 2017, section 4.2.4)."""

from dataclasses import dataclass, field
from typing import ClassVar, Literal

import numpy as np

from sparseclust_cli.common.parameters import Count, Seed
from sparseclust_cli.methods.base import Tuning
from sparseclust_cli.methods.sparse.base import MedoidSolver, Solver
from sparseclust_cli.methods.sparse.sparse_kmeans import Bounds, SparseKMeans
from sparseclust_cli.methods.sparse.tables import TableStack
from sparseclust_cli.numerics.arrays import Floats, Ints


class SparseKMedoids(SparseKMeans):
    """Sparse k-means with PAM in the place of k-means, by default on categorical features.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    bound : float, sequence of float or None, default=None
        The L1 bound on the unit-length weights, above 1; or a list from which the gap statistic
        chooses. By default 10 bounds, log-spaced from 1.2 to 0.9 sqrt(n_features).
    dissimilarity : {"euclidean", "hamming"}, default="hamming"
        "hamming" treats each distinct value of a feature as a level.
    n_permutations : int, default=25
        The number of permuted copies in the gap statistic. The whole method is rerun on each.
    max_iter : int, default=6
        The most updates of the weights at one bound.
    score_copies_on : {"copy", "original"}, default="copy"
        "original" repeats a bug in the code released with the thesis, and serves only to reproduce
        its Table 4.4. The clusters found in each permuted copy are then scored on the unpermuted
        table, which spoils the choice of the bound.
    exhaustive : bool, default=False
        Use every copy, as the R package sparcl does. By default a bound is dropped after 5 or 11
        copies if its gap is clearly behind the best.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    cluster_centers_ : ndarray of shape (n_clusters_, n_features)
        The mean of each cluster. For categorical features it is a mean of codes.
    weights_ : ndarray of shape (n_features,)
        The weight of each feature.
    feature_scores_ : ndarray of shape (n_features,)
        The same as `weights_`.
    support_ : ndarray of shape (n_features,)
        True for the features with a positive weight.
    bound_ : float
        The bound that was used.
    objective_ : float
        The weighted between-cluster sum of squares.
    tuning_ : Tuning or None
        The gap at each bound, or None if one bound was given.
    n_iter_ : int
        The number of updates of the weights.
    converged_ : bool
        Whether the weights or the labels settled within `max_iter` updates.

    References
    ----------
    Pu, X. (2017). Topics in Clustering: Feature Selection and Semiparametric Modeling. Thesis, UC
    San Diego. Section 4.2.4.

    Witten, D. M. and Tibshirani, R. (2010). A framework for feature selection in clustering.
    Journal of the American Statistical Association 105(490).

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SparseKMedoids
    >>> X = np.random.default_rng(0).integers(3, size=(60, 10))
    >>> X[:20, :5] = 0
    >>> X[20:, :5] = 1
    >>> model = SparseKMedoids(2, bound=2.0, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    >>> model.get_support(indices=True)
    array([0, 1, 2, 3, 4])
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

    def _tune(self, table: TableStack, solver: Solver, bounds: Floats) -> Tuning:
        if self.score_copies_on == "original":
            table = _ScoredOnOriginal(table.columns, table.unit, original=table)
        return super()._tune(table, solver, bounds)


@dataclass(frozen=True)
class _ScoredOnOriginal(TableStack):
    """Tables whose permuted copies give their own distances, but the sums of squares of `original`.

    The released code takes only the within-cluster sums from the wrong table. That is the same
    thing, because permuting a feature leaves its total alone.
    """

    original: TableStack = field(kw_only=True)

    def between(self, labels: Ints, n_clusters: int) -> Floats:
        sums = self.original.between(labels.reshape(1, -1, self.n_samples), n_clusters)
        return sums.reshape(*labels.shape[:2], self.n_features)
