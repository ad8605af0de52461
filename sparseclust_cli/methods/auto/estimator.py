"""The default method: prepare, test, choose a route and K, and place what was left out."""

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
from sparseclust_cli.methods.auto.consensus import ConsensusRoute
from sparseclust_cli.methods.auto.models import LatentClassRoute, MixtureRoute, SparseRoute
from sparseclust_cli.methods.auto.routes import (
    Route,
    RouteName,
    RoutePartition,
    best_levels,
    default_counts,
    suitable_route,
)
from sparseclust_cli.methods.base import Selector, Tuning, candidates, draw_seed, generator
from sparseclust_cli.methods.spike_slab.estimator import inclusion_of_clusters
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, canonical_order
from sparseclust_cli.numerics.em import DegenerateFit, surviving
from sparseclust_cli.numerics.matrices import Matrix, block
from sparseclust_cli.preprocessing.prepared import PreparedTable, codes_in
from sparseclust_cli.preprocessing.reduction import ReducedTable
from sparseclust_cli.preprocessing.sketch import MOST_ROWS
from sparseclust_cli.preprocessing.transforms import TransformName

#: A feature is selected if it is more likely than not to differ between the clusters.
_SELECTED = 0.5


class Auto(Selector):
    """Prepare the values, test for clusters, and find them by the route that suits the table.

    The default method, and this project's own. A table with categories gets `latent_class`, and any
    other narrow one a Gaussian mixture. A wide one gets `spike_slab` if its noise is independent, and
    otherwise a consensus of partitions by correlation. It takes raw values, dense or sparse, in any
    order of rows and columns.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=None
        One number, or several to choose from. None means 1 to 30. With 1 among them, the answer
        is 1 unless the test rejects one population.
    preparation : str, default="auto"
        The name of a transform, as for `Prepare`. "auto" recognises it from the values.
    route : {"auto", "sparse", "mixture", "latent_class", "consensus"}, default="auto"
        Overrules the choice of route.
    alpha : float, default=0.05
        The significance level of the test.
    n_draws : int, default=None
        Null tables for the test. None draws as many as make its answer clear, and 0 skips it.
    set_aside : bool, default=True
        Whether empty samples, outliers and near duplicates are left out of the search, and placed
        after it.
    levels : sequence of int, default=()
        More numbers of clusters to keep in `levels_`.
    n_jobs : int, default=1
        Threads; -1 for all cores. The result is the same for any number.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    test_ : Significance or None
        The test of one population, with its `p_value`; None if it was skipped.
    verdict_ : {"separate", "overlapping", "none"} or None
        Whether there are clusters, and gaps between them; None if the test was skipped.
    route_, route_reason_ : str
        The route that was taken, and why.
    preparation_ : Prepare
        The fitted transform.
    tuning_ : Tuning or None
        The score of each number of clusters, or None if there was no choice.
    levels_ : dict of int to ndarray of shape (n_samples,)
        Labels for the chosen number of clusters and for the next best, by number.
    probabilities_ : ndarray of shape (n_samples, n_clusters_)
        Membership probabilities. On the consensus route they are the shares of the partitions that
        put a sample in each cluster, evened out where they often disagree.
    outliers_ : ndarray of bool of shape (n_samples,)
        Samples that are far from all others. They are given the nearest cluster.
    empty_ : ndarray of bool of shape (n_samples,)
        Samples with next to nothing in them. They too are given the nearest cluster.
    duplicate_of_ : ndarray of shape (n_samples,)
        The row that stood for each near duplicate, and -1 for other samples.
    feature_scores_ : ndarray of shape (n_features,)
        The probability that a feature differs between the clusters.
    support_ : ndarray of bool of shape (n_features,)
        Whether that probability is over a half.
    placement_ : Classifier
        The classifier by which `predict` places new samples.

    References
    ----------
    The method is described in docs/methods/auto.md. Its mixture routes choose K by the criterion of:

    Biernacki, C., Celeux, G. and Govaert, G. (2000). Assessing a mixture model for clustering with
    the integrated completed likelihood.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import Auto
    >>> X = np.random.default_rng(0).normal(size=(60, 100))
    >>> X[:20, :5] += 5
    >>> model = Auto(random_state=0).fit(X)
    >>> model.n_clusters_, model.verdict_
    (2, 'separate')
    >>> np.bincount(model.labels_), model.support_[:5]
    (array([20, 40]), array([ True,  True,  True,  True,  True]))
    """

    route_: RouteName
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
        """Prepare, test and cluster the samples.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_samples, n_features)
            The raw values.
        y : None
            Ignored.
        batch : array-like of shape (n_samples,), default=None
            Batches, the shifts between which are removed first.

        Returns
        -------
        self
            The fitted estimator.
        """
        return self._checked_fit(X, batch=batch)

    def predict(self, X: ArrayLike) -> Ints:
        """Place new samples in the fitted clusters.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_new, n_features)
            Raw values, on the scale that `fit` was given. No batch's shift is removed from them.

        Returns
        -------
        ndarray of shape (n_new,)
            The cluster of each.
        """
        rows = self._read(X)
        return self.placement_.place(self.preparation_.apply(rows)).labels

    def fit_prepared(self, table: PreparedTable | ReducedTable) -> Self:
        """Test and cluster a table that the caller has already prepared.

        Parameters
        ----------
        table : PreparedTable or ReducedTable
            The prepared values, or what `reduce` made of them.

        Returns
        -------
        self
            The fitted estimator.
        """
        reduced = table if isinstance(table, ReducedTable) else self.reduce(table)
        return self._checked_fit(reduced.table.raw, reduced=reduced)

    def reduce(self, table: PreparedTable) -> ReducedTable:
        """Choose the rows and columns to search: the first of three steps that make up a fit.

        Parameters
        ----------
        table : PreparedTable
            The prepared values.

        Returns
        -------
        ReducedTable
            For `assess`, and then `fit_tested`.
        """
        fewest = 1 if self.n_clusters is None else candidates(self.n_clusters)[0]
        return ReducedTable.of(table, self.set_aside, fewest)

    def assess(self, reduced: ReducedTable) -> Significance | None:
        """Test whether one population could have given the samples, as `fit` would.

        Parameters
        ----------
        reduced : ReducedTable
            From `reduce`.

        Returns
        -------
        Significance or None
            None if `n_draws` is 0.
        """
        self._require_memory(*reduced.table.raw.shape)
        rng = generator(self.random_state)
        draw_seed(rng)  # A whole fit draws the search's seed first.
        return self._test(reduced, rng)

    def fit_tested(self, reduced: ReducedTable, test: Significance | None) -> Self:
        """Cluster a table that has already been tested.

        Parameters
        ----------
        reduced : ReducedTable
            From `reduce`.
        test : Significance or None
            From `assess`, or None to go without.

        Returns
        -------
        self
            The fitted estimator.
        """
        return self._checked_fit(reduced.table.raw, reduced=reduced, is_tested=True, test=test)

    def refit(
        self, reduced: ReducedTable, counts: Sequence[int], seed: int
    ) -> tuple[dict[int, Ints], Mask]:
        """Cluster some of the fitted table's rows by the same route, with no test and no choice.

        Parameters
        ----------
        reduced : ReducedTable
            A `subsample` of the table that was fitted.
        counts : sequence of int
            The numbers of clusters. It fails if the first cannot be fitted.
        seed : int
            The seed of the search.

        Returns
        -------
        labels : dict of int to ndarray
            The labels of `reduced.inliers` at each count that could be fitted.
        support : ndarray of bool of shape (n_features,)
            The features that are selected at the first count.
        """
        possible = [count for count in counts if candidates(count, reduced.X)]
        found = _partitions(self._route(reduced, self.route_, seed), possible)
        if counts[0] not in found:
            raise DegenerateFit(f"the samples do not hold {counts[0]} clusters")
        labels = {
            count: extend(reduced, part)[0][reduced.inliers] if reduced.sketch else part.labels
            for count, part in found.items()
        }
        return labels, feature_scores(reduced, found[counts[0]]) > _SELECTED

    def _fit(
        self,
        X: Matrix,
        rng: np.random.Generator,
        batch: Any = None,
        reduced: ReducedTable | None = None,
        is_tested: bool = False,
        test: Significance | None = None,
    ) -> None:
        if reduced is None:
            codes = codes_in(X) if self.preparation == "auto" else None
            reduced = self.reduce(PreparedTable.of(X, [self.preparation], batch=batch, codes=codes))
        seed = draw_seed(rng)
        self.test_ = test if is_tested else self._test(reduced, rng)
        if self.route == "auto":
            self.route_, self.route_reason_ = suitable_route(reduced)
        else:
            self.route_ = self.route
            self.route_reason_ = "it was asked for"
        chosen, others = self._choose(reduced, self._route(reduced, self.route_, seed))
        self.labels_, self.probabilities_ = extend(reduced, chosen)
        levels: dict[int, Ints] = {}
        for labels in (self.labels_, *(extend(reduced, other)[0] for other in others)):
            levels.setdefault(int(labels.max()) + 1, labels)
        self.levels_ = dict(sorted(levels.items()))
        self.verdict_ = None if self.test_ is None else verdict_on(self.labels_, self.test_)
        self._describe(reduced, chosen)

    def _test(self, reduced: ReducedTable, rng: np.random.Generator) -> Significance | None:
        if self.n_draws == 0:
            return None
        return assess_population(reduced, rng, self.alpha, self.n_draws)

    def _route(self, reduced: ReducedTable, name: RouteName, seed: int) -> Route:
        if name == "consensus":
            return ConsensusRoute(reduced, effective_n_jobs(self.n_jobs))
        if name == "latent_class":
            return LatentClassRoute(reduced, seed)
        return (SparseRoute if name == "sparse" else MixtureRoute)(reduced, seed)

    def _choose(
        self, reduced: ReducedTable, route: Route
    ) -> tuple[RoutePartition, list[RoutePartition]]:
        """Choose the number of clusters. Returns its partition, and those of the other levels."""
        asked = default_counts(len(reduced.X)) if self.n_clusters is None else self.n_clusters
        if not (counts := candidates(asked, reduced.X)):
            raise DegenerateFit("once prepared, too few samples differ")
        several = [count for count in counts if count > 1]
        if len(several) > 1:
            several = route.shortlist(several)
        fitted = _partitions(route, several)
        found = [fitted[count] for count in best_levels(fitted)]
        self.tuning_ = None
        if not found or (counts[0] == 1 and self.test_ and not self.test_.rejects):
            found.insert(0, _one_cluster(len(reduced.X), self.route_))
        elif len(fitted) > 1:
            self.tuning_ = _tuning(fitted, route.criterion)
        extra = candidates([1, *self.levels], reduced.X)[1:]
        return found[0], [*found[1:], *(fitted.get(k) or route.partition(k) for k in extra)]

    def _describe(self, reduced: ReducedTable, chosen: RoutePartition) -> None:
        self.preparation_ = reduced.table.steps[-1]
        self.placement_ = classifier_of(reduced, self.labels_[reduced.rows])
        self.outliers_ = reduced.outliers
        self.duplicate_of_ = reduced.duplicate_of
        self.empty_ = reduced.table.quality.empty
        self.feature_scores_ = feature_scores(reduced, chosen)
        self.support_ = self.feature_scores_ > _SELECTED

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 64.0 * min(n_samples, 2 * MOST_ROWS) * n_features


