"""Profiles of a table of mixed types, in which a category's effect is that of its most telling level."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sparseclust_cli.analysis.profiles import Profiles
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.matrices import block, group_moments
from sparseclust_cli.preprocessing.prepared import PreparedTable


@dataclass(frozen=True)
class Categories:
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
