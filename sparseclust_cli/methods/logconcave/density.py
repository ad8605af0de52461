"""The log-concave maximum likelihood density, as an estimator in its own right."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, DensityMixin
from sklearn.utils.validation import check_is_fitted

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import Seed, check_arguments
from sparseclust_cli.methods.base import generator
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.em import DegenerateFit
from sparseclust_cli.numerics.log_concave import log_concave_mle
from sparseclust_cli.numerics.log_linear import LogLinear


class LogConcaveDensity(DensityMixin, BaseEstimator):
    """The likeliest log-concave density for one variable. It has no bandwidth to choose.

    Parameters
    ----------
    monotone : bool, default=False
        Fit a density that starts at 0 and never rises (Pu 2017, section 5.1).
    warm_start : bool, default=False
        Begin from the last fit. It saves time on similar data, and gives the same answer.

    Attributes
    ----------
    knots_ : ndarray of shape (n_knots,)
        The points, rising, between which the log density is linear. Outside them it is -inf.
    log_density_ : ndarray of shape (n_knots,)
        The log density at each knot.

    References
    ----------
    Dümbgen, L. and Rufibach, K. (2009). Maximum likelihood estimation of a log-concave density and
    its distribution function: basic properties and uniform consistency. Bernoulli 15(1), 40-68.

    Pu, X. (2017). Topics in Clustering: Feature Selection and Semiparametric Modeling. Thesis, UC
    San Diego. Section 5.1.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import LogConcaveDensity
    >>> x = np.random.default_rng(0).normal(5, 1, size=500)
    >>> density = LogConcaveDensity().fit(x)
    >>> round(float(density.quantile(0.5)))
    5
    >>> density.pdf([-100, 100])
    array([0., 0.])
    """

    def __init__(self, *, monotone: bool = False, warm_start: bool = False) -> None:
        self.monotone = monotone
        self.warm_start = warm_start

    def fit(self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None) -> Self:
        """Fit values (n,) or (n, 1). Those with under 1e-10 of the total weight are left out."""
        check_arguments(type(self), {"monotone": self.monotone, "warm_start": self.warm_start})
        x = _column(X)
        weights = np.ones(len(x)) if sample_weight is None else _weights(sample_weight, len(x))
        if self.monotone and x.min() < 0:
            raise InputError(f"a monotone density starts at 0, but the data go down to {x.min():g}")
        warm = self.warm_start and getattr(self, "_fitted_monotone", None) == self.monotone
        order = x.argsort()
        try:
            start = self._density if warm else None
            fit = log_concave_mle(x[order], weights[order], self.monotone, start)
        except DegenerateFit as error:
            raise InputError(f"no density can be fitted: {error}") from None
        self.knots_ = fit.knots
        self.log_density_ = fit.values
        self._fitted_monotone = self.monotone
        return self

    def logpdf(self, x: ArrayLike) -> Floats:
        """The log density at x, of any shape."""
        return self._density.logpdf(np.asarray(x, dtype=np.float64))

    def pdf(self, x: ArrayLike) -> Floats:
        """The density at x, of any shape."""
        return np.exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Floats:
        """The distribution function at x, of any shape."""
        return self._density.cdf(np.asarray(x, dtype=np.float64))

    def quantile(self, q: ArrayLike) -> Floats:
        """The inverse of `cdf`."""
        levels = np.asarray(q, dtype=np.float64)
        if not ((levels >= 0) & (levels <= 1)).all():
            raise InputError("quantile levels must lie between 0 and 1")
        return self._density.quantile(levels)

    def sample(self, n_samples: int = 1, random_state: Seed = None) -> Floats:
        """Independent draws (n_samples, 1)."""
        return self._density.quantile(generator(random_state).random((n_samples, 1)))

    def score_samples(self, X: ArrayLike) -> Floats:
        """The log density (m,) of values (m,) or (m, 1)."""
        return self.logpdf(_column(X))

    def score(self, X: ArrayLike, y: object = None) -> float:
        """The log-likelihood, which is -inf if a value lies outside the fitted support."""
        return float(self.score_samples(X).sum())

    @property
    def _density(self) -> LogLinear:
        check_is_fitted(self)
        return LogLinear(self.knots_, self.log_density_)


def _column(X: ArrayLike) -> Floats:
    x = np.asarray(X, dtype=np.float64)
    if not x.size or x.shape[1:] not in ((), (1,)):
        raise InputError(f"expected one column of values, not an array of shape {x.shape}")
    if not np.isfinite(x).all():
        raise InputError("the values must be finite, but some are missing or infinite")
    return x.ravel()


def _weights(sample_weight: ArrayLike, n_samples: int) -> Floats:
    weights = np.asarray(sample_weight, dtype=np.float64)
    if weights.shape != (n_samples,):
        raise InputError(f"expected {n_samples:,} weights, not an array of shape {weights.shape}")
    if not (np.isfinite(weights).all() and weights.min() >= 0 and weights.max() > 0):
        raise InputError("the weights must be finite and not negative, and one must be positive")
    return weights / weights.max()
