"""Sparse Alternate Sum clustering (Pu 2017, chapter 4; Arias-Castro and Pu 2017).

`Climber` is the hill climb of Algorithm 6, for many numbers of features side by side. `SAS` chooses
among those numbers by the gap statistic.
"""

from typing import Literal, NamedTuple

import numpy as np
from sklearn.base import ClusterMixin

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import Count, CountOrZero, Seed
from sparseclust_cli.common.shared import shared
from sparseclust_cli.methods.base import Tuning
from sparseclust_cli.methods.sparse.base import (
    EstimatorSolver,
    KMeansSolver,
    MedoidSolver,
    Solver,
    TableSelector,
)
from sparseclust_cli.methods.sparse.race import Race, checkpoints
from sparseclust_cli.methods.sparse.tables import PermutedCopies, TableStack
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, batches, canonical_labels
from sparseclust_cli.numerics.gap import golden_section
from sparseclust_cli.numerics.spaces import Points

#: The authors' grid would leave a table narrower than this few choices or none.
_NARROW = 20
#: The authors' grid has a step for every two features, but no more steps than this.
_MAX_GRID_STEPS = 100


class Climb(NamedTuple):
    """Where S climbs ended."""

    labels: Ints  # (S, n)
    supports: Mask  # (S, p), the best features under those labels
    between: Floats  # (S,), their between-cluster sum of squares
    n_rounds: Ints  # (S,)
    converged: Mask  # (S,)


class Climber:
    """Alternates between clustering on a feature set and keeping the features that fit best."""

    def __init__(
        self, table: TableStack, solver: Solver, *, marginal: bool, n_starts: int, slack: int
    ) -> None:
        self.table = table
        self.solver = solver
        self.n_starts = n_starts
        self.slack = slack
        self._tie_order = solver.rng.permutation(table.n_features)
        self._inverse_total = 1 / np.where(table.total > 0, table.total, np.inf)
        self._first_scores = self._marginal_scores() if marginal else None

    def explained(self, labels: Ints) -> Floats:
        """The share (S, p) of each feature's sum of squares that labels (S, n) explain."""
        return self.table.between(labels[None], self.solver.n_clusters)[0] * self._inverse_total

    def climb(
        self,
        sizes: Ints,
        max_rounds: int,
        path: list[Climb] | None = None,
        first_sizes: Ints | None = None,
    ) -> Climb:
        """Climb once for each feature count (S,). `path` collects the state after each round.

        The first round clusters on `first_sizes` (S,) features, if that is given.
        """
        n_climbs = len(sizes)
        if first_sizes is None:
            first_sizes = sizes
        state = Climb(
            labels=np.empty((n_climbs, self.table.n_samples), dtype=np.intp),
            supports=self._top(self._start_scores(n_climbs), first_sizes),
            between=np.empty(n_climbs),
            n_rounds=np.zeros(n_climbs, dtype=np.intp),
            converged=np.zeros(n_climbs, dtype=bool),
        )
        for _ in range(max_rounds):
            live = np.flatnonzero(~state.converged)
            if not len(live):
                break
            spaces = self.table.restricted(state.supports[live], self.solver.stored)
            labels = np.concatenate([self.solver.solve(s, self.n_starts).labels for s in spaces])
            explained = self.explained(labels)
            supports = self._top(explained, sizes[live])
            # A replaced feature shows twice: once leaving and once entering.
            n_changes = (supports != state.supports[live]).sum(axis=1)
            state.converged[live] = n_changes <= 2 * self.slack
            state.labels[live] = labels
            state.supports[live] = supports
            state.between[live] = (explained * supports) @ self.table.total
            state.n_rounds[live] += 1
            if path is not None:
                path.append(Climb._make(part.copy() for part in state))
        return state

    def _start_scores(self, n_climbs: int) -> Floats:
        """The scores (S, p) by which each climb picks its first features."""
        shape = n_climbs, self.table.n_features
        if self._first_scores is None:
            return self.solver.rng.random(shape) * (self.table.total > 0)
        return np.broadcast_to(self._first_scores, shape)

    def _marginal_scores(self) -> Floats:
        """The share (p,) of each feature that clustering on it alone explains."""
        within = _within_alone(self.table.columns[0], self.solver.n_clusters, self.solver.rng)
        return (self.table.total - within) * self._inverse_total

    def _top(self, scores: Floats, sizes: Ints) -> Mask:
        """Mark the `sizes[i]` largest of each row of scores (S, p), breaking ties at random."""
        cut = np.sort(scores, axis=1)[np.arange(len(sizes)), -sizes, None]
        kept = scores >= cut
        for row in np.flatnonzero(kept.sum(axis=1) > sizes):
            tied = self._tie_order[scores[row, self._tie_order] == cut[row]]
            kept[row, tied[: kept[row].sum() - sizes[row]]] = False
        return kept


