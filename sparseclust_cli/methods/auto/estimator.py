"""The default method: prepare, test, choose a route and K, and place what was left out.

From a partition of the searched rows to one of the whole table.
"""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from annotated_types import Gt, Lt
from joblib import effective_n_jobs
from numpy.typing import ArrayLike

from sparseclust_cli.common.parameters import ClusterCounts, Count, CountOrZero, Jobs, Seed
from sparseclust_cli.inference.classifier import Classifier
from sparseclust_cli.inference.separation import Verdict, verdict_on
from sparseclust_cli.inference.significance import Significance, assess_population
from sparseclust_cli.methods.auto.consensus import ConsensusRoute, best_levels, default_counts
from sparseclust_cli.methods.auto.models import LatentClassRoute, MixtureRoute, SparseRoute
from sparseclust_cli.methods.auto.routes import Partition, Route, RouteName, suitable_route
from sparseclust_cli.methods.base import Selector, Tuning, candidates, draw_seed
from sparseclust_cli.methods.spike_slab.estimator import inclusion_of_clusters
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, canonical_order
from sparseclust_cli.numerics.em import DegenerateFit, surviving
from sparseclust_cli.numerics.matrices import Matrix, block
from sparseclust_cli.preprocessing.prepared import PreparedTable, codes_in
from sparseclust_cli.preprocessing.reduction import ReducedTable
from sparseclust_cli.preprocessing.sketch import MOST_ROWS
from sparseclust_cli.preprocessing.transforms import TransformName


class Auto(Selector):
    """Prepare the values, test for clusters, and find them by the route that suits the table.

    The default method, and this project's own. A table with categories gets `latent_class`, and any
    other narrow one a Gaussian mixture. A wide one gets `spike_slab` if its noise is independent, and
    otherwise a consensus of partitions by correlation. It takes raw values, dense or sparse, in any
    order of rows and columns.

    Parameters
    ----------
    n_clusters : One number, or several to choose from. By default 1 to 30. With 1 among them, the
        answer is 1 unless the test rejects one population.
    preparation : The name of a transform. By default it is recognised from the values.
    route : Overrules the choice of route.
    alpha : The level of the test.
    n_draws : Null tables for the test. By default, as many as make its answer clear. 0 skips it.
    set_aside : Whether empty samples, outliers and near duplicates are left out of the search, and
        placed after it.
    levels : More numbers of clusters to keep in `levels_`.
    n_jobs : Threads; -1 for all cores. The result is the same for any number.

    Attributes
    ----------
    test_ : The test of one population, with its `p_value`; None if it was skipped.
    verdict_ : "separate", "overlapping" or "none"; None if the test was skipped.
    route_, route_reason_ : The route that was taken, and why.
    preparation_ : The fitted `Prepare`.
    levels_ : Labels (n,) for the chosen number of clusters and for the next best, by number.
    probabilities_ : (n, K) Membership probabilities. On the consensus route they are the shares of
        the partitions that put a sample in each cluster, evened out where they often disagree.
    outliers_ : (n,) Samples that are far from all others. They are given the nearest cluster.
    empty_ : (n,) Samples with next to nothing in them. They too are given the nearest cluster.
    duplicate_of_ : (n,) The row that stood for each near duplicate, and -1 for other samples.
    feature_scores_ : (p,) The probability that a feature differs between the clusters.
    """

    tuning_: Tuning | None
    test_: Significance | None
    verdict_: Verdict | None

    takes_sparse = True
    #: It prepares raw values itself.
    prepares: ClassVar[bool] = True

    def __init__(
        self,
        n_clusters: ClusterCounts | None = None,
        *,
        preparation: TransformName = "auto",
        route: Literal["auto"] | RouteName = "auto",
        alpha: Annotated[float, Gt(0), Lt(1)] = 0.05,
        n_draws: CountOrZero | None = None,
        set_aside: bool = True,
        levels: Sequence[Count] = (),
        n_jobs: Jobs = 1,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.preparation = preparation
        self.route = route
        self.alpha = alpha
        self.n_draws = n_draws
        self.set_aside = set_aside
        self.levels = levels
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: object = None, batch: ArrayLike | None = None) -> Self:
        """Cluster the rows of X (n, p), after removing the shifts between any batches (n,)."""
        return self._checked_fit(X, batch=batch)

    def fit_prepared(self, table: PreparedTable | ReducedTable) -> Self:
        """The same for a table that the caller has already prepared, and perhaps reduced."""
        reduced = table if isinstance(table, ReducedTable) else self.reduce(table)
        return self._checked_fit(reduced.table.raw, reduced=reduced)

    def reduce(self, table: PreparedTable) -> ReducedTable:
        """The rows and columns that it would search."""
        fewest = 1 if self.n_clusters is None else candidates(self.n_clusters)[0]
        return ReducedTable.of(table, self.set_aside, fewest)

    def refit(
        self, reduced: ReducedTable, counts: Sequence[int], seed: int
    ) -> tuple[dict[int, Ints], Mask]:
        """Cluster some of the fitted table's rows by the same route, with no test and no choice.

        Returns the labels of `reduced.ordinary` at each count that could be fitted, and the features
        that are selected at the first.
        """
        possible = [count for count in counts if candidates(count, reduced.X)]
        found = _partitions(self._route(reduced, self.route_, seed), possible)
        if counts[0] not in found:
            raise DegenerateFit(f"the samples do not hold {counts[0]} clusters")
        labels = {
            count: extend(reduced, part)[0][reduced.ordinary] if reduced.sketch else part.labels
            for count, part in found.items()
        }
        return labels, feature_scores(reduced, found[counts[0]]) > 0.5

    def predict(self, X: ArrayLike) -> Ints:
        """The cluster (m,) of new raw rows (m, p). No batch's shift is removed from them."""
        rows = self._read(X)
        return self.placement_.place(self.preparation_.apply(rows)).labels

    def _fit(
        self,
        X: Matrix,
        rng: np.random.Generator,
        batch: Any = None,
        reduced: ReducedTable | None = None,
    ) -> None:
        if reduced is None:
            codes = codes_in(X) if self.preparation == "auto" else None
            reduced = self.reduce(PreparedTable.of(X, [self.preparation], batch=batch, codes=codes))
        seed = draw_seed(rng)
        self.test_ = None
        if self.n_draws != 0:
            self.test_ = assess_population(reduced, rng, self.alpha, self.n_draws)
        asked = (self.route, "it was asked for")
        name, self.route_reason_ = suitable_route(reduced) if self.route == "auto" else asked
        self.route_: RouteName = name  # type: ignore[assignment]
        chosen, others = self._choose(reduced, self._route(reduced, self.route_, seed))
        self.labels_, self.probabilities_ = extend(reduced, chosen)
        levels = [self.labels_, *(extend(reduced, other)[0] for other in others)]
        self.levels_ = dict(sorted({int(k.max()) + 1: k for k in reversed(levels)}.items()))
        self.verdict_ = None if self.test_ is None else verdict_on(self.labels_, self.test_)
        self._describe(reduced, chosen)

    def _route(self, reduced: ReducedTable, name: RouteName, seed: int) -> Route:
        if name == "consensus":
            return ConsensusRoute(reduced, effective_n_jobs(self.n_jobs))
        if name == "latent_class":
            return LatentClassRoute(reduced, seed)
        return (SparseRoute if name == "sparse" else MixtureRoute)(reduced, seed)

    def _choose(self, reduced: ReducedTable, route: Route) -> tuple[Partition, list[Partition]]:
        """The answer, and the other levels."""
        asked = default_counts(len(reduced.X)) if self.n_clusters is None else self.n_clusters
        if not (counts := candidates(asked, reduced.X)):
            raise DegenerateFit("once prepared, too few samples differ")
        several = [count for count in counts if count > 1]
        several = route.shortlist(several) if len(several) > 1 else several
        fitted = _partitions(route, several)
        several = list(fitted)
        found = [fitted[count] for count in best_levels(fitted)]
        self.tuning_ = None
        if not found or (counts[0] == 1 and self.test_ and not self.test_.rejects):
            labels = np.zeros(len(reduced.X), np.intp)
            found.insert(0, Partition(labels, np.ones((len(labels), 1)), 0.0, self.route_))
        elif len(fitted) > 1:
            scores = np.array([partition.score for partition in fitted.values()])
            tried = np.array(several, float), np.where(np.isfinite(scores), scores, np.nan)
            self.tuning_ = Tuning("clusters", route.criterion, *tried, several[scores.argmax()])
        extra = candidates([1, *self.levels], reduced.X)[1:]
        return found[0], [*found[1:], *(fitted.get(k) or route.partition(k) for k in extra)]

    def _describe(self, reduced: ReducedTable, chosen: Partition) -> None:
        self.preparation_ = reduced.table.steps[-1]
        self.placement_ = placement_of(reduced, self.labels_[reduced.rows])
        self.outliers_ = reduced.outliers
        self.duplicate_of_ = reduced.duplicate_of
        self.empty_ = reduced.table.quality.empty
        self.feature_scores_ = feature_scores(reduced, chosen)
        self.support_ = self.feature_scores_ > 0.5

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 64.0 * min(n_samples, 2 * MOST_ROWS) * n_features


