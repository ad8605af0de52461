"""What to call a feature: by its gene symbol, and if it is a category, by one of its levels."""

from collections import Counter

import numpy as np

from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.common.errors import shorten
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.matrices import Matrix, block, stored_values


def display_names(table: Table) -> list[str]:
    """The symbols (p,) where there are any. Features that share one keep their identifiers too."""
    if table.symbols is None:
        return table.features
    times = Counter(table.symbols)
    return [
        symbol if times[symbol] == 1 else name if name.startswith(symbol) else f"{symbol} ({name})"
        for symbol, name in zip(table.symbols, table.features)
    ]


def marked_levels(table: Table, found: Clustering) -> Floats:
    """The raw value (K, p) of the level to which each effect refers; NaN for a measurement.

    Outside a mixed table, a feature of two levels is its own indicator. That does not go for a rare
    gene in a table of counts, though it too holds only 0 and 1.
    """
    is_binary = _is_binary(table.X)
    two_levels = [is_binary or len(table.levels.get(name, ())) == 2 for name in table.features]
    return np.where(np.isnan(found.marked_levels) & two_levels, 1, found.marked_levels)


def level_name(table: Table, feature: int, level: float) -> str:
    """As the file has it; empty for a measurement."""
    if np.isnan(level):
        return ""
    names = table.levels.get(table.features[feature])
    return names[int(level)] if names else f"{level:.15g}"


def with_level(name: str, table: Table, feature: int, level: float) -> str:
    """Such as "stage = III", but plain "smoker" for the 1 of a 0/1 column, and for a measurement."""
    text = level_name(table, feature, level)
    if not text or (text == "1" and _is_binary(table.X[:, [feature]])):
        return name
    return f"{name} = {text}"


def shortened(name: str, width: int) -> str:
    """A long name gives way before its level does."""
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
