"""The three sparse-precision mixtures. They differ only in their M step."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, ClassVar

import numpy as np
from annotated_types import MinLen

from sparseclust_cli.common.parameters import ClusterCounts, Count, Positive, Seed
from sparseclust_cli.methods.base import Columns, candidates
from sparseclust_cli.methods.graphical import models
from sparseclust_cli.methods.mixtures.base import Mixture, Scored, search
from sparseclust_cli.numerics.arrays import Floats, canonical_labels, one_hot, standardize
from sparseclust_cli.numerics.em import EMFit, run_em, small_change
from sparseclust_cli.numerics.kmeans import kmeans

Penalties = Positive | Annotated[Sequence[Positive], MinLen(1)]


class SparsePrecisionMixture(Mixture):
    """A Gaussian mixture in which each cluster has its own sparse graph of dependence.

    Parameters
    ----------
    penalty : The constant in front of the rate sqrt(log p / cluster size), on standardised columns.
        Of several, BIC chooses one, as it does K.
    tol : EM stops when its objective moves by less than `tol * n`.

    Attributes
    ----------
    precisions_ : (K, p, p) In the units of the data; zero for a constant column.
    partial_correlations_ : (K, p, p)
    means_, weights_, penalty_, bic_, objectives_ : The last is EM's objective at each iteration.
    """

    _model: ClassVar[type[models.SparsePrecision]]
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
        raw = self._columns.keep(X)
        table = np.asfortranarray(standardize(raw))
        found = search(
            (count, penalty, partial(self._fit_one, table, starts, penalty))
            for count in candidates(self.n_clusters, X)
            for starts in [_starts(raw / np.ptp(raw, axis=0).max(), table, count, rng)]
            for penalty in np.unique(self.penalty).tolist()
        )
        self.search_ = found.candidates
        self.bic_ = found.chosen.score
        self.penalty_ = found.chosen.setting
        self.tuning_ = found.over_counts_or_settings("penalty", "BIC")
        self._parameters = found.result.last.parameters
        self.objectives_ = found.result.objectives
        self._set_components(X, self._adopt(found.result, self._parameters.weights))

    def _fit_one(self, table: Floats, starts: list[Floats], penalty: float) -> Scored[EMFit]:
        model = self._model(table, penalty)
        stop = small_change(self.tol * len(table))

        def attempt(start: Floats) -> Scored[EMFit]:
            fit = run_em(model, start, stop, self.max_iter)
            precisions = fit.last.parameters.estimate.precisions
            n_parameters = (
                np.count_nonzero(np.triu(precisions)) + len(start) * (table.shape[1] + 1) - 1
            )
            # A cluster of one or two samples has a huge likelihood and no meaning.
            tiny = fit.last.posteriors.sum(axis=1).min() < 2.5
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
    options = (canonical_labels(kmeans(X, n_clusters, rng).labels) for X in (raw, standardized))
    return [one_hot(labels, n_clusters) for labels in {o.tobytes(): o for o in options}.values()]


class GraphicalLassoMixture(SparsePrecisionMixture):
    """A Gaussian mixture whose precision step is the graphical lasso. Its objective never falls.

    Parameters and attributes are those of `SparsePrecisionMixture`; a penalty of 1 is usual.
    """

    _model = models.GraphicalLasso


class ColumnwiseLassoMixture(SparsePrecisionMixture):
    """A Gaussian mixture whose precision step regresses each feature on the rest by the lasso.

    Parameters and attributes are those of `SparsePrecisionMixture`; a penalty of 1 is usual.
    """

    _model = models.ColumnwiseLasso


class SquareRootLassoMixture(SparsePrecisionMixture):
    """A Gaussian mixture whose precision step is a square-root lasso on each feature.

    Parameters and attributes are those of `SparsePrecisionMixture`; a penalty of 1.41 is usual.
    """

    _model = models.SquareRootLasso
