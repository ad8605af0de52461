"""A Gaussian mixture whose precision matrices come from a lasso regression for each feature."""

import numpy as np

from sparseclust_cli.methods.graphical.base import SparsePrecision, SparsePrecisionMixture
from sparseclust_cli.numerics import precision
from sparseclust_cli.numerics.arrays import Floats


class ColumnwiseLasso(SparsePrecision):
    """Regresses each feature on the rest. That maximises no joint objective, so the likelihood can fall."""

    square_root = False

    def solve(
        self, covariances: Floats, counts: Floats, previous: precision.Estimate | None
    ) -> precision.Estimate:
        penalties = self.strength * np.sqrt(np.log(self.X.shape[1]) / counts)
        warm = previous.warm if previous else None
        return precision.columnwise_lasso(
            covariances, penalties, warm, square_root=self.square_root
        )


class ColumnwiseLassoMixture(SparsePrecisionMixture):
    """A Gaussian mixture whose precision step regresses each feature on the rest by the lasso.

    Each cluster has its own sparse graph of dependence between the features. The M step maximises
    no joint objective, so the likelihood can fall.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=2
        The number of clusters, or several to choose from.
    penalty : float or sequence of float, default=(0.7, 1.0, 1.4, 2.0, 2.8)
        The constant in front of the rate sqrt(log(n_features) / cluster size), on standardised
        columns. Of several, BIC chooses one, as it does the number of clusters. A penalty of 1 is
        usual.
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
    Subject overview. It gives the idea, and the regressions are this project's own.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import ColumnwiseLassoMixture
    >>> X = np.random.default_rng(0).normal(size=(200, 4))
    >>> X[:, 1] += X[:, 0]
    >>> X[:80, 3] += 10
    >>> model = ColumnwiseLassoMixture(2, penalty=2.0, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [80, 120]
    >>> model.partial_correlations_[:, 0, 1] > 0.3
    array([ True,  True])
    """

    _model = ColumnwiseLasso
