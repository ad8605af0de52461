"""Selection as Wang (2016) scores it: in percent, and for each pair of clusters."""

from typing import Any

import numpy as np

from sparseclust_cli.numerics.matching import best_matching
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.metrics.base import metric
from sparseclust_cli.studies.metrics.features import feature_recall, selection

__all__ = ["info_pct", "noninfo_pct", "pairwise_noninfo_pct", "selected_pct"]

#: The pairs of true clusters, from 0, that some informative features fail to separate.
_PAIRS = {"2_vs_3": (1, 2), "1_vs_2": (0, 1), "3_vs_4": (2, 3)}


@metric("Features selected (%)")
def selected_pct(data: Dataset, fitted: Any) -> float | None:
    """The percentage of all features that are kept."""
    kept = selection(data, fitted)
    return None if kept is None else 100 * float(kept.mean())


@metric("Informative features kept (%)", better="higher")
def info_pct(data: Dataset, fitted: Any) -> float | None:
    """The percentage of informative features that are kept."""
    recall = feature_recall(data, fitted)
    return None if recall is None else 100 * recall


@metric("Noise features kept (%)", better="lower")
def noninfo_pct(data: Dataset, fitted: Any) -> float | None:
    """The percentage of the other features that are kept."""
    kept = selection(data, fitted)
    if kept is None or data.support is None or data.support.all():
        return None
    return 100 * float(kept[~data.support].mean())


@metric(
    "Equal means left apart (%)",
    better="lower",
    by=("cluster_pair", list(_PAIRS)),
    needs_model=True,
)
def pairwise_noninfo_pct(data: Dataset, fitted: Any) -> dict[str, float | None]:
    """Of the informative features that do not separate a pair, the percentage said to.

    It needs four true clusters with known means, and applies only when four were found.
    """
    shares: dict[str, float | None] = dict.fromkeys(_PAIRS)
    means = data.truth.get("means")
    if data.labels is None or means is None or not hasattr(fitted, "pairwise_support_"):
        return shares
    if not len(means) == len(np.unique(fitted.labels_)) == 4:
        return shares
    found = best_matching(data.labels, fitted.labels_)
    for name, (a, b) in _PAIRS.items():
        alike = (means[a] == means[b]) & (np.ptp(means, axis=0) > 0)
        row = fitted.cluster_pairs_.index(tuple(sorted((found[a], found[b]))))
        if alike.any():
            shares[name] = 100 * float(fitted.pairwise_support_[row, alike].mean())
    return shares
