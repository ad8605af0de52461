"""Tell from a table's values alone what kind of measurement it holds."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import cbrt

from sparseclust_cli.numerics.arrays import Floats, Mask, standardize
from sparseclust_cli.numerics.matrices import Matrix, block, row_totals, stored_values
from sparseclust_cli.numerics.samples import standard_deviations

#: With fewer columns, a table is more likely a set of unlike measurements than one assay.
_FEW_COUNTS, FEW_FEATURES = 20, 50
#: A rating scale seldom has more points than this.
MOST_CODES = 10
#: Logarithms of real measurements stay below this, in any usual base.
_LARGEST_LOG = 40
#: The table is judged on evenly spread rows that hold about this many cells.
_CELLS = 2_000_000


class Kind(NamedTuple):
    transform: str
    #: What the values look like, and why: it completes "The values look like ...".
    reason: str


#: The transforms for amounts of something, which have a depth, and in which zero means undetected.
AMOUNTS = ("counts", "tpm", "intensities")


def recognise(X: Matrix) -> Kind:
    values = _Values(_without_wild_rows(typical_rows(X)))
    if values.X.shape[1] >= _FEW_COUNTS and values.are_counts:
        return Kind("counts", "raw counts (whole numbers, whose spread grows with their mean)")
    if values.X.shape[1] < FEW_FEATURES:
        return Kind("standardize", "separate measurements (there are few columns)")
    if values.are_shares_of_a_total:
        kind = "proportions of a whole" if values.X.max() <= 100 else "TPM or the like"
        return Kind("tpm", f"{kind} (every sample has the same total)")
    if values.are_amounts:
        if values.X.min() == 0 and np.mean(values.X == 0) > 0.01:
            return Kind("tpm", "TPM or the like (many zeros, no negative value, a long tail)")
        return Kind(
            "intensities", "linear intensities (a long tail, and more spread at high levels)"
        )
    if values.X.min() >= 0 and values.X.max() <= 1 and not values.are_whole:
        return Kind("proportions", "proportions (all lie between 0 and 1)")
    if values.have_mixed_units:
        return Kind("standardize", "mixed units (some columns vary far more than the rest)")
    return Kind(
        "none",
        "logarithms or the like (the columns share one scale, and are not skewed like amounts)",
    )


def typical_rows(X: Matrix) -> Floats:
    """A dense sample of rows, spread evenly over the rows' totals so that order plays no part."""
    n_rows, n_columns = X.shape
    step = int(n_rows / max(_CELLS / n_columns, 100)) or 1
    return block(X) if step == 1 else block(X, np.argsort(row_totals(X))[step // 2 :: step])


def few_valued(X: Floats) -> Mask:
    """The columns (p,) of X (n, p) that hold codes, such as yes or no, genotypes or ratings."""
    ordered = np.sort(np.where(np.isnan(X), np.fmin.reduce(X), X), axis=0)  # NaN adds no value.
    rises = np.diff(ordered, axis=0, prepend=-np.inf, append=np.inf) > 0
    n_values = rises.sum(axis=0) - 1
    n_lone = (rises[1:] & rises[:-1]).sum(axis=0)
    # A measurement that is often zero has few values too, but most of them occur only once.
    return np.asarray((n_values <= MOST_CODES) & (2 * n_lone <= n_values))


def skewed(X: Floats) -> Mask:
    """The columns (p,) with an upper tail as long as a log-normal's of log sd 0.3. NaN is left out."""
    deviations = X - np.nanmean(X, axis=0)
    deviations /= np.fmax.reduce(np.abs(deviations))  # So that no cube overflows.
    return np.asarray(np.nanmean(deviations**3, axis=0) > np.nanvar(deviations, axis=0) ** 1.5)


def has_codes(X: Floats) -> bool:
    """Whether over a tenth of the columns hold codes. In an assay a few rare features may seem to."""
    return bool(few_valued(X).mean() > 0.1)


def _without_wild_rows(X: Floats) -> Floats:
    """A few samples on another scale, such as unlogged ones, must not decide for the rest."""
    sizes = np.abs(X).mean(axis=1)
    wild = sizes > 10 * np.median(sizes)
    return X[~wild] if 0 < wild.mean() <= 0.1 else X


def added_constant(X: Matrix) -> float:
    """1 if somebody has added 1 to all these counts, so that it is their commonest value; else 0."""
    values = stored_values(X)
    whole_table = values.size == X.shape[0] * X.shape[1]
    return float(whole_table and values.min() == 1 and np.mean(values == 1) > np.mean(values == 2))


@dataclass(frozen=True)
class _Values:
    X: Floats  # (n, p)

    @cached_property
    def varying(self) -> Floats:
        return self.X[:, np.ptp(self.X, axis=0) > 0]

    @cached_property
    def spreads(self) -> Floats:
        return standard_deviations(self.varying)

    @cached_property
    def positive(self) -> Floats:
        return self.X[self.X > 0]

    @cached_property
    def are_whole(self) -> bool:
        return bool((np.rint(self.X) == self.X).all())

    @cached_property
    def are_counts(self) -> bool:
        """Codes, such as genotypes or ratings, vary less than Poisson counts of the same mean."""
        if not (self.are_whole and self.X.min() >= 0 and self.varying.size and self.X.max() > 5):
            return False
        means = self.varying.mean(axis=0) - added_constant(self.X)
        variances = self.spreads**2 * len(self.X) / (len(self.X) - 1)
        # Counts reach down to 0 or 1; intensities that were rounded or floored do not.
        reach_down = self.X.min() <= 1 and self.positive.min() <= 5
        return bool(reach_down and np.median(variances / means) > 0.8)

    @cached_property
    def are_shares_of_a_total(self) -> bool:
        totals = self.X.sum(axis=1)
        if self.X.min() < 0 or self.are_whole or not totals.all():
            return False
        # Arrays that were logged and then normalised also have equal totals, but no tail.
        return bool(np.ptp(totals) < 0.01 * totals.mean() and self.tail > 4 and not self.small_logs)

    @cached_property
    def small_logs(self) -> bool:
        return bool(self.X.max() < _LARGEST_LOG and self.X.sum(axis=1).mean() > 101)

    @cached_property
    def tail(self) -> float:
        """How many times the median positive value the largest thousandth are."""
        median, top = np.quantile(self.positive, [0.5, 0.999]) if self.positive.size else (1, 1)
        return float(top / median)

    @cached_property
    def are_amounts(self) -> bool:
        """Whether errors multiply, which skews each feature and widens it with its level.

        Subtracting a background leaves some negative values, but far from half.
        """
        if self.tail < (8 if self.X.max() > _LARGEST_LOG else 100) or np.mean(self.X < 0) > 0.35:
            return False
        if self.varying.shape[1] < 2:
            return False
        z = standardize(self.varying)
        skews = np.einsum("ij,ij,ij->j", z, z, z) / len(z)
        pair = standardize(cbrt(np.c_[np.abs(self.varying.mean(axis=0)), self.spreads]))
        widens = pair[:, 0] @ pair[:, 1] / len(pair) > 0.5
        return bool(widens and (np.median(skews) > 0.1 or len(z) < 10))

    @cached_property
    def have_mixed_units(self) -> bool:
        """On one log scale, the widest genes vary about ten times as much as the median one.

        Quartiles measure it too, since a few wild values are no unit. Nor is the gap between two
        groups, so a column counts as narrow if a third of its values lie close together.
        """
        if not self.varying.size:
            return False
        widths = np.subtract(*np.quantile(self.varying, [0.75, 0.25], axis=0)) / 1.35
        ordered = np.sort(self.varying, axis=0)
        third = max(len(self.X) // 3, min(len(self.X) - 1, 2))
        shortest = (ordered[third:] - ordered[:-third]).min(axis=0)
        widths = np.where(shortest > 0, np.minimum(widths, 2 * shortest), widths)
        typical = np.quantile(self.spreads, 0.5 if self.X.min() else 0.75)
        return bool(widths.max() > 20 * typical or np.quantile(widths, 0.95) > 5 * typical)
