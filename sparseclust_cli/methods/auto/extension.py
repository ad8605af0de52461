"""From a partition of the working rows to one of the whole table."""

from typing import NamedTuple

import numpy as np

from sparseclust_cli.methods.auto.landmarks import MOST_ROWS
from sparseclust_cli.methods.auto.routes import Level
from sparseclust_cli.methods.auto.working import Working
from sparseclust_cli.methods.placement import Placement
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, canonical_order
from sparseclust_cli.numerics.matrices import block


class Extended(NamedTuple):
    labels: Ints  # (n,), numbered in order of first appearance
    probabilities: Floats  # (n, K)
    outliers: Mask  # (n,)
    placement: Placement


def extend(work: Working, level: Level, rng: np.random.Generator | None = None) -> Extended:
    """Duplicates follow their originals, and all other rows that were left out are placed.

    Given `rng`, those among them that resemble no cluster are found too.
    """
    n_samples, n_clusters = work.raw.shape[0], level.probabilities.shape[1]
    placement, fitted = _placement(work, level.labels)
    labels, outliers = np.zeros(n_samples, dtype=np.intp), np.zeros(n_samples, dtype=bool)
    probabilities = np.zeros((n_samples, n_clusters))
    if len(work.rows) < n_samples:
        if rng is not None and len(work.landmarks) < n_samples:
            placement = placement.calibrated(fitted, rng)
        placed = placement.place(work.prepared)
        labels, probabilities, outliers = placed.labels, placed.shares, placement.strangers(placed)
    labels[work.rows], probabilities[work.rows] = level.labels, level.probabilities
    originals = work.landmarks[work.strays.originals]
    labels[work.landmarks], probabilities[work.landmarks] = (
        labels[originals],
        probabilities[originals],
    )
    outliers[work.landmarks] = work.strays.outliers
    order = canonical_order(labels, n_clusters)
    return Extended(
        np.argsort(order)[labels], probabilities[:, order], outliers, placement.renumbered(order)
    )


def _placement(work: Working, labels: Ints) -> tuple[Placement, Floats]:
    """Fitted to at most some thousand rows, among which every cluster is."""
    kept = np.arange(len(labels)) < 2 * MOST_ROWS
    kept[np.unique(labels, return_index=True)[1]] = True
    fitted = block(work.prepared, work.rows[kept])
    return Placement.fit(fitted, labels[kept]), fitted
