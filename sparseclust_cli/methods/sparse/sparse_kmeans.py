"""Sparse k-means (Witten and Tibshirani 2010), following the R package sparcl 1.0.4."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Gt, MinLen

from sparseclust_cli.common.parameters import Count, Seed
from sparseclust_cli.methods.base import Tuning
from sparseclust_cli.methods.sparse.base import Solver, TableSelector
from sparseclust_cli.methods.sparse.race import Race, checkpoints
from sparseclust_cli.methods.sparse.tables import PermutedCopies, TableStack
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask

Bound = Annotated[float, Gt(1)]
Bounds = Bound | Annotated[Sequence[Bound], MinLen(1)] | None

#: The alternation stops when the weights move by less than this share of their sum.
_WEIGHT_TOLERANCE = 1e-4


class _WeightedFit(NamedTuple):
    """Where the alternation ended on each of T tables, at one bound."""

    labels: Ints  # (T, n)
    weights: Floats  # (T, p)
    objective: Floats  # (T,)
    converged: Mask  # (T,)
    n_rounds: int


class SparseKMeans(TableSelector):
    """k-means with a weight on each feature, most of them zero under an L1 bound.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    bound : float, sequence of float or None, default=None
        The L1 bound on the unit-length weights, above 1; or a list from which the gap statistic
        chooses. By default 10 bounds, log-spaced from 1.2 to 0.9 sqrt(n_features).
    n_permutations : int, default=25
        The number of permuted copies in the gap statistic. The whole method is rerun on each.
    n_starts : int, default=20
        The number of starts of the first, unweighted k-means.
    max_iter : int, default=6
        The most updates of the weights at one bound.
    exhaustive : bool, default=False
        Use every copy, as the R package sparcl does. By default a bound is dropped after 5 or 11
        copies if its gap is clearly behind the best.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    cluster_centers_ : ndarray of shape (n_clusters_, n_features)
        The mean of each cluster.
    weights_ : ndarray of shape (n_features,)
        The weight of each feature.
    feature_scores_ : ndarray of shape (n_features,)
        The same as `weights_`.
    support_ : ndarray of shape (n_features,)
        True for the features with a positive weight.
    bound_ : float
        The bound that was used.
    objective_ : float
        The weighted between-cluster sum of squares.
    tuning_ : Tuning or None
        The gap at each bound, or None if one bound was given.
    n_iter_ : int
        The number of updates of the weights.
    converged_ : bool
        Whether the weights or the labels settled within `max_iter` updates.

    References
    ----------
    Witten, D. M. and Tibshirani, R. (2010). A framework for feature selection in clustering.
    Journal of the American Statistical Association 105(490).

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SparseKMeans
    >>> X = np.random.default_rng(0).normal(size=(60, 20))
    >>> X[:20, :3] += 8
    >>> model = SparseKMeans(2, bound=1.7, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    >>> model.get_support(indices=True)
    array([0, 1, 2])
    """

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        bound: Bounds = None,
        n_permutations: Count = 25,
        n_starts: Count = 20,
        max_iter: Count = 6,
        exhaustive: bool = False,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.bound = bound
        self.n_permutations = n_permutations
        self.n_starts = n_starts
        self.max_iter = max_iter
        self.exhaustive = exhaustive
        self.random_state = random_state

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        n_bounds = len(default_bounds(n_features)) if self.bound is None else np.size(self.bound)
        n_fits = n_bounds * (self.n_permutations + 1) if n_bounds > 1 else 1
        return n_fits * self._seconds_at_one_bound(n_samples, n_features)

    def _seconds_at_one_bound(self, n_samples: int, n_features: int) -> float:
        return 2e-8 * self.n_clusters * n_samples * n_features

    def _select(self, table: TableStack, solver: Solver, unshuffle: Ints) -> tuple[Ints, Floats]:
        bounds = default_bounds(table.n_features) if self.bound is None else np.unique(self.bound)
        self.tuning_ = self._tune(table, solver, bounds) if len(bounds) > 1 else None
        self.bound_ = float(self.tuning_.chosen if self.tuning_ else bounds[0])
        [fit] = self._path(table, solver, np.array([self.bound_]))
        self.weights_ = self.feature_scores_ = fit.weights[0]
        self.support_ = self.weights_ > 0
        self.objective_ = float(fit.objective[0]) * table.unit * table.unit
        self.n_iter_ = fit.n_rounds
        self.converged_ = bool(fit.converged[0])
        return fit.labels[0], self.weights_

    def _tune(self, table: TableStack, solver: Solver, bounds: Floats) -> Tuning:
        """Choose among the bounds by the gap statistic. The table itself is solved with its copies."""
        copies = PermutedCopies(table, self.n_permutations, solver.rng, lead=True)

        def objectives(positions: list[int], among: range) -> Floats:
            # Each bound starts from the labels of the one before, so none below can be skipped.
            walked = bounds[: max(positions) + 1]
            paths = [self._path(stack, solver, walked) for stack in copies.among(among)]
            return np.hstack([[path[at].objective for at in positions] for path in paths]).T

        def null(positions: list[int], among: range) -> Floats:
            return objectives(positions, range(among.start + 1, among.stop + 1))

        stages = checkpoints(self.n_permutations, self.exhaustive)
        race = Race(null, stages)
        positions = list(range(len(bounds)))
        first = objectives(positions, range(stages[0] + 1))
        race.enter(positions, first[0], first[1:])
        chosen = race.winner()
        return Tuning("L1 bound", "gap", bounds, race.curve(chosen)[1], float(bounds[chosen]))

    def _path(self, tables: TableStack, solver: Solver, bounds: Floats) -> list[_WeightedFit]:
        """Fit every table at each bound in turn, carrying the labels from one to the next."""
        everything = np.ones((len(tables), tables.n_features))
        labels = solver.solve(tables.weighted(everything, solver.stored), self.n_starts).labels
        between = tables.between(labels[:, None], self.n_clusters)[:, 0]
        return [
            _alternate(tables, solver, labels, between, bound=bound, max_iter=self.max_iter)
            for bound in bounds
        ]


def _alternate(
    tables: TableStack, solver: Solver, labels: Ints, between: Floats, bound: float, max_iter: int
) -> _WeightedFit:
    """Update weights and labels in turn. `labels` (T, n) and `between` (T, p) change in place."""
    weights = bounded_weights(between, bound)
    live = np.arange(len(tables))
    n_rounds = 1
    while len(live) and n_rounds < max_iter:
        n_rounds += 1
        moved = solver.improve(tables.weighted(weights[live], solver.stored, live), labels[live])
        changed = (moved != labels[live]).any(axis=1)
        live = live[changed]
        if len(live):
            labels[live] = moved[changed]
            between[live] = tables[live].between(labels[live, None], solver.n_clusters)[:, 0]
            before = weights[live]
            weights[live] = bounded_weights(between[live], bound)
            drift = np.abs(weights[live] - before).sum(axis=1)
            live = live[drift > _WEIGHT_TOLERANCE * before.sum(axis=1)]
    converged = np.ones(len(tables), dtype=bool)
    converged[live] = False
    return _WeightedFit(
        labels=labels.copy(),
        weights=weights,
        objective=(weights * between).sum(axis=1),
        converged=converged,
        n_rounds=n_rounds,
    )


def default_bounds(n_features: int) -> Floats:
    """The grid of sparcl: up to ten L1 bounds, rising in equal ratios."""
    return np.unique(np.geomspace(1.2, max(0.9 * np.sqrt(n_features), 1.2), 10).round(12))


def bounded_weights(scores: Floats, bound: float) -> Floats:
    """For each row of scores (T, p), the w >= 0 of length 1 and sum <= bound that maximises w.scores.

    The answer soft-thresholds the scores. If m of them survive, with mean a and variance v, the
    threshold that meets the bound is `a - bound sqrt(v / (m - bound^2))`, so no search is needed.
    """
    top = scores.max(axis=1, keepdims=True).astype(np.float64)
    depth = 1 - scores / np.where(top > 0, top, 1)  # Measured down from the top, ties are exact.
    ordered = np.sort(depth, axis=1)
    counts = np.arange(1, scores.shape[1] + 1)
    mean = ordered.cumsum(axis=1) / counts
    variance = np.maximum((ordered**2).cumsum(axis=1) / counts - mean**2, 0)
    # The m top scores suffice if, thresholded at the next one, they would pass the bound.
    room = np.append(ordered[:, 1:], np.ones_like(top), axis=1) - mean
    passes = room**2 * (counts - bound**2) > bound**2 * variance
    last = np.arange(len(scores)), passes.argmax(axis=1)
    binding = passes[last]
    reach = bound * np.sqrt(variance[last] / np.where(binding, counts[last[1]] - bound**2, 1))
    weights = np.maximum(np.where(binding, mean[last] + reach, 1)[:, None] - depth, 0)
    # With more top scores tied than the bound allows at unit length, they share it equally.
    tied = ~weights.any(axis=1)
    weights[tied] = depth[tied] == ordered[tied, :1]
    length = np.maximum(np.linalg.norm(weights, axis=1), weights.sum(axis=1) / bound)
    return weights / length[:, None]
