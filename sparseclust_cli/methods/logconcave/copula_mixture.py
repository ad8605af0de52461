"""A mixture whose clusters join symmetric log-concave margins by a copula.

A `Margin` takes a column's residuals to normal scores, a `Copula` gives the dependence between
those scores, and a `Shape` is both together. Each cluster is a shape about a centre.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, ndtr, ndtri_exp, stdtrit

from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.em import DegenerateFit, EMModel
from sparseclust_cli.numerics.gaussian import Whitening, weighted_means
from sparseclust_cli.numerics.log_concave import log_concave_mle
from sparseclust_cli.numerics.log_linear import LogLinear, split_weights

#: The correlations are shrunk by this many samples' worth of independence, to stay invertible.
_CORRELATION_PRIOR_SAMPLES = 1.0
#: Degrees of freedom to try; infinity is the normal copula. Under that one alone, samples that are
#: far out in all their columns at once would be taken for a cluster of their own.
_DEGREES = (np.inf, 8.0, 4.0, 2.0)
#: Student's quantiles are slow, so they are interpolated between these normal scores.
_SCORES = np.linspace(-12, 12, 1201)
#: Where knots may lie, in mean distances from the centre. Binning on them spares a sort, and makes
#: the solver's time independent of n. They are close together where a margin has most of its mass.
_GRID = np.sinh(np.linspace(0, np.arcsinh(16), 25))
#: A log-concave estimate is zero beyond the data, so no sample could ever join a cluster from
#: outside. Adding this many samples' worth of a Laplace density gives it exponential tails.
_MARGIN_PRIOR_SAMPLES = 2.0
#: That density's weight at each knot, by the trapezoid rule.
_PRIOR = (
    _MARGIN_PRIOR_SAMPLES
    * np.exp(-_GRID)
    * np.gradient(_GRID)
    * np.append(0.5, np.ones(len(_GRID) - 1))
)
#: The columns are standardised, and a mean distance below this counts as none.
_LEAST_SCALE = 1e-9
#: Below this log density a tail is handled in logs, since a steep one would underflow.
_DEPTH = -30.0


class Margin(NamedTuple):
    """A log-concave density that is symmetric about 0 and positive everywhere.

    `half` is the density of the distance from 0, in units of `scale`. It goes on as an exponential
    beyond its last knot.
    """

    scale: float
    half: LogLinear

    @classmethod
    def fit(cls, residuals: Floats, weights: Floats, start: "Margin | None" = None) -> "Margin":
        """The likeliest for weighted residuals (m,) and the prior samples."""
        distances = np.abs(residuals)
        scale = float(weights @ distances / weights.sum())
        if not scale > _LEAST_SCALE:
            raise DegenerateFit("a cluster has only one value in some column")
        positions = np.interp(distances / scale, _GRID, np.arange(len(_GRID)))
        binned = split_weights(positions, weights, len(_GRID)) + _PRIOR
        half = log_concave_mle(_GRID, binned, monotone=True, start=start.half if start else None)
        return cls(scale, _cut(half))

    def evaluate(self, residuals: Floats) -> tuple[Floats, Floats]:
        """The log density and the normal score at each of the residuals, of any shape."""
        knots = self.half.knots
        values = self.half.values
        rate = max(-self.half.slopes[-1], 1)  # No slower than the prior's.
        distances = np.abs(residuals) / self.scale
        inside = np.minimum(distances, knots[-1])
        fall = rate * (distances - inside)
        tail = np.exp(values[-1]) / rate
        log_total = np.log(2 * (1 + tail))
        # Summed from the far end, a small tail probability keeps its digits.
        beyond = LogLinear(-knots[::-1], values[::-1]).cdf(-inside) + tail
        scores = -np.sign(residuals) * ndtri_exp(np.log(beyond) - fall - log_total)
        return self.half.logpdf(inside) - fall - log_total - np.log(self.scale), scores


def _cut(half: LogLinear) -> LogLinear:
    """End a falling density where its log reaches `_DEPTH`, if it does."""
    above = half.values > _DEPTH
    if above.all():
        return half
    end = np.interp(-_DEPTH, -half.values, half.knots)
    return LogLinear(np.append(half.knots[above], end), np.append(half.values[above], _DEPTH))


class Copula(NamedTuple):
    """A Student copula, or with infinite degrees of freedom the normal one."""

    correlation: Floats  # (p, p)
    degrees: float

    @classmethod
    def fit(cls, scores: Floats, weights: Floats) -> tuple["Copula", Floats]:
        """The correlations of the weighted scores, with the likeliest degrees; and the log density."""
        scatter = scores * weights @ scores.T + _CORRELATION_PRIOR_SAMPLES * np.eye(len(scores))
        sds = np.sqrt(scatter.diagonal())
        copulas = [cls(scatter / np.outer(sds, sds), degrees) for degrees in _DEGREES]
        fits = [(copula, copula.logpdf(scores)) for copula in copulas]
        return max(fits, key=lambda fit: fit[1] @ weights)

    def logpdf(self, scores: Floats) -> Floats:
        """The log density (m,) at normal scores (p, m)."""
        [root], [log_det] = Whitening.of_covariances(self.correlation[None])
        if self.degrees == np.inf:
            return ((scores**2 - (root @ scores) ** 2).sum(axis=0) - log_det) / 2
        t = np.interp(scores, _SCORES, _student_quantiles(self.degrees))
        joint = _log_student(((root @ t) ** 2).sum(axis=0), self.degrees, len(t))
        return joint - log_det / 2 - _log_student(t**2, self.degrees, 1).sum(axis=0)


@cache
def _student_quantiles(degrees: float) -> Floats:
    """The quantiles of Student's distribution that match the normal scores in `_SCORES`."""
    return -np.sign(_SCORES) * stdtrit(degrees, ndtr(-np.abs(_SCORES)))


