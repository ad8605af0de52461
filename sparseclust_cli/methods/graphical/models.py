"""EM for Gaussian mixtures whose M step estimates a sparse precision matrix."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparseclust_cli.numerics import precision
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.em import Model
from sparseclust_cli.numerics.gaussian import Whitening, log_densities, weighted_moments

RIDGE = 1e-6


class Components(NamedTuple):
    weights: Floats  # (K,)
    means: Floats  # (K, p)
    estimate: precision.Estimate

    def log_joint(self, X: Floats) -> Floats:
        whitening = Whitening.of_precisions(self.estimate.precisions)
        # With this term the ridge is part of the objective, which EM then cannot lower.
        ridge = RIDGE / 2 * np.einsum("kii->k", self.estimate.precisions)
        return log_densities(X, self.means, whitening) + (np.log(self.weights) - ridge)[:, None]


@dataclass
class SparsePrecision(Model[Components]):
    X: Floats  # (n, p), standardised
    #: The constant c in front of the usual rate, the root of log(p) over the sample size.
    strength: float

    def maximize(self, posteriors: Floats, previous: Components | None) -> Components:
        counts, means, scatters = weighted_moments(self.X, posteriors)
        covariances = scatters / counts[:, None, None]
        np.einsum("kii->ki", covariances)[:] += RIDGE
        estimate = self.solve(covariances, counts, previous.estimate if previous else None)
        return Components(counts / len(self.X), means, estimate)

    def log_joint(self, parameters: Components) -> Floats:
        return parameters.log_joint(self.X)

    def solve(
        self, covariances: Floats, counts: Floats, previous: precision.Estimate | None
    ) -> precision.Estimate:
        raise NotImplementedError

    @staticmethod
    def rough_seconds(n_samples: int, n_features: int) -> float:
        """The time that a whole EM run spends in `solve`, for each component."""
        return 3e-9 * n_features**3


class GraphicalLasso(SparsePrecision):
    """Maximises the log-likelihood less `price` times the off-diagonal precisions' summed sizes."""

    def price(self, n_clusters: int) -> float:
        n_samples, n_features = self.X.shape
        return float(self.strength / 2 * np.sqrt(n_samples / n_clusters * np.log(n_features)))

    def penalty(self, parameters: Components) -> float:
        sizes = precision.off_diagonal_sizes(parameters.estimate.precisions)
        return self.price(len(sizes)) * float(sizes.sum())

    def solve(
        self, covariances: Floats, counts: Floats, previous: precision.Estimate | None
    ) -> precision.Estimate:
        penalties = 2 * self.price(len(counts)) / counts
        estimate = precision.graphical_lasso(
            covariances, penalties, previous.warm if previous else None
        )
        if previous is None:
            return estimate
        # The solver stops short of the optimum, so near the end the last estimate can be the better one.
        new, old = (
            precision.graphical_lasso_objective(covariances, penalties, option.precisions)
            for option in (estimate, previous)
        )
        better = np.where((new <= old)[:, None, None], estimate.precisions, previous.precisions)
        return estimate._replace(precisions=better)

    @staticmethod
    def rough_seconds(n_samples: int, n_features: int) -> float:
        return 6e-7 * n_features**2 + 1e-10 * n_features**3


class ColumnwiseLasso(SparsePrecision):
    """This step maximises no joint objective, so the likelihood can fall."""

    square_root = False

    def solve(
        self, covariances: Floats, counts: Floats, previous: precision.Estimate | None
    ) -> precision.Estimate:
        penalties = self.strength * np.sqrt(np.log(self.X.shape[1]) / counts)
        warm = previous.warm if previous else None
        return precision.columnwise_lasso(
            covariances, penalties, warm, square_root=self.square_root
        )


class SquareRootLasso(ColumnwiseLasso):
    square_root = True

    @staticmethod
    def rough_seconds(n_samples: int, n_features: int) -> float:
        # Where the other features can fit one exactly, coordinate descent crawls.
        return (7e-8 if n_samples < n_features else 3e-9) * n_features**3
