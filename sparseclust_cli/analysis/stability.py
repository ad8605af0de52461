"""How much of a clustering survives when a fifth of the samples is left out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from sparseclust_cli.analysis.clustering import Clustering, cluster, with_arguments
from sparseclust_cli.analysis.profiles import Profiles
from sparseclust_cli.common.errors import InputError, RunError
from sparseclust_cli.common.parallel import Workers
from sparseclust_cli.components.call import Call
from sparseclust_cli.components.estimators import cluster_count_argument
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, one_hot
from sparseclust_cli.numerics.matching import best_matching, rand_indices
from sparseclust_cli.numerics.matrices import Matrix, block
from sparseclust_cli.numerics.samples import folds

SHARE, _FOLDS = 0.8, 5
#: The least mean agreement and the least recovery of any cluster (Hennig 2007), for each word.
STABLE, FAIR = (0.8, 0.75), (0.6, 0.6)
#: Null tables are drawn only for a table that is small enough to mix in full.
_NULL_ROWS, _NULL_CELLS, _NULL_REFITS = 2000, 10_000_000, 2


@dataclass(frozen=True)
class Stability:
    agreement: Floats  # (B,), the adjusted Rand index with the full fit
    recovery: Floats  # (K,), each cluster's mean Jaccard overlap with its nearest resampled one
    selection: Floats  # (p,), the share of resamples that select each feature
    n_failed: int
    #: Each refit's clusters (B, n), renamed after the full fit's; -1 for a sample that it lacked.
    labels: Ints
    #: The share (n,) of its refits in which each sample kept its cluster; NaN if it was in none.
    samples: Floats
    #: The share (K, p) of refits in which a feature marks a cluster as it does in the full fit.
    markers: Floats
    #: The mean agreement at each number of clusters that was kept.
    levels: dict[int, float] = field(default_factory=dict)
    #: The mean agreement on Gaussian tables with the same covariance, if that was measured.
    null: float | None = None

    def reaches(self, bounds: tuple[float, float]) -> bool:
        return bool(self.agreement.mean() >= bounds[0] and self.recovery.min() >= bounds[1])

    @property
    def beats_null(self) -> bool:
        """Whether the refits disagree less than half as much as they do without any clusters."""
        return self.null is None or 1 - self.agreement.mean() < (1 - self.null) / 2


@dataclass(frozen=True)
class _Refit:
    rows: Ints  # (m,)
    #: By number of clusters, the labels (m,). Those of the full fit's number bear its names.
    levels: dict[int, Ints]
    support: Mask  # (p,)
    marks: Ints  # (K, p)


def default_resamples(X: Matrix, is_slow: bool) -> int:
    """By the table's size and not by the clock, so that the output is the same everywhere."""
    return 20 if X.shape[0] * X.shape[1] <= 1_000_000 and not is_slow else 5


def assess(
    call: Call,
    full: Clustering,
    n_resamples: int,
    seed: int,
    workers: Workers | None = None,
    advance: Callable[[], None] = lambda: None,
) -> Stability | None:
    """Refit on subsets, with K fixed at what the full fit found. None if no refit works."""
    rng, others = np.random.default_rng(seed), [k for k in full.levels if k != full.n_clusters]
    tasks = [
        # The first five hold every sample, which is enough to judge the other levels.
        (_refit_call(call, full, others * (index < _FOLDS)), full.X, full.labels, rows, _seed(rng))
        for index, rows in zip(range(n_resamples), _subsets(full, rng))
    ]
    refits = list(filter(None, (workers or Workers()).map(_refit, tasks, advance)))
    return _summarise(full, refits, n_resamples - len(refits)) if refits else None


