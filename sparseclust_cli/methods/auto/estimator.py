"""The default method: prepare, test, choose a route and K, and place what was left out."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from annotated_types import Gt, Lt
from numpy.typing import ArrayLike

from sparseclust_cli.common.parameters import ClusterCounts, Count, CountOrZero, Seed
from sparseclust_cli.methods.auto.counting import choose_count, runners_up
from sparseclust_cli.methods.auto.extension import extend, placement_of
from sparseclust_cli.methods.auto.routes import FEW_SAMPLES, Level, Router
from sparseclust_cli.methods.auto.significance import (
    Significance,
    assess_clusters,
    default_draws,
)
from sparseclust_cli.methods.auto.sketch import MOST_ROWS
from sparseclust_cli.methods.auto.working import Values, Working
from sparseclust_cli.methods.base import Selector, Tuning, candidates, draw_seed
from sparseclust_cli.methods.spike_slab.inclusion import inclusion_probabilities
from sparseclust_cli.numerics.arrays import Ints
from sparseclust_cli.numerics.em import Collapsed
from sparseclust_cli.numerics.matrices import Matrix, group_moments
from sparseclust_cli.numerics.moderated import f_deviates, f_ratios, pooled_variances
from sparseclust_cli.preprocessing.transforms import TransformName

#: Left to itself it tries up to this many clusters, of three samples or more on average.
MOST_CLUSTERS = 30
#: A long table's sparse model is refitted to all its rows while it has at most so many cells.
_WHOLE_CELLS = 30_000_000
#: So many of a long table's rows are tested.
_TESTED_ROWS = 400


class Auto(Selector):
    """Prepare the values, test for clusters, and find them by the route that suits the table.

    The default method, and this project's own. Where the noise is independent it fits `spike_slab`
    (the sparse route). Otherwise it takes a consensus of partitions by correlation. It takes raw
    values, dense or sparse, and the order of rows and columns plays no part.

    Parameters
    ----------
    n_clusters : One number, or several to choose from. By default 1 to 30. With 1 among them, the
        answer is 1 unless the test rejects "no clusters".
    preparation : The name of a transform. By default it is recognised from the values.
    route : Overrules the choice of route.
    alpha : The level of the test.
    n_draws : Null tables for the test. By default 199, and fewer above 100 samples. 0 skips it.
    set_aside : Whether outliers and near duplicates are left out of the search, and placed after it.
    levels : More numbers of clusters to keep in `levels_`.
    n_jobs : Threads. The result is the same for any number.

    Attributes
    ----------
    test_ : The test of "no clusters", with its `p_value`; None if it was skipped.
    route_, route_reason_ : "sparse" or "consensus", and why.
    preparation_ : The fitted `Prepare`.
    levels_ : Labels (n,) for the chosen number of clusters and for the next best, by number.
    probabilities_ : (n, K) Membership probabilities on the sparse route; on the other, the shares
        of the partitions that put a sample in each cluster, evened out where they often disagree.
    outliers_ : (n,) Samples that are far from all others. They are given the nearest cluster.
    duplicate_of_ : (n,) The row that stood for each near duplicate, and -1 for other samples.
    feature_scores_ : (p,) The probability that a feature differs between the clusters.
    """

    tuning_: Tuning | None
    test_: Significance | None

    takes_sparse = True
    #: It prepares raw values itself.
    prepares: ClassVar[bool] = True

    def __init__(
        self,
        n_clusters: ClusterCounts | None = None,
        *,
        preparation: TransformName = "auto",
        route: Literal["auto", "sparse", "consensus"] = "auto",
        alpha: Annotated[float, Gt(0), Lt(1)] = 0.05,
        n_draws: CountOrZero | None = None,
        set_aside: bool = True,
        levels: Sequence[Count] = (),
        n_jobs: Count = 1,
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

    def fit_prepared(self, values: Values) -> Self:
        """The same for a table that the caller has already prepared."""
        return self._checked_fit(values.raw, values=values)

    def predict(self, X: ArrayLike) -> Ints:
        """The cluster (m,) of new raw rows (m, p). No batch's shift is removed from them."""
        rows = self._read(X)
        return self.placement_.place(self.preparation_.transform(rows)).labels

    def _fit(
        self, X: Matrix, rng: np.random.Generator, batch: Any = None, values: Values | None = None
    ) -> None:
        choosing, testing = rng.spawn(2)
        values, asked = (
            values or Values.of(X, self.preparation, batch),
            candidates(self.n_clusters or 1),
        )
        work = Working.of(values, asked[0], self.set_aside, choosing, self.n_jobs)
        seed, most = draw_seed(choosing), max(MOST_CLUSTERS, *asked, *self.levels)
        router = Router(work, most, seed, self.route, self.n_jobs)
        self.preparation_, self.test_ = values.preparation, self._test(work, router, testing)
        chosen, others = self._choose(router, self._counts(work))
        others += candidates([1, *self.levels], work.X)[1:]
        levels = {count: extend(work, router.level(count)).labels for count in others}
        level = router.level(chosen)
        self.route_, self.route_reason_ = level.route, router.reason(level)
        if level.model is not None and work.sketch and X.shape[0] * X.shape[1] <= _WHOLE_CELLS:
            work = work.whole()  # Weak signals need every sample, and this model is linear in them.
            level = Router(work, chosen, seed, "sparse", 1).level(chosen)
        self._set_samples(work, level)
        self._set_features(work, level)
        self.levels_ = dict(sorted((levels | {int(self.labels_.max()) + 1: self.labels_}).items()))

    def _test(self, work: Working, router: Router, rng: np.random.Generator) -> Significance | None:
        if self.n_draws == 0:
            return None
        X, null = work.for_testing(_TESTED_ROWS, rng)
        n_draws = self.n_draws or default_draws(len(X))
        return assess_clusters(X, n_draws, rng, null, router.by_consensus, self.n_jobs)

    def _counts(self, work: Working) -> list[int]:
        """The numbers of clusters that are still open after the test."""
        most = min(max(len(work.X) // 3, 2), MOST_CLUSTERS)
        counts = candidates(self.n_clusters or range(1, most + 1), work.X)
        if not counts:
            raise Collapsed("once prepared, too few samples differ")
        if counts[0] == 1 and self.test_ and self.test_.p_value > self.alpha:
            return [1]
        return [k for k in counts if k > 1] or [1]

    def _choose(self, router: Router, counts: list[int]) -> tuple[int, list[int]]:
        """The number of clusters, and the next best."""
        self.tuning_ = None
        if len(counts) == 1:
            return counts[0], []
        choice = choose_count(router, counts)
        self.tuning_ = choice.tuning
        return choice.count, runners_up(router, choice)

    def _set_samples(self, work: Working, level: Level) -> None:
        self.labels_, self.probabilities_ = extend(work, level)
        self.outliers_, self.placement_ = work.outliers, placement_of(work, self.labels_[work.rows])
        self.duplicate_of_ = np.where(
            work.originals == np.arange(len(work.order)), -1, work.originals
        )

    def _set_features(self, work: Working, level: Level) -> None:
        self.feature_scores_ = np.zeros(work.values.raw.shape[1])
        sizes = np.bincount(level.labels)
        if level.model is not None and len(work.X) >= FEW_SAMPLES:
            self.feature_scores_[work.columns] = level.model.inclusion_
        elif len(sizes) > 1:
            means, variances = group_moments(
                work.values.prepared[work.rows], level.labels, len(sizes)
            )
            ratios = f_ratios(means, pooled_variances(variances, sizes), sizes)
            z = f_deviates(ratios, sizes)
            # A thousand quantiles tell the mixture as much as all the features would.
            some = np.sort(z)[:: -max(len(z) // 1000, 1)][::-1]
            self.feature_scores_ = np.interp(z, some, inclusion_probabilities(some))
        self.support_ = self.feature_scores_ > 0.5

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 64.0 * min(n_samples, 2 * MOST_ROWS) * n_features
