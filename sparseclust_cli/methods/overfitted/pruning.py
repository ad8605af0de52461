"""Full-covariance EM that deletes the components too small to have a covariance."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Mask
from sparseclust_cli.numerics.em import Model
from sparseclust_cli.numerics.gaussian import Whitening, log_densities, weighted_moments


class Gaussians(NamedTuple):
    weights: Floats  # (K,)
    means: Floats  # (K, p)
    covariances: Floats  # (K, p, p)

    def log_densities(self, X: Floats) -> Floats:
        return log_densities(X, self.means, Whitening.of_covariances(self.covariances))

    def only(self, kept: Mask) -> "Gaussians":
        weights = self.weights[kept]
        return Gaussians(weights / weights.sum(), self.means[kept], self.covariances[kept])


@dataclass
class PruningMixture(Model[Gaussians]):
    X: Floats  # (n, p)
    ridge: float

    def maximize(self, posteriors: Floats, previous: Gaussians | None) -> Gaussians:
        counts, means, scatters = weighted_moments(self.X, posteriors[self.viable(posteriors)])
        covariances = scatters / counts[:, None, None] + self.ridge * np.eye(self.X.shape[1])
        return Gaussians(counts / counts.sum(), means, covariances)

    def log_joint(self, parameters: Gaussians) -> Floats:
        return parameters.log_densities(self.X) + np.log(parameters.weights)[:, None]

    def viable(self, posteriors: Floats) -> Mask:
        """The components (K,) with more than p samples, or failing any, the largest."""
        counts = posteriors.sum(axis=1)
        return counts >= min(self.X.shape[1] + 1 - 1e-9, counts.max())
