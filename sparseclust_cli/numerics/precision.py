"""Sparse precision matrices from a stack of K covariance matrices.

All the solvers work on correlations, so that no choice of units can make them ill-conditioned.

The graphical lasso on few features is solved by ADMM. On many, a decomposition at every step would
be too slow. Link two features if their correlation is larger in size than its penalty. The solution
is zero between the connected blocks of that graph (Witten, Friedman and Simon 2011; Mazumder and
Hastie 2012), so each block is a problem of its own. A block is solved by Friedman, Hastie and
Tibshirani's (2008) sweeps: each column of the estimated covariance W in turn comes from a lasso on
the rest of W.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv, dtrtrs
from scipy.optimize import nnls
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, soft_threshold
from sparseclust_cli.numerics.em import DegenerateFit
from sparseclust_cli.numerics.gaussian import log_determinant

#: Up to this many features, ADMM on the whole stack is as fast as a lasso for each column.
MAX_ADMM_FEATURES = 70
_MAX_ITER = 1000
#: ADMM is over-relaxed by this factor.
_RELAXATION = 1.6
#: Separate regressions need not give a positive definite matrix, so it is lifted to this.
_LEAST_EIGENVALUE = 0.05
_MAX_SWEEPS = 200
_MAX_ROUNDS = 50
#: A lasso admits at most this many new features in a round, or as many as it already has.
_NEWCOMERS = 20
#: ADMM's step changes by a factor when one of its residuals exceeds the other by a ratio.
_STEP_FACTOR = 1.5
_RESIDUAL_RATIO = 3


class Estimate(NamedTuple):
    """Sparse precision matrices, and the solver's state."""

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
    entry_penalties = penalties[:, None, None] / scales
    np.einsum("kii->ki", entry_penalties)[:] = 0
    solve = _admm if R.shape[1] <= MAX_ADMM_FEATURES else _by_blocks
    precisions, warm = solve(R, entry_penalties, warm, tol)
    return Estimate(precisions / scales, warm)


def _admm(R: Floats, penalties: Floats, warm: tuple[Floats, ...] | None, tol: float) -> Estimate:
    """O takes the smooth terms, its copy Z the penalty, and U is the scaled multiplier of O = Z."""
    if warm:
        Z, U, step = warm
    else:
        Z = np.eye(R.shape[1]) + 0 * R
        U = 0 * R
        step = np.full((len(R), 1, 1), 0.5)
    for _ in range(_MAX_ITER):
        values, vectors = np.linalg.eigh(step * (Z - U) - R)
        roots = (values[:, None, :] + np.sqrt(values[:, None, :] ** 2 + 4 * step)) / (2 * step)
        half = vectors * np.sqrt(roots)
        smooth = half @ half.mT
        target = _RELAXATION * smooth + (1 - _RELAXATION) * Z + U
        before = Z
        Z = soft_threshold(target, penalties / step)
        primal = _norms(smooth - Z) / _norms(Z)
        dual = _norms(Z - before) / _norms(Z)
        # Balancing the residuals finds a good step for sparse and for nearly singular problems.
        scaled_dual = step * dual * _norms(Z) / np.maximum(step * _norms(target - Z), 1e-3)
        change = np.select(
            [primal > _RESIDUAL_RATIO * scaled_dual, scaled_dual > _RESIDUAL_RATIO * primal],
            [_STEP_FACTOR, 1 / _STEP_FACTOR],
            default=1,
        )
        change = np.where((step * change > 1e-4) & (step * change < 1e2), change, 1)
        U = (target - Z) / change
        step = step * change
        if max(primal.max(), dual.max()) < tol:
            break
    # Z has the exact zeros. Only O is sure to be positive definite.
    definite = np.linalg.eigvalsh(Z)[:, :1, None] > 0
    return Estimate(np.where(definite, Z, smooth), (Z, U, step))


def graphical_lasso_objective(covariances: Floats, penalties: Floats, precisions: Floats) -> Floats:
    """What `graphical_lasso` minimises (K,), at these precisions (K, p, p)."""
    log_dets = np.array([log_determinant(matrix) for matrix in precisions])
    fit = np.einsum("kij,kij->k", covariances, precisions) - log_dets
    return fit + penalties * off_diagonal_sizes(precisions)


def off_diagonal_sizes(precisions: Floats) -> Floats:
    """The sum (K,) of the absolute entries off the diagonal of each matrix (K, p, p)."""
    sizes = np.abs(precisions)
    np.einsum("kii->ki", sizes)[:] = 0
    return sizes.sum(axis=(1, 2))


def _by_blocks(
    R: Floats, penalties: Floats, warm: tuple[Floats, ...] | None, tol: float
) -> Estimate:
    """The graphical lasso on each of K correlation matrices in turn, by `solve_by_blocks`."""
    if warm:
        W, B = (part.copy() for part in warm)
    else:
        W = np.zeros(R.shape)
        B = np.zeros(R.shape)
    precisions = [solve_by_blocks(*problem, tol=tol) for problem in zip(R, penalties, W, B)]
    return Estimate(np.array(precisions), (W, B))


