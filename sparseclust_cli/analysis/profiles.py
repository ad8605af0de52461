"""Each cluster's mean and spread on each feature, and how it differs from the other samples."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.matrices import Matrix, group_moments
from sparseclust_cli.numerics.moderated import PRIOR_FREEDOM


@dataclass(frozen=True)
class Profiles:
    sizes: Ints  # (K,)
    means: Floats  # (K, p)
    variances: Floats  # (K, p)

    @classmethod
    def of(cls, X: Matrix, labels: Ints, n_clusters: int, rows: Ints) -> "Profiles":
        """From the given rows of X (n, p) alone."""
        groups = np.full(len(labels), n_clusters)
        groups[rows] = labels[rows]
        means, variances = group_moments(X, groups, n_clusters + 1)
        return cls(np.bincount(labels[rows], minlength=n_clusters), means[:-1], variances[:-1])

    @cached_property
    def centre(self) -> Floats:
        return self.sizes @ self.means / self.sizes.sum()

    @cached_property
    def total_variances(self) -> Floats:
        return self.sizes @ (self.variances + (self.means - self.centre) ** 2) / self.sizes.sum()

    @cached_property
    def explained(self) -> Floats:
        """The share (p,) of each feature's variance that lies between the clusters."""
        between = self.sizes @ (self.means - self.centre) ** 2 / self.sizes.sum()
        return between / np.where(self.total_variances > 0, self.total_variances, 1)

    @cached_property
    def differences(self) -> Floats:
        """Each cluster's mean (K, p) less that of all other samples."""
        return (self.means - self.centre) * self.sizes.sum() / self._others

    @cached_property
    def effects(self) -> Floats:
        """The same in standard deviations: the root of the mean of the two sides' variances.

        A variance that rests on few samples is pulled towards the typical one, or the best markers
        of a small cluster would be whichever features happen to be flat in it.
        """
        inside, offsets = self.sizes[:, None], (self.means - self.centre) ** 2
        squares = self.sizes.sum() * self.total_variances - inside * (self.variances + offsets)
        outside = np.maximum(squares / self._others - offsets * (inside / self._others) ** 2, 0)
        pooled = self.sizes @ self.variances / max(self.sizes.sum() - len(self.sizes), 1)
        # Among few columns the units may differ, so there each is its own guide.
        typical = np.median(pooled) if len(pooled) >= 50 else pooled

        def steadied(variances: Floats, sizes: Ints) -> Floats:
            return (sizes * variances + PRIOR_FREEDOM * typical) / (sizes - 1 + PRIOR_FREEDOM)

        mean = (steadied(self.variances, inside) + steadied(outside, self._others)) / 2
        return self.differences / np.sqrt(np.maximum(mean, 1e-6 * self.total_variances + 1e-300))

    @cached_property
    def z_scores(self) -> Floats:
        """The effects (K, p) in standard errors."""
        return self.effects / np.sqrt(1 / np.maximum(self.sizes[:, None], 1) + 1 / self._others)

    @cached_property
    def marks(self) -> Ints:
        """The sign (K, p) of each effect that is larger than chance would give any feature; else 0."""
        z = self.z_scores
        return (np.sign(z) * (z * z > 2 * np.log(max(z.shape[1], 8)))).astype(np.int8)

    @property
    def _others(self) -> Ints:
        return np.maximum(self.sizes.sum() - self.sizes[:, None], 1)
