"""Tell from a table's values alone what kind of measurement it holds."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import cbrt

from sparseclust_cli.common.thresholds import (
    FEWEST_ASSAY_FEATURES,
    FEWEST_COUNT_FEATURES,
    MOST_FEATURE_CODES,
)
from sparseclust_cli.numerics.arrays import Floats, Mask, standardize
from sparseclust_cli.numerics.matrices import Matrix, block, row_totals, stored_values
from sparseclust_cli.numerics.samples import standard_deviations

#: The transforms for amounts of something, which have a depth, and in which zero means undetected.
AMOUNTS = ("counts", "tpm", "intensities")

#: The table is judged on evenly spread rows that hold about this many cells, but on no fewer rows.
_CELLS = 2_000_000
_FEWEST_ROWS = 100
#: A few samples on another scale, such as unlogged ones, must not decide for the rest. They are so
#: many times the size of the median sample, and at most this share of all.
_WILD_SIZE = 10
_MOST_WILD_SHARE = 0.1
#: In an assay a few rare features may seem to hold codes, so over this share of the columns must.
_CODED_SHARE = 0.1

#: Counts go above this, and also reach down to it. Rounded or floored intensities do not reach down.
_SMALL_COUNT = 5
#: Poisson counts have a variance of 1 times their mean. Genotypes and ratings have less than this.
_LEAST_DISPERSION = 0.8
#: Shares of a whole add up to 1 or to this.
_PERCENT = 100
#: Samples have the same total if their totals differ by less than this share.
_SAME_TOTAL = 0.01
#: With over this share of zeros, amounts are taken for TPM or the like, and not for intensities.
_MANY_ZEROS = 0.01

#: Logarithms of real measurements stay below this, in any usual base.
_LARGEST_LOG = 40
#: The least `tail` of shares of one total, of other amounts, and of amounts that are small enough
#: to be logarithms. The less else speaks for amounts, the longer it must be.
_TAIL_OF_SHARES = 4
_TAIL_OF_AMOUNTS = 8
_TAIL_OF_SMALL_AMOUNTS = 100
#: Subtracting a background leaves some negative values, but far from half: at most this share.
_MOST_NEGATIVE_SHARE = 0.35
#: Errors that multiply widen a feature with its mean, by over this correlation, and give the median
#: feature over this skewness. Among fewer samples than the last, skewness is not asked for.
_LEAST_WIDENING = 0.5
_LEAST_SKEWNESS = 0.1
_FEWEST_FOR_SKEWNESS = 10

#: The interquartile range of a standard normal variable.
_NORMAL_IQR = 1.35
#: On one log scale, the widest genes vary about ten times as much as the median one. Units are mixed
#: if the widest column, or else a twentieth of the columns, vary so many times as much.
_WIDEST_RATIO = 20
_WIDE_RATIO = 5


class Kind(NamedTuple):
    transform: str
    #: What the values look like, and why: it completes "The values look like ...".
    reason: str


def recognise(X: Matrix) -> Kind:
    """Choose the transform that suits raw values (n, p), and give the reason."""
    values = _Values(_without_wild_rows(typical_rows(X)))
    if values.X.shape[1] >= FEWEST_COUNT_FEATURES and values.are_counts:
        return Kind("counts", "raw counts (whole numbers, whose spread grows with their mean)")
    if values.X.shape[1] < FEWEST_ASSAY_FEATURES:
        return Kind("standardize", "separate measurements (there are few columns)")
    if values.are_shares_of_a_total:
        kind = "proportions of a whole" if values.X.max() <= _PERCENT else "TPM or the like"
        return Kind("tpm", f"{kind} (every sample has the same total)")
    if values.are_amounts:
        if values.X.min() == 0 and np.mean(values.X == 0) > _MANY_ZEROS:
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
    step = int(n_rows / max(_CELLS / n_columns, _FEWEST_ROWS)) or 1
    return block(X) if step == 1 else block(X, np.argsort(row_totals(X))[step // 2 :: step])


def few_valued(X: Floats) -> Mask:
    """The columns (p,) of X (n, p) that hold codes, such as yes or no, genotypes or ratings."""
    ordered = np.sort(np.where(np.isnan(X), np.fmin.reduce(X), X), axis=0)  # NaN adds no value.
    rises = np.diff(ordered, axis=0, prepend=-np.inf, append=np.inf) > 0
    n_values = rises.sum(axis=0) - 1
    n_lone = (rises[1:] & rises[:-1]).sum(axis=0)
    # A measurement that is often zero has few values too, but most of them occur only once.
    return np.asarray((n_values <= MOST_FEATURE_CODES) & (2 * n_lone <= n_values))


def skewed(X: Floats) -> Mask:
    """The columns (p,) with an upper tail as long as a log-normal's of log sd 0.3. NaN is left out."""
    deviations = X - np.nanmean(X, axis=0)
    deviations /= np.fmax.reduce(np.abs(deviations))  # So that no cube overflows.
    return np.asarray(np.nanmean(deviations**3, axis=0) > np.nanvar(deviations, axis=0) ** 1.5)


