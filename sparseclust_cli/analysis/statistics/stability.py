"""How much of a clustering survives when a fifth of the samples is left out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sparseclust_cli.analysis.clustering import Clustering, Details
from sparseclust_cli.analysis.method import Refitter
from sparseclust_cli.analysis.profiles import Profiles
from sparseclust_cli.common.errors import InputError, RunError
from sparseclust_cli.methods.base import draw_seed
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, one_hot
from sparseclust_cli.numerics.em import DegenerateFit
from sparseclust_cli.numerics.matching import best_matching, rand_indices
from sparseclust_cli.numerics.matrices import Matrix
from sparseclust_cli.numerics.samples import folds

#: A refit leaves out one of so many folds, and so has this share of the samples.
FOLDS = 5
SHARE = 0.8
#: There are so many refits by default, but only one for each fold if the table has more cells than
#: this, or if a fit is likely to take more seconds.
_USUAL_REFITS = 20
_MANY_CELLS = 1_000_000
_SLOW_SECONDS = 5


class Bounds(NamedTuple):
    """The least mean agreement, and the least recovery of any cluster (Hennig 2007)."""

    agreement: float
    recovery: float


STABLE = Bounds(agreement=0.8, recovery=0.75)
FAIR = Bounds(agreement=0.6, recovery=0.6)


@dataclass(frozen=True)
class Stability:
    """What B refits, each on 80% of the samples, say about K clusters of n samples by p features.

    Attributes
    ----------
    agreement : ndarray of shape (B,)
        Each refit's adjusted Rand index with the full fit.
    recovery : ndarray of shape (K,)
        Each cluster's mean Jaccard index with the nearest cluster of a refit.
    selection : ndarray of shape (p,)
        The share of refits that select each feature.
    n_failed : int
        How many more refits were tried, and could not be made.
    labels : ndarray of shape (B, n)
        Each refit's clusters, from 0 and named after the full fit's; -1 for a sample that it lacked.
    samples : ndarray of shape (n,)
        The share of its refits in which each sample kept its cluster; NaN if it was in none.
    markers : ndarray of shape (K, p)
        The share of refits in which a feature marks a cluster as it does in the full fit.
    levels : dict of int to float
        The mean agreement at each number of clusters that is offered.
    null : None
        Always None. Earlier releases refitted null tables, where the test now decides.

    References
    ----------
    Hennig, C. (2007). Cluster-wise assessment of cluster stability.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import analyse
    >>> X = np.random.default_rng(0).normal(size=(30, 4))
    >>> X[:10] += 8
    >>> analyse(X, 2, method="kmeans", resamples=3).stability.recovery
    array([1., 1.])
    """

    agreement: Floats
    recovery: Floats
    selection: Floats
    n_failed: int
    labels: Ints
    samples: Floats
    markers: Floats
    levels: dict[int, float] = field(default_factory=dict)
    null: None = None

    def reaches(self, bounds: tuple[float, float]) -> bool:
        """Whether the mean agreement and every cluster's recovery are at least these two."""
        agreement, recovery = bounds
        return bool(self.agreement.mean() >= agreement and self.recovery.min() >= recovery)


class Refits(NamedTuple):
    n_tried: int
    #: None if every one failed.
    stability: Stability | None


@dataclass(frozen=True)
class _Refit:
    #: The clusters (n,), renamed after the full fit's; -1 for a sample that it lacked.
    labels: Ints
    #: Its adjusted Rand index with the full fit, at each number of clusters.
    agreement: dict[int, float]
    support: Mask  # (p,)
    marks: Ints  # (K, p)


def default_resamples(X: Matrix, rough_seconds: float) -> int:
    """How many refits to make. It never asks the clock, so the output is the same everywhere."""
    is_costly = X.shape[0] * X.shape[1] > _MANY_CELLS or rough_seconds > _SLOW_SECONDS
    return FOLDS if is_costly else _USUAL_REFITS


