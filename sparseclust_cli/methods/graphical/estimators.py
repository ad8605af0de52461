"""The three sparse-precision mixtures. They differ only in their M step."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, ClassVar

import numpy as np
from annotated_types import MinLen

from sparseclust_cli.common.parameters import ClusterCounts, Count, Positive, Seed
from sparseclust_cli.methods.base import Columns, candidates
from sparseclust_cli.methods.graphical import models
from sparseclust_cli.methods.mixtures.base import Mixture, Scored, search
from sparseclust_cli.numerics.arrays import Floats, canonical_labels, one_hot, standardize
from sparseclust_cli.numerics.em import EMFit, run_em, small_change
from sparseclust_cli.numerics.kmeans import kmeans

Penalties = Positive | Annotated[Sequence[Positive], MinLen(1)]


class SparsePrecisionMixture(Mixture):
    """A Gaussian mixture in which each cluster has its own sparse graph of dependence.

    Each subclass documents the parameters and attributes in full, so that editors show them.
    """

    _model: ClassVar[type[models.SparsePrecision]]
    standardize = True
    _remedy = "try fewer clusters or a larger penalty"

    def __init__(
        self,
        n_clusters: ClusterCounts = 2,
        *,
        penalty: Penalties = (0.7, 1.0, 1.4, 2.0, 2.8),
        tol: Positive = 1e-5,
        max_iter: Count = 50,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.penalty = penalty
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        self._columns = Columns.of(X)
        raw = self._columns.keep(X)
        table = np.asfortranarray(standardize(raw))
        found = search(
            (count, penalty, partial(self._fit_one, table, starts, penalty))
            for count in candidates(self.n_clusters, X)
            for starts in [_starts(raw / np.ptp(raw, axis=0).max(), table, count, rng)]
            for penalty in np.unique(self.penalty).tolist()
        )
        self.search_ = found.candidates
        self.bic_ = found.chosen.score
        self.penalty_ = found.chosen.setting
        self.tuning_ = found.over_counts_or_settings("penalty", "BIC")
        self._parameters = found.result.last.parameters
        self.objectives_ = found.result.objectives
        self._set_components(X, self._adopt(found.result, self._parameters.weights))

    def _fit_one(self, table: Floats, starts: list[Floats], penalty: float) -> Scored[EMFit]:
        model = self._model(table, penalty)
        stop = small_change(self.tol * len(table))

        def attempt(start: Floats) -> Scored[EMFit]:
            fit = run_em(model, start, stop, self.max_iter)
            precisions = fit.last.parameters.estimate.precisions
            n_parameters = (
                np.count_nonzero(np.triu(precisions)) + len(start) * (table.shape[1] + 1) - 1
            )
            # A cluster of one or two samples has a huge likelihood and no meaning.
            tiny = fit.last.posteriors.sum(axis=1).min() < 2.5
            bic = n_parameters * np.log(len(table)) - 2 * fit.last.log_likelihood
            return Scored(fit, bic, "a cluster has under three samples" if tiny else None)

        best = search((len(start), penalty, partial(attempt, start)) for start in starts)
        return Scored(best.result, best.chosen.score, best.chosen.problem)

    def _set_components(self, X: Floats, order: np.ndarray) -> None:
        inner = self._parameters.estimate.precisions[order]
        sd = self._columns.scale
        with np.errstate(over="ignore"):  # At extreme scales only the correlations fit a float.
            self.precisions_ = self._columns.widen_matrices(inner / sd / sd[:, None])
        roots = np.sqrt(np.einsum("kii->ki", inner))
        scaled = inner / roots[:, None] / roots[:, :, None]
        self.partial_correlations_ = self._columns.widen_matrices(2 * np.eye(len(sd)) - scaled)
        self.means_ = self._columns.restore(self._parameters.means[order])
        self.log_likelihood_ -= len(X) * float(np.log(sd).sum())

    def _log_joint(self, X: Floats) -> Floats:
        return self._parameters.log_joint(self._columns.reduce(X))

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        n_matrices = sum(candidates(self.n_clusters)) * np.size(self.penalty)
        solving = self._model.rough_seconds(n_samples, n_features)
        return n_matrices * (solving + 1e-9 * n_samples * n_features**2)

    def _memory(self, n_samples: int, n_features: int) -> float:
        return (
            8.0 * candidates(self.n_clusters)[-1] * n_features * (24 * n_features + 3 * n_samples)
        )


def _starts(
    raw: Floats, standardized: Floats, n_clusters: int, rng: np.random.Generator
) -> list[Floats]:
    """k-means in the data's own units, which may or may not mean something, and without them."""
    options = (canonical_labels(kmeans(X, n_clusters, rng).labels) for X in (raw, standardized))
    return [one_hot(labels, n_clusters) for labels in {o.tobytes(): o for o in options}.values()]


class GraphicalLassoMixture(SparsePrecisionMixture):
    """A Gaussian mixture whose precision step is the graphical lasso. Its objective never falls.

    Each cluster has its own sparse graph of dependence between the features. The M step maximises
    the likelihood under an L1 penalty on the off-diagonal entries of each precision matrix.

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
    Subject overview.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import GraphicalLassoMixture
    >>> X = np.random.default_rng(0).normal(size=(200, 4))
    >>> X[:, 1] += X[:, 0]
    >>> X[:80, 3] += 10
    >>> model = GraphicalLassoMixture(2, penalty=2.0, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [80, 120]
    >>> model.partial_correlations_[:, 0, 1] > 0.3
    array([ True,  True])
    """

    _model = models.GraphicalLasso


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

    _model = models.ColumnwiseLasso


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

    _model = models.SquareRootLasso
