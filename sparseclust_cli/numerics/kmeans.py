"""k-means by Hartigan's single-point moves, on many problems at once.

Let `sums[k, i]` add up the squared distances from point i to the members of cluster k, and let
`within[k]` be that cluster's sum of squares. Then `sums[k, i] - within[k]` is `size[k]` times the
squared distance from i to the centroid. Joining k costs that over `size[k] + 1`; leaving it saves
that over `size[k] - 1`. Lloyd's iteration ignores the difference, and so stalls when p is far
above n: there every point is nearest to the centroid that it helped to form.
"""

from typing import NamedTuple

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints, batches, one_hot
from sparseclust_cli.numerics.spaces import Points, Space, space_of

_MAX_JOINT_STEPS = 200
_MAX_MOVES_PER_POINT = 20
#: A joint step costs about as much as this many single moves.
_JOINT_STEP_COST = 4
#: For many runs on stored distances between few points, single moves alone are faster.
_FEW_POINTS, _MANY_RUNS = 100, 100


class Partition(NamedTuple):
    labels: Ints  # (..., n)
    within: Floats  # (...), the within-cluster sum of squares


def kmeans(X: Floats, n_clusters: int, rng: np.random.Generator, n_starts: int = 10) -> Partition:
    """The best of `n_starts` partitions of the rows of X (n, p), each begun from random rows."""
    space = space_of(np.ascontiguousarray((X - X.mean(axis=0)).T)[None])
    runs = [
        kmeans_stack(space, n_clusters, rng, part.stop - part.start)
        for part in batches(n_starts, 32 * n_clusters * len(X))
    ]
    labels, within = min(runs, key=lambda run: run.within[0])
    return Partition(labels[0], within[0])


def kmeans_stack(
    space: Space, n_clusters: int, rng: np.random.Generator, n_starts: int = 1
) -> Partition:
    """For each of G problems, the best of `n_starts` runs: labels (G, n) and within (G,)."""
    labels, within = hartigan(space, _random_starts(space, n_clusters, rng, n_starts), n_clusters)
    best = np.arange(len(labels)), within.argmin(axis=1)
    return Partition(labels[best], within[best])


def hartigan(space: Space, labels: Ints, n_clusters: int) -> Partition:
    """Improve R starts (G, R, n) on each problem until no single move lowers the sum of squares."""
    n_problems, n_starts, n_points = labels.shape
    state = _State.of(space, labels, n_clusters)
    if isinstance(space, Points) or n_points > _FEW_POINTS or n_problems * n_starts < _MANY_RUNS:
        state = _joint_moves(space, state)
    problems = np.repeat(np.arange(n_problems), n_starts)
    final, within = _single_moves(space, state, problems)
    return Partition(final.reshape(labels.shape), within.reshape(n_problems, n_starts))


def _random_starts(space: Space, n_clusters: int, rng: np.random.Generator, n_starts: int) -> Ints:
    """Labels (G, R, n) by the nearest of K random rows."""
    n_problems, n_points = space.shape
    n_runs = n_problems * n_starts
    seeds = _distinct_draws(n_runs, n_points, n_clusters, rng)
    problems = np.repeat(np.arange(n_problems), n_starts)
    distances = np.stack([space.rows(problems, seed) for seed in seeds])
    labels = _argmin_of_few(distances)
    labels[np.arange(n_runs), seeds] = np.arange(n_clusters)[
        :, None
    ]  # Equal rows leave none empty.
    return labels.reshape(n_problems, n_starts, n_points)


def _distinct_draws(n_runs: int, n_points: int, size: int, rng: np.random.Generator) -> Ints:
    """For each run a uniformly random subset of the points (size, n_runs), by Floyd's method."""
    draws = np.empty((size, n_runs), dtype=np.intp)
    for index, top in enumerate(range(n_points - size, n_points)):
        draw = rng.integers(top + 1, size=n_runs)
        draws[index] = np.where((draws[:index] == draw).any(axis=0), top, draw)
    return draws


def _argmin_of_few(costs: Floats) -> Ints:
    """`argmin(axis=0)`, which numpy does several times slower when that axis is short."""
    best = np.zeros(costs.shape[1:], dtype=np.int16)
    lowest = costs[0]
    for index in range(1, len(costs)):
        np.maximum(best, (costs[index] < lowest) * np.int16(index), out=best)
        lowest = np.minimum(lowest, costs[index])
    return best


