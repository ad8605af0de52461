"""A table together with what is known to be true of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, as_mask, standardize


@dataclass(frozen=True)
class Dataset:
    """What a generator returns: a table, and what is known to be true of it.

    Methods get `X` and the number of clusters. Only metrics see the rest.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features)
        The table.
    labels : array-like of shape (n_samples,), optional
        Each sample's true cluster.
    support : array-like, optional
        The informative features, as a mask of shape (n_features,) or as their positions.
    truth : mapping, optional
        Anything else that a metric may need, such as the true means or posteriors.
    n_clusters : int, optional
        The number that methods are told; by default the number of distinct labels.

    Examples
    --------
    >>> from sparseclust_cli import Dataset
    >>> data = Dataset([[0, 1, 5], [4, 1, 5], [4, 2, 6]], labels=["a", "b", "b"], support=[0])
    >>> data.n_clusters, data.support.tolist()
    (2, [True, False, False])
    """

    X: Floats
    labels: NDArray[Any] | None = None
    support: Mask | None = None
    truth: Mapping[str, Any] = field(default_factory=dict)
    n_clusters: int | None = None

    def __post_init__(self) -> None:
        X = np.asarray(self.X, dtype=np.float64)
        if X.ndim != 2:
            raise ValueError(f"X must be samples by features, not of shape {X.shape}")
        object.__setattr__(self, "X", X)
        if self.labels is not None:
            labels = np.asarray(self.labels)
            if labels.shape != X.shape[:1]:
                raise ValueError(f"X has {len(X)} rows, but the labels have shape {labels.shape}")
            object.__setattr__(self, "labels", labels)
            object.__setattr__(self, "n_clusters", self.n_clusters or len(np.unique(labels)))
        if self.support is not None:
            object.__setattr__(self, "support", as_mask(self.support, X.shape[1]))

    def standardized(self) -> "Dataset":
        """A copy in which every feature has mean 0 and variance 1."""
        return replace(self, X=standardize(self.X))


def shuffled_labels(sizes: Ints | list[int], rng: np.random.Generator) -> Ints:
    """Labels in random order for clusters of the given sizes."""
    return rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