def measure_stability(
    full: Clustering,
    refitter: Refitter,
    *,
    n_refits: int,
    seed: int,
    run_all: Callable[..., list["_Refit | None"]],
    advance: Callable[[], None] = lambda: None,
) -> Stability | None:
    """Refit on subsets, with K fixed at what the full fit found. None if no refit works.

    `run_all` is `Workers.map` or `Workers.on_threads`.
    """
    rng = np.random.default_rng(seed)
    every_count = [full.n_clusters, *(k for k in full.levels if k != full.n_clusters)]
    tasks = []
    for index, rows in zip(range(n_refits), _subsets(full, rng)):
        # The other levels are only compared roughly, so they share one refit in five.
        counts = every_count if index % FOLDS == 0 else every_count[:1]
        tasks.append((rows, counts, draw_seed(rng)))
    # A plug-in's fitted estimator need not survive the journey to another process.
    portable = replace(full, fitted=None, details=Details(levels=full.levels))
    outcomes = run_all(partial(_refit, refitter, portable, full.profiles), tasks, advance)
    refits = [refit for refit in outcomes if refit]
    return _summarise(full, refits, n_failed=n_refits - len(refits)) if refits else None


def _subsets(full: Clustering, rng: np.random.Generator) -> Iterator[Ints]:
    """Each run of five leaves every sample out once, and takes from every cluster alike."""
    rows = full.inliers
    while True:
        held_out = folds(full.labels[rows], FOLDS, rng, full.subjects_of(rows))
        yield from [rows[~held] for held in held_out] or [rows]


def _refit(
    refitter: Refitter,
    full: Clustering,
    profiles: Profiles,
    rows: Ints,
    counts: list[int],
    seed: int,
) -> _Refit | None:
    try:
        levels, support = refitter(rows, counts, seed)
    except (InputError, RunError, DegenerateFit):
        return None
    own = levels[counts[0]]
    matched = best_matching(own, full.labels[rows])
    names = np.array([matched.get(k, counts[0] + k) for k in range(own.max() + 1)])
    labels = np.full(len(full.labels), -1)
    labels[rows] = names[own]
    return _Refit(
        labels=labels,
        agreement={k: rand_indices(full.levels[k][rows], each)[1] for k, each in levels.items()},
        support=support,
        marks=full.profiles_of(labels, rows).marks_like(profiles),
    )


def _summarise(full: Clustering, refits: list[_Refit], n_failed: int) -> Stability:
    def agreements(count: int) -> list[float]:
        return [refit.agreement[count] for refit in refits if count in refit.agreement]

    labels = np.array([refit.labels for refit in refits])
    times = (labels >= 0).sum(axis=0)
    samples = (labels == full.labels).sum(axis=0) / np.where(times > 0, times, np.nan)
    signs = np.sign(full.profiles.effects)
    could_mark = (signs != 0) & (not full.is_doubted)
    return Stability(
        agreement=np.array(agreements(full.n_clusters)),
        recovery=np.mean([_recovery(full, row) for row in labels], axis=0),
        selection=np.mean([refit.support for refit in refits], axis=0),
        n_failed=n_failed,
        labels=labels,
        samples=np.where(full.duplicate_of < 0, samples, samples[full.duplicate_of]),
        markers=np.mean([(refit.marks == signs) & could_mark for refit in refits], axis=0),
        levels={k: float(np.mean(found)) for k in full.levels if (found := agreements(k))},
    )


def _recovery(full: Clustering, labels: Ints) -> Floats:
    """Each cluster's Jaccard overlap (K,) with the nearest cluster of one refit (n,)."""
    before = one_hot(full.labels[labels >= 0], full.n_clusters)
    after = one_hot(labels[labels >= 0], int(labels.max()) + 1)
    shared = before @ after.T
    return (shared / np.maximum(before.sum(1)[:, None] + after.sum(1) - shared, 1)).max(axis=1)
