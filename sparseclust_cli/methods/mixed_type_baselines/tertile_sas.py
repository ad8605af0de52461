"""SAS on a table whose measurements are cut into tertiles."""

import numpy as np

from sparseclust_cli.methods.mixed_type_baselines.base import RecodingClusterer
from sparseclust_cli.methods.sparse.sas import SAS
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask


class TertileSAS(RecodingClusterer):
    """SAS under the Hamming distance, with each numeric column cut into thirds.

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
    This is the project's own baseline for `LatentClass`. For SAS:

    Arias-Castro, E. and Pu, X. (2017). A simple approach to sparse clustering. Computational
    Statistics & Data Analysis 105, 217-228.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import TertileSAS
    >>> rng = np.random.default_rng(0)
    >>> group = np.repeat([0, 1], [20, 40])
    >>> grade = 2 * group + rng.integers(2, size=60)
    >>> X = np.column_stack([rng.normal(8 * group), group, grade, rng.normal(size=60)])
    >>> model = TertileSAS(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    """

    def _labels(self, X: Floats, discrete: Mask, rng: np.random.Generator) -> Ints:
        thirds = (X[:, None] > np.quantile(X, [1 / 3, 2 / 3], axis=0)).sum(axis=1)
        model = SAS(self.n_clusters, dissimilarity="hamming", random_state=rng)
        return model.fit(np.where(discrete, X, thirds)).labels_
