"""Clusters that are symmetric about their centres, in a few correlated columns."""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Gt, Lt
from scipy.special import kve, log_ndtr, ndtri_exp

from sparseclust_cli.common.parameters import Count, NonNegative
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.studies.dataset import Dataset

__all__ = ["symmetric_clusters"]

Family = Literal["normal", "laplace", "elliptical_laplace", "mixed_laplace"]


def symmetric_clusters(
    rng: np.random.Generator,
    *,
    family: Family = "laplace",
    n_samples: Annotated[int, Ge(2)] = 500,
    n_features: Count = 5,
    correlation: Annotated[float, Ge(0), Lt(1)] = 0.5,
    distance: NonNegative = 3.0,
    share: Annotated[float, Gt(0), Lt(1)] = 0.4,
    same_shape: bool = True,
) -> Dataset:
    """Two clusters whose centres lie a Mahalanobis `distance` apart, in a random direction.

    Correlations fall by the factor `correlation` with each column. `laplace` joins Laplace margins by
    a normal copula, `elliptical_laplace` gives each normal row a random exponential variance, and
    `mixed_laplace` mixes independent Laplace variables linearly. Unless `same_shape`, the second
    cluster has every other column's sign changed. The truth holds the `true_rule`'s labels (n,).
    """
    columns = np.arange(n_features)
    root = np.linalg.cholesky(correlation ** np.abs(columns[:, None] - columns))
    labels = (rng.random(n_samples) < share).astype(int)
    direction = rng.standard_normal(n_features)
    centres = np.outer([0, distance], root @ direction / np.linalg.norm(direction))
    signs = np.ones((2, n_features))
    if not same_shape:
        signs[1, 1::2] = -1
    X = centres[labels] + signs[labels] * _draw(family, root, n_samples, rng)
    densities = [_log_density(family, root, (X - c) * sign) for c, sign in zip(centres, signs)]
    rule = densities[1] + np.log(share) > densities[0] + np.log1p(-share)
    return Dataset(
        X[:, rng.permutation(n_features)], labels, truth={"true_rule": rule}, n_clusters=2
    )


def _draw(family: Family, root: Floats, n_samples: int, rng: np.random.Generator) -> Floats:
    """Rows (n, p) whose columns have mean 0 and variance 1."""
    if family == "mixed_laplace":
        return rng.laplace(0, np.sqrt(0.5), (n_samples, len(root))) @ root.T
    Y = rng.standard_normal((n_samples, len(root))) @ root.T
    if family == "laplace":
        return -np.sign(Y) * (log_ndtr(-np.abs(Y)) + np.log(2)) / np.sqrt(2)
    return Y if family == "normal" else Y * np.sqrt(rng.exponential(size=(n_samples, 1)))


def _log_density(family: Family, root: Floats, X: Floats) -> Floats:
    """A family's log density (n,) at centred rows (n, p), up to a constant."""
    if family == "laplace":
        Y = -np.sign(X) * ndtri_exp(-np.sqrt(2) * np.abs(X) - np.log(2))
        return _log_density("normal", root, Y) + (Y**2 / 2 - np.sqrt(2) * np.abs(X)).sum(axis=1)
    white = np.linalg.solve(root, X.T)
    if family == "mixed_laplace":
        return -np.sqrt(2) * np.abs(white).sum(axis=0)
    squares = (white**2).sum(axis=0)
    if family == "normal":
        return -squares / 2
    order = 1 - len(root) / 2
    radii = np.sqrt(2 * squares)
    return order * np.log(radii) + np.log(kve(order, radii)) - radii
