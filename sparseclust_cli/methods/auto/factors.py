"""What a table's correlations look like: a few factors in independent noise, or more than that."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sparseclust_cli.methods.spike_slab.spectrum import Spectrum
from sparseclust_cli.numerics.arrays import Floats, standardize, unit_rows

#: Simulated independent noise gives an excess under 0.02. Most real assays give 0.04 and more.
_LEAST_EXCESS, _MOST_EXCESS = 0.005, 0.03
#: Among more factors than this, one of noise is likely to be the sparsest.
_STRONGEST = 10


@dataclass(frozen=True)
class Factors:
    #: Its factors are all the components above the largest that noise alone would give.
    spectrum: Spectrum
    #: How many of them pass the stricter threshold of `Spectrum`.
    n_strong: int

    @classmethod
    def of(cls, X: Floats) -> "Factors":
        spectrum = Spectrum.of(standardize(X))
        values, ratio = spectrum.values, min(X.shape) / max(X.shape)
        # By the law of Marchenko and Pastur, with a little room for chance.
        edge = 1.02 * np.median(values) * (1 + np.sqrt(ratio)) / np.sqrt(1 - ratio / 3)
        count = max(int((values > edge).sum()), spectrum.n_factors)
        return cls(replace(spectrum, n_factors=count), spectrum.n_factors)

    @property
    def count(self) -> int:
        return self.spectrum.n_factors

    @cached_property
    def noise_is_independent(self) -> bool:
        """Whether what the factors leave is as uncorrelated as independent noise would be.

        For such noise the mean squared eigenvalue is known (Marchenko and Pastur 1967). Only two weak factors are
        taken out, since a long tail of them is what marks a correlated table. Columns and
        rows are scaled first, since noise may be independent without being equally large.
        """
        X, left = self.spectrum.X, self.spectrum.left[:, : min(self.count, self.n_strong + 2)]
        freedom = len(X) - 1 - left.shape[1]
        if freedom < 2:
            return True
        residuals = standardize(X - left @ (left.T @ X))
        room = np.maximum(1 - 1 / len(X) - np.square(left).sum(axis=1), 0)
        residuals = (unit_rows(residuals) * np.sqrt(room)[:, None]).astype(np.float32)
        gram = residuals @ residuals.T if len(X) < X.shape[1] else residuals.T @ residuals
        concentration = np.square(gram).sum() / np.trace(gram) ** 2
        excess = concentration / (1 / freedom + 1 / X.shape[1]) - 1
        # In a very wide table chance spreads the eigenvalues by only n / p, so less is allowed.
        allowed = min(_MOST_EXCESS, _LEAST_EXCESS + len(X) / X.shape[1])
        return bool(excess < allowed + 2 / sum(X.shape))

    def sparsest_scores(self) -> Floats | None:
        """The sparse direction (n,), looked for among the strongest factors only."""
        return replace(self.spectrum, n_factors=min(self.count, _STRONGEST)).sparsest_scores

    @cached_property
    def scores(self) -> Floats:
        """An orthonormal basis (n, r) for all that stands clear of the noise."""
        if self.count > 1:
            return self.spectrum.clean_scores
        sparse = self.spectrum.sparsest_scores
        only = self.spectrum.left[:, 0] if sparse is None else sparse
        return only[:, None] / np.linalg.norm(only)
