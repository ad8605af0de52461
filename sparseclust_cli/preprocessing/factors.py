"""What a table's correlations look like: a few factors in independent noise, or more than that."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, standardize, unit_rows
from sparseclust_cli.numerics.spectrum import Spectrum

#: Simulated independent noise gives an excess under 0.02. Most real assays give 0.04 and more.
_MOST_EXCESS = 0.03
#: Among more factors than this, one of noise is likely to be the sparsest.
_MOST_FACTORS = 10
#: No more weak factors are taken out, since a long tail of them is what marks a correlated table.
_WEAK_FACTORS = 2
#: The edge of the noise is raised by 2%, since chance takes the largest singular value past it.
_EDGE_MARGIN = 1.02


@dataclass(frozen=True)
class Factors:
    #: Its factors are those that stand well clear of the noise.
    spectrum: Spectrum

    @classmethod
    def of(cls, X: Floats, whole: "Factors | None" = None) -> "Factors":
        """Factor X (n, p). `whole`, of a table with these rows and a few more, speeds that up."""
        return cls(Spectrum.of(standardize(X), whole.spectrum.pairs if whole else None))

    @cached_property
    def generous(self) -> Spectrum:
        """The spectrum with every component that is larger than noise alone would give."""
        count = count_above_noise(self.spectrum.values, self.spectrum.X.shape)
        if count <= self.spectrum.n_factors:
            return self.spectrum
        return replace(self.spectrum, n_factors=count)

    @property
    def sparsest_scores(self) -> Floats | None:
        return self.generous.sparsest_scores

    @cached_property
    def noise_is_independent(self) -> bool:
        """Whether the factors are few, and leave no more correlation than independent noise has.

        For such noise the mean squared eigenvalue is known (Marchenko and Pastur 1967).
        Columns and rows are scaled first, since independent noise need not be equally large.
        """
        X = self.spectrum.X
        count = min(self.generous.n_factors, self.spectrum.n_factors + _WEAK_FACTORS)
        if self.generous.n_factors > _MOST_FACTORS:
            return False
        left = self.spectrum.left[:, :count]
        freedom = max(len(X) - 1 - count, 1)
        residuals = standardize(X - left @ (left.T @ X))
        room = np.maximum(1 - 1 / len(X) - np.square(left).sum(axis=1), 0)
        residuals = (unit_rows(residuals) * np.sqrt(room)[:, None]).astype(np.float32)
        gram = residuals @ residuals.T if len(X) < X.shape[1] else residuals.T @ residuals
        excess = np.square(gram).sum() / np.trace(gram) ** 2 / (1 / freedom + 1 / X.shape[1]) - 1
        room_for_chance = 2 / sum(X.shape)  # It matters only in a small table.
        return bool(excess < _MOST_EXCESS + room_for_chance)

    @cached_property
    def scores(self) -> Floats:
        """An orthonormal basis (n, r) for all that stands clear of the noise."""
        if self.generous.n_factors > 1:
            return self.generous.clean_scores
        sparse = self.sparsest_scores
        only = self.spectrum.left[:, 0] if sparse is None else sparse
        return only[:, None] / np.linalg.norm(only)


def count_above_noise(values: Floats, shape: tuple[int, ...]) -> int:
    """How many singular values pass the edge of Marchenko and Pastur's law."""
    ratio = min(shape) / max(shape)
    edge = _EDGE_MARGIN * np.median(values) * (1 + np.sqrt(ratio)) / np.sqrt(1 - ratio / 3)
    return int((values > edge).sum())
