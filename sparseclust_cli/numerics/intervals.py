"""A start for k-means on a line, where clusters are intervals of the sorted values.

A step that moves the cuts between intervals needs only running sums, and never visits the points.
That leaves little for the general kernel, which finishes the job.
"""

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints

_MAX_STEPS = 100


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
    for _ in range(_MAX_STEPS):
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
