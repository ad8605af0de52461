"""Two ways to hold a stack of G clustering problems on n points each.

The k-means kernel needs only sums and rows of the squared distances. `Distances` stores them all,
which is fastest for small n. `Points` derives them from coordinates and forms no n by n matrix.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints

#: Above this many points, storing all distances costs more than it saves.
MAX_STORED_POINTS = 600
#: A table with fewer entries than this is cheaper to copy than to visit in a Python loop.
_SMALL_TABLE = 5000


@dataclass(frozen=True)
class Distances:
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
        """From centred coordinates (G, p, n)."""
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
        sums += members @ self.norms[:, :, None]
        sums += members.sum(axis=2, keepdims=True) * self.norms[:, None, :]
        return sums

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


Space = Distances | Points


def space_of(columns: Floats) -> Space:
    """The cheaper form for centred coordinates (G, p, n)."""
    _, n_features, n_points = columns.shape
    if n_points > MAX_STORED_POINTS or 8 * n_features < n_points:
        return Points(columns)
    return Distances.from_columns(columns)
