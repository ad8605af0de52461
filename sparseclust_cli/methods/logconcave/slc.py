"""Two shifted copies of one symmetric log-concave density (Balabdaoui and Doss 2014)."""

from typing import Literal

import numpy as np

from sparseclust_cli.common.parameters import Count, NonNegative
from sparseclust_cli.methods.logconcave.base import (
    LineMixture,
    LineModel,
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

    It takes one column.

    Parameters
    ----------
    n_clusters : {2}, default=2
        The number of clusters, which can only be 2.
    tol : float, default=0.001
        Stop when the log-likelihood gains less than this.
    max_iter : int, default=50
        The most EM iterations.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The likeliest component of each sample. Components are numbered by rising location, except
        that one which is the likeliest for no sample comes last.
    n_clusters_ : int
        The number of clusters found.
    weights_ : ndarray of shape (n_clusters,)
        The mixing proportions.
    locations_ : ndarray of shape (n_clusters,)
        The mean of each component.
    components_ : list of length n_clusters
        The density of each component, with `logpdf` and `support`.
    log_likelihood_ : float
        The log-likelihood of the data under the fitted mixture.
    path_ : list of length n_iter_ + 1
        The mixture at the start and after each iteration.
    log_likelihoods_ : ndarray of shape (n_iter_ + 1,)
        The log-likelihood of each mixture in `path_`.
    n_iter_ : int
        The number of EM iterations.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    Balabdaoui, F. and Doss, C. R. (2014). Inference for a mixture of symmetric distributions under
    log-concavity. arXiv:1411.4708.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SLC
    >>> X = np.random.default_rng(0).normal(size=(200, 1))
    >>> X[:80] += 10
    >>> model = SLC().fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [80, 120]
    >>> sorted(round(location) for location in model.locations_)
    [0, 10]
    """

    sklearn_exceptions = SP.sklearn_exceptions

    def __init__(
        self, n_clusters: Literal[2] = 2, *, tol: NonNegative = 1e-3, max_iter: Count = 50
    ) -> None:
        self.n_clusters = n_clusters
        self.tol = tol
        self.max_iter = max_iter

    def _estimate(self, x: Floats, rng: np.random.Generator) -> LineMixture[Symmetric]:
        start = fit_by_symmetry(x)
        model = SharedShapeModel(x, start)
        return self._refine(model, start, small_change(self.tol), self.max_iter)


class SharedShapeModel(LineModel[Symmetric]):
    """EM for the one shape that the components share. The weights and locations stay as in `fixed`."""

    def __init__(self, x: Floats, fixed: LineMixture[Normal]) -> None:
        super().__init__(x)
        self._weights = fixed.weights
        self._locations = fixed.locations
        distances = np.abs(x - self._locations[:, None]).ravel()
        self._order = distances.argsort()
        self._distances = distances[self._order]

    def maximize(
        self, posteriors: Floats, previous: LineMixture[Symmetric] | None
    ) -> LineMixture[Symmetric]:
        start = previous.components[0].half if previous else None
        half = log_concave_mle(
            self._distances, posteriors.ravel()[self._order], monotone=True, start=start
        )
        return LineMixture(
            self._weights, [Symmetric(location, half) for location in self._locations]
        )
