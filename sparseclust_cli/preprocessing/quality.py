"""What each sample's raw values say about its quality, before any clustering."""

from dataclasses import dataclass

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Mask
from sparseclust_cli.numerics.matrices import Matrix, nonzero_shares, row_totals, stored_values

#: A sample is nearly empty below these shares of a typical sample's features and of its total. Both
#: must hold: a simple community has few features, and a shallow library may still show most of them.
_FEW_DETECTED = 0.25
_LITTLE_SIGNAL = 0.05


@dataclass(frozen=True)
class Quality:
    #: The share (n,) of each sample's values that were missing, and are filled in.
    missing: Floats
    #: The share (n,) that were measured, and for amounts, were above zero.
    detected: Floats
    #: The total (n,) of the measured values; None unless they are amounts.
    totals: Floats | None

    @classmethod
    def of(cls, raw: Matrix, filled: Matrix | None, are_amounts: bool) -> "Quality":
        """Measure raw values (n, p). `filled` is a sparse mask of the cells that were imputed."""
        missing = np.zeros(raw.shape[0]) if filled is None else row_totals(filled) / raw.shape[1]
        if not are_amounts:
            return cls(missing, 1 - missing, None)
        detected = nonzero_shares(raw)
        totals = row_totals(raw if stored_values(raw).min(initial=0) >= 0 else abs(raw))
        if filled is not None:
            fills = filled.multiply(raw).tocsr()
            detected = detected - row_totals(fills != 0) / raw.shape[1]
            totals = (totals - row_totals(abs(fills))).clip(0)
        return cls(missing, detected, totals)

    def among(self, rows: Mask) -> "Quality":
        totals = None if self.totals is None else self.totals[rows]
        return Quality(self.missing[rows], self.detected[rows], totals)

    @property
    def is_of_amounts(self) -> bool:
        return self.totals is not None

    @property
    def empty(self) -> Mask:
        """The samples (n,) with next to nothing in them, such as droplets and failed libraries."""
        few = self.detected < _FEW_DETECTED * _typical(self.detected)
        if self.totals is None:
            return few
        return few & (self.totals < _LITTLE_SIGNAL * _typical(self.totals))


def _typical(values: Floats) -> float:
    """The median weighted by the values themselves, which any number of empty samples leave alone."""
    ordered = np.sort(values)
    return float(ordered[np.searchsorted(ordered.cumsum(), ordered.sum() / 2)])
