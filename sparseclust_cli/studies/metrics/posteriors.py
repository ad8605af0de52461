"""How near a mixture's posteriors come to the true ones (Pu 2017, section 5.3.1)."""

from copy import copy
from dataclasses import replace
from typing import Any

from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.metrics.base import metric
from sparseclust_cli.studies.metrics.partition import misclassified, rand

__all__ = [
    "misaligned_misclassified",
    "misaligned_posterior_error",
    "misaligned_posterior_error_frobenius",
    "misaligned_rand",
    "posterior_error",
    "posterior_error_frobenius",
]


@metric("Posterior error", better="lower", needs_model=True)
def posterior_error(data: Dataset, fitted: Any) -> float | None:
    """For two clusters, the mean absolute error of a posterior, under the better labelling (5.26)."""
    if data.n_clusters != 2:
        return None
    total = _matched_distance(data, fitted, "cityblock")
    return None if total is None else total / (2 * len(data.X))


@metric("Posterior error (Frobenius)", better="lower", needs_model=True)
def posterior_error_frobenius(data: Dataset, fitted: Any) -> float | None:
    """The Frobenius distance between the posteriors, under the best labelling (5.27)."""
    total = _matched_distance(data, fitted, "sqeuclidean")
    return None if total is None else total**0.5


@metric("Misclassified samples, rows misaligned", needs_model=True)
def misaligned_misclassified(data: Dataset, fitted: Any) -> float | None:
    """A diagnostic, not a score: compares the truth in label order with the fit in order of x."""
    return misclassified(*_misaligned(data, fitted))


@metric("Rand index, rows misaligned", needs_model=True)
def misaligned_rand(data: Dataset, fitted: Any) -> float | None:
    """A diagnostic: the Rand index of the truth in label order against the fit in order of x."""
    return rand(*_misaligned(data, fitted))


@metric("Posterior error, rows misaligned", needs_model=True)
def misaligned_posterior_error(data: Dataset, fitted: Any) -> float | None:
    """A diagnostic: the posterior error of the truth in label order against the fit in order of x."""
    return posterior_error(*_misaligned(data, fitted))


@metric("Posterior error (Frobenius), rows misaligned", needs_model=True)
def misaligned_posterior_error_frobenius(data: Dataset, fitted: Any) -> float | None:
    """A diagnostic: the Frobenius error of the truth in label order against the fit in order of x."""
    return posterior_error_frobenius(*_misaligned(data, fitted))


def _matched_distance(data: Dataset, fitted: Any, distance: str) -> float | None:
    """The least sum of distances between true and fitted columns, over all pairings."""
    if "posteriors" not in data.truth or not hasattr(fitted, "predict_proba"):
        return None
    costs = cdist(data.truth["posteriors"].T, fitted.predict_proba(data.X).T, distance)
    n_true, n_fitted = costs.shape
    if n_true != n_fitted:
        return None
    return float(costs[linear_sum_assignment(costs)].sum())


def _misaligned(data: Dataset, fitted: Any) -> tuple[Dataset, Any]:
    """What a scorer sees if the sample is stored by component, and a fit returns it sorted."""
    if data.labels is None or "posteriors" not in data.truth:
        return Dataset(data.X), fitted
    grouped = data.labels.argsort(kind="stable")
    rising = data.X[:, 0].argsort()
    truth = {"posteriors": data.truth["posteriors"][grouped]}
    mixed_up = replace(data, X=data.X[rising], labels=data.labels[grouped], truth=truth)
    sorted_fit = copy(fitted)
    sorted_fit.labels_ = fitted.labels_[rising]
    return mixed_up, sorted_fit
