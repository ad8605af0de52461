"""A Gaussian mixture with an adaptive hierarchical penalty on features and their means."""

import numpy as np

from sparseclust_cli.methods.penalised.base import PenalisedMixture
from sparseclust_cli.methods.penalised.model import Penalty
from sparseclust_cli.numerics.arrays import Floats


class Hierarchical(Penalty):
    """Adaptive L1 penalties on both factors of `mean = gamma * theta`, with one gamma to a feature.

    The best split of the means between the factors leaves `sqrt(sum of weight * |mean|)`, times twice
    the geometric mean of the two lambdas, so one lambda does for both. Gamma's weight is one over
    the largest |pilot|, and theta's one over |pilot|; `weights` holds their product.
    """

    def __init__(self, pilot: Floats, spread: Floats) -> None:
        super().__init__(pilot, spread)
        sizes = np.maximum(np.abs(pilot), self.resolution)
        self.weights = 1 / (sizes * sizes.max(axis=0))

    def values(self, means: Floats) -> Floats:
        return np.sqrt((self.weights * np.abs(means)).sum(axis=0))

    def shrink(self, means: Floats, counts: Floats, strengths: Floats) -> Floats:
        live = np.flatnonzero(strengths < self._ceiling(means, counts))
        shrunk = np.zeros_like(means)
        shrunk[:, live] = _root_lasso(
            means[:, live], counts, self.weights[:, live], strengths[live]
        )
        return shrunk

    def critical(self, counts: Floats) -> Floats:
        return self._ceiling(self.pilot, counts)

    def _ceiling(self, means: Floats, counts: Floats) -> Floats:
        """A strength (p,) from which zero is best.

        Leaving zero gains at most half the sum of squares, and at most the penalty's square times
        the steepest slope. So it gains at most their geometric mean.
        """
        slopes = (counts[:, None] * np.abs(means) / self.weights).max(axis=0)
        return np.sqrt(slopes * (counts @ np.square(means)) / 2)


def _root_lasso(means: Floats, counts: Floats, weights: Floats, strengths: Floats) -> Floats:
    """The global minimum (K, m) under the square root of a weighted L1 norm.

    It is a soft threshold at `t * weights / counts`. For a given set of nonzero means, the root r of
    the norm solves `r^3 - a r + b strength / 2 = 0` and t is `strength / 2r`. There are K sets to try.
    """
    sizes = np.abs(means)
    rates = weights / counts[:, None]
    knots = sizes / rates
    active = knots >= knots[:, None]  # (K sets, K, m)
    a = np.einsum("skm,km->sm", active, weights * sizes)
    b = np.einsum("skm,km->sm", active, weights * rates)
    radius = np.sqrt(a / 3) + np.finfo(float).tiny ** 0.25
    roots = 2 * radius * np.cos(np.arccos(np.maximum(-b * strengths / (4 * radius**3), -1)) / 3)
    trials = np.maximum(sizes - (strengths / (2 * roots))[:, None] * rates, 0)
    gains = counts @ (trials * (sizes - trials / 2))
    gains -= strengths * np.sqrt(np.einsum("skm,km->sm", trials, weights))
    best = np.take_along_axis(trials, gains.argmax(axis=0)[None, None], axis=0)[0]
    return np.copysign(best, means) * (gains.max(axis=0) > 0)


class AHPGMM(PenalisedMixture):
    """Adaptive penalties on whole features and on single means (after Wang and Zhu 2008).

    The clusters are Gaussian, with one diagonal covariance. The penalty on each centred feature is
    the square root of an adaptively weighted sum of |mean| over the clusters.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=2
        The number of clusters, or several from which `criterion` chooses.
    lambdas : float, sequence of float or None, default=None
        The strength of the penalty, or a list to choose from. By default `n_lambdas` values in
        equal ratios, from one that chance differences survive to one that removes every feature.
    n_lambdas : int, default=20
        The number of strengths to try, if `lambdas` is None.
    criterion : {"auto", "gic", "bic"}, default="auto"
        Chooses the number of clusters and lambda. With n samples and p features, a parameter costs
        log(log n) log p under "gic", log n under "bic", and the larger of the two under "auto".
    standardize : bool, default=True
        Scale the features to unit variance first. They are always centred.
    n_starts : int, default=100
        The number of k-means starts for each number of clusters. Every lambda begins from the best.
    tol : float, default=1e-5
        EM stops when the relative changes of the means and the variances, and the change of the
        weights, add up to less than this.
    max_iter : int, default=99
        The most EM iterations.
    exhaustive : bool, default=False
        Run every candidate to the end. By default one that cannot catch the best so far is
        abandoned, and `search_` and `tuning_` give the score that it had reached.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    support_ : ndarray of shape (n_features,)
        True for the features whose means differ between some pair of clusters.
    feature_scores_ : ndarray of shape (n_features,)
        The variance of each feature's fitted means over its variance within clusters.
    cluster_pairs_ : list of tuple of int
        The pairs (k, l) of labels with k < l.
    pairwise_support_ : ndarray of shape (n_pairs, n_features)
        Whether each feature's means differ between each of those pairs.
    weights_ : ndarray of shape (n_clusters_,)
        The mixing proportions.
    means_ : ndarray of shape (n_clusters_, n_features)
        The mean of each component, in the data's units.
    variances_ : ndarray of shape (n_features,)
        The variances that the components share, in the data's units.
    lambda_ : float
        The chosen strength.
    score_ : float
        Its value of the criterion; smaller is better.
    log_likelihood_ : float
        The log-likelihood without the penalty, of the columns after any standardising.
    search_ : list of Candidate
        Every number of clusters and lambda that was tried, with its score and whether it left a
        cluster empty.
    tuning_ : Tuning or None
        The criterion at each number of clusters or, if that was given, at each lambda. None if both
        were given.
    n_iter_ : int
        The number of EM iterations.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    Wang, S. and Zhu, J. (2008). Variable selection for model-based high-dimensional clustering and
    its application to microarray data. Biometrics 64(2), 440-448. This code rests on a second-hand
    description of it.

    Wang, L. (2016). Some Topics on Model-Based Clustering. Dissertation, Colorado State University.
    Chapter 3, for the EM algorithm and the criterion.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import AHPGMM
    >>> X = np.random.default_rng(0).normal(size=(100, 8))
    >>> X[:40, :3] += 8
    >>> model = AHPGMM(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [40, 60]
    >>> model.get_support(indices=True)
    array([0, 1, 2])
    """

    _penalty = Hierarchical
