"""Three ways to hold a stack of G clustering problems on n points each.

The k-means kernel needs only sums and rows of the squared distances. `Distances` stores them all,
which is fastest for small n. `Points` derives them from coordinates and forms no n by n matrix.
`Subsets` does so for problems that are feature sets of one table, and reads it once for them all.
"""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import pairwise

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints, Mask

#: Above this many points, distances are not stored however many features there are.
MAX_STORED_POINTS = 2000
#: A table with fewer entries than this is cheaper to copy than to visit in a Python loop.
_SMALL_TABLE = 5000
_FEW_ROWS = 7


@dataclass(frozen=True)
class Distances:
    """G problems, each held as all its pairwise dissimilarities."""

    matrices: Floats  # (G, n, n), squared Euclidean or any other dissimilarity

    @classmethod
    def from_gram(cls, gram: Floats) -> "Distances":
        """Convert inner products (G, n, n) in place."""
        half_norms = np.einsum("gii->gi", gram) / 2
        gram -= half_norms[:, :, None]
        gram -= half_norms[:, None, :]
        gram *= -2
        return cls(gram)

    @classmethod
    def from_columns(cls, columns: Floats) -> "Distances":
        """The squared distances between points with centred coordinates (G, p, n)."""
        return cls.from_gram(columns.transpose(0, 2, 1) @ columns)

    @property
    def shape(self) -> tuple[int, int]:
        return self.matrices.shape[0], self.matrices.shape[1]

    @property
    def dtype(self) -> np.dtype:
        return self.matrices.dtype

    def sums(self, members: Floats) -> Floats:
        """Summed distances (G, m, n) from each point to each of m groups (G, m, n)."""
        return members @ self.matrices

    def rows(self, problems: Ints, points: Ints) -> Floats:
        """Distances (B, n) from one point (B,) of each named problem (B,)."""
        n_points = self.shape[1]
        return self.matrices.reshape(-1, n_points).take(problems * n_points + points, axis=0)


@dataclass(frozen=True)
class Points:
    """G problems, each held as coordinates. `sums` and `rows` are as for `Distances`."""

    columns: Floats  # (G, p, n), centred

    @property
    def shape(self) -> tuple[int, int]:
        return self.columns.shape[0], self.columns.shape[2]

    @property
    def dtype(self) -> np.dtype:
        return self.columns.dtype

    @cached_property
    def norms(self) -> Floats:
        return np.einsum("gpn,gpn->gn", self.columns, self.columns)

    def sums(self, members: Floats) -> Floats:
        sums = (-2 * (members @ self.columns.transpose(0, 2, 1))) @ self.columns
        return _add_norms(sums, members, self.norms)

    def rows(self, problems: Ints, points: Ints) -> Floats:
        chosen = self.columns[problems, :, points]
        if len(self.columns) == 1:
            products = chosen @ self.columns[0]
        elif self.columns[0].size < _SMALL_TABLE:
            products = np.einsum("bp,bpn->bn", chosen, self.columns[problems])
        else:  # Reading each table where it lies beats copying it for every run.
            ends = [*(np.flatnonzero(problems[1:] != problems[:-1]) + 1).tolist(), len(points)]
            products = np.concatenate(
                [chosen[a:b] @ self.columns[problems[a]] for a, b in pairwise([0, *ends])]
            )
        return self.norms[problems] + self.norms[problems, points][:, None] - 2 * products


@dataclass(frozen=True)
class Subsets:
    """G problems on one table, in which problem g has the coordinates `columns * masks[g, :, None]`."""

    columns: Floats  # (p, n), centred
    masks: Floats  # (G, p), of zeros and ones
    norms: Floats  # (G, n)

    @classmethod
    def of(cls, columns: Floats, masks: Mask) -> "Subsets":
        used = masks.any(axis=0)
        columns = columns[used]
        ones = masks[:, used].astype(columns.dtype)
        return cls(columns, ones, ones @ np.square(columns))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.masks), self.columns.shape[1]

    @property
    def dtype(self) -> np.dtype:
        return self.columns.dtype

    def sums(self, members: Floats) -> Floats:
        n_problems, n_groups, n_points = members.shape
        totals = (members.reshape(-1, n_points) @ self.columns.T).reshape(n_problems, n_groups, -1)
        totals *= -2 * self.masks[:, None, :]
        sums = (totals.reshape(-1, len(self.columns)) @ self.columns).reshape(members.shape)
        return _add_norms(sums, members, self.norms)

    def rows(self, problems: Ints, points: Ints) -> Floats:
        chosen = -2 * self.masks[problems] * self.columns.T[points]
        # For a few rows, one product each spares BLAS from copying the table.
        distances = (chosen[:, None] if len(points) < _FEW_ROWS else chosen) @ self.columns
        distances = distances.reshape(len(points), -1)
        distances += self.norms[problems]
        distances += self.norms[problems, points][:, None]
        return distances


def _add_norms(sums: Floats, members: Floats, norms: Floats) -> Floats:
    """Complete sums (G, m, n) of `-2 x.y` to sums of squared distances, in place."""
    sums += members @ norms[:, :, None]
    sums += members.sum(axis=2, keepdims=True) * norms[:, None, :]
    return sums


Space = Distances | Points | Subsets


class Use(Enum):
    """How a space will be used. Each value holds the two measured bounds of `worth_storing`."""

    RANDOM_STARTS = 2.0, 1400
    #: A few moves from earlier labels, which hardly repay computing the distances.
    WARM_START = 1.0, 600
    #: Many feature sets of one table, for which the rival is `Subsets`.
    MANY_SETS = 0.4, MAX_STORED_POINTS


def worth_storing(n_points: int, n_features: float, use: Use = Use.RANDOM_STARTS) -> bool:
    """Whether k-means is faster on `Distances` than on coordinates."""
    points_per_feature, most = use.value
    return n_points <= min(150 + points_per_feature * n_features, most)


def space_of(columns: Floats) -> Space:
    """The cheaper form for centred coordinates (G, p, n)."""
    _, n_features, n_points = columns.shape
    if 8 * n_features < n_points or not worth_storing(n_points, n_features):
        return Points(columns)
    return Distances.from_columns(columns)
