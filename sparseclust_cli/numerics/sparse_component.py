"""One direction along which a few standardised features move together, found without labels.

Everything here depends on the table only through the correlations of its columns. So under a
Gaussian model the scores are as Gaussian as any principal component, whatever features are chosen.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, batches

#: A feature joins when its squared z score against the others is above this.
_THRESHOLD = 6.0
_STEPS = 8
#: So many features give smooth scores even if each takes few values.
_ENOUGH_FEATURES = 8
#: The search over all pairs of columns is made only where it takes fewer multiplications.
_PAIR_WORK = 5e10


def sparse_component(X: Floats, starts: list[Floats]) -> Floats | None:
    """The scores (n,) of the strongest sparse direction of X (n, p) that any start (n,) leads to.

    This is the power method with shrunken loadings. None if no start leads to one.
    """
    found = [_refine(X, start) for start in starts]
    scores, strength = max(found, key=lambda pair: pair[1], default=(None, 0))
    return scores if strength > 0 else None


@dataclass(frozen=True)
class PairSearch:
    """The search over all pairs of columns. It is slow, so tables that differ by a few rows share one."""

    X: Floats  # (n, p)

    @cached_property
    def best(self) -> tuple[int, int] | None:
        """The two most correlated columns."""
        n_samples, n_features = self.X.shape
        if n_features < 3 or n_samples * n_features**2 > _PAIR_WORK:
            return None
        columns = np.ascontiguousarray(self.X.T, dtype=np.float32)
        largest = 0.0
        pair = None
        for part in batches(n_features, 4 * n_features, 2**22):
            products = columns[part] @ columns[part.start :].T
            np.fill_diagonal(products, 0)
            row, column = np.unravel_index(np.abs(products, out=products).argmax(), products.shape)
            if products[row, column] > largest:
                largest = float(products[row, column])
                pair = (part.start + row, part.start + column)
        return pair


def correlated_pair(X: Floats, search: PairSearch | None = None) -> Floats | None:
    """The sum (n,) of the two most correlated columns of X (n, p), if chance cannot explain them."""
    pair = (search or PairSearch(X)).best
    if pair is None:
        return None
    first, second = X.T[list(pair)]
    correlation = min(abs(first @ second) / (len(X) - 1), 1 - 1e-9)
    squared_z = -(len(X) - 2) * np.log1p(-(correlation**2))
    if squared_z < _beyond_chance(X.shape[1]):
        return None
    return first + np.sign(first @ second) * second


def _beyond_chance(n_features: int) -> float:
    """A squared z score that no pair among so many independent columns is likely to reach."""
    return 4 * np.log(n_features) + 2


def _refine(X: Floats, scores: Floats) -> tuple[Floats, float]:
    """Scores (n,) after the power steps, and their strength; 0 if too few features carry them."""
    freedom = len(X) - 1
    norms = np.einsum("ij,ij->j", X, X) + 1e-12
    threshold = min(_THRESHOLD, freedom / 2)
    weights = np.zeros(X.shape[1])
    for _ in range(_STEPS):
        # Each feature is judged against the others' scores, or one column would vouch for itself.
        products = scores @ X
        others = scores @ scores - 2 * weights * products + weights**2 * norms
        z = (products - weights * norms) * np.sqrt(freedom / (norms * np.maximum(others, 1e-12)))
        weights = z * np.maximum(1 - threshold / np.maximum(z * z, 1e-12), 0)
        if np.count_nonzero(weights) < 2:
            return scores, 0.0
        scores = X @ weights
    many = np.square(weights @ weights) >= _ENOUGH_FEATURES * np.sum(weights**4)
    sure = np.count_nonzero(z * z > _beyond_chance(X.shape[1])) >= 3
    return scores, float(weights @ z) if many or sure else 0.0
