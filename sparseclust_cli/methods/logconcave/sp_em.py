"""Shifted copies of one symmetric kernel density estimate (Bordes et al. 2007)."""

import numpy as np

from sparseclust_cli.common.parameters import Count, NonNegative, Positive, Seed
from sparseclust_cli.methods.logconcave.base import (
    LineMixture,
    LineModel,
    Symmetric,
    UnivariateMixture,
)
from sparseclust_cli.methods.logconcave.gmm import kmeans_labels
from sparseclust_cli.numerics.arrays import Floats, cluster_means, one_hot
from sparseclust_cli.numerics.em import DegenerateFit, Step
from sparseclust_cli.numerics.log_concave import carrying_weight
from sparseclust_cli.numerics.log_linear import LogLinear, split_weights
from sparseclust_cli.numerics.samples import silverman_bandwidth

#: With this many bins to a bandwidth, binning changes the density by a few parts in 10,000.
_BINS_PER_BANDWIDTH = 32
#: The kernel ends this many bandwidths out, where it is 1e-14 of its peak.
_KERNEL_REACH = 8
_MAX_BINS = 2**16


class SPEM(UnivariateMixture):
    """Components that share one symmetric shape, which is a kernel estimate, for one column.

    This is the deterministic form of the algorithm: it weights each residual by its posterior and
    draws no labels. It is not a true EM, so the likelihood may fall.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    bandwidth : float or None, default=None
        The standard deviation of the Gaussian kernel, in the data's units. By default, Silverman's
        rule on the residuals from the k-means partition that starts the fit.
    tol : float, default=1e-8
        Stop when no weight, and no location as a share of the bandwidth, moves by this much.
    max_iter : int, default=100
        The most iterations.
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
    bandwidth_ : float
        The bandwidth that was used.
    path_ : list of length n_iter_ + 1
        The mixture at the start and after each iteration.
    log_likelihoods_ : ndarray of shape (n_iter_ + 1,)
        The log-likelihood of each mixture in `path_`.
    n_iter_ : int
        The number of iterations.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    Bordes, L., Chauveau, D. and Vandekerkhove, P. (2007). A stochastic EM algorithm for a
    semiparametric mixture model. Computational Statistics & Data Analysis 51(11), 5429-5443.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SPEM
    >>> X = np.random.default_rng(0).normal(size=(200, 1))
    >>> X[:80] += 10
    >>> model = SPEM(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [80, 120]
    >>> sorted(round(location) for location in model.locations_)
    [0, 10]
    """

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        bandwidth: Positive | None = None,
        tol: NonNegative = 1e-8,
        max_iter: Count = 100,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.bandwidth = bandwidth
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def _estimate(self, x: Floats, rng: np.random.Generator) -> LineMixture[Symmetric]:
        labels = kmeans_labels(x, self.n_clusters, rng)
        residuals = x - cluster_means(x[:, None], labels, self.n_clusters)[labels, 0]
        self.bandwidth_ = self.bandwidth or silverman_bandwidth(residuals)
        if not self.bandwidth_:
            raise DegenerateFit("no cluster has any spread from which to choose a bandwidth")
        model = SharedKernelModel(x, self.bandwidth_)
        start = model.maximize(one_hot(labels, self.n_clusters), None)
        return self._refine(model, start, self._settled, self.max_iter)

    def _settled(
        self, before: Step[LineMixture[Symmetric]], after: Step[LineMixture[Symmetric]]
    ) -> bool:
        old = before.parameters
        new = after.parameters
        weight_moves = new.weights - old.weights
        location_moves = (new.locations - old.locations) / self.bandwidth_
        return bool(np.abs([weight_moves, location_moves]).max() < self.tol)

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 2 * super()._memory(n_samples, n_features) + 16.0 * _MAX_BINS * self.max_iter


class SharedKernelModel(LineModel[Symmetric]):
    """Iterates the locations, and one kernel estimate from the residuals of all the components."""

    def __init__(self, x: Floats, bandwidth: float) -> None:
        super().__init__(x)
        self._bandwidth = bandwidth

    def maximize(
        self, posteriors: Floats, previous: LineMixture[Symmetric] | None
    ) -> LineMixture[Symmetric]:
        sizes = posteriors.sum(axis=1)
        if not sizes.all():
            raise DegenerateFit("a component lost all its points")
        locations = posteriors @ self.x / sizes
        distances = np.abs(self.x - locations[:, None])
        half = folded_kernel_estimate(distances.ravel(), posteriors.ravel(), self._bandwidth)
        return LineMixture(
            sizes / len(self.x), [Symmetric(location, half) for location in locations]
        )


def folded_kernel_estimate(distances: Floats, weights: Floats, bandwidth: float) -> LogLinear:
    """The right half of a Gaussian kernel estimate from the distances (n,) and their negatives.

    The weights are binned first, so the cost is linear in n.
    """
    distances, weights = carrying_weight(distances, weights)
    step = max(bandwidth / _BINS_PER_BANDWIDTH, distances.max() / _MAX_BINS)
    reach = int(_KERNEL_REACH * bandwidth / step) + 1
    n_bins = int(distances.max() / step) + reach + 2
    bins = split_weights(distances / step, weights, n_bins)
    mirrored = np.concatenate([bins[reach:0:-1], [2 * bins[0]], bins[1:], np.zeros(reach)])
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) * (step / bandwidth)) ** 2)
    heights = np.maximum(np.convolve(mirrored, kernel, "valid"), 1e-300)
    return LogLinear.normalized(step * np.arange(n_bins), np.log(heights))
