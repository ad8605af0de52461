"""Curves that show how a sparse method got to its answer."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from sparseclust_cli.common.parameters import Count
from sparseclust_cli.numerics.arrays import Ints, Mask
from sparseclust_cli.numerics.linalg import principal_scores
from sparseclust_cli.numerics.matching import best_matching, rand_indices
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.metrics.base import Curve, metric

__all__ = ["feature_scores", "projection", "rand_by_round", "symdiff_by_round", "tuning_curve"]


@metric("Rand index", needs_model=True)
def rand_by_round(data: Dataset, fitted: Any, n_rounds: Count = 10) -> Curve | None:
    """The Rand index after each round of a hill climb."""
    truth = data.labels
    if truth is None:
        return None
    return _by_round(fitted, n_rounds, lambda labels, _: rand_indices(truth, labels)[0])


@metric("Feature symmetric difference", needs_model=True)
def symdiff_by_round(data: Dataset, fitted: Any, n_rounds: Count = 10) -> Curve | None:
    """Features wrongly kept or dropped after each round of a hill climb."""
    if data.support is None:
        return None
    return _by_round(fitted, n_rounds, lambda _, support: (support != data.support).sum())


@metric("Tuning criterion", needs_model=True)
def tuning_curve(data: Dataset, fitted: Any) -> Curve | None:
    """The criterion against the setting that the method tuned."""
    tuning = getattr(fitted, "tuning_", None)
    return Curve(tuning.values, tuning.scores) if tuning else None


@metric("Feature score", needs_model=True)
def feature_scores(data: Dataset, fitted: Any) -> dict[str, Curve] | None:
    """Each feature's score or weight, with the informative features placed first."""
    if data.support is None or not hasattr(fitted, "feature_scores_"):
        return None
    places = np.argsort(np.argsort(~data.support, kind="stable")) + 1
    kinds = {"informative": data.support, "noise": ~data.support}
    return {name: Curve(places[kind], fitted.feature_scores_[kind]) for name, kind in kinds.items()}


@metric("Second principal component")
def projection(
    data: Dataset,
    fitted: Any,
    features: Literal["informative", "all"] = "informative",
    groups: Literal["found", "true"] = "found",
) -> dict[str, Curve] | None:
    """The samples on two principal components, with a series for each cluster."""
    if data.labels is None or (features == "informative" and data.support is None):
        return None
    scores = principal_scores(data.X if features == "all" else data.X[:, data.support], 2)
    truth = np.unique(data.labels, return_inverse=True)[1]
    matched = best_matching(fitted.labels_, truth)
    found = np.array([matched.get(label, truth.max() + 1) for label in fitted.labels_.tolist()])
    labels = truth if groups == "true" else found
    return {f"cluster {k + 1}": Curve(*scores[labels == k].T) for k in np.unique(labels)}


def _by_round(fitted: Any, n_rounds: int, score: Callable[[Ints, Mask], float]) -> Curve | None:
    """A score of the labels and the support after each round of a climb.

    A climb that has stopped keeps its last value, so that every replicate counts in every round.
    """
    path = getattr(fitted, "path_", ())[:n_rounds]
    values = [score(labels, support) for labels, support in path]
    if not values:
        return None
    return Curve(np.arange(1, n_rounds + 1), np.pad(values, (0, n_rounds - len(values)), "edge"))
