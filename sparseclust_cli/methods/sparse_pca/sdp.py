"""The semidefinite relaxation of sparse PCA (Pu 2017, chapter 3)."""

import numpy as np

from sparseclust_cli.common.parameters import Count, Positive, Seed
from sparseclust_cli.methods.sparse_pca.base import SparseDirection, covariance
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.sdp import sparse_pca_sdp


class SDP(SparseDirection):
    """Maximises <C, T> over positive semidefinite T of trace 1 with sum |T_ij| <= s, by ADMM.

    C is the sample covariance matrix, and the direction is the leading eigenvector of T. The method
    keeps the s largest entries of that direction, and runs k-means on the projection of the
    samples.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    n_selected : int or None, default=None
        The number of features s to keep. By default the root of the number of features, rounded up.
    rho : float, default=2.0
        ADMM's step. About 2 suits a clear signal, and 5 a weak one.
    tol : float, default=0.001
        ADMM stops when its primal residual and its last change are both below this in Frobenius
        norm.
    max_iter : int, default=150
        The most ADMM iterations.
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
    n_iter_ : int
        The number of ADMM iterations.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    d'Aspremont, A., El Ghaoui, L., Jordan, M. I. and Lanckriet, G. R. (2007). A direct formulation
    for sparse PCA using semidefinite programming. SIAM Review 49(3), 434-448.

    Pu, X. (2017). Topics in Clustering: Feature Selection and Semiparametric Modeling. Thesis, UC
    San Diego. Chapter 3, Algorithm 2.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SDP
    >>> X = np.random.default_rng(0).normal(size=(60, 20))
    >>> X[:20, :3] += 5
    >>> model = SDP(2, n_selected=3, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    >>> model.get_support(indices=True)
    array([0, 1, 2])
    """

    _square_arrays = 7

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        n_selected: Count | None = None,
        rho: Positive = 2.0,
        tol: Positive = 1e-3,
        max_iter: Count = 150,
        random_state: Seed = None,
    ) -> None:
        super().__init__(n_clusters, n_selected=n_selected, random_state=random_state)
        self.rho = rho
        self.tol = tol
        self.max_iter = max_iter

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        return 3e-9 * n_features**3

    def _direction(self, X: Floats, size: int, rng: np.random.Generator) -> Floats:
        solution = sparse_pca_sdp(covariance(X), size, self.rho, self.tol, self.max_iter)
        self.n_iter_ = solution.n_iter
        self.converged_ = solution.converged
        return solution.vectors[:, 0].astype(np.float64)
