"""The rows of a long table that are clustered. The rest are then placed among them."""

import numpy as np
from sklearn.cluster import kmeans_plusplus
from sklearn.metrics import pairwise_distances_argmin

from sparseclust_cli.methods.base import draw_seed
from sparseclust_cli.numerics.arrays import Floats, Ints, unit_rows
from sparseclust_cli.numerics.matrices import Matrix, block
from sparseclust_cli.preprocessing.filters import most_variable

#: A table of up to this many rows is clustered whole. A longer one gives this many at random.
MOST_ROWS = 1000
_FEATURES, _COMPONENTS, _POWER_STEPS = 2000, 30, 2
#: The rows are cut into so many regions, and each is topped up to so many landmarks.
_REGIONS, _PER_REGION = 40, 15


def choose_landmarks(X: Matrix, order: Ints, rng: np.random.Generator) -> tuple[Ints, int]:
    """Rows of X (n, p), and how many of them, at the front, are a uniform sample.

    A uniform sample can miss a rare group, so sparsely sampled regions get more. `order` (n,) is the
    rows' order by content, in which all draws are made.
    """
    if len(order) <= MOST_ROWS:
        return order, len(order)
    shuffled = rng.permutation(order)
    scores = _sketch(X, block(X, shuffled[:MOST_ROWS]), rng)[shuffled]
    # Seeds that are drawn by their distance from earlier ones land in rare groups too.
    seeds = kmeans_plusplus(scores, _REGIONS, random_state=draw_seed(rng))[0]
    regions = pairwise_distances_argmin(scores, seeds)
    wanted = np.arange(len(order)) < MOST_ROWS
    for region in range(_REGIONS):
        wanted[np.flatnonzero(regions == region)[:_PER_REGION]] = True
    return shuffled[wanted], MOST_ROWS


def _sketch(X: Matrix, pilot: Floats, rng: np.random.Generator) -> Floats:
    """Rough principal scores (n, r) of all rows, by the power method, without making X dense."""
    columns = np.flatnonzero(most_variable(pilot.var(axis=0), _FEATURES))
    X, pilot = X[:, columns], pilot[:, columns]
    centre = pilot.mean(axis=0)
    axes = (pilot - centre).T @ rng.standard_normal((len(pilot), _COMPONENTS))
    for step in range(_POWER_STEPS + 1):
        axes = np.linalg.qr(axes).Q.astype(X.dtype)
        scores = X @ axes
        scores -= scores.mean(axis=0)
        if step < _POWER_STEPS:
            axes = X.T @ scores
    return unit_rows(scores)
