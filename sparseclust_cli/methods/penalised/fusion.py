"""The adaptive pairwise fusion penalty (Guo, Levina, Michailidis and Zhu 2010), solved exactly."""

import numpy as np

from sparseclust_cli.methods.penalised.model import Penalty, pairs_of, subsets
from sparseclust_cli.numerics.arrays import Floats

#: A split must gain this share of the feature's scale, or it is rounding error.
_LEAST_GAIN = 1e-10


class PairwiseFusion(Penalty):
    """The sum over pairs of clusters of |difference of means| / |difference of pilots|."""

    def __init__(self, pilot: Floats, spread: Floats) -> None:
        super().__init__(pilot, spread)
        self._signs = pairs_of(len(pilot)).signs
        self._ends = np.abs(self._signs)
        self._subsets = subsets(len(pilot))
        #: For each subset and pair, +1 or -1 if the pair's second or first member alone is inside.
        self._leaving = self._subsets @ self._signs.T
        self._crossing = np.abs(self._leaving)
        self.weights = 1 / np.maximum(np.abs(self._signs @ pilot), self.resolution)

    def values(self, means: Floats) -> Floats:
        return (self.weights * np.abs(self._signs @ means)).sum(axis=0)

    def shrink(self, means: Floats, counts: Floats, strengths: Floats) -> Floats:
        """Start with all clusters fused, and split groups at their minimum cuts.

        Once a subset is known to lie above the rest, the pairs across the cut pull with constant
        force, so they move into the linear term and the two sides become separate problems.
        """
        sums = counts[:, None] * means
        ties = strengths * self.weights  # (pairs, p), zero once a pair is split
        noise = _LEAST_GAIN * np.abs(sums).sum(axis=0)
        levels = np.full(means.shape, sums.sum(axis=0) / counts.sum())
        live = np.arange(means.shape[1])
        current = levels
        for _ in range(len(counts) - 1):
            costs = self._subsets @ (counts[:, None] * current - sums) + self._crossing @ ties
            splits = np.flatnonzero(costs.min(axis=0) < -noise[live])
            if not len(splits):
                break
            live = live[splits]
            sums = sums[:, splits]
            ties = ties[:, splits]
            pulls = ties * self._leaving[costs[:, splits].argmin(axis=0)].T
            sums -= self._signs.T @ pulls
            ties -= np.abs(pulls)
            current = levels[:, live] = self._group_levels(sums, counts, ties > 0)
        return levels

    def critical(self, counts: Floats) -> Floats:
        excess = counts[:, None] * (self.pilot - counts @ self.pilot / counts.sum())
        ratios = (self._subsets[1:-1] @ excess) / (self._crossing[1:-1] @ self.weights)
        return ratios.max(axis=0, initial=0)

    def _group_levels(self, sums: Floats, counts: Floats, joined: np.ndarray) -> Floats:
        """For each cluster (K, m), the sum over its group divided by the group's count."""

        def group_totals(values: Floats) -> Floats:
            # Each joined pair adds both its members, and so counts the cluster itself once more.
            return self._ends.T @ (joined * (self._ends @ values)) + (1 - partners) * values

        partners = self._ends.T @ joined
        return group_totals(sums) / group_totals(counts[:, None])
