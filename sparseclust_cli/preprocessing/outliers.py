"""Samples that would pass for a cluster: outliers, and near duplicates of one another."""

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.stats import median_abs_deviation

from sparseclust_cli.numerics.arrays import Floats, Ints, Mask

#: An outlier's distance is this many robust sds above the median in logs, and this many times the
#: median: among many features distances differ so little that the first alone would flag too soon.
_DEVIATIONS, _FAR = 5.0, 1.5
#: Near duplicates are closer than this share of the distance between ordinary neighbours.
_NEAR = 0.3


def find_outliers(isolation: Floats) -> Mask:
    """The outliers (n,), from each sample's distance to its second nearest neighbour.

    By the second, two outliers cannot vouch for each other, but a group of three can.
    """
    if not (typical := np.median(isolation)) > 0:
        return np.zeros(len(isolation), dtype=bool)
    logs = np.log(np.maximum(isolation / typical, 1e-9))
    far = logs > max(np.log(_FAR), _DEVIATIONS * median_abs_deviation(logs, scale="normal"))
    # More than a tenth are no exceptions, but a looser part of the data.
    return far & (far.mean() <= 0.1)


def find_originals(distances: Floats) -> Ints:
    """For each sample (n,), the first of its set of near duplicates, from distances (n, n)."""
    nearest = np.sort(distances, axis=1)
    # The second neighbour sets the scale even if every sample was measured twice. The fifth keeps
    # a dense part of the data from passing for copies.
    reach = _NEAR * np.minimum(nearest[:, 5], np.median(nearest[:, 2]))
    sets = connected_components(distances < np.minimum.outer(reach, reach), directed=False)[1]
    return np.unique(sets, return_index=True)[1][sets]
