"""The broad factors in a table, and how far to trim them.

Real features are correlated: a batch or a cell type moves thousands of genes at once. A model of
independent features counts such a factor thousands of times over, and cuts it into clusters. Capping
the largest singular values (a spectral trim) keeps every direction but levels their strength, so
that the one which is sparse and really clustered can win.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.linalg import left_singular_pairs
from sparseclust_cli.numerics.sparse_component import PairSearch, correlated_pair, sparse_component

#: The varimax rotation takes this many steps, with no test of convergence.
_VARIMAX_STEPS = 30
#: A narrower table has no bulk of noise against which to measure factors, or a row's variance.
MANY_FEATURES = 20
#: Gavish and Donoho's threshold over the median singular value, as a cubic in the aspect ratio.
_THRESHOLD_POLYNOMIAL = (0.56, -0.95, 1.82, 1.43)
#: The singular values come from a Gram matrix, so one below this share of the largest is rounding.
_RANK_TOLERANCE = 1e-6
#: A feature loads on the factors by as much as it exceeds chance plus so many standard deviations.
_CHANCE_DEVIATIONS = 2
#: Every feature keeps this share of its loadings, so that no factor is left without any.
_LEAST_KEPT_SHARE = 1e-3
#: Keeps a division finite for a feature that loads on no factor.
_LEAST_SQUARES = 1e-12


@dataclass(frozen=True)
class Trim:
    """Takes a share of each of some directions out of rows (m, p)."""

    directions: Floats  # (r, p), orthonormal
    shares: Floats  # (r,), how much of each to take away

    def __call__(self, X: Floats) -> Floats:
        if not len(self.shares):
            return X
        return X - (X @ self.directions.T * self.shares) @ self.directions


def count_factors(values: Floats, shape: tuple[int, ...]) -> int:
    """The singular values above Gavish and Donoho's (2014) threshold for noise of unknown level."""
    threshold = np.polyval(_THRESHOLD_POLYNOMIAL, min(shape) / max(shape))
    return int((values > threshold * np.median(values)).sum())


@dataclass(frozen=True)
class Spectrum:
    """A table's singular values and left singular vectors, and what follows from them."""

    X: Floats  # (n, p), standardised
    values: Floats  # (m,), falling
    left: Floats  # (n, m)
    #: How many singular values stand clear of the noise: r below.
    n_factors: int
    pairs: PairSearch

    @classmethod
    def of(cls, X: Floats, pairs: PairSearch | None = None) -> "Spectrum":
        """Decompose standardised X (n, p). `pairs` may share a search made on a similar table."""
        values, left = left_singular_pairs(X, min(X.shape))
        rank = int(np.count_nonzero(values > _RANK_TOLERANCE * values[0]))
        values = values[:rank]
        left = left[:, :rank]
        n_factors = rank if X.shape[1] < MANY_FEATURES else count_factors(values, X.shape)
        return cls(X, values=values, left=left, n_factors=n_factors, pairs=pairs or PairSearch(X))

    def caps(self) -> list[float]:
        """Ever harder trims: to the middle factor, to the weakest, and down into the noise.

        A tall table has too few features to swamp the model, so it is first tried as it is.
        """
        n_samples, n_features = self.X.shape
        if not self.n_factors or n_features < MANY_FEATURES:
            return [np.inf]
        first = [0] if n_samples > n_features else []
        factors = self.values[[*first, self.n_factors // 2, self.n_factors - 1]].tolist()
        return [*dict.fromkeys(factors), float(np.median(self.values))]

    def hides_factors(self, cap: float) -> bool:
        """Whether a trim at this cap leaves no factor standing clear of the noise."""
        return self.n_factors == 0 or cap < self.values[self.n_factors - 1]

    def trim(self, cap: float) -> Trim:
        """The map that brings every factor's singular value down to `cap`."""
        values = self.values[: self.n_factors]
        cut = values > cap
        return Trim(self.loadings[cut] / values[cut, None], 1 - cap / values[cut])

    def leading_scores(self, cap: float, count: int) -> Floats:
        """The leading principal scores (n, count) of the trimmed table."""
        values = self.values.copy()
        values[: self.n_factors] = np.minimum(values[: self.n_factors], cap)
        order = np.argsort(-values, kind="stable")[:count]
        return self.left[:, order] * values[order]

    @cached_property
    def loadings(self) -> Floats:
        """Each factor's pull (r, p) on each feature."""
        return self.left[:, : self.n_factors].T @ self.X

    @cached_property
    def sparse_scores(self) -> Floats:
        """Scores (n, r) on the factors after a varimax rotation, the sparsest first."""
        return self.left[:, : self.n_factors] @ self._varimax.T

    @cached_property
    def sparsest_scores(self) -> Floats | None:
        """Scores (n,) on the one direction that few features carry, freed of the broad factors."""
        if self.X.shape[1] < MANY_FEATURES:
            return None
        if self.n_factors < 2:
            pair = correlated_pair(self.X, self.pairs)
            starts = [self.left[:, 0]]
            if pair is not None:
                starts.append(pair)
            return sparse_component(self.X, starts)
        rest = self.without_broad
        return sparse_component(rest, [rest @ (self._varimax[0] @ self._axes)])

    @cached_property
    def without_broad(self) -> Floats:
        """The table (n, p) with every rotated factor but the sparsest projected out."""
        broad = self._varimax[1:] @ self._axes
        return self.X - self.X @ broad.T @ broad

    @property
    def _axes(self) -> Floats:
        return self.loadings / self.values[: self.n_factors, None]

    @cached_property
    def _varimax(self) -> Floats:
        """The rotation (r, r) of the axes that concentrates each on few features, sparsest first."""
        axes = self._axes
        rotation = np.eye(self.n_factors)
        for _ in range(_VARIMAX_STEPS):
            turned = rotation @ axes
            # The axes are orthonormal, so the gradient of the fourth powers is all that is needed.
            u, _, vt = np.linalg.svd((turned * turned * turned) @ axes.T)
            rotation = u @ vt
        return rotation[np.argsort(-np.square(np.square(rotation @ axes)).sum(axis=1))]

    @cached_property
    def clean_scores(self) -> Floats:
        """An orthonormal basis (n, r) for the factors, from the features that really load on them."""
        r = self.n_factors
        n_samples, n_features = self.X.shape
        if n_features < MANY_FEATURES:
            return self.left
        shared = np.square(self.loadings).sum(axis=0)
        # By chance a feature's share is its noise variance times a chi-square on r degrees.
        bar = r + _CHANCE_DEVIATIONS * np.sqrt(2 * r)
        chance = bar * (n_samples - 1 - shared) / max(n_samples - 1 - r, 1)
        kept = np.maximum(1 - chance / np.maximum(shared, _LEAST_SQUARES), _LEAST_KEPT_SHARE)
        return np.linalg.qr(self.X @ (self.loadings * kept).T).Q
