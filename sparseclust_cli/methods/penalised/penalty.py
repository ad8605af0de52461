"""What a penalty on the cluster means supplies to the shared EM."""

from functools import cache
from typing import NamedTuple

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints

#: Means this close, in standard deviations of their feature, are equal.
EQUAL = 1e-5


class Penalty:
    """A sum over features of a function of the K means.

    Adaptive penalties take their weights from `pilot` (K, p), the means of the unpenalised fit.
    `spread` (p,) holds the features' standard deviations.
    """

    def __init__(self, pilot: Floats, spread: Floats) -> None:
        self.pilot, self.resolution = pilot, EQUAL * spread

    def values(self, means: Floats) -> Floats:
        """The penalty (p,) of each column of means (K, p)."""
        raise NotImplementedError

    def shrink(self, means: Floats, counts: Floats, strengths: Floats) -> Floats:
        """The M step: for each feature, minimise `counts @ (mu - means)^2 / 2 + strength * penalty`.

        Means are (K, p), counts (K,) and strengths (p,), which are positive.
        """
        raise NotImplementedError

    def critical(self, counts: Floats) -> Floats:
        """Roughly the strength (p,) at which `shrink` makes the pilot's means all equal."""
        raise NotImplementedError


class Pairs(NamedTuple):
    """The pairs k < l of K clusters."""

    first: Ints
    second: Ints
    #: (pairs, K), +1 at `second` and -1 at `first`, so that it takes means to their differences.
    signs: Floats


@cache
def pairs_of(n_clusters: int) -> Pairs:
    first, second = np.triu_indices(n_clusters, 1)
    identity = np.eye(n_clusters)
    return Pairs(first, second, identity[second] - identity[first])


def subsets(size: int) -> Floats:
    """The indicators (2^size, size) of all subsets, the empty one first."""
    return (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(float)


def between_squares(means: Floats, counts: Floats) -> Floats:
    """Each feature's sum of squares (p,) between the clusters."""
    return counts @ np.square(means - counts @ means / counts.sum())
