"""Maximise <C, T> over positive semidefinite T with trace 1 and sum |T_ij| <= bound, by ADMM.

T takes the first two constraints, a copy Z takes the third, and U is the scaled multiplier of T = Z.
"""

from typing import NamedTuple

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, soft_threshold
from sparseclust_cli.numerics.linalg import enough_eigenpairs, refine_eigenpairs

#: Eigenvectors kept beyond the present rank, so that the next step can tell whether it grew.
_SPARE_VECTORS = 7
#: Below this size a dense eigensolver is as fast as refining the last step's vectors.
_SMALL = 200


class Solution(NamedTuple):
    """T is `vectors @ diag(weights) @ vectors.T`."""

    weights: Floats  # (r,), falling
    vectors: Floats  # (p, r)
    #: Any symmetric M bounds the optimum by `top eigenvalue of (C - M) + bound max|M|`. This is ours.
    multiplier: Floats  # (p, p)
    n_iter: int
    converged: bool


def sparse_pca_sdp(C: Floats, bound: float, rho: float, tol: float, max_iter: int) -> Solution:
    """Solve the problem for a covariance matrix C (p, p), with ADMM's step `rho`."""
    pull: Floats = (C / rho).astype(np.float32) if tol >= 1e-4 else C / rho
    Z = np.zeros_like(pull)
    U = np.zeros_like(pull)
    basis = pull[:, :0]
    threshold = 0.0
    converged = False
    n_iter = 0
    while not converged and n_iter < max_iter:
        n_iter += 1
        weights, basis = _spectraplex(Z - U + pull, basis)
        # The spare vectors join at weight zero, because numpy is slow at a product of rank one.
        T = (basis * np.pad(weights, (0, basis.shape[1] - len(weights)))) @ basis.T
        U += T
        threshold = l1_threshold(np.abs(U).ravel(), bound, guess=0.9 * threshold)
        before = Z
        Z = soft_threshold(U, threshold)
        U -= Z
        converged = bool(np.linalg.norm(Z - before) < tol and np.linalg.norm(T - Z) < tol)
    return Solution(
        weights=weights,
        vectors=basis[:, : len(weights)],
        multiplier=rho * U,
        n_iter=n_iter,
        converged=converged,
    )


def l1_threshold(sizes: Floats, bound: float, guess: float = 0.0) -> float:
    """The least t >= 0 at which sum max(sizes - t, 0) <= bound, found without sorting.

    This is Newton's method on a convex function. From a low `guess` it skips most of the sizes.
    """
    large = sizes.compress(sizes > guess)
    if large.sum(dtype=np.float64) - guess * len(large) <= bound:
        if not guess:
            return 0.0
        lower_guess = guess / 3 if guess > 1e-6 else 0.0
        return l1_threshold(sizes, bound, lower_guess)
    while True:
        threshold = float(large.sum(dtype=np.float64) - bound) / len(large)
        larger = large.compress(large > threshold)
        if len(larger) in (0, len(large)):
            return threshold
        large = larger


def _spectraplex(matrix: Floats, basis: Floats) -> tuple[Floats, Floats]:
    """Project onto trace 1: the r positive eigenvalues, and those vectors with a few to spare."""
    size, count = basis.shape
    if count and size > max(_SMALL, 8 * count):
        values, vectors = refine_eigenpairs(matrix, basis, depth=min(max(60 // count, 2), 6))
    else:
        values, vectors = enough_eigenpairs(matrix, count or _SPARE_VECTORS + 1)
    while True:
        shifts = (values.cumsum() - 1) / np.arange(1, len(values) + 1, dtype=values.dtype)
        rank = int(np.count_nonzero(values > shifts))
        # Only a value below the shift proves that none of the rest is needed.
        if rank + 2 <= len(values) or len(values) == size:
            return values[:rank] - shifts[rank - 1], vectors[:, : rank + _SPARE_VECTORS]
        values, vectors = enough_eigenpairs(matrix, 3 * len(values))
