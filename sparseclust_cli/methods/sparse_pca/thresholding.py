"""Sparse PCA by thresholding: the variances, the covariances, or the eigenvector itself."""

import numpy as np

from sparseclust_cli.common.parameters import Count, NonNegative, Seed
from sparseclust_cli.methods.sparse_pca.base import SparseDirection, covariance, top_eigenvector
from sparseclust_cli.numerics.arrays import Floats, largest
from sparseclust_cli.numerics.linalg import left_singular_pairs


class DiagonalThresholding(SparseDirection):
    """The leading principal component of the s features with the largest variances.

    The clusters come from k-means on the projection of the samples on that direction.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    n_selected : int or None, default=None
        The number of features s to keep. By default the root of the number of features, rounded up.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    direction_ : ndarray of shape (n_features,)
        The unit direction, zero outside the support.
    support_ : ndarray of shape (n_features,)
        True for the s features that were kept.
    feature_scores_ : ndarray of shape (n_features,)
        The size of each entry of the direction, before all but the largest were set to zero.

    References
    ----------
    Johnstone, I. M. and Lu, A. Y. (2009). On consistency and sparsity for principal components
    analysis in high dimensions. Journal of the American Statistical Association 104(486).

    Pu, X. (2017). Topics in Clustering: Feature Selection and Semiparametric Modeling. Thesis, UC
    San Diego. Chapter 3.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import DiagonalThresholding
    >>> X = np.random.default_rng(0).normal(size=(60, 20))
    >>> X[:20, :3] += 5
    >>> model = DiagonalThresholding(2, n_selected=3, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    >>> model.get_support(indices=True)
    array([0, 1, 2])
    """

    _square_arrays = 0

    def _direction(self, X: Floats, size: int, rng: np.random.Generator) -> Floats:
        kept = largest(np.einsum("ij,ij->j", X, X), size, rng)
        vector = np.zeros(X.shape[1])
        vector[kept] = left_singular_pairs(X[:, kept].T, 1)[1][:, 0]
        return vector


class TruncatedPCA(SparseDirection):
    """The s largest entries of the leading principal component. A baseline that we add.

    The clusters come from k-means on the projection of the samples on that direction.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    n_selected : int or None, default=None
        The number of features s to keep. By default the root of the number of features, rounded up.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    direction_ : ndarray of shape (n_features,)
        The unit direction, zero outside the support.
    support_ : ndarray of shape (n_features,)
        True for the s features that were kept.
    feature_scores_ : ndarray of shape (n_features,)
        The size of each entry of the direction, before all but the largest were set to zero.

    References
    ----------
    This is the project's own baseline for the methods of:

    Pu, X. (2017). Topics in Clustering: Feature Selection and Semiparametric Modeling. Thesis, UC
    San Diego. Chapter 3.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import TruncatedPCA
    >>> X = np.random.default_rng(0).normal(size=(60, 20))
    >>> X[:20, :3] += 5
    >>> model = TruncatedPCA(2, n_selected=3, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    >>> model.get_support(indices=True)
    array([0, 1, 2])
    """

    _square_arrays = 0

    def _direction(self, X: Floats, size: int, rng: np.random.Generator) -> Floats:
        return left_singular_pairs(X.T, 1)[1][:, 0]


class CovarianceThresholding(SparseDirection):
    """The leading eigenvector of the covariance matrix with its small entries set to zero.

    It keeps the s largest entries of the direction that it finds, and runs k-means on the
    projection of the samples.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    n_selected : int or None, default=None
        The number of features s to keep. By default the root of the number of features, rounded up.
    threshold : float, default=5.0
        Entries up to `threshold / sqrt(n_samples)` in size are dropped, in units of the median
        variance.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    direction_ : ndarray of shape (n_features,)
        The unit direction, zero outside the support.
    support_ : ndarray of shape (n_features,)
        True for the s features that were kept.
    feature_scores_ : ndarray of shape (n_features,)
        The size of each entry of the direction, before all but the largest were set to zero.

    References
    ----------
    Krauthgamer, R., Nadler, B. and Vilenchik, D. (2015). Do semidefinite relaxations solve sparse
    PCA up to the information limit? The Annals of Statistics 43(3), 1300-1322.

    Pu, X. (2017). Topics in Clustering: Feature Selection and Semiparametric Modeling. Thesis, UC
    San Diego. Chapter 3, Algorithm 4.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import CovarianceThresholding
    >>> X = np.random.default_rng(0).normal(size=(60, 20))
    >>> X[:20, :3] += 5
    >>> model = CovarianceThresholding(2, n_selected=3, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    >>> model.get_support(indices=True)
    array([0, 1, 2])
    """

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        n_selected: Count | None = None,
        threshold: NonNegative = 5.0,
        random_state: Seed = None,
    ) -> None:
        super().__init__(n_clusters, n_selected=n_selected, random_state=random_state)
        self.threshold = threshold

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        return 1.2e-10 * n_features**3

    def _direction(self, X: Floats, size: int, rng: np.random.Generator) -> Floats:
        matrix = covariance(X)
        matrix[np.abs(matrix) <= self.threshold / np.sqrt(len(X))] = 0
        vector = top_eigenvector(matrix)
        # Outside one connected block the entries are zero. Rounding error must not rank them.
        return np.where(np.abs(vector) > 1e-10, vector, 0)
