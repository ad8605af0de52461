"""Clusters that differ in a few features (Pu 2017, chapters 3 and 4)."""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import Count, CountOrZero, NonNegative, Share
from sparseclust_cli.numerics.arrays import Floats, Ints, as_mask
from sparseclust_cli.studies.dataset import Dataset, shuffled_labels

__all__ = ["random_centres", "sparse_bernoulli", "sparse_gaussian", "sparse_spike"]


def sparse_gaussian(
    rng: np.random.Generator,
    *,
    n_clusters: Count = 3,
    cluster_size: Count = 20,
    n_features: Count = 500,
    n_informative: CountOrZero = 50,
    separation: NonNegative = 0.7,
    covariance: Literal["identity", "diagonal", "rotated"] = "identity",
) -> Dataset:
    """Gaussian clusters whose means step by `separation` on each informative feature.

    "identity" is section 4.2.1. The others add a ramp from 1 to 2 to the informative means.
    "diagonal" (4.2.2) draws shared variances from U(1, 5). "rotated" (4.2.3) gives cluster k its
    own random rotation of eigenvalues spread evenly over [k, k + 1].
    """
    labels = shuffled_labels([cluster_size] * n_clusters, rng)
    informative = random_features(n_features, n_informative, rng)
    X = rng.standard_normal((len(labels), n_features))
    if covariance == "diagonal":
        X *= np.sqrt(rng.uniform(1, 5, n_features))
    elif covariance == "rotated":
        for k in range(n_clusters):
            sd = np.sqrt(np.linspace(k + 1, k + 2, n_features))
            X[labels == k] = _rotate(X[labels == k] * sd, rng)
    if covariance == "identity":
        X[:, informative] += separation * (labels[:, None] - (n_clusters - 1) / 2)
    else:
        ramp = np.linspace(1, 2, n_informative + 1)[1:]
        X[:, informative] += ramp + separation * labels[:, None]
    return Dataset(X, labels, as_mask(informative, n_features))


def random_centres(
    rng: np.random.Generator,
    *,
    n_clusters: Count = 3,
    cluster_size: Count = 30,
    n_features: Count = 500,
    n_informative: CountOrZero = 50,
    centre_variance: NonNegative = 0.4,
) -> Dataset:
    """Unit-variance clusters around centres that are normal on the informative features (4.2.5)."""
    labels = shuffled_labels([cluster_size] * n_clusters, rng)
    informative = random_features(n_features, n_informative, rng)
    X = rng.standard_normal((len(labels), n_features))
    centres = rng.normal(0, np.sqrt(centre_variance), (n_clusters, n_informative))
    X[:, informative] += centres[labels]
    return Dataset(X, labels, as_mask(informative, n_features))


def sparse_bernoulli(
    rng: np.random.Generator,
    *,
    n_clusters: Count = 3,
    cluster_size: Count = 30,
    n_features: Count = 60,
    features_per_cluster: Count = 5,
    probability: Share = 0.7,
    background: Share = 0.1,
) -> Dataset:
    """Binary features; each cluster has a few of its own that are 1 with `probability` (4.2.4)."""
    labels = shuffled_labels([cluster_size] * n_clusters, rng)
    informative = random_features(n_features, n_clusters * features_per_cluster, rng)
    chances = np.full((n_clusters, n_features), background)
    chances[np.arange(n_clusters)[:, None], informative.reshape(n_clusters, -1)] = probability
    X = rng.random((len(labels), n_features)) < chances[labels]
    return Dataset(X.astype(np.float64), labels, as_mask(informative, n_features))


def sparse_spike(
    rng: np.random.Generator,
    *,
    n_samples: Annotated[int, Ge(2)] = 500,
    n_features: Count = 500,
    n_informative: Count = 20,
    norm: NonNegative = 4.0,
) -> Dataset:
    """Two equally likely clusters whose means differ by `norm`, spread over a few features (3.3)."""
    labels = rng.integers(2, size=n_samples)
    informative = random_features(n_features, n_informative, rng)
    direction = np.zeros(n_features)
    direction[informative] = n_informative**-0.5
    X = rng.standard_normal((n_samples, n_features)) + norm * np.outer(labels, direction)
    return Dataset(X, labels, support=direction > 0, truth={"direction": direction}, n_clusters=2)


def random_features(n_features: int, size: int, rng: np.random.Generator) -> Ints:
    """The positions (size,) of some features, chosen at random."""
    if size > n_features:
        raise InputError(f"{size} informative features do not fit in n_features={n_features}")
    return rng.permutation(n_features)[:size]


def _rotate(rows: Floats, rng: np.random.Generator) -> Floats:
    """Turn rows (m, p) by one uniformly random rotation, without forming its p by p matrix."""
    coordinates = np.linalg.qr(rows.T, mode="r")
    frame, triangle = np.linalg.qr(rng.standard_normal((rows.shape[1], len(coordinates))))
    return ((frame * np.sign(np.diag(triangle))) @ coordinates).T
