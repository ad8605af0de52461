"""The default method on a table whose categories are one-hot encoded."""

import numpy as np

from sparseclust_cli.methods.auto.estimator import Auto
from sparseclust_cli.methods.mixed_type_baselines.base import RecodingClusterer
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask


class OneHotAuto(RecodingClusterer):
    """`auto` on the standardised numeric columns and a 0/1 column for each level, all as numbers.

    A column of at most ten different values is taken as categorical.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.

    References
    ----------
    This is the project's own baseline for `LatentClass`. See `Auto`.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import OneHotAuto
    >>> rng = np.random.default_rng(0)
    >>> group = np.repeat([0, 1], [20, 40])
    >>> grade = 2 * group + rng.integers(2, size=60)
    >>> X = np.column_stack([rng.normal(8 * group), group, grade, rng.normal(size=60)])
    >>> model = OneHotAuto(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    """

    def _labels(self, X: Floats, discrete: Mask, rng: np.random.Generator) -> Ints:
        indicators = [column[:, None] == np.unique(column) for column in X.T[discrete]]
        model = Auto(self.n_clusters, preparation="standardize", n_draws=0, random_state=rng)
        return model.fit(np.hstack([X[:, ~discrete], *indicators])).labels_
