"""Gaussian kernel sums between all pairs of values, in linear time and memory.

A Gaussian kernel is the convolution of two narrower ones. The trapezoid rule gives that integral to
nine digits on a grid of about two nodes a bandwidth, and each value is near only a few nodes. So the
kernel matrix is `F @ F.T` for a sparse, nonnegative F. Unlike binning, this has no bias to tune.
"""

import numpy as np
from scipy.sparse import csr_array

from sparseclust_cli.numerics.arrays import Floats, Ints

#: In bandwidths. The rule errs by 2 exp(-pi^2 / (2 spacing^2)), and cutting the tails by about as much.
_SPACING = 0.47
NODES_PER_VALUE = 20


def kernel_factor(values: Floats, groups: Ints) -> csr_array:
    """F (m, nodes) for values (m,) in units of the bandwidth.

    `F @ F.T` is the standard normal density at the difference of two values that have the same
    entry of `groups` (m,), and zero otherwise.
    """
    cells, fractions = np.divmod(values / _SPACING, 1)
    order = np.lexsort((cells, groups))
    # Stretches of the grid that no value is near are left out, so outliers cost nothing.
    steps = np.minimum(np.diff(cells[order]), NODES_PER_VALUE)
    steps[np.diff(groups[order]) != 0] = NODES_PER_VALUE
    first_nodes = np.zeros(len(values), dtype=np.intp)
    first_nodes[order[1:]] = steps.cumsum()
    window = np.arange(NODES_PER_VALUE)
    distances = _SPACING * (window - (NODES_PER_VALUE // 2 - 1) - fractions[:, None])
    entries = np.sqrt(_SPACING / np.pi) * np.exp(-np.square(distances))
    nodes = first_nodes[:, None] + window
    return csr_array((entries.ravel(), nodes.ravel(), NODES_PER_VALUE * np.arange(len(values) + 1)))