def _partitions(route: Route, counts: list[int]) -> dict[int, Partition]:
    """At each count that can be fitted. It fails only if none can."""
    attempts = [partial(lambda count: (count, route.partition(count)), count) for count in counts]
    return dict(surviving(attempts)[0]) if attempts else {}


def feature_scores(reduced: ReducedTable, partition: Partition) -> Floats:
    """The probability (p,) that each of the table's features differs between the clusters."""
    if partition.inclusion is None:
        return inclusion_of_clusters(reduced.table.X[reduced.rows], partition.labels)
    scores = np.zeros(reduced.table.X.shape[1])
    scores[reduced.columns] = partition.inclusion
    return scores


def extend(reduced: ReducedTable, partition: Partition) -> tuple[Ints, Floats]:
    """Labels (n,), numbered in order of first appearance, and probabilities (n, K).

    Duplicates follow their originals, and other rows that were left out follow their neighbours.
    """
    n_samples = len(reduced.originals)
    n_clusters = partition.probabilities.shape[1]
    probabilities = np.zeros((n_samples, n_clusters))
    if reduced.sketch and partition.route == "consensus":
        probabilities = partition.probabilities[reduced.neighbours].mean(axis=1)
    elif len(rest := np.setdiff1d(reduced.originals, reduced.rows)):
        probabilities[rest] = (
            partition.place(rest)
            if partition.place
            else placement_of(reduced, partition.labels).place(reduced.table.X[rest]).shares
        )
    labels = probabilities.argmax(axis=1)
    labels[reduced.rows] = partition.labels
    probabilities[reduced.rows] = partition.probabilities
    labels = labels[reduced.originals]
    probabilities = probabilities[reduced.originals]
    order = canonical_order(labels, n_clusters)
    return np.argsort(order)[labels], probabilities[:, order]


def placement_of(reduced: ReducedTable, labels: Ints) -> Classifier:
    """For the clusters (m,) of the searched rows."""
    columns = np.sort(reduced.candidates)
    return Classifier.fit(block(reduced.table.X, reduced.rows, columns), labels).among(columns)
