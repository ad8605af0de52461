"""Gaussian clusters seen through monotone maps, and noisy irises (Wang 2016, chapter 2)."""

from collections.abc import Callable, Sequence
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Le, Len
from scipy.special import stdtrit

from sparseclust_cli.common.parameters import Count, NonNegative, Positive
from sparseclust_cli.numerics.arrays import Floats, as_mask
from sparseclust_cli.studies.dataset import Dataset, shuffled_labels

__all__ = ["noisy_iris", "nonparanormal"]

Correlation = Literal["independence", "ar1", "block_ar1"]
_INFORMATIVE = [0, 5]
_FIRST_SDS = np.repeat([0.8, 1.0, 0.9, 1.5, 0.7], 2)


def nonparanormal(
    rng: np.random.Generator,
    *,
    transform: Literal["polynomial", "inverse_cdf", "log_normal"] = "polynomial",
    covariance: Correlation = "independence",
    separation: Positive = 4.0,
    n_features: Annotated[int, Ge(10)] = 10,
    sizes: Annotated[Sequence[Count], Len(4, 4)] = (60, 60, 60, 60),
) -> Dataset:
    """Four Gaussian clusters that differ in features 0 and 5, with every entry then transformed.

    The columns keep their order, because banded covariances rest on it.
    """
    labels = shuffled_labels(list(sizes), rng)
    root = np.linalg.cholesky(correlation_matrix(covariance, n_features))
    Y = rng.standard_normal((len(labels), n_features)) @ root.T
    if transform == "log_normal":
        Y *= 0.4
        centres = np.log(separation) * np.array([[1, 0], [0, 1], [1, 1], [0, 0]])
    else:
        Y[:, :10] *= _FIRST_SDS
        centres = separation * np.array([[1, 1], [-1, -1], [1, -1], [0, 0]])
    Y[:, _INFORMATIVE] += centres[labels]
    return Dataset(_TRANSFORMS[transform](Y), labels, as_mask(_INFORMATIVE, n_features))


def correlation_matrix(kind: Correlation, n_features: int) -> Floats:
    """Correlations (p, p) that halve with each column. Blocks have 3, 3, 4 and then 5 columns each."""
    columns = np.arange(n_features)
    blocks = {
        "independence": columns,
        "ar1": np.zeros(n_features),
        "block_ar1": np.digitize(columns, [3, 6, *range(10, n_features, 5)]),
    }[kind]
    return 0.5 ** np.abs(columns[:, None] - columns) * (blocks[:, None] == blocks)


def _polynomial(Y: Floats) -> Floats:
    return np.sign(Y) * np.abs(Y) ** 2.5 / 10


def _inverse_cdf(Y: Floats) -> Floats:
    """The t(3) quantile of each column, squeezed into (0, 1).

    The printed formula is undefined below zero. This form and its 0.1 were fitted to Table 2.1.
    """
    return stdtrit(3, (Y / (np.abs(Y).max(axis=0) + 0.1) + 1) / 2)


_TRANSFORMS: dict[str, Callable[[Floats], Floats]] = {
    "polynomial": _polynomial,
    "inverse_cdf": _inverse_cdf,
    "log_normal": np.exp,
}


def noisy_iris(
    rng: np.random.Generator,
    *,
    degrees_of_freedom: NonNegative = 2,
    n_noisy: Annotated[int, Ge(0), Le(150)] = 20,
) -> Dataset:
    """Fisher's irises, with chi-square noise added to every feature of a few random rows."""
    from sklearn.datasets import load_iris

    X, labels = load_iris(return_X_y=True)
    X[rng.permutation(len(X))[:n_noisy]] += rng.gamma(degrees_of_freedom / 2, 2, (n_noisy, 4))
    order = rng.permutation(len(X))
    return Dataset(X[order], labels[order])
