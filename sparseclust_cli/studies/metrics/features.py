"""How well the selected features agree with the informative ones."""

from typing import Any

import numpy as np

from sparseclust_cli.numerics.arrays import Mask, as_mask
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.metrics.base import metric

__all__ = [
    "direction_overlap",
    "exact_recovery",
    "feature_precision",
    "feature_recall",
    "feature_symdiff",
    "n_selected",
    "selected_score",
]


def selection(data: Dataset, fitted: Any) -> Mask | None:
    """The features (p,) that a method kept, or None if it does not select."""
    if not hasattr(fitted, "get_support"):
        return None
    return as_mask(fitted.get_support(), data.X.shape[1])


@metric("Features selected")
def n_selected(data: Dataset, fitted: Any) -> int | None:
    """The number of features kept."""
    kept = selection(data, fitted)
    return None if kept is None else int(kept.sum())


@metric("Total score of the selected features", needs_model=True)
def selected_score(data: Dataset, fitted: Any) -> float | None:
    """The sum of the method's own scores over the features that it kept. SAS maximises this."""
    kept = selection(data, fitted)
    if kept is None or not hasattr(fitted, "feature_scores_"):
        return None
    return float(fitted.feature_scores_[kept].sum())


@metric("Feature symmetric difference", better="lower")
def feature_symdiff(data: Dataset, fitted: Any) -> int | None:
    """Features wrongly kept plus features wrongly dropped."""
    kept = selection(data, fitted)
    if kept is None or data.support is None:
        return None
    return int((kept != data.support).sum())


@metric("Exact recovery rate", better="higher")
def exact_recovery(data: Dataset, fitted: Any) -> float | None:
    """1 if exactly the informative features were kept, else 0."""
    wrong = feature_symdiff(data, fitted)
    return None if wrong is None else float(wrong == 0)


@metric("Feature precision", better="higher")
def feature_precision(data: Dataset, fitted: Any) -> float | None:
    """The share of kept features that are informative; 0 if none is kept."""
    kept = selection(data, fitted)
    if kept is None or data.support is None:
        return None
    return float(data.support[kept].mean()) if kept.any() else 0.0


@metric("Feature recall", better="higher")
def feature_recall(data: Dataset, fitted: Any) -> float | None:
    """The share of informative features that are kept."""
    kept = selection(data, fitted)
    if kept is None or data.support is None or not data.support.any():
        return None
    return float(kept[data.support].mean())


@metric("Dot product with the true direction", better="higher", needs_model=True)
def direction_overlap(data: Dataset, fitted: Any) -> float | None:
    """The absolute dot product of the estimated and true unit directions between two clusters."""
    if "direction" not in data.truth or not hasattr(fitted, "direction_"):
        return None
    return float(np.abs(fitted.direction_ @ data.truth["direction"]))
