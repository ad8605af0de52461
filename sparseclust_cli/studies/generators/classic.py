"""The small labelled tables that come with scikit-learn, among columns of noise."""

from typing import Literal

import numpy as np

from sparseclust_cli.common.parameters import Count, CountOrZero
from sparseclust_cli.studies.dataset import Dataset

__all__ = ["classic_table"]


def classic_table(
    rng: np.random.Generator,
    *,
    table: Literal["iris", "wine", "breast_cancer"] = "wine",
    n_features: Count | None = None,
    n_noise: CountOrZero = 0,
) -> Dataset:
    """A real table's first `n_features`, or all, and `n_noise` shuffled copies of those columns.

    The tables are Fisher's irises (150 by 4), the wines of Forina and others (178 by 13), and the
    Wisconsin breast tumours of Street, Wolberg and Mangasarian (569 by 30, of which the first 10 are
    means over the cells). A copy has a real column's distribution, but nothing to do with the classes.
    """
    from sklearn import datasets

    X, labels = getattr(datasets, f"load_{table}")(return_X_y=True)
    X = X[:, :n_features]
    n_real = X.shape[1]
    copied = rng.integers(n_real, size=n_noise)
    X = np.hstack([X, rng.permuted(X[:, copied], axis=0)])
    rows = rng.permutation(len(X))
    columns = rng.permutation(X.shape[1])
    return Dataset(X[np.ix_(rows, columns)], labels[rows], support=columns < n_real)