def _partitions(route: Route, counts: list[int]) -> dict[int, RoutePartition]:
    """The partition at each count that can be fitted. It fails only if none can."""
    attempts = [partial(lambda count: (count, route.partition(count)), count) for count in counts]
    return dict(surviving(attempts)[0]) if attempts else {}


def _one_cluster(n_samples: int, route: RouteName) -> RoutePartition:
    labels = np.zeros(n_samples, np.intp)
    return RoutePartition(labels, probabilities=np.ones((n_samples, 1)), score=0.0, route=route)


def _tuning(fitted: dict[int, RoutePartition], criterion: str) -> Tuning:
    counts = list(fitted)
    scores = np.array([partition.score for partition in fitted.values()])
    return Tuning(
        parameter="clusters",
        criterion=criterion,
        values=np.array(counts, float),
        scores=np.where(np.isfinite(scores), scores, np.nan),
        chosen=counts[scores.argmax()],
    )


def feature_scores(reduced: ReducedTable, partition: RoutePartition) -> Floats:
    """The probability (p,) that each of the table's features differs between the clusters."""
    if partition.inclusion is None:
        return inclusion_of_clusters(reduced.table.X[reduced.rows], partition.labels)
    scores = np.zeros(reduced.table.X.shape[1])
    scores[reduced.columns] = partition.inclusion
    return scores


def extend(reduced: ReducedTable, partition: RoutePartition) -> tuple[Ints, Floats]:
    """Extend a partition of the searched rows to labels (n,) and probabilities (n, K) for all.

    Clusters are numbered in order of first appearance.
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
            else classifier_of(reduced, partition.labels).place(reduced.table.X[rest]).shares
        )
    labels = probabilities.argmax(axis=1)
    labels[reduced.rows] = partition.labels
    probabilities[reduced.rows] = partition.probabilities
    labels = labels[reduced.originals]
    probabilities = probabilities[reduced.originals]
    order = canonical_order(labels, n_clusters)
    return np.argsort(order)[labels], probabilities[:, order]


def classifier_of(reduced: ReducedTable, labels: Ints) -> Classifier:
    """Learn a classifier for the clusters (m,) of the searched rows."""
    columns = np.sort(reduced.candidates)
    return Classifier.fit(block(reduced.table.X, reduced.rows, columns), labels).among(columns)
