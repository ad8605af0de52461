"""Nearest neighbours, and the communities of a weighted graph.

Communities are found by the Louvain method (Blondel et al. 2008). Scale the weights to sum to 1. The
modularity of a partition is then the weight inside its communities, less `resolution` times the sum
of their squared total degrees.
"""

from collections import deque

import numpy as np
from scipy.sparse import csr_array

from sparseclust_cli.numerics.arrays import Floats, Ints, batches, canonical_labels

#: The range within which a resolution is sought, and how often it is halved on the log scale.
_RESOLUTIONS = 1e-3, 1e2
_BISECTIONS = 12
#: A smaller gain, relative to a node's degree, is rounding error.
_NO_GAIN = 1e-12


def nearest(points: Floats, others: Floats, count: int) -> tuple[Ints, Floats]:
    """For each point (n, d), its nearest of the others (m, d) and their squared distances (n, count)."""
    count = min(count, len(others))
    norms = np.vecdot(others, others)
    indices = []
    squares = []
    for part in batches(len(points), 8 * len(others), 2**22):
        excess = norms - 2 * points[part] @ others.T
        some = np.argpartition(excess, count - 1, axis=1)[:, :count]
        least = np.take_along_axis(excess, some, axis=1)
        order = np.argsort(least, axis=1)
        indices.append(np.take_along_axis(some, order, axis=1))
        squares.append(np.sort(least, axis=1) + np.vecdot(points[part], points[part])[:, None])
    return np.concatenate(indices), np.maximum(np.concatenate(squares), 0)


def modularity(graph: csr_array, labels: Ints, resolution: float) -> float:
    """The modularity of a partition (n,) of a symmetric graph (n, n)."""
    between = _contracted(graph / graph.sum(), labels)
    return float(between.trace() - resolution * (between.sum(axis=1) ** 2).sum())


def louvain(
    graph: csr_array, resolution: float, rng: np.random.Generator, n_starts: int = 1
) -> Ints:
    """The best labels (n,) of `n_starts` runs on a symmetric graph (n, n)."""
    runs = [_multilevel(graph / graph.sum(), resolution, rng) for _ in range(n_starts)]
    return max(runs, key=lambda labels: modularity(graph, labels, resolution))


def communities(graph: csr_array, count: int, rng: np.random.Generator, n_starts: int = 1) -> Ints:
    """Exactly `count` communities (n,), by bisection on the resolution.

    Where no resolution gives that many, the next finer partition is merged down to it.
    """
    low, high = _RESOLUTIONS
    finer = np.arange(graph.shape[0])
    for _ in range(_BISECTIONS):
        resolution = np.sqrt(low * high)
        labels = louvain(graph, resolution, rng, n_starts)
        if labels.max() + 1 == count:
            return labels
        if labels.max() + 1 < count:
            low = resolution
        else:
            high = resolution
            finer = labels
    while finer.max() + 1 > count:
        finer = _merge_closest(graph / graph.sum(), finer, high, rng)
    return finer


def _multilevel(graph: csr_array, resolution: float, rng: np.random.Generator) -> Ints:
    """Move nodes, then whole communities, then nodes again (Rotta and Noack 2011)."""
    alone = np.arange(graph.shape[0])
    labels = _move_nodes(graph, alone, resolution, rng)
    if labels.max() == alone[-1]:
        return labels
    coarse = _multilevel(_contracted(graph, labels), resolution, rng)
    return _move_nodes(graph, coarse[labels], resolution, rng)


def _move_nodes(graph: csr_array, start: Ints, resolution: float, rng: np.random.Generator) -> Ints:
    """Give each node its best community, and revisit only the neighbours of nodes that moved."""
    labels = start.copy()
    degrees = graph.sum(axis=1)
    loops = graph.diagonal()
    totals = np.bincount(labels, degrees, len(labels))
    queue = deque(rng.permutation(len(labels)).tolist())
    waiting = np.ones(len(labels), bool)
    while queue:
        node = queue.popleft()
        waiting[node] = False
        own = labels[node]
        row = slice(graph.indptr[node], graph.indptr[node + 1])
        neighbours = graph.indices[row]
        totals[own] -= degrees[node]
        gains = np.bincount(labels[neighbours], graph.data[row], len(labels))
        gains = gains - resolution * degrees[node] * totals
        gains[own] += _NO_GAIN * degrees[node] - loops[node]
        best = gains.argmax()
        totals[best] += degrees[node]
        if best != own:
            labels[node] = best
            woken = neighbours[~waiting[neighbours] & (labels[neighbours] != best)]
            waiting[woken] = True
            queue.extend(woken.tolist())
    return canonical_labels(labels)


def _merge_closest(
    graph: csr_array, labels: Ints, resolution: float, rng: np.random.Generator
) -> Ints:
    """Join the two communities whose union costs the least modularity. Ties fall at random."""
    labels = rng.permutation(labels.max() + 1)[labels]
    between = _contracted(graph, labels).toarray()
    gains = between - resolution * np.outer(between.sum(axis=1), between.sum(axis=1))
    np.fill_diagonal(gains, -np.inf)
    kept, joined = np.unravel_index(gains.argmax(), gains.shape)
    return canonical_labels(np.where(labels == joined, kept, labels))


def _contracted(graph: csr_array, labels: Ints) -> csr_array:
    """The graph (K, K) whose nodes are the communities."""
    members = csr_array((np.ones(len(labels)), (labels, np.arange(len(labels)))))
    return csr_array(members @ graph @ members.T)
