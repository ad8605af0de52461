"""From a partition of the working rows to one of the whole table."""

from typing import NamedTuple

import numpy as np

from sparseclust_cli.methods.auto.routes import Level
from sparseclust_cli.methods.auto.sketch import MOST_ROWS
from sparseclust_cli.methods.auto.working import Working
from sparseclust_cli.methods.placement import Placement
from sparseclust_cli.numerics.arrays import Floats, Ints, canonical_order
from sparseclust_cli.numerics.matrices import block


class Extended(NamedTuple):
    labels: Ints  # (n,), numbered in order of first appearance
    probabilities: Floats  # (n, K)


def extend(work: Working, level: Level) -> Extended:
    """Duplicates follow their originals, and other rows that were left out follow their neighbours."""
    n_samples, n_clusters = len(work.order), level.probabilities.shape[1]
    probabilities = np.zeros((n_samples, n_clusters))
    if work.sketch and level.route == "consensus":
        probabilities = level.probabilities[work.neighbours].mean(axis=1)
    elif len(rest := np.setdiff1d(work.originals, work.rows)):
        probabilities[rest] = (
            placement_of(work, level.labels).place(work.values.prepared[rest]).shares
        )
    labels = probabilities.argmax(axis=1)
    labels[work.rows], probabilities[work.rows] = level.labels, level.probabilities
    labels, probabilities = labels[work.originals], probabilities[work.originals]
    order = canonical_order(labels, n_clusters)
    return Extended(np.argsort(order)[labels], probabilities[:, order])


def placement_of(work: Working, labels: Ints) -> Placement:
    """For the clusters (m,) of the working rows. Of very many it takes some, of every cluster."""
    kept = np.arange(len(labels)) % -(-len(labels) // MOST_ROWS) == 0
    kept[np.unique(labels, return_index=True)[1]] = True
    columns = np.sort(work.columns) if len(work.columns) else np.arange(1)
    return Placement.fit(block(work.values.prepared, work.rows[kept], columns), labels[kept]).among(
        columns
    )
