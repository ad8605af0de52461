"""k-means by Hartigan's single-point moves, on many problems at once.

Let `excess[k, i]` add up the squared distances from point i to the members of cluster k, less that
cluster's sum of squares. It is `size[k]` times the squared distance from i to the centroid. Joining
k costs that over `size[k] + 1`; leaving it saves that over `size[k] - 1`. Lloyd's iteration ignores
the difference, and so stalls when p is far above n: there every point is nearest to the centroid
that it helped to form.

On a line, clusters are intervals of the sorted values. `intervals` moves the cuts between them by
running sums alone, which leaves little for the general kernel to finish.
"""

from typing import NamedTuple

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints, batches, one_hot
from sparseclust_cli.numerics.spaces import Distances, Points, Space, space_of

_MAX_JOINT_STEPS = 200
_MAX_MOVES_PER_POINT = 20
#: A joint step costs about as much as this many single moves.
_JOINT_STEP_COST = 2
#: For many runs on stored distances between few points, single moves alone are faster.
_FEW_POINTS = 100
_MANY_RUNS = 100
#: Below this many entries, calling numpy once for each cluster costs more than it saves.
_SHORT_ROW = 1500
#: What a move does to the sizes of the cluster that it leaves and the one that it joins.
_SIZE_CHANGES = np.array([[-1], [1]], dtype=np.float32)
_MAX_CUT_STEPS = 100
#: Finished runs are dropped from the stack once less than this share is still moving.
_LEAST_LIVE_SHARE = 0.8


class KMeansFit(NamedTuple):
    """A partition, or a stack of them, and what k-means minimises."""

    labels: Ints  # (..., n)
    within: Floats  # (...), the within-cluster sum of squares


def kmeans(X: Floats, n_clusters: int, rng: np.random.Generator, n_starts: int = 10) -> KMeansFit:
    """The best of `n_starts` partitions of the rows of X (n, p), each begun from random rows."""
    space = space_of(np.ascontiguousarray((X - X.mean(axis=0)).T)[None])
    runs = [
        kmeans_stack(space, n_clusters, rng, part.stop - part.start)
        for part in batches(n_starts, 32 * n_clusters * len(X))
    ]
    labels, within = min(runs, key=lambda run: run.within[0])
    return KMeansFit(labels[0], within[0])


def kmeans_stack(
    space: Space, n_clusters: int, rng: np.random.Generator, n_starts: int = 1
) -> KMeansFit:
    """For each of G problems, the best of `n_starts` runs: labels (G, n) and within (G,)."""
    labels, within = hartigan(space, _random_starts(space, n_clusters, rng, n_starts), n_clusters)
    best = np.arange(len(labels)), within.argmin(axis=1)
    return KMeansFit(labels[best], within[best])


def hartigan(space: Space, labels: Ints, n_clusters: int) -> KMeansFit:
    """Improve R starts (G, R, n) on each problem until no single move lowers the sum of squares."""
    n_problems, n_starts, n_points = labels.shape
    state = _State.of(space, labels, n_clusters)
    many_small_runs = n_points <= _FEW_POINTS and n_problems * n_starts >= _MANY_RUNS
    if not (isinstance(space, Distances) and many_small_runs):
        state = _joint_moves(space, state)
    problems = np.repeat(np.arange(n_problems), n_starts)
    final, within = _single_moves(space, state, problems)
    return KMeansFit(final.reshape(labels.shape), within.reshape(n_problems, n_starts))


def _random_starts(space: Space, n_clusters: int, rng: np.random.Generator, n_starts: int) -> Ints:
    """Labels (G, R, n) by the nearest of K random rows."""
    n_problems, n_points = space.shape
    n_runs = n_problems * n_starts
    seeds = _distinct_draws(n_runs, n_points, n_clusters, rng)
    problems = np.repeat(np.arange(n_problems), n_starts)
    if isinstance(space, Points) and space.columns.shape[1] == 1:
        labels = intervals(space.columns[problems, 0], seeds.T)
    else:
        labels = _argmin_of_few(np.stack([space.rows(problems, seed) for seed in seeds]))
        # With equal rows, a seed might not be in its own cluster.
        labels[np.arange(n_runs), seeds] = np.arange(n_clusters)[:, None]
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
    if costs[0].size < _SHORT_ROW:
        return costs.argmin(axis=0)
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
    #: (B, K, n). Rounding must not take it below zero, or a cluster's last member might leave.
    excess: Floats
    sizes: Floats  # (B, K)
    within: Floats  # (B,)

    @classmethod
    def of(cls, space: Space, labels: Ints, n_clusters: int) -> "_State":
        n_problems, n_points = space.shape
        labels = labels.reshape(-1, n_points).astype(np.int16, order="C")
        members = one_hot(labels, n_clusters, space.dtype)
        sums = space.sums(members.reshape(n_problems, -1, n_points)).reshape(members.shape)
        sizes = np.vecdot(members, members)
        within = np.vecdot(members, sums) / np.maximum(2 * sizes, 1)
        sums -= within[:, :, None]
        return cls(
            labels=labels,
            members=members,
            excess=np.abs(sums, out=sums),
            sizes=sizes,
            within=within.sum(axis=1),
        )


