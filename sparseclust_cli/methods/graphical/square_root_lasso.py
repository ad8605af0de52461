"""A Gaussian mixture whose precision matrices come from a square-root lasso for each feature."""

from sparseclust_cli.methods.graphical.base import SparsePrecisionMixture
from sparseclust_cli.methods.graphical.columnwise_lasso import ColumnwiseLasso


class SquareRootLasso(ColumnwiseLasso):
    """Regresses each feature on the rest, under the root of the squared error."""

    square_root = True

    @staticmethod
    def rough_seconds(n_samples: int, n_features: int) -> float:
        # Where the other features can fit one exactly, coordinate descent crawls.
        return (7e-8 if n_samples < n_features else 3e-9) * n_features**3


class SquareRootLassoMixture(SparsePrecisionMixture):
    """A Gaussian mixture whose precision step is a square-root lasso on each feature.

    Each cluster has its own sparse graph of dependence between the features. The M step uses a
    penalty that does not depend on the noise level. It maximises no joint objective, so the
    likelihood can fall.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=2
        The number of clusters, or several to choose from.
    penalty : float or sequence of float, default=(0.7, 1.0, 1.4, 2.0, 2.8)
        The constant in front of the rate sqrt(log(n_features) / cluster size), on standardised
        columns. Of several, BIC chooses one, as it does the number of clusters. A penalty of 1.41
        is usual.
    tol : float, default=1e-5
        EM stops when its objective moves by less than `tol * n_samples`.
    max_iter : int, default=50
        The most EM iterations.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    weights_ : ndarray of shape (n_clusters_,)
        The mixing proportions.
    means_ : ndarray of shape (n_clusters_, n_features)
        The mean of each component, in the data's units.
    precisions_ : ndarray of shape (n_clusters_, n_features, n_features)
        Each cluster's inverse covariance matrix, in the data's units; zero for a constant column.
    partial_correlations_ : ndarray of shape (n_clusters_, n_features, n_features)
        The correlation of each two features given all the others, in each cluster.
    penalty_ : float
        The chosen penalty.
    log_likelihood_ : float
        The log-likelihood of the data under the fitted mixture.
    bic_ : float
        The BIC of the chosen fit; smaller is better.
    objectives_ : list of length n_iter_
        EM's objective after each iteration.
    search_ : list of Candidate
        Every number of clusters and penalty that was tried, with its BIC.
    tuning_ : Tuning or None
        The BIC at each number of clusters or, if that was given, at each penalty. None if both were
        given.
    n_iter_ : int
        The number of EM iterations.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    Sebbar (2015). Double sparsity in high-dimensional Gaussian mixture estimation and clustering.
    Subject overview. It names the method in an empty section, and the rest is this project's own.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SquareRootLassoMixture
    >>> X = np.random.default_rng(0).normal(size=(200, 4))
    >>> X[:, 1] += X[:, 0]
    >>> X[:80, 3] += 10
    >>> model = SquareRootLassoMixture(2, penalty=2.0, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [80, 120]
    >>> model.partial_correlations_[:, 0, 1] > 0.3
    array([ True,  True])
    """

    _model = SquareRootLasso
