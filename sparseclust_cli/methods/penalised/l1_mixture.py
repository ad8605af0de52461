"""A Gaussian mixture with a lasso penalty on the means of the centred features."""

import numpy as np

from sparseclust_cli.methods.penalised.base import PenalisedMixture
from sparseclust_cli.methods.penalised.model import Penalty
from sparseclust_cli.numerics.arrays import Floats, soft_threshold


class Lasso(Penalty):
    """The sum of |mean| (Pan and Shen 2007)."""

    weights: Floats | float = 1.0

    def values(self, means: Floats) -> Floats:
        return (self.weights * np.abs(means)).sum(axis=0)

    def shrink(self, means: Floats, counts: Floats, strengths: Floats) -> Floats:
        return soft_threshold(means, strengths * self.weights / counts[:, None])

    def critical(self, counts: Floats) -> Floats:
        return (counts[:, None] * np.abs(self.pilot) / self.weights).max(axis=0)


class L1Mixture(PenalisedMixture):
    """Pulls each cluster mean to its feature's overall mean by an L1 penalty (Pan and Shen 2007).

    The clusters are Gaussian, with one diagonal covariance. The penalty on each centred feature is
    the sum of |mean| over the clusters.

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
    Pan, W. and Shen, X. (2007). Penalized model-based clustering with application to variable
    selection. Journal of Machine Learning Research 8, 1145-1164.

    Wang, L. (2016). Some Topics on Model-Based Clustering. Dissertation, Colorado State University.
    Chapter 3, for the EM algorithm and the criterion.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import L1Mixture
    >>> X = np.random.default_rng(0).normal(size=(100, 8))
    >>> X[:40, :3] += 8
    >>> model = L1Mixture(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [40, 60]
    >>> model.get_support(indices=True)
    array([0, 1, 2])
    """

    _penalty = Lasso