def has_codes(X: Floats) -> bool:
    """Whether a real part of the columns of X (n, p) hold codes."""
    return bool(few_valued(X).mean() > _CODED_SHARE)


def _without_wild_rows(X: Floats) -> Floats:
    sizes = np.abs(X).mean(axis=1)
    wild = sizes > _WILD_SIZE * np.median(sizes)
    return X[~wild] if 0 < wild.mean() <= _MOST_WILD_SHARE else X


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
        """Whether the values are whole, reach down to 0 or 1, and vary as counts do."""
        if not (self.are_whole and self.varying.size):
            return False
        if self.X.min() < 0 or self.X.max() <= _SMALL_COUNT:
            return False
        means = self.varying.mean(axis=0) - added_constant(self.X)
        variances = self.spreads**2 * len(self.X) / (len(self.X) - 1)
        reach_down = self.X.min() <= 1 and self.positive.min() <= _SMALL_COUNT
        return bool(reach_down and np.median(variances / means) > _LEAST_DISPERSION)

    @cached_property
    def are_shares_of_a_total(self) -> bool:
        totals = self.X.sum(axis=1)
        if self.X.min() < 0 or self.are_whole or not totals.all():
            return False
        are_equal = np.ptp(totals) < _SAME_TOTAL * totals.mean()
        # Arrays that were logged and then normalised also have equal totals, but no tail.
        return bool(are_equal and self.tail > _TAIL_OF_SHARES and not self.small_logs)

    @cached_property
    def small_logs(self) -> bool:
        """Whether the values are small enough for logarithms, and add up to more than percentages."""
        return bool(self.X.max() < _LARGEST_LOG and self.X.sum(axis=1).mean() > _PERCENT + 1)

    @cached_property
    def tail(self) -> float:
        """How many times the median positive value the largest thousandth are."""
        median, top = np.quantile(self.positive, [0.5, 0.999]) if self.positive.size else (1, 1)
        return float(top / median)

    @cached_property
    def are_amounts(self) -> bool:
        """Whether errors multiply, which skews each feature and widens it with its mean."""
        least_tail = _TAIL_OF_AMOUNTS if self.X.max() > _LARGEST_LOG else _TAIL_OF_SMALL_AMOUNTS
        if self.tail < least_tail or np.mean(self.X < 0) > _MOST_NEGATIVE_SHARE:
            return False
        if self.varying.shape[1] < 2:
            return False
        z = standardize(self.varying)
        skews = np.einsum("ij,ij,ij->j", z, z, z) / len(z)
        pair = standardize(cbrt(np.c_[np.abs(self.varying.mean(axis=0)), self.spreads]))
        widens = pair[:, 0] @ pair[:, 1] / len(pair) > _LEAST_WIDENING
        is_skewed = np.median(skews) > _LEAST_SKEWNESS or len(z) < _FEWEST_FOR_SKEWNESS
        return bool(widens and is_skewed)

    @cached_property
    def have_mixed_units(self) -> bool:
        """Whether some columns vary far more than the rest.

        Quartiles measure it too, since a few wild values are no unit. Nor is the gap between two
        groups, so a column counts as narrow if a third of its values lie close together.
        """
        if not self.varying.size:
            return False
        widths = np.subtract(*np.quantile(self.varying, [0.75, 0.25], axis=0)) / _NORMAL_IQR
        ordered = np.sort(self.varying, axis=0)
        third = max(len(self.X) // 3, min(len(self.X) - 1, 2))
        shortest = (ordered[third:] - ordered[:-third]).min(axis=0)
        widths = np.where(shortest > 0, np.minimum(widths, 2 * shortest), widths)
        typical = np.quantile(self.spreads, 0.5 if self.X.min() else 0.75)
        one_is_wide = widths.max() > _WIDEST_RATIO * typical
        return bool(one_is_wide or np.quantile(widths, 0.95) > _WIDE_RATIO * typical)
