"""The features that set each cluster apart, and what to call them: by symbol, and by level.

There are no p-values here. The clusters were formed to differ, on these same data, so the usual
tests would call markers significant even in noise.
"""

from collections import Counter

import numpy as np
import pandas as pd

from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.common.errors import shorten
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.matrices import Matrix, block, stored_values

#: So many markers are listed for each cluster.
MOST_MARKERS = 200
#: The most rows from which an AUC is computed.
_AUC_ROWS = 2000
#: The columns that markers.csv always has.
COLUMNS = (
    "cluster",
    "feature",
    "direction",
    "effect",
    "effect_in_sd",
    "auc",
    "refit_share",
    "is_marker",
    "measured_share",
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
    clusters = np.repeat(np.arange(len(best)), best.shape[1])
    features = best.ravel()
    cells = clusters, features
    columns = {
        "cluster": clusters + 1,
        "feature": [table.features[j] for j in features],
        "direction": np.where(profiles.differences[cells] >= 0, "up", "down"),
        "effect": profiles.differences[cells],
        "effect_in_sd": profiles.effects[cells],
        "auc": _aucs(found, table, best).ravel(),
        "refit_share": np.nan if agreeing is None else agreeing[cells],
        "is_marker": found.marks[cells] != 0,
        "measured_share": profiles.measured[cells],
    }
    frame = pd.DataFrame(columns)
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
    inside = found.labels[found.inliers] == cluster
    values = measured(table, table.X, found.inliers, features[are_levels], own[are_levels])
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


def display_names(table: Table) -> list[str]:
    """The symbols (p,) where there are any. Features that share one keep their identifiers too."""
    if table.symbols is None:
        return table.features
    times = Counter(table.symbols)

    def display(symbol: str, name: str) -> str:
        if times[symbol] == 1:
            return symbol
        return name if name.startswith(symbol) else f"{symbol} ({name})"

    return list(map(display, table.symbols, table.features))


def marked_levels(table: Table, found: Clustering) -> Floats:
    """The raw value (K, p) of the level to which each effect refers; NaN for a measurement.

    Outside a mixed table, a feature of two levels is its own indicator. That does not go for a rare
    gene in a table of counts, though it too holds only 0 and 1.
    """
    is_binary = _is_binary(table.X)
    two_levels = [is_binary or len(table.levels.get(name, ())) == 2 for name in table.features]
    return np.where(np.isnan(found.marked_levels) & two_levels, 1, found.marked_levels)


def level_name(table: Table, feature: int, level: float) -> str:
    """A level as the file has it; empty for a measurement."""
    if np.isnan(level):
        return ""
    names = table.levels.get(table.features[feature])
    return names[int(level)] if names else f"{level:.15g}"


def with_level(name: str, table: Table, feature: int, level: float) -> str:
    """Add the level, as in "stage = III", unless it is a measurement or the 1 of a 0/1 column."""
    text = level_name(table, feature, level)
    if not text or (text == "1" and _is_binary(table.X[:, [feature]])):
        return name
    return f"{name} = {text}"


def shortened(name: str, width: int) -> str:
    """Shorten a marker's name to a width. The feature gives way before its level does."""
    feature, sign, level = name.rpartition(" = ")
    level = shorten(level, max(width // 2, width - len(feature + sign)))
    return shorten(feature, width - len(sign + level)) + sign + level


def measured(table: Table, X: Matrix, rows: Ints, features: Ints, levels: Floats) -> Floats:
    """Values (m, q) from X, or for a feature with a level (q,) its indicator; NaN where filled in."""
    values = block(X, rows, features)
    are_levels = ~np.isnan(levels)
    if are_levels.any():
        values[:, are_levels] = block(table.X, rows, features[are_levels]) == levels[are_levels]
    if table.filled is not None:
        values[block(table.filled, rows, features) > 0] = np.nan
    return values


def _is_binary(X: Matrix) -> bool:
    values = stored_values(X)
    # The first values settle it for nearly every large table.
    return all(((part == 0) | (part == 1)).all() for part in (values[:10_000], values))
