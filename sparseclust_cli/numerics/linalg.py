"""Leading eigenvectors and singular vectors."""

import numpy as np
from scipy.linalg import eigh, get_lapack_funcs

from sparseclust_cli.numerics.arrays import Floats

#: A table with no more rows, or no more columns, than this is always decomposed exactly.
_MAX_GRAM = 1000
_POWER_STEPS = 12
#: Finding all the eigenpairs is faster than finding more than one in this many.
_FEW_PAIRS = 5


def top_eigenpairs(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    """The largest eigenvalues (count,) of a symmetric matrix, falling, and vectors (m, count)."""
    values, vectors = enough_eigenpairs(matrix, count)
    return values[:count], vectors[:, :count]


def enough_eigenpairs(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    """At least the `count` largest eigenpairs, falling: all of them where that is as fast."""
    size = len(matrix)
    if _FEW_PAIRS * count < size:
        values, vectors = eigh(matrix, subset_by_index=(size - count, size - 1), check_finite=False)
        if len(values) == count:  # LAPACK's subset solver can come up short inside a tied cluster.
            return values[::-1], vectors[:, ::-1]
    values, vectors = eigh(matrix, driver="evd", check_finite=False)
    return values[::-1], vectors[:, ::-1]


def left_singular_pairs(X: Floats, count: int) -> tuple[Floats, Floats]:
    """The top singular values (r,) of X (n, p) and left vectors (n, r); r = min(count, n, p).

    They come from the smaller Gram matrix. For a few pairs of a large table, power steps first
    narrow it, which blurs only those pairs that hardly stand out from the ones after them.
    """
    n_rows, n_columns = X.shape
    count = min(count, n_rows, n_columns)
    width = 2 * count + 10
    if min(X.shape) > _MAX_GRAM and _power_steps_pay(min(X.shape), max(X.shape), width):
        X = X @ _row_space(X, width)
    if n_rows <= X.shape[1]:
        squares, vectors = top_eigenpairs(X @ X.T, count)
        return np.sqrt(np.maximum(squares, 0)), vectors
    squares, right = top_eigenpairs(X.T @ X, count)
    values = np.sqrt(np.maximum(squares, 0))
    return values, X @ right / np.where(values > 1e-7 * values[0], values, np.inf)


def principal_scores(X: Floats, count: int) -> Floats:
    """The rows of X (n, p) on their leading principal axes (n, r)."""
    values, vectors = left_singular_pairs(X - X.mean(axis=0), count)
    return vectors * values


def _power_steps_pay(short: int, long: int, width: int) -> bool:
    """Compare measured costs, in units of one multiplication in forming the Gram matrix."""
    return 56 * short * long * (width + 22) < short**2 * (long + 3 * short)


def _row_space(X: Floats, width: int) -> Floats:
    """An orthonormal basis (p, width) near the leading right singular vectors."""
    basis = np.random.default_rng(0).standard_normal((X.shape[1], width)).astype(X.dtype)
    for _ in range(_POWER_STEPS):
        basis = np.linalg.qr(X.T @ (X @ basis)).Q
    return basis


def refine_eigenpairs(matrix: Floats, guess: Floats, depth: int) -> tuple[Floats, Floats]:
    """Like `top_eigenpairs`, from the vectors (m, count) of a nearby matrix, by block Lanczos."""
    blocks = [guess]
    images: list[Floats] = [(guess.T @ matrix).T]  # For few columns this is the faster order.
    for _ in range(depth):
        block = images[-1]
        basis = np.hstack(blocks)
        for _ in range(2):  # Once is not enough when a vector has already converged.
            block = _orthonormal(block - basis @ (basis.T @ block))
        blocks.append(block)
        images.append((block.T @ matrix).T)
    basis = np.hstack(blocks)
    values, vectors = top_eigenpairs(basis.T @ np.hstack(images), guess.shape[1])
    return values, basis @ vectors


def _orthonormal(columns: Floats) -> Floats:
    # On a few columns, `scipy.linalg.qr` spends more on checks and workspace queries than on work.
    reflect, expand = get_lapack_funcs(("geqrf", "orgqr"), (columns,))
    return expand(*reflect(columns)[:2], overwrite_a=True)[0]
