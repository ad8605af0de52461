"""The features that set each cluster apart.

There are no p-values here. The clusters were formed to differ, on these same data, so the usual
tests would call markers significant even in noise.
"""

import numpy as np
import pandas as pd

from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.analysis.statistics.naming import level_name, measured
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Floats, Ints

#: How many are listed for each cluster, and the most rows from which an AUC is computed.
MOST_MARKERS, _AUC_ROWS = 200, 2000
COLUMNS = (
    *("cluster", "feature", "direction", "effect", "effect_in_sd", "auc"),
    *("refit_share", "is_marker", "measured_share"),
)


def best_markers(found: Clustering, most: int, raised_first: bool = False) -> Ints:
    """Each cluster's features (K, most), the largest effect first."""
    strengths = _strength(found, raised_first)
    most = min(most, found.X.shape[1])
    contenders = (np.flatnonzero(row >= np.partition(row, -most)[-most]) for row in strengths)
    return np.array(
        [
            own[np.argsort(-row[own], kind="stable")[:most]]
            for row, own in zip(strengths, contenders)
        ]
    )


def leading_markers(found: Clustering) -> list[int | None]:
    """The feature by which to describe each cluster, or None if no feature marks it.

    A cluster that lies between two others is average in the features that matter, so its largest
    effect is an accident.
    """
    best = np.where(found.marks, _strength(found, raised_first=True), -np.inf).argmax(axis=1)
    return [int(j) if found.marks[k, j] else None for k, j in enumerate(best)]


def find_markers(
    found: Clustering, table: Table, levels: Floats, agreeing: Floats | None
) -> pd.DataFrame:
    """A row for each marker.

    `levels` (K, p) are the marked levels, and `agreeing` (K, p) is the share of refits that find the
    same effect.
    """
    if found.n_clusters == 1:
        return pd.DataFrame(columns=list(COLUMNS))
    best = best_markers(found, MOST_MARKERS)
    profiles = found.profiles
    cells = clusters, features = np.repeat(np.arange(len(best)), best.shape[1]), best.ravel()
    values = (
        clusters + 1,
        [table.features[j] for j in features],
        np.where(profiles.differences[cells] >= 0, "up", "down"),
        profiles.differences[cells],
        profiles.effects[cells],
        _aucs(found, table, best).ravel(),
        np.nan if agreeing is None else agreeing[cells],
        found.marks[cells] != 0,
        profiles.measured[cells],
    )
    frame = pd.DataFrame(dict(zip(COLUMNS, values)))
    if table.symbols:
        frame["symbol"] = [table.symbols[j] for j in features]
    if (are_levels := ~np.isnan(levels[cells])).any():
        shares = np.hstack(
            [level_shares(found, table, levels, k, own) for k, own in enumerate(best)]
        )
        frame["level"] = [
            level_name(table, int(j), level) for j, level in zip(features, levels[cells])
        ]
        frame["level_share"], frame["level_share_elsewhere"] = shares
        frame["auc"] = np.where(are_levels, (1 + shares[0] - shares[1]) / 2, frame["auc"])
    return frame


def level_shares(
    found: Clustering, table: Table, levels: Floats, cluster: int, features: Ints
) -> Floats:
    """How common (2, q) each marked level is in the cluster and elsewhere, among measured values."""
    shares = np.full((2, len(features)), np.nan)
    own = levels[cluster, features]
    are_levels = ~np.isnan(own)
    inside = found.labels[found.ordinary] == cluster
    values = measured(table, table.X, found.ordinary, features[are_levels], own[are_levels])
    for side, part in zip(shares, (values[inside], values[~inside])):
        n_known = (~np.isnan(part)).sum(axis=0)
        side[are_levels] = np.nansum(part, axis=0) / np.where(n_known, n_known, np.nan)
    return shares


def _strength(found: Clustering, raised_first: bool) -> Floats:
    """The size (K, p) of each effect. With `raised_first`, a fall counts half as much as a rise."""
    effects = found.profiles.effects
    return np.where(effects > 0, effects, -effects / 2) if raised_first else np.abs(effects)


def _aucs(found: Clustering, table: Table, best: Ints) -> Floats:
    """For each cluster's features (K, m), the chance that a member is above another sample.

    Ties count half, and only measured values count. Sorting each feature once and looking the members
    up is several times quicker than ranking every value.
    """
    rows = found.some_rows(_AUC_ROWS)
    used, places = np.unique(best, return_inverse=True)
    values = measured(table, found.X, rows, used, np.full(len(used), np.nan)).T
    ordered = np.array(values, order="C")
    ordered.sort(axis=1)  # NaN comes last.
    n_known = (~np.isnan(ordered)).sum(axis=1)
    aucs = np.empty(best.shape)
    for k, own in enumerate(places.reshape(best.shape)):
        members = np.sort(values[np.ix_(own, found.labels[rows] == k)], axis=1)
        sizes = (~np.isnan(members)).sum(axis=1)
        twice_below = [
            (ordered[j].searchsorted(mine[:n]) + ordered[j].searchsorted(mine[:n], "right")).sum()
            for j, mine, n in zip(own, members, sizes)
        ]
        pairs = sizes * (n_known[own] - sizes)
        aucs[k] = (twice_below - sizes**2) / 2 / np.where(pairs, pairs, np.nan)
    return aucs