def _log_student(squares: Floats, degrees: float, dimension: int) -> Floats:
    """The spherical Student density, at squared distances from its centre."""
    power = (degrees + dimension) / 2
    constant = gammaln(power) - gammaln(degrees / 2) - dimension / 2 * np.log(degrees * np.pi)
    return constant - power * np.log1p(squares / degrees)


class Shape(NamedTuple):
    """A density of p columns that is symmetric about the origin."""

    margins: Sequence[Margin]
    copula: Copula

    @classmethod
    def fit(
        cls, residuals: Floats, weights: Floats, start: "Shape | None"
    ) -> tuple["Shape", Floats]:
        """The margins and then the copula of weighted residuals (p, m); and their log density."""
        olds = start.margins if start else [None] * len(residuals)
        margins = [Margin.fit(row, weights, old) for row, old in zip(residuals, olds)]
        independent, scores = _evaluate(margins, residuals)
        copula, dependence = Copula.fit(scores, weights)
        return cls(margins, copula), independent + dependence

    def logpdf(self, residuals: Floats) -> Floats:
        """The log density (m,) at residuals (p, m)."""
        independent, scores = _evaluate(self.margins, residuals)
        return independent + self.copula.logpdf(scores)

    @property
    def n_parameters(self) -> int:
        """As many as a Student distribution has. A margin's shape overfits by less than one parameter."""
        return len(self.margins) * (len(self.margins) + 1) // 2 + 1


def _evaluate(margins: Sequence[Margin], residuals: Floats) -> tuple[Floats, Floats]:
    """The log density (m,) under independence, and the normal scores (p, m)."""
    log_densities, scores = zip(*map(Margin.evaluate, margins, residuals))
    return np.sum(log_densities, axis=0), np.array(scores)


class CopulaMixture(NamedTuple):
    """The parameters of K clusters, each a `Shape` about a centre."""

    weights: Floats  # (K,)
    centres: Floats  # (K, p)
    shapes: Sequence[Shape]  # K of them, or one that all share

    def log_joint(self, X: Floats) -> Floats:
        """Log of weight times density (K, m) at rows (m, p)."""
        groups = _residuals(X, self.centres, len(self.shapes))
        densities = [shape.logpdf(residuals) for shape, residuals in zip(self.shapes, groups)]
        return np.reshape(densities, (-1, len(X))) + np.log(self.weights)[:, None]

    @property
    def n_parameters(self) -> int:
        return len(self.weights) - 1 + self.centres.size + sum(s.n_parameters for s in self.shapes)


def _residuals(X: Floats, centres: Floats, n_shapes: int) -> Floats:
    """For each shape, the deviations from the centres that it serves: (K, p, n) or (1, p, K n)."""
    deviations = X.T[:, None, :] - centres.T[:, :, None]
    return deviations.reshape(X.shape[1], n_shapes, -1).transpose(1, 0, 2)


class CopulaModel(EMModel[CopulaMixture]):
    """The M step fits centres, margins and correlations in turn, so the likelihood can fall a little."""

    def __init__(self, X: Floats, shared: bool) -> None:
        self.X = X
        self.shared = shared
        self._fitted: CopulaMixture | None = None

    def maximize(self, posteriors: Floats, previous: CopulaMixture | None) -> CopulaMixture:
        counts, centres = weighted_means(self.X, posteriors)
        n_shapes = 1 if self.shared else len(posteriors)
        olds = previous.shapes if previous else [None] * n_shapes
        residuals = _residuals(self.X, centres, n_shapes)
        weights = posteriors.reshape(n_shapes, -1)
        shapes, densities = zip(*map(Shape.fit, residuals, weights, olds))
        self._fitted = CopulaMixture(counts / counts.sum(), centres, shapes)
        self._densities = np.reshape(densities, posteriors.shape)
        return self._fitted

    def log_joint(self, parameters: CopulaMixture) -> Floats:
        if parameters is not self._fitted:
            return parameters.log_joint(self.X)
        return self._densities + np.log(parameters.weights)[:, None]
