"""Mixtures of normal and Laplace densities on the line (Pu 2017, section 5.3)."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, MinLen

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import Positive
from sparseclust_cli.numerics.arrays import Floats, Mask
from sparseclust_cli.numerics.em import normalize
from sparseclust_cli.studies.dataset import Dataset

__all__ = ["univariate_mixture"]

Family = Literal["normal", "laplace"]


def univariate_mixture(
    rng: np.random.Generator,
    *,
    n_samples: Annotated[int, Ge(2)] = 500,
    weights: Annotated[Sequence[Positive], MinLen(1)] = (0.15, 0.85),
    locations: Sequence[float] = (-1.0, 2.0),
    scales: Positive | Sequence[Positive] = 1.0,
    families: Family | Sequence[Family] = "normal",
) -> Dataset:
    """One column from normal and Laplace components, with labels drawn independently.

    A normal's scale is its standard deviation; a Laplace's is that over the root of 2. The truth
    holds the `posteriors` (n, K), and `log_joint`, which gives log weight times density (K, m).
    """
    n_clusters = len(weights)
    shares = np.divide(weights, sum(weights))
    centres = _for_each("locations", locations, n_clusters)
    widths = _for_each("scales", scales, n_clusters)
    laplace = _for_each("families", families, n_clusters) == "laplace"
    labels = rng.choice(n_clusters, n_samples, p=shares)
    noise = np.where(laplace[labels], rng.laplace(size=n_samples), rng.normal(size=n_samples))
    x = centres[labels] + widths[labels] * noise
    log_joint = partial(_log_joint, shares, centres, widths, laplace)
    truth = {"posteriors": normalize(log_joint(x))[0].T, "log_joint": log_joint}
    return Dataset(x[:, None], labels, truth=truth, n_clusters=n_clusters)


def _for_each(name: str, given: object, n_clusters: int) -> np.ndarray:
    """A setting's value (K,) for each component, from one value or a list."""
    values = np.asarray(given)
    if values.shape not in ((), (n_clusters,)):
        raise InputError(f"there are {n_clusters} weights but {len(values)} {name}")
    return np.broadcast_to(values, n_clusters)


def _log_joint(shares: Floats, centres: Floats, widths: Floats, laplace: Mask, x: Floats) -> Floats:
    """Log of weight times density (K, m) at x (m,)."""
    z = np.abs(x[:, None] - centres) / widths
    log_densities = np.where(laplace, -z - np.log(2), -0.5 * (z * z + np.log(2 * np.pi)))
    return (log_densities + np.log(shares / widths)).T
