"""Two shifted copies of one symmetric log-concave density (Balabdaoui and Doss 2014)."""

from typing import Literal

import numpy as np

from sparseclust_cli.common.parameters import Count, NonNegative
from sparseclust_cli.methods.logconcave.base import (
    Mixture,
    MixtureModel,
    Normal,
    Symmetric,
    UnivariateMixture,
)
from sparseclust_cli.methods.logconcave.sp import SP, fit_by_symmetry
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.em import small_change
from sparseclust_cli.numerics.log_concave import log_concave_mle


class SLC(UnivariateMixture):
    """Takes two weights and locations from `SP`, then fits their shared log-concave shape by EM.

    Parameters
    ----------
    tol : Stop when the log-likelihood gains less than this.

    Attributes
    ----------
    path_, log_likelihoods_ : As for `SEM`.
    """

    sklearn_exceptions = SP.sklearn_exceptions

    def __init__(
        self, n_clusters: Literal[2] = 2, *, tol: NonNegative = 1e-3, max_iter: Count = 50
    ) -> None:
        self.n_clusters = n_clusters
        self.tol = tol
        self.max_iter = max_iter

    def _estimate(self, x: Floats, rng: np.random.Generator) -> Mixture[Symmetric]:
        start = fit_by_symmetry(x)
        model = SharedShapeModel(x, start)
        return self._refine(model, start, small_change(self.tol), self.max_iter)


class SharedShapeModel(MixtureModel[Symmetric]):
    """The weights and locations stay those of `fixed`."""

    def __init__(self, x: Floats, fixed: Mixture[Normal]) -> None:
        super().__init__(x)
        self._weights = fixed.weights
        self._locations = fixed.locations
        distances = np.abs(x - self._locations[:, None]).ravel()
        self._order = distances.argsort()
        self._distances = distances[self._order]

    def maximize(
        self, posteriors: Floats, previous: Mixture[Symmetric] | None
    ) -> Mixture[Symmetric]:
        start = previous.components[0].half if previous else None
        half = log_concave_mle(self._distances, posteriors.ravel()[self._order], True, start)
        return Mixture(self._weights, [Symmetric(location, half) for location in self._locations])
