"""Screening by covariances as well as means, a problem that Cai and Zhang (2016) leave open."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sparseclust_cli.common.parameters import Count, CountOrZero, Positive, Seed
from sparseclust_cli.methods.base import Columns, Selector
from sparseclust_cli.methods.mixtures.base import Mixture
from sparseclust_cli.methods.mixtures.feature_search import FeatureSearch
from sparseclust_cli.numerics.arrays import Floats

#: Each kept feature needs this many samples, or a common covariance separates any labels.
_SAMPLES_PER_FEATURE = 5
#: A standardised column that keeps less spread than this has only rounding error left.
_LEAST_SPREAD = 1e-6


class _Residuals(NamedTuple):
    """Standardised columns, less their regression on some factors and then rescaled."""

    axes: Floats  # (p, r), orthonormal
    scale: Floats  # (p,)

    @classmethod
    def of(cls, Z: Floats, axes: Floats) -> "_Residuals":
        sds = (Z - Z @ axes @ axes.T).std(axis=0)
        return cls(axes, np.where(sds > _LEAST_SPREAD, sds, np.inf))

    def __call__(self, Z: Floats) -> Floats:
        return np.asfortranarray((Z - Z @ self.axes @ self.axes.T) / self.scale)


_View = _Residuals  # Its name in estimators that earlier releases pickled.


def leading_factors(Z: Floats, most: int) -> Floats:
    """The principal axes (p, r) of Z (n, p) before the steepest fall in variance, perhaps none.

    This is the eigenvalue ratio of Ahn and Horenstein (2013), whose mock first eigenvalue allows 0.
    """
    _, values, axes = np.linalg.svd(Z, full_matrices=False)
    variances = values[: min(most + 1, len(values) // 2)] ** 2
    variances = np.append((values**2).sum() / np.log(len(values) + 1), variances)
    ratios = variances[:-1] / np.maximum(variances[1:], 1e-12 * variances[0])
    return axes[: int(np.append(ratios, 0).argmax())].T


class CovarianceScreening(Mixture, Selector):
    """A Gaussian mixture with one covariance, on the features that Fisher's discriminant needs.

    Those include features whose means do not differ, but which cancel noise in others. It needs
    many more samples than kept features.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    max_features : int, default=50
        The most features to keep. It never keeps more than one for every five samples.
    max_factors : int, default=10
        If up to this many principal components stand out in a table of more than `max_features`
        columns, it is also searched without them, and the better fit is kept.
    tol : float, default=1e-5
        EM stops when the log-likelihood gains less than this for each sample.
    max_iter : int, default=200
        The most EM iterations.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    support_ : ndarray of shape (n_features,)
        True for the selected features.
    feature_scores_ : ndarray of shape (n_features,)
        The spread over the clusters of each standardised feature's coefficient in the discriminant.
    n_factors_ : int
        The number of principal components that were taken out.
    weights_ : ndarray of shape (n_clusters_,)
        The mixing proportions.
    log_likelihood_ : float
        The log-likelihood of the mixture, less that of a single Gaussian.
    n_iter_ : int
        The number of EM iterations.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    The method is this project's own answer to a problem that Cai and Zhang leave open. Its model is
    that of Raftery and Dean, and it counts factors as Ahn and Horenstein (2013) do.

    Cai, T. T. and Zhang, L. (2016). Discussion of "Influential feature PCA for high dimensional
    clustering". Section 2.

    Raftery, A. E. and Dean, N. (2006). Variable selection for model-based clustering. Journal of
    the American Statistical Association 101(473), 168-178.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import CovarianceScreening
    >>> X = np.random.default_rng(0).normal(size=(200, 6))
    >>> X[:80, 0] += 10
    >>> X[:, :2] += 3 * X[:, [1]]  # Feature 1 can cancel the noise in feature 0.
    >>> model = CovarianceScreening(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [80, 120]
    >>> model.get_support(indices=True)
    array([0, 1])
    """

    standardize = True

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        max_features: Count = 50,
        max_factors: CountOrZero = 10,
        tol: Positive = 1e-5,
        max_iter: Count = 200,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.max_features = max_features
        self.max_factors = max_factors
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        self._columns = Columns.of(X)
        Z = self._columns.reduce(X)
        most = max(min(self.max_features, len(Z) // _SAMPLES_PER_FEATURE), 1)
        found = []
        for residuals in self._residual_maps(Z):
            search = FeatureSearch(
                residuals(Z), self.n_clusters, most=most, tol=self.tol, max_iter=self.max_iter
            )
            found.append((search.best(rng), residuals))
        best, self._view = max(found, key=lambda pair: pair[0].last.objective)
        self._rule = rule = best.last.parameters
        self._adopt(best, rule.weights)
        self.n_factors_ = self._view.axes.shape[1]
        scores = np.zeros(Z.shape[1])
        scores[rule.features] = np.sqrt(rule.weights @ rule.coefficients**2)
        self.feature_scores_ = self._columns.widen(scores)
        self.support_ = self._columns.widen(np.isin(np.arange(len(scores)), rule.features))

    def _residual_maps(self, Z: Floats) -> Iterator[_Residuals]:
        """The table as it is, and if it is wide, also without its leading factors.

        A factor that loads on every feature cannot be cancelled by a few of them.
        """
        yield _Residuals.of(Z, np.empty((Z.shape[1], 0)))
        if Z.shape[1] > self.max_features:
            axes = leading_factors(Z, self.max_factors)
            if axes.size:
                yield _Residuals.of(Z, axes)

    def _log_joint(self, X: Floats) -> Floats:
        return self._rule.log_joint(self._view(self._columns.reduce(X))[:, self._rule.features])

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        return n_features * (1e-3 + 1e-6 * n_samples + 2e-9 * n_samples * n_features)

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 8.0 * n_features * (6 * n_samples + min(self.max_features, n_samples))
