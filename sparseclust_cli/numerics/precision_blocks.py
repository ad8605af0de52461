"""The graphical lasso on many features, where a decomposition at every step would be too slow.

Link two features if their correlation is larger in size than its price. The solution is zero between
the connected blocks of that graph (Witten, Friedman and Simon 2011; Mazumder and Hastie 2012), so
each block is a problem of its own. A block is solved by Friedman, Hastie and Tibshirani's (2008)
sweeps: each column of the estimated covariance W in turn comes from a lasso on the rest of W.
"""

import numpy as np
from scipy.linalg.lapack import dposv, dtrtrs
from scipy.optimize import nnls
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from sparseclust_cli.numerics.arrays import Floats, Ints, Mask
from sparseclust_cli.numerics.em import Collapsed
from sparseclust_cli.numerics.gaussian import log_determinant

_MAX_SWEEPS = 200
_MAX_ROUNDS = 50
#: A lasso admits at most this many new features in a round, or as many as it already has.
_NEWCOMERS = 20


def linked_blocks(links: Mask) -> list[Ints]:
    """The connected sets of two or more features, under a symmetric mask (p, p) of links."""
    _, names = connected_components(csr_array(links), directed=False)
    return [np.flatnonzero(names == name) for name in np.flatnonzero(np.bincount(names) > 1)]


def solve_by_blocks(R: Floats, prices: Floats, W: Floats, B: Floats, tol: float) -> Floats:
    """The precision (p, p) for correlations R, at a price (p, p) on the size of each entry.

    W is its inverse, and row j of B regresses feature j on the rest. Both are updated in place, and
    hold a nearby problem's solution or zeros.
    """
    precision = np.eye(len(R))
    for members in linked_blocks(np.abs(R) > prices):
        block = np.ix_(members, members)
        problem, slopes = (R[block], prices[block]), B[block]
        estimate = _feasible_start(*problem, W[block])
        precision[block] = _sweep(*problem, estimate, slopes, tol)
        W[block], B[block] = estimate, slopes
    return precision


def _feasible_start(R: Floats, prices: Floats, guess: Floats) -> Floats:
    """A positive definite W within the prices of R. The sweeps keep both properties."""
    W = guess.clip(R - prices, R + prices)
    if log_determinant(W) > -np.inf:
        return W
    share = 1 / np.max(np.abs(R) / np.where(prices > 0, prices, np.inf))
    return (1 - share) * R + share * np.eye(len(R))


def _sweep(R: Floats, prices: Floats, W: Floats, B: Floats, tol: float) -> Floats:
    """Update W and B until no entry of W moves by `tol`, and return the precision."""
    for _ in range(_MAX_SWEEPS):
        change = 0.0
        for j in range(len(R)):
            column = _lasso(W, R[j], prices[j], B[j], j, tol)
            change = max(change, np.abs(column - W[j]).max())
            W[j] = W[:, j] = column
        if change < tol:
            break
    rows = (np.eye(len(R)) - B) / (1 - np.vecdot(W, B))[:, None]
    precision = (rows + rows.T) / 2
    # That has the exact zeros. Only the inverse of W is sure to be positive definite.
    return precision if log_determinant(precision) > -np.inf else np.linalg.inv(W)


def _lasso(W: Floats, target: Floats, prices: Floats, b: Floats, j: int, tol: float) -> Floats:
    """Minimise `b'Wb / 2 - target'b + prices'|b|` in place with `b[j] = 0`; give the new column of W.

    With the nonzero entries and their signs known, that is a least-squares problem. Each round solves
    it, and then admits the features whose slopes exceed their prices.
    """
    [active] = (b != 0).nonzero()  # Several times faster than on the numbers themselves.
    signs = np.sign(b[active])
    for _ in range(_MAX_ROUNDS):
        rows = W.take(active, axis=0)
        gram = rows.take(active, axis=1) * signs * signs[:, None]
        sizes = _nonnegative_minimum(gram, signs * target[active] - prices[active])
        b[active] = signs * sizes
        column = b[active] @ rows
        column[j] = 1
        slopes = target - column
        excess = np.abs(slopes) - prices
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
        raise Collapsed("a covariance matrix is singular")
    return x if x.min() >= 0 else nnls(np.triu(root), dtrtrs(root, pull, trans=1)[0])[0]