def linked_blocks(links: Mask) -> list[Ints]:
    """The connected sets of two or more features, under a symmetric mask (p, p) of links."""
    _, names = connected_components(csr_array(links), directed=False)
    return [np.flatnonzero(names == name) for name in np.flatnonzero(np.bincount(names) > 1)]


def solve_by_blocks(R: Floats, penalties: Floats, W: Floats, B: Floats, tol: float) -> Floats:
    """The precision (p, p) for correlations R, at a penalty (p, p) on the size of each entry.

    W is its inverse, and row j of B regresses feature j on the rest. Both are updated in place, and
    hold a nearby problem's solution or zeros.
    """
    precision = np.eye(len(R))
    for members in linked_blocks(np.abs(R) > penalties):
        block = np.ix_(members, members)
        slopes = B[block]
        estimate = _feasible_start(R[block], penalties[block], W[block])
        precision[block] = _sweep(R[block], penalties[block], estimate, slopes, tol)
        W[block] = estimate
        B[block] = slopes
    return precision


def _feasible_start(R: Floats, penalties: Floats, guess: Floats) -> Floats:
    """A positive definite W within the penalties of R. The sweeps keep both properties."""
    W = guess.clip(R - penalties, R + penalties)
    if log_determinant(W) > -np.inf:
        return W
    share = 1 / np.max(np.abs(R) / np.where(penalties > 0, penalties, np.inf))
    return (1 - share) * R + share * np.eye(len(R))


def _sweep(R: Floats, penalties: Floats, W: Floats, B: Floats, tol: float) -> Floats:
    """Update W and B until no entry of W moves by `tol`, and return the precision."""
    for _ in range(_MAX_SWEEPS):
        change = 0.0
        for j in range(len(R)):
            column = _lasso(W, R[j], penalties[j], B[j], j=j, tol=tol)
            change = max(change, np.abs(column - W[j]).max())
            W[j] = W[:, j] = column
        if change < tol:
            break
    rows = (np.eye(len(R)) - B) / (1 - np.vecdot(W, B))[:, None]
    precision = (rows + rows.T) / 2
    # That has the exact zeros. Only the inverse of W is sure to be positive definite.
    return precision if log_determinant(precision) > -np.inf else np.linalg.inv(W)


def _lasso(W: Floats, target: Floats, penalties: Floats, b: Floats, j: int, tol: float) -> Floats:
    """Minimise `b'Wb / 2 - target'b + penalties'|b|` in place with `b[j] = 0`; give the new column of W.

    With the nonzero entries and their signs known, that is a least-squares problem. Each round solves
    it, and then admits the features whose slopes exceed their penalties.
    """
    [active] = (b != 0).nonzero()  # Several times faster than on the numbers themselves.
    signs = np.sign(b[active])
    for _ in range(_MAX_ROUNDS):
        rows = W.take(active, axis=0)
        gram = rows.take(active, axis=1) * signs * signs[:, None]
        sizes = _nonnegative_minimum(gram, signs * target[active] - penalties[active])
        b[active] = signs * sizes
        column = b[active] @ rows
        column[j] = 1
        slopes = target - column
        excess = np.abs(slopes) - penalties
        [new] = (excess > tol / 10).nonzero()
        if not len(new):
            break
        new = new[np.argsort(-excess[new])[: max(_NEWCOMERS, len(active))]]
        kept = sizes > 0
        active = np.concatenate([active[kept], new])
        signs = np.concatenate([signs[kept], np.sign(slopes[new])])
    return column


def _nonnegative_minimum(gram: Floats, pull: Floats) -> Floats:
    """The x >= 0 (m,) that minimises `x'Gx / 2 - pull'x`."""
    if not len(pull):
        return pull
    root, x, failed = dposv(gram, pull)
    if failed:
        raise DegenerateFit("a covariance matrix is singular")
    return x if x.min() >= 0 else nnls(np.triu(root), dtrtrs(root, pull, trans=1)[0])[0]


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
    """The variance (K, p) that each column of coefficients B (K, p, p) leaves unexplained."""
    return np.maximum(np.einsum("kij,kij->kj", B, R @ B), 1e-12)


def _correlations(covariances: Floats) -> tuple[Floats, Floats]:
    """Correlations, and the products of standard deviations: both (K, p, p)."""
    sd = np.sqrt(np.einsum("kii->ki", covariances))
    scales = sd[:, :, None] * sd[:, None, :]
    return covariances / scales, scales


def _norms(matrices: Floats) -> Floats:
    return np.sqrt(np.einsum("kij,kij->k", matrices, matrices))[:, None, None]