class _State(NamedTuple):
    """B runs side by side."""

    labels: Ints  # (B, n)
    members: Floats  # (B, K, n)
    sums: Floats  # (B, K, n)
    sizes: Floats  # (B, K)
    within: Floats  # (B, K)

    @classmethod
    def of(cls, space: Space, labels: Ints, n_clusters: int) -> "_State":
        n_problems, n_points = space.shape
        labels = labels.reshape(-1, n_points).astype(np.int16, order="C")
        members = one_hot(labels, n_clusters, space.dtype)
        sums = space.sums(members.reshape(n_problems, -1, n_points)).reshape(members.shape)
        sizes = np.einsum("bkn->bk", members)
        within = np.einsum("bkn,bkn->bk", members, sums) / np.maximum(2 * sizes, 1)
        return cls(labels, members, sums, sizes, within)


def _joint_moves(space: Space, state: _State) -> _State:
    """Move every point that wants to at once, while that pays. It saves most single moves."""
    n_runs, n_clusters = state.sizes.shape
    for _ in range(_MAX_JOINT_STEPS):
        costs = state.sums - state.within[:, :, None]
        costs /= np.maximum(state.sizes[:, :, None] + 1 - 2 * state.members, 1)
        proposal = _argmin_of_few(costs.transpose(1, 0, 2))
        if np.count_nonzero(proposal != state.labels) < _JOINT_STEP_COST * n_runs:
            break
        moved = _State.of(space, proposal, n_clusters)
        # Points that move together can overshoot, or empty a cluster.
        failed = (moved.within.sum(1) >= state.within.sum(1)) | (moved.sizes.min(1) == 0)
        for new, old in zip(moved, state):
            new[failed] = old[failed]
        n_moves = np.count_nonzero(moved.labels != state.labels)
        state = moved
        if n_moves < 2 * _JOINT_STEP_COST * n_runs:
            break
    return state


def _single_moves(space: Space, state: _State, problems: Ints) -> Partition:
    """Make the best move of every run in each step, and drop runs as they finish."""
    n_runs, _, n_points = state.sums.shape
    result = Partition(np.empty((n_runs, n_points), dtype=np.intp), np.empty(n_runs))
    runs = np.arange(n_runs)
    # Gains this small are rounding error, and could send a point back and forth for ever.
    noise = 8 * np.finfo(space.dtype).eps * np.einsum("bkn->b", state.sums) / n_points**2
    for _ in range(_MAX_MOVES_PER_POINT * n_points):
        target, point, change, saving = _best_moves(state)
        live = np.flatnonzero(change < -noise)
        if not len(live):
            break
        target, point, change, saving = target[live], point[live], change[live], saving[live]
        row = space.rows(problems[live], point)
        _add(state, live, state.labels[live, point], point, -1, -row, -saving)
        _add(state, live, target, point, 1, row, saving + change)
        state.labels[live, point] = target
        if len(live) < 0.8 * len(runs):
            result.labels[runs], result.within[runs] = state.labels, state.within.sum(axis=1)
            runs, problems, noise = runs[live], problems[live], noise[live]
            state = _State._make(part.take(live, axis=0) for part in state)
    result.labels[runs], result.within[runs] = state.labels, state.within.sum(axis=1)
    return result


def _best_moves(state: _State) -> tuple[Ints, Ints, Floats, Floats]:
    """Each run's best target and point, the net change, and what leaving saves: all (B,)."""
    n_runs, _, n_points = state.sums.shape
    change = state.sums - state.within[:, :, None]
    own = change * state.members
    saving = ((state.sizes > 1) / np.maximum(state.sizes - 1, 1))[:, None, :] @ own
    change /= state.sizes[:, :, None] + 1
    change -= saving
    change += own  # This lifts "moving" to one's own cluster above zero, more cheaply than a mask.
    change = change.reshape(n_runs, -1)
    runs, best = np.arange(n_runs), change.argmin(axis=1)
    target, point = np.divmod(best, n_points)
    return target, point, change[runs, best], saving[runs, 0, point]


def _add(
    state: _State, runs: Ints, cluster: Ints, point: Ints, step: int, row: Floats, cost: Floats
) -> None:
    """Put one point into a cluster of each run, or with `step` -1 take it out."""
    _, n_clusters, n_points = state.sums.shape
    slot = runs * n_clusters + cluster  # One flat index is much faster than two.
    sums = state.sums.reshape(-1, n_points)
    sums[slot] = sums.take(slot, axis=0) + row
    state.members.reshape(-1)[slot * n_points + point] = step > 0
    state.sizes.reshape(-1)[slot] += step
    state.within.reshape(-1)[slot] += cost
