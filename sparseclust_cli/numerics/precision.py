"""Sparse precision matrices from a stack of K covariance matrices.

All three solvers work on correlations, so that no choice of units can make them ill-conditioned.
"""

from typing import NamedTuple

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, soft_threshold
from sparseclust_cli.numerics.gaussian import log_determinant
from sparseclust_cli.numerics.precision_blocks import solve_by_blocks

#: Up to this many features, ADMM on the whole stack is as fast as a lasso for each column.
MAX_ADMM_FEATURES = 70
_MAX_ITER = 1000
_RELAXATION = 1.6
_LEAST_EIGENVALUE = 0.05


class Estimate(NamedTuple):
    precisions: Floats  # (K, p, p)
    #: What the same solver needs to start from here on a nearby problem.
    warm: tuple[Floats, ...]


def graphical_lasso(
    covariances: Floats,
    penalties: Floats,
    warm: tuple[Floats, ...] | None = None,
    tol: float = 1e-4,
) -> Estimate:
    """Minimise `-log det O + tr(S O) + penalty * sum of |O_ij| off the diagonal`."""
    R, scales = _correlations(covariances)
    prices = penalties[:, None, None] / scales
    np.einsum("kii->ki", prices)[:] = 0
    solve = _admm if R.shape[1] <= MAX_ADMM_FEATURES else _by_blocks
    precisions, warm = solve(R, prices, warm, tol)
    return Estimate(precisions / scales, warm)


def _by_blocks(R: Floats, prices: Floats, warm: tuple[Floats, ...] | None, tol: float) -> Estimate:
    W, B = (part.copy() for part in warm) if warm else (np.zeros(R.shape), np.zeros(R.shape))
    precisions = [solve_by_blocks(*problem, tol=tol) for problem in zip(R, prices, W, B)]
    return Estimate(np.array(precisions), (W, B))


def _admm(R: Floats, prices: Floats, warm: tuple[Floats, ...] | None, tol: float) -> Estimate:
    """O takes the smooth terms, its copy Z the penalty, and U is the scaled multiplier of O = Z."""
    Z, U, step = warm or (np.eye(R.shape[1]) + 0 * R, 0 * R, np.full((len(R), 1, 1), 0.5))
    for _ in range(_MAX_ITER):
        values, vectors = np.linalg.eigh(step * (Z - U) - R)
        roots = (values[:, None, :] + np.sqrt(values[:, None, :] ** 2 + 4 * step)) / (2 * step)
        half = vectors * np.sqrt(roots)
        smooth = half @ half.mT
        target = _RELAXATION * smooth + (1 - _RELAXATION) * Z + U
        before, Z = Z, soft_threshold(target, prices / step)
        primal, dual = _norms(smooth - Z) / _norms(Z), _norms(Z - before) / _norms(Z)
        # Balancing the residuals finds a good step for sparse and for nearly singular problems.
        scaled_dual = step * dual * _norms(Z) / np.maximum(step * _norms(target - Z), 1e-3)
        change = np.where(
            primal > 3 * scaled_dual, 1.5, np.where(scaled_dual > 3 * primal, 1 / 1.5, 1)
        )
        change = np.where((step * change > 1e-4) & (step * change < 1e2), change, 1)
        U, step = (target - Z) / change, step * change
        if max(primal.max(), dual.max()) < tol:
            break
    # Z has the exact zeros. Only O is sure to be positive definite.
    definite = np.linalg.eigvalsh(Z)[:, :1, None] > 0
    return Estimate(np.where(definite, Z, smooth), (Z, U, step))


def graphical_lasso_objective(covariances: Floats, penalties: Floats, precisions: Floats) -> Floats:
    """(K,)"""
    log_dets = np.array([log_determinant(matrix) for matrix in precisions])
    fit = np.einsum("kij,kij->k", covariances, precisions) - log_dets
    return fit + penalties * off_diagonal_sizes(precisions)


def off_diagonal_sizes(precisions: Floats) -> Floats:
    """(K,)"""
    sizes = np.abs(precisions)
    np.einsum("kii->ki", sizes)[:] = 0
    return sizes.sum(axis=(1, 2))


def columnwise_lasso(
    covariances: Floats,
    penalties: Floats,
    warm: tuple[Floats, ...] | None = None,
    tol: float = 1e-4,
    square_root: bool = False,
) -> Estimate:
    """Regress each feature on the others, and build the precision from the coefficients."""
    R, scales = _correlations(covariances)
    B = lasso_columns(R, penalties, warm[0] if warm else None, tol, square_root)
    columns = B / _residual_variances(R, B)[:, None, :]
    smaller = np.where(np.abs(columns) <= np.abs(columns.mT), columns, columns.mT)
    symmetric = np.triu(smaller) + np.triu(smaller, 1).mT
    lift = np.maximum(_LEAST_EIGENVALUE - np.linalg.eigvalsh(symmetric)[:, :1, None], 0)
    return Estimate((symmetric + lift * np.eye(R.shape[1])) / scales, (B,))


def lasso_columns(
    R: Floats, penalties: Floats, start: Floats | None, tol: float, square_root: bool
) -> Floats:
    """For each column b of B (K, p, p), with b_j = 1, minimise a loss plus `penalty * sum |b_l|`.

    The loss is `b'Rb / 2`, or `sqrt(b'Rb)`. Coordinate descent updates a row of every column at once.
    """
    B = np.eye(R.shape[1]) + 0 * R if start is None else start.copy()
    for _ in range(_MAX_ITER):
        thresholds = penalties[:, None] * (np.sqrt(_residual_variances(R, B)) if square_root else 1)
        before = B.copy()
        for row in range(R.shape[1]):
            B[:, row] = soft_threshold(B[:, row] - (R[:, row, None] @ B)[:, 0], thresholds)
            B[:, row, row] = 1
        if np.abs(B - before).max() < tol:
            break
    return B


def _residual_variances(R: Floats, B: Floats) -> Floats:
    """(K, p)"""
    return np.maximum(np.einsum("kij,kij->kj", B, R @ B), 1e-12)


def _correlations(covariances: Floats) -> tuple[Floats, Floats]:
    """Correlations, and the products of standard deviations: both (K, p, p)."""
    sd = np.sqrt(np.einsum("kii->ki", covariances))
    scales = sd[:, :, None] * sd[:, None, :]
    return covariances / scales, scales


def _norms(matrices: Floats) -> Floats:
    return np.sqrt(np.einsum("kij,kij->k", matrices, matrices))[:, None, None]
