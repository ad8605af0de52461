"""What a table's correlations look like: a few factors in independent noise, or more than that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparseclust_cli.methods.spike_slab.spectrum import Spectrum
from sparseclust_cli.numerics.arrays import Floats, standardize, unit_rows

#: Simulated independent noise gives an excess under 0.02. Real assays give 0.04 and more.
_MOST_EXCESS = 0.03


@dataclass(frozen=True)
class Factors:
    spectrum: Spectrum

    @classmethod
    def of(cls, X: Floats) -> "Factors":
        return cls(Spectrum.of(standardize(X)))

    @property
    def count(self) -> int:
        return self.spectrum.n_factors

    @cached_property
    def noise_is_independent(self) -> bool:
        """Whether what the factors leave is as uncorrelated as independent noise would be.

        For such noise the mean squared eigenvalue is known (Marchenko and Pastur 1967). Columns and
        rows are scaled first, since noise may be independent without being equally large.
        """
        X, values = self.spectrum.X, self.spectrum.values
        # A weak factor or two may stand above the noise's edge without having been counted.
        edge = (1 + np.sqrt(min(X.shape) / max(X.shape))) * np.median(values)
        left = self.spectrum.left[:, : self.count + (values[self.count :][:2] > edge).sum()]
        freedom = len(X) - 1 - left.shape[1]
        if freedom < 2:
            return True
        residuals = standardize(X - left @ (left.T @ X))
        room = np.maximum(1 - 1 / len(X) - np.square(left).sum(axis=1), 0)
        residuals = (unit_rows(residuals) * np.sqrt(room)[:, None]).astype(np.float32)
        gram = residuals @ residuals.T if len(X) < X.shape[1] else residuals.T @ residuals
        concentration = np.square(gram).sum() / np.trace(gram) ** 2
        excess = concentration / (1 / freedom + 1 / X.shape[1]) - 1
        return bool(excess < _MOST_EXCESS + 2 / sum(X.shape))

    @cached_property
    def scores(self) -> Floats:
        """An orthonormal basis (n, r) for all that stands clear of the noise."""
        sparse = self.spectrum.sparsest_scores
        if self.count > 1:
            return self.spectrum.clean_scores
        only = self.spectrum.left[:, 0] if sparse is None else sparse
        return only[:, None] / np.linalg.norm(only)
