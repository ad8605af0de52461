"""Tables that mix numbers and categories, as clinical ones do."""

from typing import Literal

import numpy as np

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import Count, CountOrZero, NonNegative, Share
from sparseclust_cli.studies.dataset import Dataset, shuffled_labels

__all__ = ["mixed_types"]


def mixed_types(
    rng: np.random.Generator,
    *,
    n_clusters: Count = 3,
    cluster_size: Count = 50,
    n_each: Count = 30,
    n_informative: CountOrZero = 6,
    informative: Literal["both", "numbers", "categories", "neither"] = "both",
    shift: NonNegative = 1.4,
    tilt: Share = 0.5,
    n_correlated: CountOrZero = 0,
) -> Dataset:
    """`n_each` numeric columns in unlike units, half of them log-normal, and as many categorical ones.

    A categorical column has 2, 3 or 4 equally likely levels, coded 0, 1 and so on. An informative
    numeric column is raised by `shift` standard deviations in one cluster. In an informative
    categorical one, each cluster moves the share `tilt` of its samples to a level of its own choice.
    `n_correlated` of the other numeric columns share a factor, at a correlation of 0.7.
    """
    if n_informative + n_correlated > n_each:
        raise InputError("n_informative and n_correlated together must not exceed n_each")
    labels = shuffled_labels([cluster_size] * n_clusters, rng)
    places = np.arange(n_each)
    by_number = (places < n_informative) & (informative in ("both", "numbers"))
    by_level = (places < n_informative) & (informative in ("both", "categories"))
    numbers = rng.standard_normal((len(labels), n_each))
    shared = places >= n_each - n_correlated
    factor = rng.normal(size=(len(labels), 1))
    numbers[:, shared] = 0.3**0.5 * numbers[:, shared] + 0.7**0.5 * factor
    numbers += shift * by_number * (labels[:, None] == places % n_clusters)
    units = 10 ** rng.uniform(-1, 2, n_each)
    numbers = np.where(places % 2, np.exp(numbers), numbers + 10) * units
    n_levels = 2 + places % 3
    choices = rng.permuted(np.tile(np.arange(n_clusters), (n_each, 1)), axis=1)
    favoured = choices.T[labels] % n_levels
    moved = by_level & (rng.random(numbers.shape) < tilt)
    codes = np.where(moved, favoured, rng.integers(n_levels, size=numbers.shape))
    order = rng.permutation(2 * n_each)
    return Dataset(
        np.c_[numbers, codes][:, order], labels, support=np.r_[by_number, by_level][order]
    )
