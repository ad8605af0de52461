"""What the mixtures with sparse precision matrices share. They differ only in their M step."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, ClassVar, NamedTuple

import numpy as np
from annotated_types import MinLen

from sparseclust_cli.common.parameters import ClusterCounts, Count, Positive, Seed
from sparseclust_cli.methods.base import Columns, candidates
from sparseclust_cli.methods.mixtures.base import Attempt, Mixture, Scored, search
from sparseclust_cli.numerics import precision
from sparseclust_cli.numerics.arrays import Floats, canonical_labels, one_hot, standardize
from sparseclust_cli.numerics.em import EMFit, EMModel, run_em, small_change
from sparseclust_cli.numerics.gaussian import Whitening, log_densities, weighted_moments
from sparseclust_cli.numerics.kmeans import kmeans

#: Added to the diagonal of each covariance, so that duplicated columns leave it invertible.
RIDGE = 1e-6

Penalties = Positive | Annotated[Sequence[Positive], MinLen(1)]

#: A cluster of one or two samples has a huge likelihood and no meaning.
_LEAST_CLUSTER_SIZE = 2.5


class SparseGaussians(NamedTuple):
    """The parameters of a Gaussian mixture with sparse precision matrices."""

    weights: Floats  # (K,)
    means: Floats  # (K, p)
    estimate: precision.Estimate

    def log_joint(self, X: Floats) -> Floats:
        """Log of weight times density (K, m) at standardised rows (m, p)."""
        whitening = Whitening.of_precisions(self.estimate.precisions)
        # With this term the ridge is part of the objective, which EM then cannot lower.
        ridge = RIDGE / 2 * np.einsum("kii->k", self.estimate.precisions)
        return log_densities(X, self.means, whitening) + (np.log(self.weights) - ridge)[:, None]


Components = SparseGaussians  # Its name in estimators that earlier releases pickled.


@dataclass
class SparsePrecision(EMModel[SparseGaussians]):
    """EM whose M step estimates sparse precision matrices. A subclass writes `solve`."""

    X: Floats  # (n, p), standardised
    #: The constant c in front of the usual rate, the root of log(p) over the sample size.
    strength: float

    def maximize(self, posteriors: Floats, previous: SparseGaussians | None) -> SparseGaussians:
        counts, means, scatters = weighted_moments(self.X, posteriors)
        covariances = scatters / counts[:, None, None]
        np.einsum("kii->ki", covariances)[:] += RIDGE
        estimate = self.solve(covariances, counts, previous.estimate if previous else None)
        return SparseGaussians(counts / len(self.X), means, estimate)

    def log_joint(self, parameters: SparseGaussians) -> Floats:
        return parameters.log_joint(self.X)

    def solve(
        self, covariances: Floats, counts: Floats, previous: precision.Estimate | None
    ) -> precision.Estimate:
        """Precision matrices from the covariances (K, p, p) of clusters of these sizes (K,)."""
        raise NotImplementedError

    @staticmethod
    def rough_seconds(n_samples: int, n_features: int) -> float:
        """The time that a whole EM run spends in `solve`, for each component."""
        return 3e-9 * n_features**3


class SparsePrecisionMixture(Mixture):
    """A Gaussian mixture in which each cluster has its own sparse graph of dependence.

    Each subclass documents the parameters and attributes in full, so that editors show them.
    """

    _model: ClassVar[type[SparsePrecision]]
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
        found = search(self._attempts(X, rng))
        self.search_ = found.candidates
        self.bic_ = found.chosen.score
        self.penalty_ = found.chosen.setting
        self.tuning_ = found.over_counts_or_settings("penalty", "BIC")
        self._parameters = found.result.last.parameters
        self.objectives_ = found.result.objectives
        self._set_components(X, self._adopt(found.result, self._parameters.weights))

    def _attempts(self, X: Floats, rng: np.random.Generator) -> Iterator[Attempt[EMFit]]:
        """One for each K and penalty. The penalties share their starts."""
        raw = self._columns.keep(X)
        table = np.asfortranarray(standardize(raw))
        for count in candidates(self.n_clusters, X):
            starts = _starts(raw / np.ptp(raw, axis=0).max(), table, count, rng)
            for penalty in np.unique(self.penalty).tolist():
                yield count, penalty, partial(self._fit_one, table, starts, penalty)

    def _fit_one(self, table: Floats, starts: list[Floats], penalty: float) -> Scored[EMFit]:
        """The best fit at one penalty from any of the starts, each of them posteriors (K, n)."""
        model = self._model(table, penalty)
        stop = small_change(self.tol * len(table))

        def attempt(start: Floats) -> Scored[EMFit]:
            fit = run_em(model, start, stop, self.max_iter)
            precisions = fit.last.parameters.estimate.precisions
            n_entries = np.count_nonzero(np.triu(precisions))
            n_parameters = n_entries + len(start) * (table.shape[1] + 1) - 1
            tiny = fit.last.posteriors.sum(axis=1).min() < _LEAST_CLUSTER_SIZE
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
    partitions = [canonical_labels(kmeans(X, n_clusters, rng).labels) for X in (raw, standardized)]
    distinct = {labels.tobytes(): labels for labels in partitions}
    return [one_hot(labels, n_clusters) for labels in distinct.values()]
