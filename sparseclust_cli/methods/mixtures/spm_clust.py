"""Semiparametric model-based clustering (Wang 2016, chapter 2)."""

from collections.abc import Iterator
from functools import partial
from typing import Annotated, Literal, NamedTuple

import numpy as np
from annotated_types import Ge, Gt, Lt

from sparseclust_cli.common.parameters import ClusterCounts, Count, CountOrZero, Positive, Seed
from sparseclust_cli.methods.base import Columns, candidates
from sparseclust_cli.methods.mixtures.base import Attempt, Mixture, Scored, search
from sparseclust_cli.methods.mixtures.nonparanormal import (
    SortedColumns,
    cluster_scores,
    default_threshold,
    default_truncation,
    kendall_correlations,
    thresholded,
)
from sparseclust_cli.numerics.arrays import Floats, Ints, one_hot
from sparseclust_cli.numerics.em import EMFit, EMModel, Step, run_em
from sparseclust_cli.numerics.gaussian import (
    Whitening,
    log_densities,
    log_determinant,
    pooled_scatter,
    scatter_diagonals,
    weighted_means,
)
from sparseclust_cli.numerics.kmeans import kmeans

#: The latent values are standardised, and a variance below this counts as none.
_RIDGE = 1e-10
#: A covariance that is not positive definite has its eigenvalues raised to this share of their mean.
_EIGENVALUE_FLOOR = 0.01
#: The multiples of the default truncation among which BIC chooses. The default is under 0.15.
_TRUNCATION_FACTORS = (0.25, 0.5, 1, 2, 3)


class Nonparanormal(NamedTuple):
    """A Gaussian mixture with one covariance, and the maps that take the data to it."""

    weights: Floats  # (K,)
    means: Floats  # (K, p)
    covariance: Floats  # (p, p), or the variances (p,) at band 0
    maps: Floats  # (p, n + 1), each feature's latent value by rank

    def log_joint(self, latent: Floats) -> Floats:
        whiten = Whitening.of_variances if self.covariance.ndim == 1 else Whitening.of_covariances
        densities = log_densities(latent, self.means, whiten(self.covariance[None]))
        return densities + np.log(self.weights)[:, None]


class NonparanormalModel(EMModel[Nonparanormal]):
    """Each M step updates the Gaussians on the present latent values, and then the maps."""

    def __init__(
        self,
        ranks: SortedColumns,
        positions: Ints,
        band: int,
        truncation: float,
        kendall: bool = False,
        threshold: float = 0.0,
    ) -> None:
        self.ranks = ranks
        self.positions = positions
        self.band = band
        self.truncation = truncation
        self.kendall = kendall
        self.threshold = threshold
        self.n_repairs = 0
        #: The entries of the latest covariance, on or above its diagonal, that were not set to zero.
        self.n_covariances = len(positions)
        self._labels: Ints = np.empty(0, dtype=np.intp)

    def maximize(self, posteriors: Floats, previous: Nonparanormal | None) -> Nonparanormal:
        weights = posteriors.mean(axis=1)
        maps = self._maps(posteriors.argmax(axis=0), weights)
        latent = self._latent(previous.maps if previous else maps)
        _, means = weighted_means(latent, posteriors)
        return Nonparanormal(weights, means, self._covariance(latent, posteriors, means), maps)

    def log_joint(self, parameters: Nonparanormal) -> Floats:
        return parameters.log_joint(self._latent(parameters.maps))

    def _latent(self, maps: Floats) -> Floats:
        return maps.take(self.positions).T

    def _maps(self, labels: Ints, weights: Floats) -> Floats:
        """The clusters' normal scores, averaged and then standardised over the sample."""
        if not np.array_equal(labels, self._labels):  # Labels settle long before the weights do.
            self._labels = labels
            self._scores = cluster_scores(self.ranks, labels, len(weights), self.truncation)
            if self.kendall and self.band:
                self._correlations = kendall_correlations(self.positions.T, labels)
        maps = (weights @ self._scores.reshape(len(weights), -1)).reshape(self._scores.shape[1:])
        maps -= self._latent(maps).mean(axis=0)[:, None]
        latent = self._latent(maps)
        sd = np.sqrt(np.einsum("np,np->p", latent, latent) / (len(latent) - 1))
        # Clipping flattens a feature that nearly always takes its least value.
        maps /= np.where(sd > _RIDGE, sd, np.inf)[:, None]
        return maps

    def _covariance(self, latent: Floats, posteriors: Floats, means: Floats) -> Floats:
        """The pooled covariance (p, p) of the latent values (n, p), or at band 0 its diagonal (p,)."""
        n_samples, n_features = latent.shape
        if self.band == 0:
            return scatter_diagonals(latent, posteriors, means).sum(axis=0) / n_samples + _RIDGE
        covariance = pooled_scatter(latent, posteriors, means) / n_samples
        if self.kendall:
            sds = np.sqrt(covariance.diagonal())
            covariance = self._correlations * np.outer(sds, sds)
        if self.band < n_features - 1:
            covariance = np.triu(np.tril(covariance, self.band), -self.band)
        if self.threshold:
            covariance = thresholded(covariance, self.threshold)
            self.n_covariances = int(np.count_nonzero(np.triu(covariance)))
        else:
            self.n_covariances = (self.band + 1) * (2 * n_features - self.band) // 2
        ridge = _RIDGE * np.eye(n_features)
        # Kendall's tau, a band or a threshold can make it indefinite.
        # Few samples or tied features can make it singular.
        if log_determinant(covariance - ridge) > -np.inf:
            return covariance
        self.n_repairs += 1
        values, vectors = np.linalg.eigh(covariance + ridge)
        return vectors * np.maximum(values, _EIGENVALUE_FLOOR * values.mean()) @ vectors.T


