"""What SAS, sparse k-means and their relatives share around their own search."""

from typing import Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils.metaestimators import available_if

from sparseclust_cli.common.memory import require_memory
from sparseclust_cli.methods.base import NearestCentre, Selector
from sparseclust_cli.methods.sparse.solvers import KMeansSolver, Solver
from sparseclust_cli.methods.sparse.tables import Tables, level_codes
from sparseclust_cli.numerics.arrays import Floats, Ints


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

    def _select(self, table: Tables, solver: Solver, unshuffle: Ints) -> tuple[Ints, Floats]:
        """Labels (n,) of the shuffled table, and the feature weights (p,) behind them."""
        raise NotImplementedError

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        # Medoids and linkages break ties by position, and tables often come sorted by class.
        order = rng.permutation(len(X))
        unshuffle = np.argsort(order)
        table = self._categorical(X[order]) if self.categorical else Tables.numeric(X[order])
        labels, weights = self._select(table, self._solver(rng), unshuffle)
        self._set_partition(X, labels[unshuffle], weights)

    def _categorical(self, X: Floats) -> Tables:
        n_levels = int(level_codes(X).max()) + 1
        require_memory(
            16.0 * X.size * n_levels,
            f"treating {X.shape[1]:,} features of up to {n_levels:,} values as categorical",
            "use dissimilarity=euclidean for measurements",
        )
        return Tables.categorical(X)

    def _memory(self, n_samples: int, n_features: int) -> float:
        stored = self._solver(np.random.default_rng(0)).stored
        return 32.0 * n_samples * n_features + stored * 200.0 * n_samples**2


def _text_as_codes(X: ArrayLike) -> ArrayLike:
    """Replace text levels by numbers. Missing cells stay missing, and are refused later."""
    cells = np.asarray(X)
    if (
        cells.ndim != 2
        or cells.dtype.kind not in "OU"
        or not any(isinstance(c, str) for c in cells.flat)
    ):
        return X
    frame = X if isinstance(X, pd.DataFrame) else pd.DataFrame(cells)
    return frame.apply(lambda column: pd.Series(pd.factorize(column)[0]).replace(-1, np.nan))
