"""Each cluster's mean and spread on each feature, and how it differs from the other samples.

In a table of mixed types, a category's effect is that of its most telling level.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from sparseclust_cli.common.thresholds import FEWEST_ASSAY_FEATURES
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.matrices import Matrix, block, group_moments
from sparseclust_cli.numerics.moderated import PRIOR_FREEDOM
from sparseclust_cli.preprocessing.prepared import PreparedTable

#: The family-wise error of the threshold for a marker, over both tails.
_ALPHA = 0.05
#: From so many clusters for each subject on average, most subjects span the clusters, as in single
#: cells. Then each is its own control, and the samples count as independent.
_CLUSTERS_PER_SUBJECT = 1.5
#: Imputed values cannot show that a feature is high, so this share of the high side must be measured.
_LEAST_MEASURED = 0.5


@dataclass(frozen=True)
class Profiles:
    sizes: Ints  # (K,)
    means: Floats  # (K, p)
    variances: Floats  # (K, p)
    #: The share (K, p) of the values that are measured, and not filled in.
    measured: Floats
    #: How many independent samples (K,) each cluster has: its subjects, if some are repeated.
    independent: Ints
    #: Whether the features may be on one scale, so that they can lend each other their variance.
    shares_units: bool = True

    @classmethod
    def of(
        cls,
        X: Matrix,
        labels: Ints,
        n_clusters: int,
        rows: Ints,
        filled: Matrix | None = None,
        subjects: Ints | None = None,
    ) -> "Profiles":
        """Describe the clusters (n,) from the given rows of X (n, p) alone."""
        groups = np.full(len(labels), n_clusters)
        groups[rows] = labels[rows]
        means, variances = group_moments(X, groups, n_clusters + 1)
        sizes = independent = np.bincount(labels[rows], minlength=n_clusters)
        imputed = np.zeros_like(means)
        if filled is not None:
            imputed = group_moments(filled * 1.0, groups, len(means))[0]
        if subjects is not None:
            pairs = np.unique(np.c_[labels[rows], subjects[rows]], axis=0)
            if len(pairs) < _CLUSTERS_PER_SUBJECT * len(np.unique(pairs[:, 1])):
                independent = np.bincount(pairs[:, 0], minlength=n_clusters)
        return cls(
            sizes=sizes,
            means=means[:-1],
            variances=variances[:-1],
            measured=1 - imputed[:-1],
            independent=independent,
        )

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
        """The differences (K, p) over the root of the mean of the two sides' variances.

        A variance that rests on few samples is pulled towards the typical one, or the best markers
        of a small cluster would be whichever features happen to be flat in it.
        """
        inside = self.sizes[:, None]
        offsets = (self.means - self.centre) ** 2
        squares = self.sizes.sum() * self.total_variances - inside * (self.variances + offsets)
        outside = np.maximum(squares / self._others - offsets * (inside / self._others) ** 2, 0)
        pooled = self.sizes @ self.variances / max(self.sizes.sum() - len(self.sizes), 1)
        # Among few columns the units may differ, so there each is its own guide.
        typical = (
            np.median(pooled)
            if self.shares_units and len(pooled) >= FEWEST_ASSAY_FEATURES
            else pooled
        )

        def moderated(variances: Floats, sizes: Ints) -> Floats:
            return (sizes * variances + PRIOR_FREEDOM * typical) / (sizes - 1 + PRIOR_FREEDOM)

        mean = (moderated(self.variances, inside) + moderated(outside, self._others)) / 2
        return self.differences / np.sqrt(np.maximum(mean, 1e-6 * self.total_variances + 1e-300))

    @cached_property
    def marks(self) -> Ints:
        """The sign (K, p) of each effect that is larger than chance would give any feature; else 0.

        This is the one threshold for a marker. It is Bonferroni-corrected: about 5% family-wise
        error among features that are independent of the clustering.
        """
        inside = np.maximum(self.independent[:, None], 1)
        outside = np.maximum(self.independent.sum() - inside, 1)
        # Two clusters make only one comparison. Student's tail allows for an estimated variance.
        n_tests = self.means.shape[1] * (len(inside) if len(inside) > 2 else 1)
        freedom = np.minimum(4 * np.minimum(inside, outside), inside + outside) - 2
        critical = -stdtrit(freedom + 2 * PRIOR_FREEDOM, _ALPHA / 2 / n_tests)
        threshold = critical * np.sqrt(1 / inside + 1 / outside)
        others = (self.sizes @ self.measured - self.sizes[:, None] * self.measured) / self._others
        is_seen = np.where(self.effects > 0, self.measured, others) >= _LEAST_MEASURED
        is_marked = (np.abs(self.effects) > threshold) & is_seen & (self.sizes[:, None] > 0)
        return (np.sign(self.effects) * is_marked).astype(np.int8)

    def marks_like(self, other: "Profiles") -> Ints:
        """These profiles' marks (K, p) for the clusters, and any levels, that the other's effects refer to."""
        return self.marks[: len(other.sizes)]

    @property
    def _others(self) -> Ints:
        return np.maximum(self.sizes.sum() - self.sizes[:, None], 1)


@dataclass(frozen=True)
class Categories:
    """A table of mixed types with its categories as indicators, to describe clusters by."""

    #: The table (n, d) with a 0/1 column for each level in place of each categorical feature.
    X: Floats
    #: Each column's feature (d,), and the raw value that it indicates; NaN for a measurement.
    owners: Ints
    levels: Floats

    @classmethod
    def of(cls, table: PreparedTable) -> "Categories | None":
        if table.codes is None:
            return None
        raw = block(table.raw)
        values = table.measured()
        parts = []
        levels = []
        for j, is_code in enumerate(table.codes):
            seen = ~np.isnan(values[:, j])
            found = np.unique(raw[seen, j]) if is_code and seen.any() else np.array([np.nan])
            levels.append(found[1:] if found.tolist() == [0, 1] else found)  # 0 is only "not 1".
            part = values[:, [j]] if np.isnan(found[0]) else raw[:, [j]] == levels[-1]
            # A missing value gets the mean, which is in no cluster's favour.
            parts.append(np.where(seen[:, None], part, part[seen].sum(axis=0) / max(seen.sum(), 1)))
        owners = np.repeat(np.arange(len(levels)), [len(found) for found in levels])
        return cls(np.hstack(parts), owners, np.concatenate(levels))

    def profiles(self, plain: Profiles, labels: Ints, rows: Ints) -> "LevelProfiles":
        means, variances = group_moments(self.X[rows], labels[rows], len(plain.sizes))
        wide = replace(
            plain,
            means=means,
            variances=variances,
            measured=plain.measured[:, self.owners],
            shares_units=False,
        )
        # Of two levels, one is as raised as the other is lowered; the raised one is named.
        strengths = np.abs(wide.effects) + 1e-6 * wide.effects
        columns = [np.flatnonzero(self.owners == j) for j in range(plain.means.shape[1])]
        chosen = np.column_stack([own[strengths[:, own].argmax(axis=1)] for own in columns])
        return LevelProfiles(**vars(plain), wide=wide, chosen=chosen, levels=self.levels[chosen])


@dataclass(frozen=True, kw_only=True)
class LevelProfiles(Profiles):
    """Profiles in which a category is represented by its most telling level in each cluster."""

    #: The profiles of every level, the one (K, p) that is chosen for each effect, and its raw value.
    wide: Profiles
    chosen: Ints
    levels: Floats

    @cached_property
    def differences(self) -> Floats:
        return np.take_along_axis(self.wide.differences, self.chosen, axis=1)

    @cached_property
    def effects(self) -> Floats:
        return np.take_along_axis(self.wide.effects, self.chosen, axis=1)

    def marks_like(self, other: Profiles) -> Ints:
        assert isinstance(other, LevelProfiles)
        return np.take_along_axis(self.wide.marks[: len(other.sizes)], other.chosen, axis=1)

    @cached_property
    def marks(self) -> Ints:
        return np.take_along_axis(self.wide.marks, self.chosen, axis=1)
