"""Partitioning around medoids (Kaufman and Rousseeuw 1990), on many problems at once."""

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints, batches, one_hot

_MAX_SWAPS = 200
_CACHE_BYTES = 2**20


def pam(dissimilarities: Floats, n_clusters: int) -> Ints:
    """Medoids (G, K) for a stack of dissimilarities (G, n, n): a greedy build, then best swaps.

    Ties go to the earlier point, so callers whose rows may be sorted shuffle them first.
    """
    parts = batches(len(dissimilarities), dissimilarities[0].nbytes, _CACHE_BYTES)
    stacks = (dissimilarities[part] for part in parts)
    return np.concatenate([_swap(stack, _build(stack, n_clusters)) for stack in stacks])


def nearest_medoid(dissimilarities: Floats, medoids: Ints) -> Ints:
    """Labels (G, n). A medoid keeps its own cluster even when it equals another."""
    problems = np.arange(len(medoids))[:, None]
    labels = dissimilarities[problems, medoids].argmin(axis=1)
    labels[problems, medoids] = np.arange(medoids.shape[1])
    return labels


def _build(stack: Floats, n_clusters: int) -> Ints:
    """Medoids (G, K), added one at a time, each the point that lowers the cost most."""
    problems = np.arange(len(stack))
    medoids = np.empty((len(stack), n_clusters), dtype=np.intp)
    nearest = np.full(stack.shape[:2], np.inf, dtype=stack.dtype)
    for index in range(n_clusters):
        costs = np.einsum("gci->gc", np.minimum(stack, nearest[:, None, :]))
        costs[problems[:, None], medoids[:, :index]] = np.inf
        medoids[:, index] = costs.argmin(axis=1)
        nearest = np.minimum(nearest, stack[problems, medoids[:, index]])
    return medoids


def _swap(stack: Floats, medoids: Ints) -> Ints:
    """Improve medoids (G, K) in place by the best swap, until none lowers the cost."""
    if medoids.shape[1] == 1:
        return medoids
    live = np.arange(len(stack))
    for _ in range(_MAX_SWAPS):
        current, costs = _swap_costs(stack, medoids[live])
        leaving, entering = np.divmod(costs.argmin(axis=1), stack.shape[1])
        improved = costs.min(axis=1) < current * (1 - 100 * np.finfo(stack.dtype).eps)
        live = live[improved]
        stack = stack[improved]
        medoids[live, leaving[improved]] = entering[improved]
        if not len(live):
            break
    return medoids


def _swap_costs(stack: Floats, medoids: Ints) -> tuple[Floats, Floats]:
    """The present cost (G,), and the cost (G, K n) with point c in the place of medoid k.

    A point falls back on its second medoid only if its own one leaves, so two passes over the
    dissimilarities give the cost of all K n swaps.
    """
    rows = stack[np.arange(len(stack))[:, None], medoids]
    ordered = np.sort(rows, axis=1)
    members = one_hot(rows.argmin(axis=1), medoids.shape[1], stack.dtype)
    costs = (1 - members) @ np.minimum(stack, ordered[:, 0, :, None])
    costs += members @ np.minimum(stack, ordered[:, 1, :, None])
    return ordered[:, 0].sum(axis=1), costs.reshape(len(stack), -1)
