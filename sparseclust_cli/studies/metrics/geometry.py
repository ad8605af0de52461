"""The shapes behind two classical methods: the cells of k-means, and the tree of a linkage."""

from itertools import combinations
from typing import Any

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import cdist

from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.metrics.base import Curve, metric

__all__ = ["dendrogram", "kmeans_cost", "true_classes", "voronoi_cells"]

#: A border is drawn as a dotted line, so that it hides no sample.
_DOTS_ON_A_DIAGONAL = 60


@metric("k-means cost", better="lower", needs_model=True)
def kmeans_cost(data: Dataset, fitted: Any) -> float | None:
    """The sum of the squared distances from each sample to the nearest centre."""
    if not hasattr(fitted, "cluster_centers_"):
        return None
    return float(cdist(data.X, fitted.cluster_centers_, "sqeuclidean").min(axis=1).sum())


@metric("Second feature")
def true_classes(data: Dataset, fitted: Any) -> dict[str, Curve] | None:
    """The samples of a table with two features, with a series for each true class."""
    if data.labels is None or data.X.shape[1] != 2:
        return None
    return {f"class {k}": Curve(*data.X[data.labels == k].T) for k in np.unique(data.labels)}


@metric("Second feature", needs_model=True)
def voronoi_cells(data: Dataset, fitted: Any) -> dict[str, Curve] | None:
    """The samples of a table with two features, the centres, and the borders between their cells."""
    if not hasattr(fitted, "cluster_centers_") or data.X.shape[1] != 2:
        return None
    centres = fitted.cluster_centers_
    borders = _borders(centres, data.X.min(axis=0), data.X.max(axis=0))
    parts = {"samples": data.X, "centres": centres, "borders of the cells": borders}
    return {name: Curve(*points.T) for name, points in parts.items() if len(points)}


@metric("Height of the merge", needs_model=True)
def dendrogram(data: Dataset, fitted: Any) -> Curve | None:
    """The tree of a hierarchical clustering as one line, with the samples at 1, 2, ... along x."""
    if not hasattr(fitted, "linkage"):
        return None
    tree = hierarchy.linkage(data.X, fitted.linkage)
    places = np.argsort(hierarchy.leaves_list(tree)) + 1.0
    nodes = [(place, 0.0) for place in places]
    points = []
    for first, second, height, _ in tree:
        left = nodes[int(first)]
        right = nodes[int(second)]
        nodes.append(((left[0] + right[0]) / 2, height))
        # A missing height lifts the pen between one bracket and the next.
        points += [left, (left[0], height), (right[0], height), right, (right[0], np.nan)]
    return Curve(*np.transpose(points))


def _borders(centres: Floats, low: Floats, high: Floats) -> Floats:
    """Evenly spaced points (m, 2) between the corners `low` and `high` that have two nearest centres."""
    steps = np.linspace(-1, 1, 2 * _DOTS_ON_A_DIAGONAL)[:, None] * np.linalg.norm(high - low)
    found = [np.empty((0, 2))]
    for pair in combinations(range(len(centres)), 2):
        first, second = centres[list(pair)]
        across, up = (second - first) / np.linalg.norm(second - first)
        line = (first + second) / 2 + steps * [-up, across]
        inside = ((line >= low) & (line <= high)).all(axis=1)
        found.append(line[inside & np.isin(cdist(line, centres).argmin(axis=1), pair)])
    return np.concatenate(found)
