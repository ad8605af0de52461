"""Which features to call informative.

A Gaussian slab has most of its mass near zero, where a feature cannot be told from noise. That suits
estimating the means, but it lets `rho` drift up until every feature is "in". So the reported
probabilities come from a two-groups model (Efron 2004) whose alternatives keep clear of zero.
"""

import numpy as np
from scipy.special import gammaincc, ndtri

from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.em import Model, run_em, small_change

#: Effects on the z scale. The first is the null, and below the second an effect does not count.
_EFFECTS = np.array([0, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8.0])


def z_scores(explained: Floats, null_weights: Floats) -> Floats:
    """Normal deviates (p,) for statistics that are weighted sums of chi-squares under the null."""
    weights = np.maximum(null_weights, 1e-12)
    # Satterthwaite's approximation: one scaled chi-square of the same mean and variance.
    scale = (weights**2).sum() / weights.sum()
    tail = gammaincc(weights.sum() / scale / 2, np.maximum(explained, 0) / scale / 2)
    return np.clip(-ndtri(tail), -_EFFECTS[-1], _EFFECTS[-1])


def inclusion_probabilities(z: Floats) -> Floats:
    """The posterior probability (p,) that each feature's effect is not null."""
    model = _TwoGroups(z)
    start = model.expect(np.where(_EFFECTS == 0, 0.5, 0.5 / (len(_EFFECTS) - 1)))
    return (
        run_em(model, start, small_change(1e-3, 1e-6), 100)
        .last.posteriors[1:]
        .sum(axis=0)
        .clip(0, 1)
    )


class _TwoGroups(Model[Floats]):
    """A mixture of N(effect, 1) in which only the weights are unknown."""

    def __init__(self, z: Floats) -> None:
        self._log_density = -((z - _EFFECTS[:, None]) ** 2) / 2

    def maximize(self, posteriors: Floats, previous: Floats | None) -> Floats:
        counts = posteriors.sum(axis=1) + np.where(_EFFECTS == 0, 1, 0.01)
        return counts / counts.sum()

    def log_joint(self, parameters: Floats) -> Floats:
        return self._log_density + np.log(parameters)[:, None]