def parameter_change(before: Nonparanormal, after: Nonparanormal) -> float:
    """The dissertation's measure: relative changes of means and covariance, plus that of weights."""
    sizes = np.abs(before.means).sum(axis=1) + _RIDGE
    means = (np.abs(after.means - before.means).sum(axis=1) / sizes).sum()
    moved = np.linalg.norm(after.covariance - before.covariance) / np.linalg.norm(before.covariance)
    return float(means + moved + np.abs(after.weights - before.weights).sum())


class SPMClust(Mixture):
    """Clusters that are Gaussian, with one covariance, after a monotone map of each feature.

    The start is k-means on the columns as given, and it largely decides the result.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=2
        The number of clusters, or several from which BIC chooses.
    band : int or {"auto", "full"}, default="auto"
        Covariances between features more than this many columns apart are zero. "full" keeps them
        all. "auto" does too, unless there are under two samples a feature and no `threshold`, when
        it keeps none.
    truncation : float, {"bic"} or None, default=None
        Each cluster's empirical distribution is clipped to [truncation, 1 - truncation]. By default
        1 / (4 n^(1/4) sqrt(pi log n)) for n samples. "bic" chooses among five values around that.
    correlation : {"pearson", "kendall"}, default="pearson"
        "kendall" takes the correlations within clusters from Kendall's tau. Its time grows with the
        square of n.
    threshold : float or {"auto"}, default=0.0
        Correlations smaller in size than this are zero. "auto" is 2 sqrt(log(p) / n) for p
        features.
    n_starts : int, default=10
        The number of k-means starts. They are compared by their sums of squares, and EM runs once.
    tol : float, default=0.0001
        EM stops when the relative changes of the means and the covariance, and the change of the
        weights, add up to less than this.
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
    truncation_ : float
        The truncation that was used.
    log_likelihood_ : float
        The log-likelihood of the latent Gaussian mixture.
    bic_ : float
        The BIC of that mixture. It has no Jacobian, so it compares only numbers of clusters.
    n_repairs_ : int
        The number of passes in which the covariance had to be made positive definite.
    search_ : list of Candidate
        Every number of clusters and truncation that was tried, with its BIC or why it could not be
        fitted.
    tuning_ : Tuning or None
        The BIC at each number of clusters or, if that was given, at each truncation. None if there
        was no choice.
    n_iter_ : int
        The number of EM iterations.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    Wang, L. (2016). Some Topics on Model-Based Clustering. Dissertation, Colorado State University.
    Chapter 2.

    The default truncation is that of Liu, Lafferty and Wasserman (2009).

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SPMClust
    >>> X = np.random.default_rng(0).normal(size=(100, 5))
    >>> X[:40] += 8
    >>> model = SPMClust(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [40, 60]
    """

    def __init__(
        self,
        n_clusters: ClusterCounts = 2,
        *,
        band: CountOrZero | Literal["auto", "full"] = "auto",
        truncation: Annotated[float, Gt(0), Lt(0.5)] | Literal["bic"] | None = None,
        correlation: Literal["pearson", "kendall"] = "pearson",
        threshold: Annotated[float, Ge(0), Lt(1)] | Literal["auto"] = 0.0,
        n_starts: Count = 10,
        tol: Positive = 1e-4,
        max_iter: Count = 50,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.band = band
        self.truncation = truncation
        self.correlation = correlation
        self.threshold = threshold
        self.n_starts = n_starts
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        self._columns = Columns.of(X, scaled=False)
        X = self._columns.keep(X)
        self._ranks = SortedColumns.of(X)
        found = search(self._attempts(X, rng))
        fit, model = found.result
        self.n_repairs_ = model.n_repairs
        self.truncation_ = model.truncation
        self._parameters = fit.last.parameters
        self._adopt(fit, self._parameters.weights)
        self.bic_ = found.chosen.score
        self.search_ = found.candidates
        self.tuning_ = found.over_counts("BIC")
        if self.truncation == "bic":
            self.tuning_ = found.over_counts_or_settings("truncation", "BIC")

    def _attempts(
        self, X: Floats, rng: np.random.Generator
    ) -> Iterator[Attempt[tuple[EMFit[Nonparanormal], NonparanormalModel]]]:
        """One for each K and truncation. The truncations share a start."""
        positions = self._ranks.positions(X)
        band = self._band(*X.shape)
        kendall = self.correlation == "kendall"
        threshold = default_threshold(*X.shape) if self.threshold == "auto" else self.threshold
        for k in candidates(self.n_clusters, X):
            start = one_hot(kmeans(X, k, rng, self.n_starts).labels, k)
            for cut in self._truncations(len(X)):
                model = NonparanormalModel(
                    self._ranks,
                    positions,
                    band=band,
                    truncation=cut,
                    kendall=kendall,
                    threshold=threshold,
                )
                setting = cut if self.truncation == "bic" else None
                yield k, setting, partial(self._fit_model, model, start)

    def _fit_model(
        self, model: NonparanormalModel, start: Floats
    ) -> Scored[tuple[EMFit[Nonparanormal], NonparanormalModel]]:
        def settled(before: Step[Nonparanormal], after: Step[Nonparanormal]) -> bool:
            return parameter_change(before.parameters, after.parameters) < self.tol

        fit = run_em(model, start, settled, self.max_iter)
        n_parameters = len(start) - 1 + fit.last.parameters.means.size + model.n_covariances
        bic = n_parameters * np.log(start.shape[1]) - 2 * fit.last.log_likelihood
        return Scored((fit, model), bic)

    def _truncations(self, n_samples: int) -> list[float]:
        if self.truncation == "bic":
            return [factor * default_truncation(n_samples) for factor in _TRUNCATION_FACTORS]
        return [self.truncation or default_truncation(n_samples)]

    def _band(self, n_samples: int, n_features: int) -> int:
        """How many columns apart two features may be and still have a covariance."""
        if self.band == "auto" and n_samples < 2 * n_features and not self.threshold:
            return 0
        return n_features - 1 if isinstance(self.band, str) else min(self.band, n_features - 1)

    def _log_joint(self, X: Floats) -> Floats:
        latent = self._parameters.maps.take(self._ranks.positions(self._columns.keep(X)))
        return self._parameters.log_joint(latent.T)

    def _memory(self, n_samples: int, n_features: int) -> float:
        matrices = 8 * n_features**2 if self._band(n_samples, n_features) else 0
        return 8.0 * ((3 * candidates(self.n_clusters)[-1] + 8) * n_samples * n_features + matrices)
