"""Small array helpers, and the names used for array types."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def standardize(X: Floats, ddof: int = 1) -> Floats:
    """Centre the columns of X (n, p) and scale them to unit variance; constant ones become 0."""
    centred = X - X.mean(axis=0)
    spread = np.ptp(X, axis=0)
    # Dividing by the range first keeps the squares of huge or tiny values finite.
    centred /= np.where(spread > 0, spread, np.inf)
    sd = np.sqrt(np.einsum("ij,ij->j", centred, centred) / (len(X) - ddof))
    centred /= np.where(sd > 0, sd, 1)
    return centred


def unit_rows(X: Floats) -> Floats:
    """Scale each row of X (n, p) to length 1; one of zeros stays."""
    lengths = np.linalg.norm(X, axis=1, keepdims=True)
    return X / np.where(lengths > 0, lengths, 1)


def correlation_rows(X: Floats) -> Floats:
    """Rows (n, p) whose inner products are the samples' correlations over the centred columns."""
    centred = X - X.mean(axis=0)
    if X.shape[1] > 2:  # Centring a row of one or two values would leave at most its sign.
        centred = centred - centred.mean(axis=1, keepdims=True)
    return unit_rows(centred)


def one_hot(labels: Ints, n_clusters: int, dtype: DTypeLike = np.float64) -> Floats:
    """Labels (..., n) as indicators (..., K, n)."""
    clusters = np.arange(n_clusters, dtype=labels.dtype)[:, None]
    return (labels[..., None, :] == clusters).astype(dtype)


def cluster_means(X: Floats, labels: Ints, n_clusters: int) -> Floats:
    """Means (K, p) of the rows of X (n, p) in each cluster; 0 for an empty one."""
    members = one_hot(labels, n_clusters)
    return members @ X / np.maximum(members.sum(axis=1, keepdims=True), 1)


def canonical_order(labels: Ints, n_clusters: int) -> Ints:
    """The clusters (K,) in order of first appearance, empty ones last."""
    first = np.full(n_clusters, len(labels))
    present, positions = np.unique(labels, return_index=True)
    first[present] = positions
    return np.argsort(first, kind="stable")


def canonical_labels(labels: Ints) -> Ints:
    """Renumber labels (n,) from 0 in order of first appearance."""
    return np.argsort(canonical_order(labels, int(labels.max()) + 1))[labels]


def largest(scores: Floats, size: int, rng: np.random.Generator) -> Mask:
    """Mark the `size` largest of scores (p,). Ties fall at random, never by position."""
    order = rng.permutation(len(scores))
    kept = np.zeros(len(scores), dtype=bool)
    kept[order[np.argsort(-scores[order], kind="stable")[:size]]] = True
    return kept


def evenly_spread(items: Ints, most: int) -> Ints:
    """All the items, or `most` of them at equal steps."""
    size = min(len(items), most)
    return items[(2 * np.arange(size) + 1) * len(items) // (2 * size)]


def soft_threshold(values: Floats, threshold: Floats | float) -> Floats:
    """Move each value towards zero by `threshold`, stopping at zero."""
    return values - values.clip(-threshold, threshold)


def batches(n_items: int, item_bytes: float, budget: float = 2**25) -> Iterator[slice]:
    """Cut range(n_items) into nearly equal slices that each take about `budget` bytes at most."""
    n_batches = min(n_items, int(np.ceil(n_items * max(item_bytes, 1) / budget)))
    for index in range(n_batches):
        yield slice(index * n_items // n_batches, (index + 1) * n_items // n_batches)


def count_distinct_rows(X: Any, enough: int) -> int:
    """The number of distinct rows, or `enough` if there are at least that many."""
    seen = set()
    for index in range(X.shape[0]):
        row = X[index] if isinstance(X, np.ndarray) else X[[index]].toarray()
        seen.add((row + 0).tobytes())  # Adding zero turns -0.0 into 0.0.
        if len(seen) == enough:
            break
    return len(seen)


def unit_noise(X: Floats) -> Floats:
    """Centre X (n, p), and scale all of it so that the median column has unit variance."""
    centred = (X - X.mean(axis=0)) / (np.ptp(X, axis=0).max() or 1)
    variances = np.einsum("ij,ij->j", centred, centred)[np.ptp(X, axis=0) > 0] / len(X)
    return centred / np.sqrt(np.median(variances)) if len(variances) else centred


def as_mask(support: Any, n_features: int) -> Mask:
    """Accept a mask (p,) or the positions of the chosen features."""
    given = np.asarray(support)
    if given.shape == (n_features,) and (given.dtype == bool or _is_indicator(given)):
        return given.astype(bool)
    positions = given.ndim == 1 and (given.dtype.kind in "iu" or not given.size)
    if not positions or ((given < 0) | (given >= n_features)).any():
        raise ValueError(f"a support must be a mask of {n_features} features, or their positions")
    return np.isin(np.arange(n_features), given)


def _is_indicator(values: NDArray[Any]) -> bool:
    """Whether the values are zeros and ones. Up to two of those could be positions instead."""
    return len(values) > 2 and bool(np.isin(values, (0, 1)).all())
