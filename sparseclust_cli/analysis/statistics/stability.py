"""How much of a clustering survives when a fifth of the samples is left out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from sparseclust_cli.analysis.clustering import Clustering, cluster
from sparseclust_cli.common.calls import Call, cluster_count_argument
from sparseclust_cli.common.errors import InputError, RunError
from sparseclust_cli.common.parallel import Workers
from sparseclust_cli.methods.base import draw_seed
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, one_hot
from sparseclust_cli.numerics.em import DegenerateFit
from sparseclust_cli.numerics.matching import best_matching, rand_indices
from sparseclust_cli.numerics.matrices import Matrix
from sparseclust_cli.numerics.samples import folds

SHARE = 0.8
FOLDS = 5
#: The least mean agreement and the least recovery of any cluster (Hennig 2007), for each word.
STABLE, FAIR = (0.8, 0.75), (0.6, 0.6)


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
    #: Always None. Earlier releases refitted null tables, where the test now decides.
    null: None = None

    def reaches(self, bounds: tuple[float, float]) -> bool:
        return bool(self.agreement.mean() >= bounds[0] and self.recovery.min() >= bounds[1])


@dataclass(frozen=True)
class _Refit:
    #: The clusters (n,), renamed after the full fit's; -1 for a sample that it lacked.
    labels: Ints
    #: Its adjusted Rand index with the full fit, at each number of clusters.
    agreement: dict[int, float]
    support: Mask  # (p,)
    marks: Ints  # (K, p)


def default_resamples(X: Matrix, is_slow: bool) -> int:
    """By the table's size and not by the clock, so that the output is the same everywhere."""
    return 20 if X.shape[0] * X.shape[1] <= 1_000_000 and not is_slow else FOLDS


def assess(
    call: Call,
    full: Clustering,
    n_resamples: int,
    seed: int,
    workers: Workers | None = None,
    advance: Callable[[], None] = lambda: None,
) -> Stability | None:
    """Refit on subsets, with K fixed at what the full fit found. None if no refit works."""
    rng = np.random.default_rng(seed)
    others = [k for k in full.levels if k != full.n_clusters]
    count = cluster_count_argument(call.target)
    call = replace(call, arguments={k: v for k, v in call.arguments.items() if k != count})
    # A named method's estimator need not survive the journey to another process.
    lean = full if full.reduced else replace(full, fitted=None, details=type(full.details)())
    tasks = [
        # The other levels are only compared roughly, so they share one refit in five.
        (call, lean, [full.n_clusters, *others * (index % FOLDS == 0)], rows, draw_seed(rng))
        for index, rows in zip(range(n_resamples), _subsets(full, rng))
    ]
    workers = workers or Workers()
    # The default method's work is in large arrays, so threads serve, and copy no table.
    refits = list(
        filter(None, (workers.on_threads if full.reduced else workers.map)(_refit, tasks, advance))
    )
    return _summarise(full, refits, n_resamples - len(refits)) if refits else None


def _subsets(full: Clustering, rng: np.random.Generator) -> Iterator[Ints]:
    """Each run of five leaves every sample out once, and takes from every cluster alike."""
    rows = full.ordinary
    while True:
        held_out = folds(full.labels[rows], FOLDS, rng, full.subjects_of(rows))
        yield from [rows[~held] for held in held_out] or [rows]


def _refit(call: Call, full: Clustering, counts: list[int], rows: Ints, seed: int) -> _Refit | None:
    try:
        if full.reduced:
            levels, support = full.fitted.refit(full.reduced.subsample(rows), counts, seed)
        else:
            part = cluster(call, full.values[rows], counts, seed)
            levels = {counts[0]: part.labels}
            support = part.support
    except (InputError, RunError, DegenerateFit):
        return None
    own = levels[counts[0]]
    labels = np.full(len(full.labels), -1)
    names = best_matching(own, full.labels[rows])
    labels[rows] = np.array([names.get(k, counts[0] + k) for k in range(own.max() + 1)])[own]
    agreement = {k: rand_indices(full.levels[k][rows], found)[1] for k, found in levels.items()}
    return _Refit(
        labels, agreement, support, full.profiles_of(labels, rows).marks_like(full.profiles)
    )


def _summarise(full: Clustering, refits: list[_Refit], n_failed: int) -> Stability:
    def agreements(count: int) -> list[float]:
        return [refit.agreement[count] for refit in refits if count in refit.agreement]

    labels = np.array([refit.labels for refit in refits])
    times = (labels >= 0).sum(axis=0)
    samples = (labels == full.labels).sum(axis=0) / np.where(times > 0, times, np.nan)
    signs = np.sign(full.profiles.effects) * (not full.is_doubted)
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
