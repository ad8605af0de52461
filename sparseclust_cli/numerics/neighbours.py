"""Nearest neighbours, by brute force in blocks."""

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints, batches


def nearest(points: Floats, others: Floats, count: int) -> tuple[Ints, Floats]:
    """For each point (n, d), its nearest of the others (m, d) and their squared distances (n, count)."""
    count, norms = min(count, len(others)), np.vecdot(others, others)
    indices, squares = [], []
    for part in batches(len(points), 8 * len(others), 2**22):
        excess = norms - 2 * points[part] @ others.T
        some = np.argpartition(excess, count - 1, axis=1)[:, :count]
        least = np.take_along_axis(excess, some, axis=1)
        order = np.argsort(least, axis=1)
        indices.append(np.take_along_axis(some, order, axis=1))
        squares.append(np.sort(least, axis=1) + np.vecdot(points[part], points[part])[:, None])
    return np.concatenate(indices), np.maximum(np.concatenate(squares), 0)
