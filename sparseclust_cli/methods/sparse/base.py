"""What SAS, sparse k-means and their relatives share around their own search.

`TableSelector` prepares the table and records the result. A `Solver` is the clustering step inside
the search, and gives labels (G, n) for a stack of G problems at once.
"""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils.metaestimators import available_if

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.memory import require_memory
from sparseclust_cli.methods.base import NearestCentre, Selector, draw_seed
from sparseclust_cli.methods.sparse.tables import TableStack, level_codes
from sparseclust_cli.numerics.arrays import Floats, Ints, one_hot
from sparseclust_cli.numerics.kmeans import KMeansFit, hartigan, kmeans_stack
from sparseclust_cli.numerics.pam import nearest_medoid, pam
from sparseclust_cli.numerics.spaces import Distances, Space


@dataclass
class Solver:
    """Clusters each of a stack of problems. A subclass writes `_labels`, or else `solve`."""

    n_clusters: int
    rng: np.random.Generator
    #: Whether the solver can work only from all n by n distances.
    stored: ClassVar[bool] = True

    def solve(self, space: Space, n_starts: int = 1) -> KMeansFit:
        """Labels (G, n) and within-cluster sums of squares (G,) for the G problems of a space."""
        assert isinstance(space, Distances)
        labels = self._labels(space.matrices)
        members = one_hot(labels, self.n_clusters, space.dtype)
        pair_sums = np.einsum("gkn,gkn->gk", members, space.sums(members))
        within = pair_sums / np.maximum(2 * members.sum(axis=2), 1)
        return KMeansFit(labels, within.sum(axis=1))

    def improve(self, space: Space, labels: Ints) -> Ints:
        """Solve from earlier labels (G, n), if the solver can use them."""
        return self.solve(space).labels

    def _labels(self, matrices: Floats) -> Ints:
        raise NotImplementedError


class KMeansSolver(Solver):
    """Hartigan's k-means, which works from coordinates as well as from distances."""

    stored = False

    def solve(self, space: Space, n_starts: int = 1) -> KMeansFit:
        return kmeans_stack(space, self.n_clusters, self.rng, n_starts)

    def improve(self, space: Space, labels: Ints) -> Ints:
        return hartigan(space, labels[:, None], self.n_clusters).labels[:, 0]


@dataclass
class MedoidSolver(Solver):
    """PAM on Hamming distances as they are, and on the roots of squared Euclidean ones."""

    squared: bool

    def _labels(self, matrices: Floats) -> Ints:
        if self.squared:
            matrices = np.sqrt(np.maximum(matrices, 0))
        return nearest_medoid(matrices, pam(matrices, self.n_clusters))


@dataclass
class EstimatorSolver(Solver):
    """Any estimator whose `fit_predict` takes a matrix of dissimilarities."""

    squared: bool
    estimator: Any

    def _labels(self, matrices: Floats) -> Ints:
        estimator = clone(self.estimator, safe=False)
        if hasattr(estimator, "n_clusters"):
            estimator.n_clusters = self.n_clusters
        if hasattr(estimator, "random_state"):
            estimator.random_state = draw_seed(self.rng)
        return np.stack([self._fit_one(estimator, matrix) for matrix in matrices])

    def _fit_one(self, estimator: Any, matrix: Floats) -> Ints:
        clean = np.maximum(matrix + matrix.T, 0, dtype=np.float64) / 2
        np.fill_diagonal(clean, 0)
        found = estimator.fit_predict(np.sqrt(clean) if self.squared else clean)
        values, labels = np.unique(found, return_inverse=True)
        if len(values) > self.n_clusters:
            raise InputError(f"the clusterer found {len(values)} clusters, not {self.n_clusters}")
        return labels


class TableSelector(NearestCentre, Selector):
    """A method that clusters numeric or categorical features under weights that it chooses."""

    dissimilarity: Literal["euclidean", "hamming"] = "euclidean"

    @property
    def categorical(self) -> bool:
        """Whether values are levels, and so may be text."""
        return self.dissimilarity == "hamming"

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Cluster the rows of X (n, p). `y` is ignored."""
        return super().fit(_text_as_codes(X) if self.categorical else X)

    @available_if(lambda self: not self.categorical)
    def predict(self, X: ArrayLike) -> Ints:
        """The cluster (m,) of the nearest centre to each new row (m, p), on the kept features."""
        return super().predict(X)

    def _solver(self, rng: np.random.Generator) -> Solver:
        return KMeansSolver(self.n_clusters, rng)

    def _select(self, table: TableStack, solver: Solver, unshuffle: Ints) -> tuple[Ints, Floats]:
        """Labels (n,) of the shuffled table, and the feature weights (p,) behind them."""
        raise NotImplementedError

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        # Medoids and linkages break ties by position, and tables often come sorted by class.
        order = rng.permutation(len(X))
        unshuffle = np.argsort(order)
        table = self._categorical(X[order]) if self.categorical else TableStack.numeric(X[order])
        labels, weights = self._select(table, self._solver(rng), unshuffle)
        self._set_partition(X, labels[unshuffle], weights)

    def _categorical(self, X: Floats) -> TableStack:
        n_levels = int(level_codes(X).max()) + 1
        require_memory(
            16.0 * X.size * n_levels,
            f"treating {X.shape[1]:,} features of up to {n_levels:,} values as categorical",
            "use dissimilarity=euclidean for measurements",
        )
        return TableStack.categorical(X)

    def _memory(self, n_samples: int, n_features: int) -> float:
        stored = self._solver(np.random.default_rng(0)).stored
        distances = 200.0 * n_samples**2 if stored else 0.0
        return 32.0 * n_samples * n_features + distances


def _text_as_codes(X: ArrayLike) -> ArrayLike:
    """Replace text levels by numbers. Missing cells stay missing, and are refused later."""
    cells = np.asarray(X)
    if cells.ndim != 2 or cells.dtype.kind not in "OU":
        return X
    if not any(isinstance(cell, str) for cell in cells.flat):
        return X
    frame = X if isinstance(X, pd.DataFrame) else pd.DataFrame(cells)
    return frame.apply(lambda column: pd.Series(pd.factorize(column)[0]).replace(-1, np.nan))
