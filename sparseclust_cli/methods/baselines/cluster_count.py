"""Choosing the number of clusters for a method that has no rule of its own."""

from collections.abc import Callable, Sequence

import numpy as np
from sklearn.metrics import silhouette_score

from sparseclust_cli.methods.base import Tuning
from sparseclust_cli.numerics.arrays import Floats, Ints, batches, one_hot
from sparseclust_cli.numerics.gap import first_within_one_error, gap_statistic
from sparseclust_cli.numerics.spaces import Distances

#: Scores over all pairs of rows use a random subset of at most this many.
_MAX_SCORED_ROWS = 2000


#: Keeps one over a sum of distances finite when the samples of every cluster coincide.
_LEAST_DISPERSION = 1e-300

#: Takes a stack of tables (B, n, r), and gives labels (B, n) for each number of clusters.
Partitioner = Callable[[Floats], list[Ints]]


def by_silhouette(
    X: Floats, counts: Sequence[int], partitions: Sequence[Ints], rng: np.random.Generator
) -> Tuning:
    """The count whose partition has the widest mean silhouette; one cluster scores 0."""
    rows = _scored_rows(len(X), rng)
    scores = np.array([_mean_silhouette(X[rows], labels[rows]) for labels in partitions])
    return count_tuning("silhouette", counts, scores, int(scores.argmax()))


def by_gap(
    X: Floats,
    counts: Sequence[int],
    partitions: Sequence[Ints],
    partitioner: Partitioner,
    n_references: int,
    rng: np.random.Generator,
) -> Tuning:
    """The gap rule as in R's `clusGap`: plain distances, and uniform references on principal axes."""
    centred = X - X.mean(axis=0)
    scores = centred @ np.linalg.svd(centred, full_matrices=False).Vh.T
    low = scores.min(axis=0)
    high = scores.max(axis=0)
    rows = _scored_rows(len(X), rng)
    reference = []
    for part in batches(n_references, 8 * scores.size + 64 * counts[-1] * len(X)):
        tables = rng.uniform(low, high, (part.stop - part.start, *scores.shape))
        for table, *labels in zip(tables, *partitioner(tables)):
            reference.append(_tightness(table, labels, rows))
    gap = gap_statistic(_tightness(centred, partitions, rows), np.array(reference))
    return count_tuning("gap", counts, gap.values, first_within_one_error(gap))


def count_tuning(criterion: str, counts: Sequence[int], scores: Floats, best: int) -> Tuning:
    """The record of a choice among numbers of clusters, in which position `best` won."""
    return Tuning("clusters", criterion, np.array(counts, dtype=float), scores, counts[best])


def _mean_silhouette(X: Floats, labels: Ints) -> float:
    """0 where the silhouette is undefined: for one cluster, or one for each sample."""
    if 1 < len(np.unique(labels)) < len(labels):
        return silhouette_score(X, labels)
    return 0.0


def _scored_rows(n_samples: int, rng: np.random.Generator) -> Ints:
    return np.sort(rng.permutation(n_samples)[:_MAX_SCORED_ROWS])


def _tightness(X: Floats, partitions: Sequence[Ints], rows: Ints) -> Floats:
    """For each partition, one over the sum of within-cluster distances per cluster size."""
    squares = Distances.from_columns(np.ascontiguousarray(X[rows].T)[None]).matrices[0]
    distances = np.sqrt(np.maximum(squares, 0, out=squares), out=squares)
    within = []
    for labels in partitions:
        members = one_hot(labels[rows], int(labels.max()) + 1)
        sums = np.einsum("kn,kn->k", members @ distances, members)
        within.append((sums / np.maximum(members.sum(axis=1), 1)).sum())
    return 1 / np.maximum(within, _LEAST_DISPERSION)
