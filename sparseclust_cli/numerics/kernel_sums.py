"""Gaussian kernel sums between all pairs of values, in linear time and memory.

A Gaussian kernel is the convolution of two narrower ones. The trapezoid rule gives that integral to
nine digits on a grid of about two nodes a bandwidth, and each value is near only a few nodes. So the
kernel matrix is `F @ F.T` for a sparse, nonnegative F. Unlike binning, this has no bias to tune.

Neighbouring values are near the same nodes. F is therefore kept as small dense tiles, which multiply
several times faster than a general sparse matrix.
"""

import numpy as np
from numpy.typing import DTypeLike
from scipy.sparse import csc_array

from sparseclust_cli.numerics.arrays import Floats, Ints

#: In bandwidths. The rule errs by 2 exp(-pi^2 / (2 spacing^2)), and cutting the tails by about as much.
_SPACING = 0.47
_NODES_PER_VALUE = 20
#: The grid is cut into stretches of this many nodes, and the values of a tile begin in the same one.
_STRETCH = 10
TILE_NODES = _NODES_PER_VALUE + _STRETCH
_MAX_TILE_VALUES = 48
#: In single precision a smaller weight, times two tails, would be subnormal, and that is slow.
_LEAST_SINGLE = 1e-17


class KernelSums:
    """Kernel sums within groups (p,) of the columns of a table (n, p), in units of the bandwidth."""

    def __init__(self, values: Floats, groups: Ints, dtype: DTypeLike = np.float64) -> None:
        cells, fractions = np.divmod(values.ravel() / _SPACING, 1)
        groups = np.tile(groups, len(values))
        order = np.lexsort((cells, groups))
        stretches, shifts = np.divmod(_first_nodes(cells[order], groups[order]), _STRETCH)
        slots, height, tile_stretches = _pack(stretches)
        self._tiles = np.zeros((len(tile_stretches), height, TILE_NODES), dtype)
        places = (slots * TILE_NODES + shifts)[:, None] + np.arange(_NODES_PER_VALUE)
        self._tiles.put(places, _half_kernels(fractions[order]))
        #: Each value's slot in the tiles, and the table's row behind each slot.
        self._slots = np.empty(values.shape, dtype=np.intp)
        self._rows = np.zeros(self._tiles.shape[:2], dtype=np.intp)
        self._slots.put(order, slots)
        self._rows.put(slots, order // values.shape[1])
        #: The stretches that each tile covers, and a matrix that adds up the tiles on each stretch.
        self._covered = tile_stretches[:, None] + np.arange(TILE_NODES // _STRETCH)
        size = self._covered.size
        ones = np.ones(size, dtype)
        self._add_tiles = csc_array((ones, self._covered.ravel(), np.arange(size + 1)))

    def __call__(self, weights: Floats) -> Floats:
        """At each value, K sums (n, p, K) of standard normal densities about all those of its group.

        A value counts with the weights (n, K) of its row.
        """
        width = weights.shape[1]
        if self._tiles.dtype == np.float32:
            weights = np.where(weights > _LEAST_SINGLE, weights, 0).astype(np.float32)
        by_tile = self._tiles.mT @ weights.take(self._rows, axis=0)
        at_nodes = self._add_tiles @ by_tile.reshape(-1, _STRETCH * width)
        sums = self._tiles @ at_nodes.take(self._covered, axis=0).reshape(by_tile.shape)
        return sums.reshape(-1, width).take(self._slots, axis=0)


def _first_nodes(cells: Floats, groups: Ints) -> Ints:
    """Where each window (m,) begins on one grid for all groups, given sorted cells and groups (m,).

    Parts of the grid that no value is near are left out, so outliers cost nothing.
    """
    steps = np.minimum(np.diff(cells, prepend=cells[0]), _NODES_PER_VALUE)
    steps[1:][np.diff(groups) != 0] = _NODES_PER_VALUE
    return steps.cumsum().astype(np.intp)


def _pack(stretches: Ints) -> tuple[Ints, int, Ints]:
    """For rising stretches (m,): each value's slot, the slots in a tile, and each tile's stretch."""
    counts = np.bincount(stretches)
    # Tiles no higher than the average count are at least half full.
    height = min(len(stretches) // int(np.count_nonzero(counts)), _MAX_TILE_VALUES)
    n_tiles = -(-counts // height)
    padding = n_tiles * height - counts
    slots = np.arange(len(stretches)) + (padding.cumsum() - padding)[stretches]
    return slots, height, np.arange(len(counts)).repeat(n_tiles)


def _half_kernels(fractions: Floats) -> Floats:
    """The nonzero entries of F (m, window), for values that lie this far (m,) into their cells."""
    window = np.arange(_NODES_PER_VALUE) - (_NODES_PER_VALUE // 2 - 1)
    return np.sqrt(_SPACING / np.pi) * np.exp(-np.square(_SPACING * (window - fractions[:, None])))
