"""Sparse clusters among rare weak signals, or among correlated features."""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Gt, Lt

from sparseclust_cli.common.parameters import Count, CountOrZero, NonNegative, Share
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.studies.dataset import Dataset, shuffled_labels
from sparseclust_cli.studies.generators.sparse_means import sparse_gaussian

__all__ = ["correlated_partners", "hidden_factors", "rare_weak"]

Noise = Literal["independent", "pairs", "chain", "factors", "common_factors"]


def rare_weak(
    rng: np.random.Generator,
    *,
    n_samples: Annotated[int, Ge(2)] = 145,
    n_features: Count = 4000,
    r: NonNegative = 0.5,
    v: Share = 0.7,
) -> Dataset:
    """Two classes of shares 1/3 and 2/3, with signal strength r on about p^(1 - v) features.

    This is the design of Cai and Zhang's Table 1, recalled from Jin and Wang (2016).
    """
    labels = (rng.random(n_samples) > 1 / 3).astype(int)
    useful = rng.random(n_features) < n_features**-v
    heights = rng.uniform(0.8, 1.2, n_features)
    sizes = (72 * np.pi * 2 * r * np.log(n_features) * heights / n_samples) ** (1 / 6)
    offsets = useful * sizes * rng.choice([-1, 1], n_features)
    X = rng.standard_normal((n_samples, n_features)) * rng.uniform(1, 1.2, n_features)
    X += rng.standard_normal(n_features) + np.outer(np.where(labels, -0.5, 1), offsets)
    return Dataset(X, labels, support=useful, n_clusters=2)


def correlated_partners(
    rng: np.random.Generator,
    *,
    cluster_size: Count = 500,
    n_useful: Count = 5,
    distance: NonNegative = 2.0,
    correlation: Annotated[float, Gt(-1), Lt(1)] = 0.6,
    screened: bool = False,
    n_noise: CountOrZero = 0,
    noise: Noise = "independent",
) -> Dataset:
    """Two classes; each useful feature has a correlated partner with no difference in means.

    `screened` leaves the partners out, as a perfect screening on means would. `n_noise` further
    features have nothing to do with the classes. They are independent; or come in `pairs` that are
    correlated as the partners are; or form a `chain` in which each is so with the next; or share
    three `factors`. With `common_factors`, those load on the useful features and partners too.
    """
    labels = shuffled_labels([cluster_size] * 2, rng)
    covariance = np.kron([[1, correlation], [correlation, 1]], np.eye(n_useful))
    difference = np.repeat([distance / np.sqrt(n_useful), 0], n_useful)
    X = rng.standard_normal((len(labels), 2 * n_useful)) @ np.linalg.cholesky(covariance).T
    X += np.outer(labels - 0.5, difference)
    kept = rng.permutation(n_useful if screened else 2 * n_useful)
    X = X[:, kept]
    covariance = covariance[np.ix_(kept, kept)]
    difference = difference[kept]
    if n_noise:
        root = _noise_root(noise, len(kept), n_noise, correlation, rng)
        X = np.pad(X, [(0, 0), (0, n_noise)]) + rng.standard_normal((len(X), len(root))) @ root
        covariance = np.pad(covariance, (0, n_noise)) + root.T @ root
        difference = np.pad(difference, (0, n_noise))
        order = rng.permutation(len(difference))
        X = X[:, order]
        covariance = covariance[np.ix_(order, order)]
        difference = difference[order]
        kept = np.append(kept, np.full(n_noise, n_useful))[order]
    discriminant = np.linalg.solve(covariance, difference)
    return Dataset(X, labels, support=kept < n_useful, truth={"discriminant": discriminant})


def _noise_root(
    noise: Noise, n_first: int, n_noise: int, correlation: float, rng: np.random.Generator
) -> Floats:
    """Loadings (m, n_first + n_noise) of m independent normal variables on all the features."""
    columns = np.arange(n_noise)
    blocks = {"pairs": columns // 2, "chain": np.zeros(n_noise)}.get(noise, columns)
    matrix = correlation ** np.abs(columns[:, None] - columns) * (blocks[:, None] == blocks)
    root = np.pad(np.linalg.cholesky(matrix).T, [(0, 0), (n_first, 0)])
    if not noise.endswith("factors"):
        return root
    loadings = rng.normal(0, 0.5, (3, root.shape[1]))
    if noise != "common_factors":
        loadings[:, :n_first] = 0
    return np.vstack([root, loadings])


def hidden_factors(
    rng: np.random.Generator,
    *,
    n_clusters: Count = 3,
    cluster_size: Count = 30,
    n_features: Count = 500,
    n_informative: CountOrZero = 50,
    separation: NonNegative = 0.8,
    n_factors: CountOrZero = 3,
    loading: NonNegative = 0.5,
) -> Dataset:
    """`sparse_gaussian` plus Gaussian factors that load on every feature, as batch effects do."""
    data = sparse_gaussian(
        rng,
        n_clusters=n_clusters,
        cluster_size=cluster_size,
        n_features=n_features,
        n_informative=n_informative,
        separation=separation,
    )
    factors = rng.standard_normal((len(data.X), n_factors))
    X = data.X + factors @ rng.normal(0, loading, (n_factors, n_features))
    return Dataset(X, data.labels, data.support)