def with_null(
    stability: Stability, call: Call, full: Clustering, seed: int, workers: Workers
) -> Stability:
    """Add how stable K clusters would be in one Gaussian population with the same covariance."""
    rows = full.ordinary
    if len(rows) > _NULL_ROWS or len(rows) * full.X.shape[1] > _NULL_CELLS:
        return stability
    X, rng = block(full.X, rows), np.random.default_rng([seed, 1])
    n_tables = -(-len(stability.agreement) // 7)
    tasks = [(_refit_call(call, full, []), X, full.n_clusters, _seed(rng)) for _ in range(n_tables)]
    agreements = [value for values in workers.map(_null_agreement, tasks) for value in values]
    return replace(stability, null=float(np.mean(agreements))) if agreements else stability


def _refit_call(call: Call, full: Clustering, levels: list[int]) -> Call:
    count = cluster_count_argument(call.target)
    call = replace(call, arguments={k: v for k, v in call.arguments.items() if k != count})
    if not getattr(call.target, "prepares", False):
        return call
    # The values are prepared, the strays are out, and the test and the route are settled.
    settled = {"preparation": "none", "set_aside": False, "n_draws": 0, "n_jobs": 1}
    return with_arguments(call, **settled, route=full.fitted.route_, levels=levels)


def _subsets(full: Clustering, rng: np.random.Generator) -> Iterator[Ints]:
    """Each run of five leaves every sample out once, and takes from every cluster alike."""
    rows = full.ordinary
    while True:
        for held in folds(full.labels[rows], _FOLDS, rng) or [np.zeros(len(rows), dtype=bool)]:
            yield rows[~held]


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**31))


def _refit(call: Call, X: Matrix, labels: Ints, rows: Ints, seed: int) -> _Refit | None:
    n_clusters = int(labels.max()) + 1
    try:
        part = cluster(call, X[rows], [n_clusters], seed)
    except (InputError, RunError):
        return None
    names = best_matching(part.labels, labels[rows])
    renamed = np.array([names.get(k, n_clusters + k) for k in range(part.n_clusters)])[part.labels]
    profiles = Profiles.of(part.X, renamed, max(renamed.max() + 1, n_clusters), part.ordinary)
    marks = profiles.marks[:n_clusters] * (profiles.sizes[:n_clusters, None] > 0)
    return _Refit(rows, part.levels | {n_clusters: renamed}, part.support, marks)


def _null_agreement(call: Call, X: Floats, n_clusters: int, seed: int) -> list[float]:
    rng = np.random.default_rng(seed)
    # Rotating the samples at random keeps every covariance between features, and nothing else.
    rotation = np.linalg.qr(rng.standard_normal((len(X), len(X)))).Q
    null = rotation @ (X - X.mean(axis=0)) + X.mean(axis=0)
    try:
        full = cluster(call, null, [n_clusters], seed)
    except (InputError, RunError):
        return []
    subsets = zip(range(_NULL_REFITS), _subsets(full, rng))
    refits = filter(None, (_refit(call, null, full.labels, rows, seed) for _, rows in subsets))
    return [rand_indices(full.labels[r.rows], r.levels[full.n_clusters])[1] for r in refits]


def _summarise(full: Clustering, refits: list[_Refit], n_failed: int) -> Stability:
    def agreements(count: int) -> list[float]:
        kept = (refit for refit in refits if count in refit.levels)
        return [rand_indices(full.levels[count][r.rows], r.levels[count])[1] for r in kept]

    labels = np.full((len(refits), len(full.labels)), -1)
    for row, refit in zip(labels, refits):
        row[refit.rows] = refit.levels[full.n_clusters]
    times = (labels >= 0).sum(axis=0)
    samples = (labels == full.labels).sum(axis=0) / np.where(times > 0, times, np.nan)
    signs = np.sign(full.profiles.effects)
    return Stability(
        np.array(agreements(full.n_clusters)),
        np.mean([_recovery(full, row) for row in labels], axis=0),
        np.mean([refit.support for refit in refits], axis=0),
        n_failed,
        labels,
        np.where(full.duplicate_of < 0, samples, samples[full.duplicate_of]),
        np.mean([(refit.marks == signs) & (signs != 0) for refit in refits], axis=0),
        {count: float(np.mean(found)) for count in full.levels if (found := agreements(count))},
    )


def _recovery(full: Clustering, labels: Ints) -> Floats:
    """Each cluster's Jaccard overlap (K,) with the nearest cluster of one refit (n,)."""
    before = one_hot(full.labels[labels >= 0], full.n_clusters)
    after = one_hot(labels[labels >= 0], int(labels.max()) + 1)
    shared = before @ after.T
    return (shared / np.maximum(before.sum(1)[:, None] + after.sum(1) - shared, 1)).max(axis=1)
