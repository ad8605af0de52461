"""Gaussian mixtures for Sebbar's methods."""

from typing import Literal

import numpy as np
from scipy.spatial.distance import pdist

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import Count, NonNegative
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.generators.sparse_means import random_features

__all__ = ["chain_precision", "scattered_clusters"]

_MAX_DRAWS = 10_000


def chain_precision(
    rng: np.random.Generator,
    *,
    n_samples: Count = 300,
    n_features: Count = 30,
    n_clusters: Count = 3,
    distance: NonNegative = 5.0,
) -> Dataset:
    """Equally likely clusters, each with a chain graph through the features in its own random order.

    A precision has 1 on its diagonal and 0.4 between neighbours. Centres are `distance` apart.
    """
    labels = rng.integers(n_clusters, size=n_samples)
    axes = np.eye(n_features)[random_features(n_features, n_clusters, rng)]
    means = distance / np.sqrt(2) * axes
    chain = np.eye(n_features) + 0.4 * (np.eye(n_features, k=1) + np.eye(n_features, k=-1))
    orders = [rng.permutation(n_features) for _ in range(n_clusters)]
    precisions = np.array([chain[np.ix_(order, order)] for order in orders])
    X = _draw(means, np.linalg.inv(precisions), labels, rng)
    return Dataset(X, labels, truth={"precisions": precisions}, n_clusters=n_clusters)


def scattered_clusters(
    rng: np.random.Generator,
    *,
    n_samples: Count = 1000,
    n_features: Count = 5,
    n_clusters: Count = 5,
    design: Literal["separated", "closer"] = "separated",
) -> Dataset:
    """Clusters at random places, with random weights.

    "separated" is the author's design: tight clusters, some of them tiny. "closer" is ours: unit
    covariances, centres at least 5 apart, and weights within a factor of 3.
    """
    identity = np.eye(n_features)
    if design == "separated":
        means = _centres(
            (n_clusters, n_features), reach=2.5, apart=5 / np.sqrt(n_clusters), rng=rng
        )
        shapes = rng.random((n_clusters, n_features, n_features))
        covariances = 0.05 / n_clusters**2 * (identity + shapes @ shapes.mT)
        weights = rng.random(n_clusters)
    else:
        means = _centres((n_clusters, n_features), reach=5, apart=5, rng=rng)
        covariances = np.tile(identity, (n_clusters, 1, 1))
        weights = rng.uniform(1, 3, n_clusters)
    weights /= weights.sum()
    labels = rng.choice(n_clusters, n_samples, p=weights)
    X = _draw(means, covariances, labels, rng)
    return Dataset(X, labels, truth={"weights": weights}, n_clusters=n_clusters)


def _centres(
    shape: tuple[int, int], reach: float, apart: float, rng: np.random.Generator
) -> Floats:
    """Centres (K, p), uniform within `reach` of 0 and drawn again until all are far enough `apart`."""
    for _ in range(_MAX_DRAWS):
        centres = rng.uniform(-reach, reach, shape)
        if (pdist(centres) >= apart).all():
            return centres
    raise InputError(f"{shape[0]} centres do not fit {apart:.3g} apart in {shape[1]} dimensions")


def _draw(means: Floats, covariances: Floats, labels: Ints, rng: np.random.Generator) -> Floats:
    """A row (n, p) from the Gaussian of each label."""
    X = rng.standard_normal((len(labels), means.shape[1]))
    for k, root in enumerate(np.linalg.cholesky(covariances)):
        X[labels == k] = X[labels == k] @ root.T + means[k]
    return X