class SAS(TableSelector):
    """Alternates between clustering on s features and keeping the s that fit the clusters best.

    Unless `n_selected` gives s, it maximises a gap: the log between-cluster sum of squares on the
    kept features, less its mean over permuted copies. Formula (4.2) of the thesis, which uses
    within-cluster sums, does not give the thesis's own tables.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    n_selected : int or None, default=None
        The number of features s, or None to choose it.
    search : {"grid", "golden"}, default="grid"
        Try a grid of s, or make a golden-section search from 1 to the number of features p.
    grid_step : int or None, default=None
        The grid's spacing. By default it has about min(p/2, 100) steps.
    n_permutations : int, default=25
        The number of permuted copies in the gap statistic.
    null : {"same_features", "rerun"}, default="same_features"
        Cluster the copies on the features kept for the data, or rerun SAS on each, as the thesis's
        text says, at several times the cost.
    dissimilarity : {"euclidean", "hamming"}, default="euclidean"
        "hamming" treats each distinct value of a feature as a level.
    clusterer : {"kmeans", "pam"}, estimator or None, default=None
        What clusters the samples on the kept features. An estimator's `fit_predict` must take n by
        n distances. By default k-means for numeric data and PAM for categorical.
    init : {"marginal", "random"}, default="marginal"
        Start from the features that cluster best alone, or from a random set.
    n_starts : int, default=2
        The number of k-means starts in each round.
    max_iter : int, default=20
        The most rounds of clustering and choosing features.
    slack : int, default=0
        Stop when a round replaces at most this many features.
    last_fit : {"from_search", "from_complement"}, default="from_search"
        "from_complement" repeats a bug in the golden-section search that was released with the
        thesis, and serves only to reproduce its tables. Once s is chosen, the data are fitted again
        from the p - s features that cluster best alone, where s features were meant.
    exhaustive : bool, default=False
        Cluster every copy at every s, as the thesis does. By default the grid search drops an s
        after 5 or 11 copies if its gap is clearly behind the best.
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
    support_ : ndarray of shape (n_features,)
        True for the selected features.
    feature_scores_ : ndarray of shape (n_features,)
        The share of each feature's sum of squares that lies between the clusters.
    n_selected_ : int
        The number of features kept.
    tuning_ : Tuning or None
        The gap at each s that was tried, or None if s was given.
    path_ : list of tuple of ndarray
        The labels and the support after each round if s was given, and otherwise empty.
    n_iter_ : int
        The number of rounds.
    converged_ : bool
        Whether the kept features settled within `max_iter` rounds.

    References
    ----------
    Arias-Castro, E. and Pu, X. (2017). A simple approach to sparse clustering. Computational
    Statistics & Data Analysis 105, 217-228.

    Pu, X. (2017). Topics in Clustering: Feature Selection and Semiparametric Modeling. Thesis, UC
    San Diego. Chapter 4.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SAS
    >>> X = np.random.default_rng(0).normal(size=(60, 30))
    >>> X[:20, :5] += 3
    >>> model = SAS(2, n_selected=5, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    >>> model.get_support(indices=True)
    array([0, 1, 2, 3, 4])
    """

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        n_selected: Count | None = None,
        search: Literal["grid", "golden"] = "grid",
        grid_step: Count | None = None,
        n_permutations: Count = 25,
        null: Literal["same_features", "rerun"] = "same_features",
        dissimilarity: Literal["euclidean", "hamming"] = "euclidean",
        clusterer: Literal["kmeans", "pam"] | ClusterMixin | None = None,
        init: Literal["marginal", "random"] = "marginal",
        n_starts: Count = 2,
        max_iter: Count = 20,
        slack: CountOrZero = 0,
        last_fit: Literal["from_search", "from_complement"] = "from_search",
        exhaustive: bool = False,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_selected = n_selected
        self.search = search
        self.grid_step = grid_step
        self.n_permutations = n_permutations
        self.null = null
        self.dissimilarity = dissimilarity
        self.clusterer = clusterer
        self.init = init
        self.n_starts = n_starts
        self.max_iter = max_iter
        self.slack = slack
        self.last_fit = last_fit
        self.exhaustive = exhaustive
        self.random_state = random_state

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        n_sizes = len(size_grid(n_features, self.grid_step)) if self.search == "grid" else 30
        n_rounds = 5  # of a typical climb
        n_null = self.n_permutations * (n_rounds if self.null == "rerun" else 1)
        n_problems = n_rounds if self.n_selected else n_sizes * (n_rounds + n_null)
        return n_problems * self.n_clusters * n_samples * (6e-10 * n_samples + 1.5e-9 * n_features)

    def _solver(self, rng: np.random.Generator) -> Solver:
        numeric = self.dissimilarity == "euclidean"
        clusterer = self.clusterer
        if clusterer is None:
            clusterer = "kmeans" if numeric else "pam"
        if clusterer == "kmeans":
            return KMeansSolver(self.n_clusters, rng)
        if clusterer == "pam":
            return MedoidSolver(self.n_clusters, rng, numeric)
        return EstimatorSolver(self.n_clusters, rng, numeric, clusterer)

    def _select(self, table: TableStack, solver: Solver, unshuffle: Ints) -> tuple[Ints, Floats]:
        if (self.n_selected or 0) > table.n_features:
            raise InputError(f"n_selected is {self.n_selected}, but n_features={table.n_features}")
        climber = self._climber(table, solver)
        path: list[Climb] = []
        if self.n_selected is None:
            best = self._tune(climber)
        else:
            best = climber.climb(np.array([self.n_selected]), self.max_iter, path)
            self.tuning_: Tuning | None = None
        self.path_ = [(canonical_labels(s.labels[0, unshuffle]), s.supports[0]) for s in path]
        self.support_ = best.supports[0]
        self.feature_scores_ = climber.explained(best.labels)[0].astype(np.float64)
        self.n_selected_ = int(self.support_.sum())
        self.n_iter_ = int(best.n_rounds[0])
        self.converged_ = bool(best.converged[0])
        return best.labels[0], self.support_.astype(np.float64)

    def _climber(self, table: TableStack, solver: Solver) -> Climber:
        marginal = self.init == "marginal"
        return Climber(table, solver, marginal=marginal, n_starts=self.n_starts, slack=self.slack)

    def _tune(self, climber: Climber) -> Climb:
        """Climb at every number of features that the search tries, and keep the largest gap."""
        copies = PermutedCopies(climber.table, self.n_permutations, climber.solver.rng)
        climbs: dict[int, Climb] = {}

        def null(sizes: list[int], among: range) -> Floats:
            supports = np.concatenate([climbs[size].supports for size in sizes])
            return np.concatenate(
                [
                    self._null(stack, climber.solver, supports)
                    for drawn in copies.among(among)
                    for stack in drawn.stacks_for(supports, climber.solver.stored)
                ]
            )

        def score(sizes: list[int]) -> float:
            found = climber.climb(np.array(sizes), self.max_iter)
            for row, size in enumerate(sizes):
                climbs[size] = Climb._make(part[[row]] for part in found)
            return race.enter(sizes, found.between, null(sizes, range(stages[0]))).max()

        # Golden-section probes soon lie too close together for a few copies to part them.
        stages = checkpoints(self.n_permutations, self.exhaustive or self.search == "golden")
        race = Race(null, stages)
        n_features = climber.table.n_features
        if self.search == "grid":
            score(size_grid(n_features, self.grid_step).tolist())
        else:
            golden_section(lambda size: score([size]), 1, n_features)
        chosen = race.winner()
        sizes, scores = race.curve(chosen)
        self.tuning_ = Tuning("features kept", "gap", np.array(sizes, float), scores, chosen)
        if self.last_fit == "from_complement":
            first = np.array([max(n_features - chosen, 1)])
            return climber.climb(np.array([chosen]), 2 * self.max_iter, first_sizes=first)
        return climbs[chosen]

    def _null(self, copies: TableStack, solver: Solver, supports: Mask) -> Floats:
        """Between-cluster sums of squares (T, S) on T permuted copies, for feature sets (S, p)."""
        if self.null == "rerun":
            sizes = supports.sum(axis=1)
            climbers = (self._climber(copies[i : i + 1], solver) for i in range(len(copies)))
            return np.stack([climber.climb(sizes, self.max_iter).between for climber in climbers])
        spaces = copies.restricted(supports, solver.stored)
        within = np.concatenate([solver.solve(space).within for space in spaces])
        return supports @ copies.total - within.reshape(-1, len(copies)).T


def size_grid(n_features: int, step: int | None) -> Ints:
    """The feature counts to try, rising."""
    if step is not None:
        return np.arange(min(step, n_features), n_features + 1, step)
    if n_features < _NARROW:
        return np.arange(1, n_features + 1)
    n_steps = min(n_features // 2, _MAX_GRID_STEPS)
    return np.arange(1, n_steps) * n_features // n_steps


@shared
def _within_alone(columns: Floats, n_clusters: int, rng: np.random.Generator) -> Floats:
    """The within-cluster sum of squares (p,) of k-means on each feature (p, width, n) alone."""
    solver = KMeansSolver(n_clusters, rng)
    parts = batches(len(columns), 8 * n_clusters * columns[0].nbytes, 2**22)
    return np.concatenate([solver.solve(Points(columns[part])).within for part in parts])
