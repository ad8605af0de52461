"""A test of the hypothesis that the samples come from one population.

The table's leading principal scores are cut by k-means in several ways, and so are those of null
tables with the same covariance. The statistic is the best cut's tightness. The p-value is
approximate, because the null is fitted to the table.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.stats import binom

from sparseclust_cli.common.thresholds import FEWEST_ASSAY_FEATURES
from sparseclust_cli.inference.nulls import (
    CopulaNull,
    LogConcaveNull,
    assay_scores,
    most_components,
    tested_values,
    with_covariance,
    without_long_tails,
)
from sparseclust_cli.numerics.arrays import Floats, Ints, batches, one_hot
from sparseclust_cli.numerics.kmeans import hartigan
from sparseclust_cli.numerics.linalg import principal_scores
from sparseclust_cli.numerics.spaces import Points
from sparseclust_cli.preprocessing.factors import Factors
from sparseclust_cli.preprocessing.kinds import AMOUNTS, has_codes
from sparseclust_cli.preprocessing.reduction import ReducedTable

#: Drawing stops when another seed would give the other answer with at most this chance.
_DOUBT = 0.01
#: The first and the most draws, in units of 1 / alpha. The first are enough to settle a clear case.
_FIRST_DRAWS = 5
_MOST_DRAWS = 40
#: So many null tables are drawn and cut at once, which bounds the memory.
_DRAWS_AT_ONCE = 200
#: Two clusters need two samples each.
_FEWEST_SAMPLES = 4
#: The numbers of leading components that are cut. Each is cut into 2 clusters, 3, and so on up to
#: so many more than itself, while the clusters would hold so many samples on average.
_RANKS = (1, 2, 4, 8)
_EXTRA_CLUSTERS = 2
_SAMPLES_PER_CLUSTER = 3
#: The distance from the 5% to the 95% quantile of a standard normal variable.
_NORMAL_90_RANGE = 3.29
#: One or two far samples are no cluster, so that many are winsorized at each end of a component,
#: but no more than one for every ten samples.
_EXTREMES = 2
_SAMPLES_PER_EXTREME = 10
_NULLS = {
    LogConcaveNull: "one population with the same correlations, skew and tails",
    CopulaNull: "one population with the same correlations, and like values in each column",
}


@dataclass(frozen=True)
class Significance:
    """The test of whether the samples come from one population.

    Attributes
    ----------
    p_value : float
        The share of tables, the user's among them, whose statistic is at least the user's. It is
        approximate, because the null is fitted to the table.
    statistic : float
        The tightness of the table's best cut, in standard deviations of that cut's tightness.
    null_statistics : ndarray of shape (n_draws,)
        The statistic of each null table.
    null : str
        What the null tables keep of the user's, in words.
    alpha : float
        The significance level.
    rows : ndarray of shape (m,)
        The samples that were tested.
    views : tuple of ndarray of shape (m, r)
        Their scores in each projection that was tested.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import Auto
    >>> X = np.random.default_rng(0).normal(size=(40, 60))
    >>> X[:20, :10] += 4
    >>> test = Auto(2, random_state=0).fit(X).test_
    >>> test.p_value, test.n_draws, test.rejects
    (0.01, 99, True)
    """

    p_value: float
    statistic: float
    null_statistics: Floats
    null: str
    alpha: float = 0.05
    rows: Ints = field(default_factory=lambda: np.empty(0, np.intp), repr=False)
    views: tuple[Floats, ...] = field(default=(), repr=False)

    @property
    def n_draws(self) -> int:
        return len(self.null_statistics)

    @property
    def rejects(self) -> bool:
        return self.p_value <= self.alpha


@dataclass(frozen=True)
class _Projection:
    scores: Floats  # (m, r), centred
    subjects: Ints  # (m,)
    #: Gives null scores (B, m, r) for a number of draws and a generator.
    draw: Callable[[int, np.random.Generator], Floats]

    def null_cuts(self, n_draws: int, rng: np.random.Generator) -> Floats:
        """The tightness (B, C) of null tables that have exactly the covariance of the scores."""
        return tightness(with_covariance(self.draw(n_draws, rng), self.scores, self.subjects))


def assess_population(
    reduced: ReducedTable, rng: np.random.Generator, alpha: float = 0.05, n_draws: int | None = None
) -> Significance:
    """Draw null tables until the answer at the level `alpha` is clear, or else `n_draws` of them.

    The table counts as one of the draws, so there are never too few for p to reach `alpha`.
    """
    places, X = tested_values(reduced) if reduced.X.size else (reduced.rows, reduced.X)
    if len(X) < _FEWEST_SAMPLES or not X.size:
        return Significance(
            p_value=1.0,
            statistic=0.0,
            null_statistics=np.empty(0),
            null=_NULLS[LogConcaveNull],
            alpha=alpha,
        )
    projections, null = _projections(reduced, places, X)
    cuts = np.hstack([tightness(each.scores[None]) for each in projections])
    total = int(np.ceil(max(n_draws + 1, 1 / alpha) if n_draws else _FIRST_DRAWS / alpha))
    while True:
        for part in batches(total - len(cuts), 1, _DRAWS_AT_ONCE):
            drawn = [each.null_cuts(part.stop - part.start, rng) for each in projections]
            cuts = np.r_[cuts, np.hstack(drawn)]
        statistics = largest_excess(cuts)
        n_larger = int((statistics[1:] >= statistics[0]).sum())
        doubt = min(binom.cdf(n_larger, total - 1, alpha), binom.sf(n_larger - 1, total - 1, alpha))
        if n_draws or doubt < _DOUBT or total >= _MOST_DRAWS / alpha:
            break
        total *= 2
    return Significance(
        p_value=(n_larger + 1) / total,
        statistic=statistics[0],
        null_statistics=statistics[1:],
        null=null,
        alpha=alpha,
        rows=reduced.rows[places],
        views=tuple(each.scores for each in projections),
    )


def _projections(reduced: ReducedTable, places: Ints, X: Floats) -> tuple[list[_Projection], str]:
    """The projections to test, and the words for their null.

    They are the principal scores, and any sparse direction that the search could find.
    """
    table = reduced.table
    subjects = places if table.subjects is None else table.subjects[reduced.rows[places]]
    subjects = np.unique(subjects, return_inverse=True)[1]
    kind = table.steps[0].name_
    if (
        X.shape[1] < FEWEST_ASSAY_FEATURES
        or table.are_coordinates
        or (kind not in AMOUNTS and has_codes(X))
    ):
        X = without_long_tails(X)
        scores = _centred(principal_scores(X, most_components(len(X))))
        draw = partial(_null_scores, CopulaNull.of(X, subjects), scores.shape[1])
        return [_Projection(scores, subjects, draw)], _NULLS[CopulaNull]
    found = [assay_scores(X)]
    if (sparse := _sparse_direction(reduced, places, X)) is not None:
        # Where there is only one component, the sparse direction is a sharper estimate of it.
        if found[0].shape[1] == 1:
            found.clear()
        found.append(sparse[:, None])
    return [_with_log_concave_null(scores, subjects) for scores in found], _NULLS[LogConcaveNull]


def _sparse_direction(reduced: ReducedTable, places: Ints, X: Floats) -> Floats | None:
    if not reduced.suits_sparse_model:
        return None
    if reduced.table.steps[-1].name_ == "counts":  # The search's own would follow their depth.
        return Factors.of(X).sparsest_scores
    sparse = reduced.factors.sparsest_scores
    return None if sparse is None else sparse[places]


def _with_log_concave_null(scores: Floats, subjects: Ints) -> _Projection:
    scores = _centred(scores)
    return _Projection(scores, subjects, LogConcaveNull.of(scores, subjects).draw)


def _centred(scores: Floats) -> Floats:
    """Scores (m, r) on a scale that suits single precision, without any that are only rounding."""
    scores = scores - scores.mean(axis=0)
    spreads = scores.std(axis=0)
    return scores[:, spreads > 1e-6 * spreads[0]] / spreads[0]


def _null_scores(null: CopulaNull, rank: int, n_draws: int, rng: np.random.Generator) -> Floats:
    tables = (null.draw(1, rng)[0].astype(np.float32) for _ in range(n_draws))
    return np.array([principal_scores(table, rank) for table in tables], dtype=np.float64)


def tightness(stack: Floats) -> Floats:
    """For each table of centred scores (B, n, r), log(total / within) of every cut: (B, C)."""
    _, n_samples, width = stack.shape
    stack = _without_extremes(stack)
    ranks = sorted({min(rank, width) for rank in _RANKS})
    most = max(n_samples // _SAMPLES_PER_CLUSTER, 2)
    cuts: list[Floats] = []
    for rank in ranks:
        cuts += _cuts(stack[..., :rank], min(rank + _EXTRA_CLUSTERS, most))
    return np.column_stack(cuts)


def largest_excess(cuts: Floats) -> Floats:
    """Each table's best cut (B,), in standard deviations of that cut over all the tables (B, C).

    The spread comes from quantiles, so that the user's table cannot widen its own yardstick.
    """
    low, middle, high = np.quantile(cuts, [0.05, 0.5, 0.95], axis=0)
    return ((cuts - middle) / np.maximum((high - low) / _NORMAL_90_RANGE, 1e-6)).max(axis=1)


def _without_extremes(stack: Floats) -> Floats:
    """Winsorize both ends of each component, and restore its mean and its variance."""
    n_ends = min(_EXTREMES, stack.shape[1] // _SAMPLES_PER_EXTREME)
    ordered = np.sort(stack, axis=1)
    inner = stack.clip(ordered[:, [n_ends]], ordered[:, [-1 - n_ends]])
    inner -= inner.mean(axis=1, keepdims=True)
    return inner * stack.std(axis=1, keepdims=True) / (inner.std(axis=1, keepdims=True) + 1e-12)


def _cuts(stack: Floats, most: int) -> Iterator[Floats]:
    """The tightness (B,) at 2 to `most` clusters. Each cut starts from the last, and needs no seed."""
    space = Points(np.ascontiguousarray(stack.mT, dtype=np.float32))
    labels: Ints = np.zeros(stack.shape[:2], np.intp)
    total = np.square(stack).sum(axis=(1, 2))
    for n_clusters in range(2, most + 1):
        found = hartigan(space, _split(stack, labels, n_clusters - 1)[:, None], n_clusters)
        labels = found.labels[:, 0]
        yield -np.log(np.maximum(found.within[:, 0] / total, 1e-6))


def _split(stack: Floats, labels: Ints, n_clusters: int) -> Ints:
    """Labels (B, n) with one more cluster: the widest, on any coordinate, is cut at its mean."""
    members = one_hot(labels, n_clusters)
    tables = np.arange(len(stack))
    sizes = np.maximum(members.sum(axis=-1, keepdims=True), 1)
    means = members @ stack / sizes
    squares = members @ np.square(stack) - sizes * np.square(means)
    cluster, axis = np.divmod(squares.reshape(len(stack), -1).argmax(axis=1), stack.shape[2])
    above = stack[tables, :, axis] > means[tables, cluster, axis][:, None]
    return np.where(above & (labels == cluster[:, None]), n_clusters, labels)
