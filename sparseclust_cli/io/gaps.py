"""Cells that hold no usable value: refuse them, or drop or fill them as the user asks."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError, count, listing, shorten
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io import mixed, storage
from sparseclust_cli.io.matrix import Matrix, Values
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, batches

FillRule = Literal["median", "commonest", "lowest", "half lowest"]
_FILLS = {
    "median": "the feature's median",
    "commonest": "the feature's commonest level",
    "lowest": "the feature's lowest value",
    "half lowest": "half the feature's smallest value, since a zero or a gap here means too little to measure",
}
#: A refusal names so many cells.
_SHOWN = 3
#: Columns are made dense in batches of about so many cells.
_CELLS = 2**22


@dataclass
class MissingCells:
    """What was done about the unusable cells."""

    #: The samples (n,) that remain.
    kept: Mask
    #: The row and the column of each cell that remains, and holds no measurement.
    rows: Ints = field(default_factory=lambda: np.zeros(0, int))
    columns: Ints = field(default_factory=lambda: np.zeros(0, int))
    rule: FillRule | None = None
    #: What the rule gives for each feature (p,).
    fills: Floats | None = None

    def mask(self, used: Mask) -> Values | None:
        """The cells as a boolean `csr_array` over the used columns (p,); None if there are none."""
        if not (inside := used[self.columns]).any():
            return None
        from scipy.sparse import csr_array

        places = self.rows[inside], (np.cumsum(used) - 1)[self.columns[inside]]
        return csr_array((inside[inside], places), shape=(len(self.kept), int(used.sum())))


def settle_gaps(
    matrix: Matrix, samples: list[str], features: list[str], options: ReadOptions
) -> MissingCells:
    """Refuse, drop or impute the unusable cells. It may change the matrix, or set features aside."""
    _blank_codes(matrix, options)
    rows, columns = storage.unusable(matrix.values, matrix.in_use)
    kept = np.ones(len(samples), dtype=bool)
    if options.missing == "keep":
        if (garbled := _is_garbled(matrix, rows, columns, spare_minus_infinity=True)).any():
            raise InputError(_refusal(matrix, samples, features, rows[garbled], columns[garbled]))
        storage.put(matrix.values, rows, columns, np.nan)
        return MissingCells(kept, rows, columns)
    if options.missing == "drop-rows":
        kept[rows] = False
        if len(rows):
            names = listing(samples[row] for row in np.unique(rows))
            n_dropped = count(int((~kept).sum()), "sample")
            matrix.notes.append(f"Dropped {n_dropped} with unusable cells: {names}.")
        return MissingCells(kept)
    gaps = MissingCells(kept, rows, columns, _rule(matrix, options))
    asked = gaps.rule is not None
    # A mixed table is filled unasked, since its model leaves the filled cells out.
    is_plain = not (asked or options.missing or options.categorical or options.for_prediction)
    if is_plain and _is_mixed(matrix):
        gaps.rule = "median"
    if not asked and (left := ~_is_excused(matrix, gaps, options)).any():
        if options.missing != "drop-columns":
            raise InputError(_refusal(matrix, samples, features, rows[left], columns[left]))
        matrix.aside |= dict.fromkeys(np.unique(columns[left]).tolist(), "unusable cells")
    if gaps.rule or len(rows):
        _fill(matrix, gaps, options, announce=asked)
        _warn_of_thin_samples(matrix, gaps, samples)
    return gaps


def impute_within(X: Floats, filled: Values, fills: Floats, by_mode: Sequence[bool]) -> Floats:
    """Impute the `filled` cells of X (n, p) again from its own rows, in place.

    Returns each feature's new value (p,). One without a measurement here keeps that of `fills`.
    """
    fills = fills.copy()
    cells = filled.tocsc()
    for j in np.flatnonzero(np.diff(cells.indptr)).tolist():
        rows = cells.indices[cells.indptr[j] : cells.indptr[j + 1]]
        if len(known := np.sort(np.delete(X[:, j], rows))):
            levels, times = np.unique(known, return_counts=True)
            # The lower median is a value that occurs, so a grade stays a grade.
            fills[j] = levels[times.argmax()] if by_mode[j] else known[(len(known) - 1) // 2]
            X[rows, j] = fills[j]
    return fills


def _blank_codes(matrix: Matrix, options: ReadOptions) -> None:
    """Put NaN for the numbers that stand for a missing value."""
    codes = np.atleast_1d(np.asarray(options.missing_code, dtype=float)).tolist()
    if not (codes or matrix.zeros_are_missing):
        return
    if matrix.zeros_are_missing or 0 in codes:
        matrix.values = storage.standard(matrix.values, sparse=False, borrowed=False)
    numeric = matrix.in_use
    numeric[list(matrix.levels)] = False
    for code in codes:
        rows, columns = storage.cells_equal_to(matrix.values, code, numeric)
        storage.put(matrix.values, rows, columns, np.nan)
        matrix.notes.append(f"The value {code:g} means missing, in {count(len(rows), 'cell')}.")
    if matrix.zeros_are_missing:
        matrix.values[matrix.values == 0] = np.nan


def _rule(matrix: Matrix, options: ReadOptions) -> FillRule | None:
    """The rule that the user or the format asks for."""
    if matrix.zeros_are_missing and options.missing in (None, "impute", "lowest"):
        return "half lowest"
    if options.missing == "lowest":
        return "lowest"
    if (options.missing or matrix.missing) == "impute":
        return "commonest" if options.categorical else "median"
    return None


def _is_mixed(matrix: Matrix) -> bool:
    return bool(matrix.levels) or (
        not matrix.is_assay and mixed.mixes_types(matrix.values, matrix.in_use)
    )


def _is_excused(matrix: Matrix, gaps: MissingCells, options: ReadOptions) -> Mask:
    """The gaps that are filled unasked: in a mixed table, or in a sample that has no value at all."""
    if options.missing == "refuse" or options.for_prediction:
        return np.zeros(len(gaps.rows), dtype=bool)
    missing = ~_is_garbled(matrix, gaps.rows, gaps.columns)
    if gaps.rule:
        return missing
    empty = np.bincount(gaps.rows[missing], minlength=len(gaps.kept)) == matrix.in_use.sum()
    return empty[gaps.rows]


def _is_garbled(
    matrix: Matrix, rows: Ints, columns: Ints, spare_minus_infinity: bool = False
) -> Mask:
    """Which of the cells hold text or infinity, and so are not simply missing."""
    held = storage.take(matrix.values, rows, columns)
    garbled = held == np.inf if spare_minus_infinity else np.isinf(held)
    return garbled if matrix.text_cells is None else garbled | matrix.text_cells[rows, columns]


def _fill(matrix: Matrix, gaps: MissingCells, options: ReadOptions, announce: bool) -> None:
    """Fill the cells, and set aside the features that have nothing to fill them with."""
    fills = _fill_values(matrix, gaps.rule or ("commonest" if options.categorical else "median"))
    if gaps.rule == "half lowest" and options.for_prediction:
        # A model needs the feature, though no new sample shows it.
        fills[np.isnan(fills)] = np.fmin.reduce(fills[gaps.columns], initial=np.nan)
    rows = gaps.rows
    columns = gaps.columns
    values = fills[columns]
    logged = storage.take(matrix.values, rows, columns) == -np.inf
    if announce and logged.any():
        # A feature's own lowest value would erase the difference between present and absent.
        floor = np.fmin.reduce(_fill_values(matrix, "lowest")[columns[logged]])
        values[logged] = fills[columns[logged]] = floor
        if not np.isnan(floor):
            matrix.notes.append(
                f"Filled {count(int(logged.sum()), 'cell')} of minus infinity with {floor:.6g}, "
                "the lowest value of the features that have such cells."
            )
    matrix.aside |= dict.fromkeys(np.unique(columns[np.isnan(values)]).tolist(), "never measured")
    done = matrix.in_use[columns]
    if announce and gaps.rule and (n_others := int((done & ~logged).sum())):
        matrix.notes.append(f"Filled {count(n_others, 'unusable cell')} with {_FILLS[gaps.rule]}.")
    gaps.rows = rows[done]
    gaps.columns = columns[done]
    gaps.fills = fills if gaps.rule else None
    storage.put(matrix.values, gaps.rows, gaps.columns, values[done])


def _fill_values(matrix: Matrix, rule: FillRule) -> Floats:
    """For each feature (p,); NaN where it has no finite value."""
    used = np.flatnonzero(matrix.in_use)
    fills = np.full(matrix.values.shape[1], np.nan)
    is_mixed = _is_mixed(matrix)
    for part in batches(len(used), matrix.values.shape[0], _CELLS):
        known = _known(matrix, used[part])
        if rule in ("lowest", "half lowest"):
            fills[used[part]] = known.min() / (2 if rule == "half lowest" else 1)
        else:
            fills[used[part]] = known.median()
        # The median of a category's codes may be no level at all.
        by_mode = np.isin(used[part], list(matrix.levels)) | (rule == "commonest")
        if is_mixed and rule == "median":
            by_mode |= mixed.is_graded(known.to_numpy())
        if by_mode.any():
            fills[used[part][by_mode]] = known.loc[:, by_mode].mode().reindex([0]).iloc[0]
    return fills


def _known(matrix: Matrix, columns: Ints) -> pd.DataFrame:
    block = storage.dense_columns(matrix.values, columns)
    return pd.DataFrame(np.where(np.isfinite(block), block, np.nan))


def _warn_of_thin_samples(matrix: Matrix, gaps: MissingCells, samples: list[str]) -> None:
    n_features = int(matrix.in_use.sum())
    share = np.bincount(gaps.rows, minlength=len(samples)) / max(n_features, 1)
    if len(empty := np.flatnonzero(share == 1)):
        names = listing(samples[i] for i in empty)
        matrix.notes.append(
            f"No value at all was measured in {count(len(empty), 'sample')}: {names}."
        )
    thin = np.flatnonzero((share > max(0.75, 1.5 * np.median(share))) & (share < 1))
    if n_features >= 10 and len(thin):
        matrix.warn(
            f"Over three quarters of the values of {count(len(thin), 'sample')} were missing and "
            f"are filled in, which may set them apart: {listing(samples[i] for i in thin)}."
        )


def _fall_in_low_features(matrix: Matrix, columns: Ints) -> bool:
    """Whether the features with gaps have lower means than chance allows, as under a detection limit."""
    used = np.flatnonzero(matrix.in_use)
    parts = batches(len(used), matrix.values.shape[0], _CELLS)
    with np.errstate(over="ignore", invalid="ignore"):
        means = np.concatenate([_known(matrix, used[part]).mean() for part in parts])
    weights = np.bincount(columns, minlength=matrix.values.shape[1])[used][~np.isnan(means)]
    if not weights.any():
        return False
    ranks = (pd.Series(means).dropna().rank().to_numpy() - 0.5) / len(weights)
    weights = weights / weights.sum()
    # By chance a rank is uniform, with variance 1/12. Among many gaps a slight lean means nothing.
    return bool(weights @ ranks < 0.5 - max(3 * np.sqrt(weights @ weights / 12), 0.05))


def _refusal(
    matrix: Matrix, samples: list[str], features: list[str], rows: Ints, columns: Ints
) -> str:
    def complaint(row: int, column: int) -> str:
        problem = "missing" if np.isnan(matrix.values[row, column]) else "infinite"
        return (
            f"sample '{shorten(samples[row])}', feature '{shorten(features[column])}' is {problem}"
        )

    cells = zip(rows[:_SHOWN].tolist(), columns[:_SHOWN].tolist())
    examples = "; ".join((matrix.complaint or complaint)(*cell) for cell in cells)
    more = f"; and {len(rows) - _SHOWN:,} more" if len(rows) > _SHOWN else ""
    if (storage.take(matrix.values, rows, columns) == -np.inf).any():
        advice = (
            "Minus infinity is the logarithm of zero, so it stands for the lowest values. "
            f"Give the values before the logarithm, or pass {option('missing', 'lowest')}"
        )
    elif matrix.zeros_are_missing:
        advice = f"Mend the file, or pass {option('missing', 'lowest')}"
    elif _fall_in_low_features(matrix, columns):
        advice = (
            "The gaps fall mostly in features whose values are low, so they probably stand for "
            f"too little to measure. Pass {option('missing', 'lowest')}"
        )
    else:
        advice = f"Mend the file, or pass {option('missing', 'impute')}"
    return (
        f"{examples}{more}. {advice}, {option('missing', 'drop-rows')} "
        f"(loses {count(len(np.unique(rows)), 'sample')}) or {option('missing', 'drop-columns')} "
        f"(loses {count(len(np.unique(columns)), 'feature')})"
    )
