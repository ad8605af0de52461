"""How well a mixture recovers its clusters' precision matrices, graphs and weights."""

from typing import Any

import numpy as np

from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.matching import best_matching
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.metrics.base import metric

__all__ = ["edge_f1", "precision_error", "right_k", "weight_error"]


@metric("Relative error of the precisions", better="lower", needs_model=True)
def precision_error(data: Dataset, fitted: Any) -> float | None:
    """The Frobenius error over the true norm, averaged over clusters. A missed cluster scores 1."""
    found = _matched_precisions(data, fitted)
    if found is None:
        return None
    true = data.truth["precisions"]
    errors = np.linalg.norm(found - true, axis=(1, 2))
    return float(np.mean(errors / np.linalg.norm(true, axis=(1, 2))))


@metric("Edge F1", better="higher", needs_model=True)
def edge_f1(data: Dataset, fitted: Any) -> float | None:
    """The F1 score of the graphs' edges, for methods that estimate sparse precisions."""
    if not hasattr(fitted, "precisions_"):
        return None
    found = _matched_precisions(data, fitted)
    if found is None:
        return None
    edges = np.triu(found, 1) != 0
    true = np.triu(data.truth["precisions"], 1) != 0
    return float(2 * (edges & true).sum() / max(edges.sum() + true.sum(), 1))


@metric("L1 error of the weights", better="lower", needs_model=True)
def weight_error(data: Dataset, fitted: Any) -> float | None:
    """Between the sorted weights, the shorter list padded with zeros."""
    if "weights" not in data.truth:
        return None
    shares = np.unique(fitted.labels_, return_counts=True)[1] / len(data.X)
    both = getattr(fitted, "weights_", shares), data.truth["weights"]
    size = max(map(len, both))
    found, true = (np.sort(np.pad(weights, (size - len(weights), 0))) for weights in both)
    return float(np.abs(found - true).sum())


@metric("Share with the right K", better="higher")
def right_k(data: Dataset, fitted: Any) -> float | None:
    """1 if the number of clusters found is the true one, else 0."""
    if data.n_clusters is None:
        return None
    return float(len(np.unique(fitted.labels_)) == data.n_clusters)


def _matched_precisions(data: Dataset, fitted: Any) -> Floats | None:
    """The fitted precisions (K, p, p), in the order of the true clusters."""
    if "precisions" not in data.truth or data.labels is None:
        return None
    if hasattr(fitted, "precisions_"):
        precisions = fitted.precisions_
    elif hasattr(fitted, "covariances_"):
        covariances = fitted.covariances_
        if covariances.ndim == 2:  # A diagonal model gives only the variances.
            covariances = [np.diag(variances) for variances in covariances]
        precisions = np.linalg.inv(covariances)
    else:
        return None
    matched = np.zeros_like(data.truth["precisions"])
    for true, found in best_matching(data.labels, fitted.labels_).items():
        matched[true] = precisions[found]
    return matched
