"""An approximate log-concave estimate, by the iterative convex minorant algorithm (Jongbloed 1998).

It serves only to explain the likelihoods in Pu's Table 5.1. The approximations and constants are
those of the R package MixSemiRob, which implements Chang and Walther (2007): the density is
integrated by the trapezoid rule, and the search ends at its first small gain. That package also
leaves a term out of its gradient, which we do not.
"""

from dataclasses import dataclass

import numpy as np
from sklearn.isotonic import isotonic_regression

from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.em import DegenerateFit
from sparseclust_cli.numerics.gaussian import LOG_TWO_PI
from sparseclust_cli.numerics.log_linear import LogLinear

_LEAST_GAIN = 1e-5
_LEAST_CURVATURE = 1e-3
_MAX_STEPS = 500
_MAX_HALVINGS = 6
#: A step must gain between this share of what its slope promises, and all but this share.
_GOLDSTEIN = 0.01


@dataclass(frozen=True)
class _Objective:
    """The density's mass less the mean log-likelihood, as a function of the slopes (m,).

    The first slope climbs to the first point from an anchor on its left, whose log density is fixed.
    """

    anchor: float
    lengths: Floats  # (m,), of the piece that ends at each point
    widths: Floats  # (m,), the trapezoid rule's weights
    weights: Floats  # (m,)

    def values(self, slopes: Floats) -> Floats:
        return self.anchor + (slopes * self.lengths).cumsum()

    def __call__(self, slopes: Floats) -> float:
        values = self.values(slopes)
        with np.errstate(over="ignore"):
            return float(self.widths @ np.exp(values) - self.weights @ values)

    def derivatives(self, slopes: Floats) -> tuple[Floats, Floats]:
        """The gradient (m,) and the Hessian's diagonal (m,)."""
        masses = self.widths * np.exp(self.values(slopes))
        fitted, observed = np.stack([masses, self.weights])[:, ::-1].cumsum(axis=1)[:, ::-1]
        return self.lengths * (fitted - observed), self.lengths**2 * fitted


def approximate_mle(x: Floats, weights: Floats) -> LogLinear:
    """The estimate for rising x (n,), begun from the normal fit. Its mass is only close to 1."""
    weights = weights / weights.sum()
    mean = weights @ x
    sd = np.sqrt(weights @ (x - mean) ** 2)
    if not sd > 0:
        raise DegenerateFit("all the weight of a density is on one value")
    # Points closer together than a thousandth of a standard deviation are merged.
    firsts = np.flatnonzero(np.diff(x, prepend=-np.inf) > sd / 1000)
    points = np.append(x[firsts[:-1]], x[-1])
    lengths = np.diff(points, prepend=points[0] - sd / 10)
    halves = np.pad(lengths[1:], 1) / 2
    normal = -0.5 * (((points - mean) / sd) ** 2 + LOG_TWO_PI) - np.log(sd)
    anchor = 4 * min(-10, -(((points[0] - lengths[0] - mean) / sd) ** 2))
    objective = _Objective(
        anchor=anchor,
        lengths=lengths,
        widths=halves[:-1] + halves[1:],
        weights=np.add.reduceat(weights, firsts),
    )
    slopes = _minimize(objective, np.diff(normal, prepend=anchor) / lengths)
    return LogLinear(points, objective.values(slopes))


def _minimize(objective: _Objective, slopes: Floats) -> Floats:
    """Take Newton steps on the Hessian's diagonal, each projected onto falling slopes."""
    value = objective(slopes)
    for _ in range(_MAX_STEPS):
        gradient, curvatures = objective.derivatives(slopes)
        curvatures = np.maximum(curvatures, _LEAST_CURVATURE)
        newton = slopes - gradient / curvatures
        step = isotonic_regression(newton, sample_weight=curvatures, increasing=False) - slopes
        slopes = slopes + step * _step_length(objective, slopes, value, step, gradient @ step)
        before = value
        value = objective(slopes)
        if before - value <= _LEAST_GAIN:
            break
    return slopes


def _step_length(
    objective: _Objective, slopes: Floats, value: float, step: Floats, promised: float
) -> float:
    """The whole step if it gains enough, and otherwise a share found by bisection."""
    length = 1.0
    for halving in range(1, _MAX_HALVINGS + 1):
        change = objective(slopes + length * step) - value
        if change > _GOLDSTEIN * length * promised:
            length -= 0.5**halving
        elif length < 1 and change < (1 - _GOLDSTEIN) * length * promised:
            length += 0.5**halving
        else:
            break
    return length
