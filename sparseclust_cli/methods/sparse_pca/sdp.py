"""The semidefinite relaxation of sparse PCA (Pu 2017, chapter 3)."""

import numpy as np

from sparseclust_cli.common.parameters import Count, Positive, Seed
from sparseclust_cli.methods.sparse_pca.base import SparseDirection, covariance
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.sdp import sparse_pca_sdp


class SDP(SparseDirection):
    """Maximises <C, T> over positive semidefinite T of trace 1 with sum |T_ij| <= s, by ADMM.

    Parameters
    ----------
    rho : ADMM's step. About 2 suits a clear signal, and 5 a weak one.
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