def _joint_moves(space: Space, state: _State) -> _State:
    """Move every point that wants to at once, while that pays. It saves most single moves."""
    n_runs, n_clusters = state.sizes.shape
    for _ in range(_MAX_JOINT_STEPS):
        costs = state.members * -2
        costs += np.maximum(state.sizes + 1, 2.001)[:, :, None]  # A lone member would divide by 0.
        proposal = _argmin_of_few(np.divide(state.excess, costs, out=costs).transpose(1, 0, 2))
        if np.count_nonzero(proposal != state.labels) < _JOINT_STEP_COST * n_runs:
            break
        moved = _State.of(space, proposal, n_clusters)
        # Points that move together can overshoot, or empty a cluster.
        failed = (moved.within >= state.within) | ~moved.sizes.all(axis=1)
        if failed.any():
            for new, old in zip(moved, state):
                new[failed] = old[failed]
        n_moves = np.count_nonzero(moved.labels != state.labels)
        state = moved
        if n_moves < 2 * _JOINT_STEP_COST * n_runs:
            break
    return state


def _single_moves(space: Space, state: _State, problems: Ints) -> KMeansFit:
    """Make the best move of every run in each step, and drop runs as they finish."""
    n_runs, n_clusters, n_points = state.excess.shape
    result = KMeansFit(np.empty((n_runs, n_points), dtype=np.intp), np.empty(n_runs))
    runs = np.arange(n_runs)
    # Gains this small are rounding error, and could send a point back and forth for ever.
    noise = -16 * np.finfo(space.dtype).eps * np.einsum("bkn->b", state.excess) / n_points**2
    for _ in range(_MAX_MOVES_PER_POINT * n_points):
        changes = _changes(state).reshape(len(runs), -1)
        moves = changes.argmin(axis=1) + np.arange(0, changes.size, n_clusters * n_points)
        change = changes.take(moves)
        [live] = (change < noise).nonzero()
        if not len(live):
            break
        state.within[live] += change[live]
        _move(space, state, problems[live], live, moves[live])
        if len(live) < _LEAST_LIVE_SHARE * len(runs):
            result.labels[runs] = state.labels
            result.within[runs] = state.within
            runs = runs[live]
            problems = problems[live]
            noise = noise[live]
            state = _State._make(part.take(live, axis=0) for part in state)
    result.labels[runs] = state.labels
    result.within[runs] = state.within
    return result


def _changes(state: _State) -> Floats:
    """What moving each point to each cluster (B, K, n) would add to the sum of squares."""
    sizes = state.sizes[:, None, :]
    own = state.excess * state.members
    changes = state.excess / (sizes.mT + 1)
    changes -= ((sizes > 1) / np.maximum(sizes - 1, 1)) @ own
    changes += own  # This lifts "moving" to one's own cluster above zero, more cheaply than a mask.
    return changes


def _move(space: Space, state: _State, problems: Ints, runs: Ints, moves: Ints) -> None:
    """Make one move in each of the runs. Flat indices, as in `moves`, are much faster than triples."""
    _, n_clusters, n_points = state.excess.shape
    targets, points = np.divmod(moves, n_points)
    firsts = runs * n_clusters
    clusters = np.array([firsts + state.labels[runs, points], targets])  # (2, B): left, joined
    cells = clusters * n_points + points
    sizes = state.sizes.take(clusters) + _SIZE_CHANGES
    updates = space.rows(problems, points) - (state.excess.take(cells) / sizes)[:, :, None]
    updates[0] *= -1
    rows = state.excess.reshape(-1, n_points)
    updates += rows.take(clusters, axis=0)
    rows[clusters] = np.abs(updates, out=updates)
    state.sizes.put(clusters, sizes)
    state.members.put(cells[0], 0)
    state.members.put(moves, 1)
    state.labels[runs, points] = targets - firsts


def intervals(values: Floats, seeds: Ints) -> Ints:
    """Labels (B, n) for B rows of values (B, n), from K distinct positions in each (B, K).

    The cuts move half way between the centres until they rest. No cluster is left empty.
    """
    n_rows, n_points = values.shape
    order = values.argsort(axis=1)
    rows = np.arange(n_rows)[:, None]
    # Laid end to end on one line, all the rows can be searched in one call.
    offsets = (2.0 * float(np.ptp(values)) or 1.0) * rows
    line = (values[rows, order] + offsets).ravel()
    running = np.concatenate([[0], line.cumsum()])
    centres = np.sort(values[rows, seeds], axis=1) + offsets
    cuts = n_points * (rows + (np.arange(seeds.shape[1] + 1) > 0))  # (B, K + 1)
    for _ in range(_MAX_CUT_STEPS):
        before = cuts.copy()
        cuts[:, 1:-1] = line.searchsorted((centres[:, 1:] + centres[:, :-1]) / 2)
        cuts = _spread(cuts)
        if np.array_equal(cuts, before):
            break
        centres = np.diff(running[cuts]) / np.diff(cuts)
    labels = np.empty(values.shape, dtype=np.int16)
    names = np.tile(np.arange(seeds.shape[1], dtype=np.int16), n_rows)
    labels[rows, order] = names.repeat(np.diff(cuts).ravel()).reshape(values.shape)
    return labels


def _spread(cuts: Ints) -> Ints:
    """Push apart any cuts (B, K + 1) that meet, as equal values make them, keeping the two ends."""
    steps = np.arange(cuts.shape[1])
    slack = cuts - steps
    return np.minimum(np.maximum.accumulate(slack, axis=1), slack[:, -1:]) + steps
