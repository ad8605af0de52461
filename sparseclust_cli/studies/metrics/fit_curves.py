"""Pictures of one fit: its clusters on two features, its table, and what separates each pair."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import MinLen

from sparseclust_cli.common.errors import InputError, unknown
from sparseclust_cli.common.parameters import Count, CountOrZero
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.matching import best_matching
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.metrics.base import Curve, metric
from sparseclust_cli.studies.metrics.features import selection

__all__ = ["clustered_table", "group_overlap", "pairwise_map", "points_by_outcome"]


@metric("Samples")
def points_by_outcome(
    data: Dataset, fitted: Any, *, x: str | CountOrZero = 0, y: str | CountOrZero = 1
) -> dict[str, Curve] | None:
    """The samples on two features, by name or position: each class, and those placed wrongly."""
    if data.labels is None:
        return None
    matched = best_matching(fitted.labels_, data.labels)
    right = np.array([matched.get(k) == true for k, true in zip(fitted.labels_, data.labels)])
    groups = {f"class {name}": right & (data.labels == name) for name in np.unique(data.labels)}
    across = _feature(data, x)
    up = _feature(data, y)
    groups["misclustered"] = ~right
    return {name: Curve(across[rows], up[rows]) for name, rows in groups.items() if rows.any()}


@metric("Samples by cluster")
def clustered_table(
    data: Dataset,
    fitted: Any,
    *,
    n_shown: Count | None = 30,
    features: Literal["both", "selected", "others"] = "both",
    n_clusters_shown: Count | None = None,
) -> dict[str, Curve] | None:
    """Rows for a heat map, smallest cluster first: some selected features, a gap, and some others.

    `n_shown` features of each kind are drawn at random, or all of them if it is None.
    """
    kept = selection(data, fitted)
    if kept is None:
        return None
    rng = np.random.default_rng(0)  # It only picks what to show.
    chosen = data.X[:, rng.permutation(np.flatnonzero(kept))[:n_shown]]
    others = data.X[:, rng.permutation(np.flatnonzero(~kept))[:n_shown]]
    both = np.column_stack([chosen, np.full(len(data.X), np.nan), others])
    table = {"both": both, "selected": chosen, "others": others}[features]
    if not table.size:
        return None
    columns = np.arange(table.shape[1])
    rows = {}
    for place, cluster in enumerate(_smallest_first(fitted.labels_)[:n_clusters_shown]):
        if place:
            rows[f"gap {place}"] = Curve(columns, np.full(len(columns), np.nan))
        for sample in np.flatnonzero(fitted.labels_ == cluster).tolist():
            rows[_sample_name(data, sample)] = Curve(columns, table[sample])
    return rows


@metric("Pair of clusters", needs_model=True)
def pairwise_map(data: Dataset, fitted: Any) -> dict[str, Curve] | None:
    """For each pair of clusters, numbered from the smallest, which selected features separate it."""
    if not hasattr(fitted, "pairwise_support_") or not fitted.pairwise_support_.any():
        return None
    numbers = np.argsort(_smallest_first(fitted.labels_)) + 1
    pairs = [sorted(numbers[list(pair)].tolist()) for pair in fitted.cluster_pairs_]
    support = fitted.pairwise_support_[:, fitted.pairwise_support_.any(axis=0)]
    support = support[:, np.lexsort(~support)]
    columns = np.arange(support.shape[1])
    rows = sorted(zip(pairs, support.astype(float).tolist()))
    return {f"{a} and {b}": Curve(columns, row) for (a, b), row in rows}


@metric("Overlap with the given group", better="higher")
def group_overlap(
    data: Dataset, fitted: Any, *, samples: Annotated[Sequence[Count], MinLen(1)]
) -> float:
    """The best Jaccard index between a cluster and some samples, numbered from 1; 1 if it is them."""
    if max(samples) > len(data.X):
        raise InputError(f"there is no sample {max(samples)}; the last is {len(data.X)}")
    group = np.isin(np.arange(1, len(data.X) + 1), samples)
    clusters = (fitted.labels_ == k for k in np.unique(fitted.labels_))
    return max(float((group & members).sum() / (group | members).sum()) for members in clusters)


def _feature(data: Dataset, which: str | int) -> Floats:
    """One column (n,), by its name or its position."""
    names = list(data.truth.get("features", ()))
    if isinstance(which, str) and which not in names:
        raise InputError(unknown("feature", which, names))
    return data.X[:, names.index(which) if isinstance(which, str) else which]


def _sample_name(data: Dataset, row: int) -> str:
    names = data.truth.get("samples")
    return f"sample {row + 1}" if names is None else f"{row + 1} ({names[row]})"


def _smallest_first(labels: Ints) -> Ints:
    return np.argsort(np.bincount(labels), kind="stable")
