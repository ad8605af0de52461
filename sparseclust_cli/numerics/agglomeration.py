"""Model-based agglomeration for unconstrained Gaussian clusters (Fraley 1998), as in mclust.

Each merge is the one that least raises the sum over groups of

    size * log(det(scatter / size) + (trace(scatter) + ridge) / size).

Traces follow from sizes and centres, but a determinant needs the members. So a merge is first costed
with a lower bound for its determinant, and exactly only when it looks cheapest. Few ever do.
"""

from collections.abc import Iterable

import numpy as np

from sparseclust_cli.common.shared import shared
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.gaussian import log_determinant
from sparseclust_cli.numerics.spaces import Distances


@shared
def agglomerate(X: Floats, counts: Iterable[int]) -> dict[int, Ints]:
    """Labels (n,) of the rows of X (n, p) when each of `counts` groups remain. None may exceed n."""
    wanted = set(counts)
    groups = _Groups(X - X.mean(axis=0))
    cuts: dict[int, Ints] = {}
    for remaining in range(len(X), min(wanted) - 1, -1):
        if remaining < len(X):
            groups.merge(*groups.cheapest_pair())
        if remaining in wanted:
            cuts[remaining] = np.unique(groups.labels, return_inverse=True)[1]
    return cuts


class _Groups:
    """Each group lives at the position of one of its rows. Arrays are (n,) or (n, n)."""

    def __init__(self, X: Floats) -> None:
        n_samples, self.n_features = X.shape
        self.X = X
        self.ridge = max(float(np.square(X).mean()), np.finfo(float).tiny)
        self.labels = np.arange(n_samples)
        self.sizes = np.ones(n_samples)
        self.traces = np.zeros(n_samples)
        self.log_dets = np.full(n_samples, -np.inf)
        #: Each group's term of the sum. Minus infinity, once merged away, rules it out.
        self.terms = np.full(n_samples, np.log(self.ridge))
        #: Squared distances between centres.
        self.distances = np.maximum(Distances.from_columns(X.T[None]).matrices[0], 0)
        #: The cost of each merge, or a lower bound of it.
        self.costs = 2 * np.log((self.distances / (2 * self.ridge) + 1) / 2)
        np.fill_diagonal(self.costs, np.inf)
        #: Every cost is at least the floor of one of its two groups.
        self.floors = self.costs.min(axis=1)
        #: The log determinants of the merges costed exactly since either group changed, or NaN.
        self.known = np.full_like(self.costs, np.nan)

    def cheapest_pair(self) -> tuple[int, int]:
        """The two groups whose merge costs least, found by tightening bounds until one is exact."""
        while True:
            a = int(self.floors.argmin())
            b = int(self.costs[a].argmin())
            if self.costs[a, b] > self.floors[a]:
                self.floors[a] = self.costs[a, b]
            elif np.isnan(self.known[a, b]) and self.sizes[a] + self.sizes[b] > self.n_features:
                self._cost_exactly(a, b)
            else:
                return a, b

    def merge(self, a: int, b: int) -> None:
        """Move the members of group b into group a."""
        sizes = self.sizes
        distances = self.distances
        size = sizes[a] + sizes[b]
        self.traces[a] = self._merged_trace(a, b)
        self.log_dets[a] = self.known[a, b] if size > self.n_features else -np.inf
        self.terms[a] = self._term(size, self.traces[a], self.log_dets[a])
        share = sizes[b] / size
        row = (1 - share) * (distances[a] - share * distances[a, b]) + share * distances[b]
        distances[a] = distances[:, a] = np.maximum(row, 0)
        sizes[a] = size
        self.labels[self.labels == b] = a
        self.terms[b] = -np.inf
        self.floors[b] = np.inf
        self.costs[:, b] = np.inf
        self._bound_costs(a)

    def _bound_costs(self, a: int) -> None:
        # Adding points to a group never lowers the determinant of its scatter.
        log_dets = np.maximum(self.log_dets, self.log_dets[a])
        terms = self._term(self.sizes + self.sizes[a], self._merged_trace(a, slice(None)), log_dets)
        costs = terms - self.terms - self.terms[a]
        costs[a] = np.inf
        self.costs[a] = self.costs[:, a] = costs
        self.known[a] = self.known[:, a] = np.nan
        self.floors[a] = costs.min()

    def _cost_exactly(self, a: int, b: int) -> None:
        rows = self.X.compress((self.labels == a) | (self.labels == b), axis=0)
        rows -= rows.sum(axis=0) / len(rows)
        scatter = rows.T @ rows
        log_det = self.known[a, b] = self.known[b, a] = log_determinant(scatter)
        term = self._term(len(rows), scatter.trace(), log_det)
        self.costs[a, b] = self.costs[b, a] = term - self.terms[a] - self.terms[b]

    def _merged_trace(self, a: int, b: int | slice) -> Floats:
        between = self.distances[a, b] / (1 / self.sizes[a] + 1 / self.sizes[b])
        return self.traces[a] + self.traces[b] + between

    def _term(self, size: Floats | int, trace: Floats, log_det: Floats | float) -> Floats:
        log_volume = log_det - self.n_features * np.log(size)
        return size * np.logaddexp(log_volume, np.log((trace + self.ridge) / size))
