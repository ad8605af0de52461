"""Semiparametric EM for symmetric log-concave components (Pu 2017, section 5.2)."""

from collections.abc import Callable

import numpy as np

from sparseclust_cli.common.parameters import Count, NonNegative, Seed
from sparseclust_cli.methods.logconcave.base import (
    LineMixture,
    LineModel,
    Symmetric,
    UnivariateMixture,
)
from sparseclust_cli.methods.logconcave.gmm import Start, fit_normals
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.em import small_change
from sparseclust_cli.numerics.log_concave import carrying_weight, log_concave_mle

#: A location is found to this share of its component's reach.
_PRECISION = 1e-11


class SEM(UnivariateMixture):
    """A mixture of symmetric log-concave densities, each with a shape of its own, for one column.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    start : {"auto", "quantile", "kmeans", "random"}, default="auto"
        How the Gaussian mixture that supplies the first posteriors is begun; see `GMM`.
    tol : float, default=1e-6
        Stop when the log-likelihood gains less than `tol` plus `rtol` times its size.
    rtol : float, default=0.0
        The relative part of that tolerance. The size of a log-likelihood depends on the unit of
        measurement, so it is off by default.
    max_iter : int, default=200
        The most EM iterations.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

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
        The log-likelihood of each mixture in `path_`. It never falls.
    n_iter_ : int
        The number of EM iterations.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    Pu, X. (2017). Topics in Clustering: Feature Selection and Semiparametric Modeling. Thesis, UC
    San Diego. Section 5.2.

    Pu, X. and Arias-Castro, E. (2017). Semiparametric estimation of symmetric mixture models with
    monotone and log-concave densities. arXiv:1702.08897.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SEM
    >>> X = np.random.default_rng(0).normal(size=(200, 1))
    >>> X[:80] += 10
    >>> model = SEM(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [80, 120]
    >>> sorted(round(location) for location in model.locations_)
    [0, 10]
    """

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        start: Start = "auto",
        tol: NonNegative = 1e-6,
        rtol: NonNegative = 0.0,
        max_iter: Count = 200,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.start = start
        self.tol = tol
        self.rtol = rtol
        self.max_iter = max_iter
        self.random_state = random_state

    def _estimate(self, x: Floats, rng: np.random.Generator) -> LineMixture[Symmetric]:
        normals, _ = fit_normals(x, self.n_clusters, self.start, rng)
        stop = small_change(self.tol, self.rtol)
        return self._refine(SymmetricModel(x), normals, stop, self.max_iter)


class SymmetricModel(LineModel[Symmetric]):
    """EM for components that each have a symmetric log-concave shape of their own."""

    def maximize(
        self, posteriors: Floats, previous: LineMixture[Symmetric] | None
    ) -> LineMixture[Symmetric]:
        """Equations 5.17 to 5.19: the weights, then each location, then each shape."""
        olds = previous.components if previous else [None] * len(posteriors)
        components = [self._update(weights, old) for weights, old in zip(posteriors, olds)]
        return LineMixture(posteriors.mean(axis=1), components)

    def _update(self, weights: Floats, old: Symmetric | None) -> Symmetric:
        x, weights = carrying_weight(self.x, weights)
        # Before the first step the shape is Gaussian, and its best location is the mean.
        location = best_location(x, weights, old) if old else weights @ x / weights.sum()
        distances = np.abs(x - location)
        order = distances.argsort(kind="stable")  # It is fast on two sorted runs.
        start = old.half if old else None
        half = log_concave_mle(distances[order], weights[order], monotone=True, start=start)
        return Symmetric(float(location), half)


def best_location(x: Floats, weights: Floats, component: Symmetric) -> float:
    """Where to move a component so that rising x (n,), which it covers, is likeliest (5.18).

    Minus the log density is a sum of terms `drop * |x - location - knot|` over the knots on both
    sides, where `drop` is the fall in slope. So the answer is a weighted median of all `x - knot`,
    and as with any median, a tie goes to the middle. No point may leave the support: without that
    limit the likelihood can fall.
    """
    location = component.location
    half = component.half
    slopes = half.slopes
    reach = half.knots[-1]
    drops = -slopes
    drops[1:] += slopes[:-1]
    knots = np.concatenate([-half.knots[:-1], half.knots[:-1]])
    drops = np.concatenate([drops, drops])
    below = np.concatenate([[0], weights.cumsum()])
    surplus_above = below[-1] - 2 * below
    offsets = x - location

    def derivative(shift: float) -> float:
        return drops.dot(surplus_above[offsets.searchsorted(knots + shift)])

    low = offsets[-1] - reach
    high = offsets[0] + reach
    least = _PRECISION * reach
    noise = 1e-12 * below[-1] * drops.sum()
    # Every knot sits on a point and makes a kink here, so most often the answer is to stay.
    if derivative(-least) > noise and derivative(least) < -noise:
        return location
    first = _bisect(lambda shift: derivative(shift) > noise, low, high, least)
    last = _bisect(lambda shift: derivative(shift) >= -noise, first, high, least)
    return location + (first + last) / 2


def _bisect(holds: Callable[[float], bool], low: float, high: float, precision: float) -> float:
    """Where in [low, high] a condition that holds on the left stops holding."""
    if not holds(low + precision):
        return low
    while high - low > precision:
        middle = (low + high) / 2
        if holds(middle):
            low = middle
        else:
            high = middle
    return high
