"""Leave the constant columns out of a fit, rescale the rest, and put the results back."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparseclust_cli.numerics.arrays import Floats, Mask
from sparseclust_cli.numerics.em import Collapsed
from sparseclust_cli.numerics.samples import standard_deviations


@dataclass(frozen=True)
class Columns:
    varying: Mask  # (p,)
    centre: Floats  # (p,)
    scale: Floats  # (q,), for the varying columns

    @classmethod
    def of(cls, X: Floats, scaled: bool = True) -> "Columns":
        varying = np.ptp(X, axis=0) > 0
        if not varying.any():
            raise Collapsed("every column is constant")
        scale = standard_deviations(X, ddof=1)[varying] if scaled else np.ones(varying.sum())
        return cls(varying, np.where(varying, X.mean(axis=0), X[0]), scale)

    def keep(self, X: Floats) -> Floats:
        """The varying columns (m, q) untouched, since centring can round tiny values together."""
        return X.compress(self.varying, axis=1)

    def reduce(self, X: Floats) -> Floats:
        """Rows (m, p) as the fit sees them (m, q)."""
        return self.keep(X - self.centre) / self.scale

    def widen(self, values: NDArray[Any]) -> NDArray[Any]:
        """Values (..., q) over all columns (..., p), with zeros for the constant ones."""
        wide = np.zeros((*values.shape[:-1], len(self.varying)), dtype=values.dtype)
        wide[..., self.varying] = values
        return wide

    def widen_matrices(self, matrices: Floats) -> Floats:
        """The same along both axes of symmetric matrices (..., q, q)."""
        return self.widen(self.widen(matrices).mT)

    def restore(self, means: Floats) -> Floats:
        """Fitted means (K, q) in the data's own columns and units (K, p)."""
        return self.centre + self.widen(means * self.scale)
