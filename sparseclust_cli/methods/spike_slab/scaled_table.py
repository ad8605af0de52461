"""A table as the model sees it: strong factors trimmed, rows weighted, columns rescaled."""

from dataclasses import dataclass, replace

import numpy as np

from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.spectrum import MANY_FEATURES, Trim

#: No row's variance is taken to be below this share of the typical one, which bounds its weight.
_LEAST_ROW_VARIANCE = 0.1
#: Keeps the scale of a column above zero when trimming has left nothing of it.
_LEAST_COLUMN_VARIANCE = 1e-12


@dataclass(frozen=True)
class Scaling:
    """Maps standardised rows to a `ScaledTable`."""

    trim: Trim
    centre: Floats  # (p,)
    scale: Floats  # (p,)
    #: A row's variance is `1 - trust + trust * its mean square / typical`.
    trust: float
    typical: float

    def weights(self, trimmed: Floats) -> Floats:
        """The weight (m,) of each trimmed row (m, p): one over its noise variance."""
        squares = np.einsum("ij,ij->i", trimmed, trimmed) / trimmed.shape[1]
        return 1 / np.maximum(
            1 - self.trust + self.trust * squares / self.typical, _LEAST_ROW_VARIANCE
        )


@dataclass(frozen=True)
class ScaledTable:
    """The trimmed table that message passing reads, with a weight for each row."""

    X: Floats  # (n, p), single precision, with columns standardised under the weights
    weights: Floats  # (n,)
    scaling: Scaling

    @classmethod
    def of(cls, X: Floats, trim: Trim) -> "ScaledTable":
        """Trim standardised X (n, p), and learn its row weights and column scales."""
        trimmed = trim(X)
        trust, typical = _row_variance_law(trimmed)
        unscaled = Scaling(
            trim,
            centre=np.zeros(X.shape[1]),
            scale=np.ones(X.shape[1]),
            trust=trust,
            typical=typical,
        )
        weights = unscaled.weights(trimmed)
        centre = weights @ trimmed / weights.sum()
        squares = np.einsum("i,ij,ij->j", weights, trimmed, trimmed) - weights.sum() * centre**2
        scale = np.sqrt(np.maximum(squares / (len(X) - 1), _LEAST_COLUMN_VARIANCE))
        return cls.through(replace(unscaled, centre=centre, scale=scale), trimmed)

    @classmethod
    def through(cls, scaling: Scaling, trimmed: Floats) -> "ScaledTable":
        """Apply a learnt scaling to trimmed rows (m, p)."""
        X = np.subtract(trimmed, scaling.centre, dtype=np.float32)
        X /= scaling.scale.astype(np.float32)
        return cls(X, scaling.weights(trimmed), scaling)

    def sum_rows(self, factors: Floats) -> Floats:
        """`factors @ X` for factors (..., n), in one pass over X."""
        flat = factors.reshape(-1, factors.shape[-1]).astype(np.float32)
        return (flat @ self.X).reshape(*factors.shape[:-1], -1)

    def sum_columns(self, factors: Floats) -> Floats:
        """`factors @ X.T` for factors (..., p). Its transpose is twice as fast to compute."""
        flat = factors.reshape(-1, factors.shape[-1]).astype(np.float32)
        return (self.X @ flat.T).T.reshape(*factors.shape[:-1], -1)


def _row_variance_law(X: Floats) -> tuple[float, float]:
    """The share of the spread in rows' mean squares that is more than chance, and their mean."""
    n_features = X.shape[1]
    squares = np.einsum("ij,ij->i", X, X) / n_features
    if n_features < MANY_FEATURES or not squares.var():
        return 0.0, 1.0
    chance = (np.einsum("ij,ij,ij,ij->", X, X, X, X) / X.size - np.mean(squares**2)) / n_features
    return max(1 - chance / squares.var(), 0.0), squares.mean()
