"""Tell a clinical table, whose columns are of several types and units, from an assay."""

import numpy as np
from scipy.special import pdtrc

from sparseclust_cli.common.thresholds import MOST_CLINICAL_FEATURES, MOST_GRADES
from sparseclust_cli.io.matrix import Values
from sparseclust_cli.io.storage import dense_columns
from sparseclust_cli.numerics.arrays import Floats, Mask

WIDEST = MOST_CLINICAL_FEATURES
#: Beside more measurements than this, one or two categories describe the samples of a small assay.
_SMALL_PANEL = 30
#: The features of one assay, on a log scale, differ in size and in spread by less than this factor.
_UNITS_APART = 5


def has_enough_categories(n_categories: int, n_columns: int) -> bool:
    """Whether so many categorical columns are a real part of a table of that width."""
    return n_categories > 0 and n_columns <= min(max(_SMALL_PANEL, 10 * n_categories), WIDEST)


def mixes_types(values: Values, columns: Mask) -> bool:
    """Whether the given columns (p,) mix continuous ones with 0/1 or graded ones."""
    if columns.sum() > WIDEST:
        return False
    X = _finite(dense_columns(values, np.flatnonzero(columns)))
    graded = is_graded(X)
    varied = _n_distinct(X) > 1
    if not (has_enough_categories(graded.sum(), varied.sum()) and (varied & ~graded).any()):
        return False
    return not (_are_whole_amounts(X) and _could_be_low_counts(X[:, graded]))


def mixes_units(X: Floats) -> bool:
    """Whether numeric columns (n, p) are in different units, as age, weight and creatinine are."""
    X = _finite(X)
    if mixes_types(X, np.ones(X.shape[1], dtype=bool)):
        return True
    X = X[:, _n_distinct(X) > 1]
    if X.shape[1] < 2 or (_are_whole_amounts(X) and _are_overdispersed(X)):
        return False
    spreads = np.nanstd(X, axis=0)
    sizes = np.abs(np.nanmean(X, axis=0)) + spreads
    return any(scale.max() > _UNITS_APART * scale.min() for scale in (spreads, sizes))


def is_graded(X: Floats) -> Mask:
    """The columns (p,) that hold a few whole numbers, each of them several times."""
    n_distinct = _n_distinct(X)
    few = n_distinct <= np.clip(len(X) // 4, 2, MOST_GRADES)
    return few & (n_distinct > 1) & ~(np.floor(X) < X).any(axis=0) & (len(X) > 4)


def _finite(X: Floats) -> Floats:
    """NaN for all that is unusable, and for numbers whose squares would overflow."""
    return np.where(np.abs(X) < 1e150, X, np.nan)


def _n_distinct(X: Floats) -> np.ndarray:
    ordered = np.sort(X, axis=0)
    return (ordered[1:] > ordered[:-1]).sum(axis=0) + 1


def _are_whole_amounts(X: Floats) -> bool:
    return not ((np.floor(X) < X) | (X < 0)).any()


def _are_overdispersed(X: Floats) -> bool:
    """Counts vary about as much as Poisson's or more. Age and height in whole units vary less."""
    return bool((np.nanvar(X, axis=0) > 0.5 * np.nanmean(X, axis=0)).all() and X.shape[1] >= 10)


def _could_be_low_counts(graded: Floats) -> bool:
    """Rare counts tail off. A category stops short: Poisson counts would often have been higher."""
    expected_above = len(graded) * pdtrc(np.nanmax(graded, axis=0), np.nanmean(graded, axis=0))
    # Where three are expected above, a count has none once in 20 times.
    stops_short = (expected_above >= 3) | (np.nanmin(graded, axis=0) > 0)
    return bool(stops_short.mean() < 1 / 3)
