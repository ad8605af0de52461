"""Full-covariance EM that deletes the components too small to have a covariance."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Mask
from sparseclust_cli.numerics.em import Model
from sparseclust_cli.numerics.gaussian import Whitening, log_densities, weighted_moments
from sparseclust_cli.numerics.quadratic import QuadraticTerms


class Gaussians(NamedTuple):
    weights: Floats  # (K,)
    means: Floats  # (K, p)
    covariances: Floats  # (K, p, p)

    def only(self, kept: Mask) -> "Gaussians":
        weights = self.weights[kept]
        return Gaussians(weights / weights.sum(), self.means[kept], self.covariances[kept])


@dataclass
class PruningMixture(Model[Gaussians]):
    X: Floats  # (n, p)
    ridge: float

    def __post_init__(self) -> None:
        self._terms = QuadraticTerms.if_safe(self.X, self.ridge)

    def maximize(self, posteriors: Floats, previous: Gaussians | None) -> Gaussians:
        kept = posteriors[self.viable(posteriors)]
        counts, means, scatters = (
            self._terms.moments(kept) if self._terms else weighted_moments(self.X, kept)
        )
        covariances = scatters / counts[:, None, None] + self.ridge * np.eye(self.X.shape[1])
        return Gaussians(counts / counts.sum(), means, covariances)

    def log_densities(self, parameters: Gaussians) -> Floats:
        """(K, n)"""
        whitening = Whitening.of_covariances(parameters.covariances)
        if self._terms:
            return self._terms.log_densities(parameters.means, whitening)
        return log_densities(self.X, parameters.means, whitening)

    def log_joint(self, parameters: Gaussians) -> Floats:
        return self.log_densities(parameters) + np.log(parameters.weights)[:, None]

    def viable(self, posteriors: Floats) -> Mask:
        """The components (K,) with more than p samples, or failing any, the largest."""
        counts = posteriors.sum(axis=1)
        return counts >= min(self.X.shape[1] + 1 - 1e-9, counts.max())
