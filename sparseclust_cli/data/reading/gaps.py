"""Cells that hold no usable value: refuse them, or drop or fill them as the user asks."""

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError, count, listing, shorten
from sparseclust_cli.data.reading.matrix import Matrix
from sparseclust_cli.data.reading.options import ReadOptions
from sparseclust_cli.data.reading.storage import dense_columns, unusable
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, batches

_SHOWN = 3


def settle_gaps(
    matrix: Matrix, samples: list[str], features: list[str], options: ReadOptions
) -> Mask:
    """Returns the samples to keep. It may fill the matrix, or set features aside."""
    used = matrix.in_use
    if matrix.zeros_are_missing:
        matrix.values[matrix.values == 0] = np.nan
    rows, columns = unusable(matrix.values, used)
    kept = np.ones(len(samples), dtype=bool)
    if not len(rows):
        return kept
    rule = options.missing or ("lowest" if matrix.zeros_are_missing else "refuse")
    if rule == "refuse":
        raise InputError(_refusal(matrix, samples, features, rows, columns))
    if rule == "drop-rows":
        kept[rows] = False
        names = listing(samples[row] for row in np.unique(rows))
        matrix.notes.append(
            f"Dropped {count(int((~kept).sum()), 'sample')} with unusable cells: {names}."
        )
        return kept
    if rule != "drop-columns":
        filled = _fill(matrix, rows, columns, rule == "lowest", options)
        share = np.bincount(rows[filled], minlength=len(samples)) / used.sum()
        if used.sum() >= 10 and len(
            thin := np.flatnonzero(share > max(0.75, 1.5 * np.median(share)))
        ):
            matrix.warn(
                f"Over three quarters of the values of {count(len(thin), 'sample')} were missing and "
                f"are filled in, which may set them apart: {listing(samples[i] for i in thin)}."
            )
        columns = columns[~filled]
    matrix.aside |= dict.fromkeys(np.unique(columns).tolist(), "unusable cells")
    return kept


def _fill(matrix: Matrix, rows: Ints, columns: Ints, low: bool, options: ReadOptions) -> Mask:
    """Fill the given cells, and return which ones could be."""
    affected, which = np.unique(columns, return_inverse=True)
    lowest, typical = _summaries(matrix, affected, options.categorical)
    logged = np.asarray(matrix.values[rows, columns]).ravel() == -np.inf
    fills: Floats
    if matrix.zeros_are_missing:
        if options.for_prediction:  # A model needs the feature, though no new sample shows it.
            lowest[np.isnan(lowest)] = np.fmin.reduce(lowest)
        fills = lowest[which] / 2
        rule = "half the feature's smallest value, since a zero here means too little to measure"
    elif low:
        fills, rule = lowest[which], "the feature's lowest value"
    else:
        fills = typical[which]
        rule = f"the feature's {'commonest level' if options.categorical else 'median'}"
    if logged.any():
        # A feature's own lowest value would erase the difference between present and absent.
        fills[logged] = floor = np.fmin.reduce(lowest[which[logged]])
        if not np.isnan(floor):
            matrix.notes.append(
                f"Filled {count(int(logged.sum()), 'cell')} of minus infinity with {floor:.6g}, "
                "the lowest value of the features that have such cells."
            )
    filled = ~np.isnan(fills)
    if n_others := int((filled & ~logged).sum()):
        matrix.notes.append(f"Filled {count(n_others, 'unusable cell')} with {rule}.")
    matrix.values[rows[filled], columns[filled]] = fills[filled]
    return filled


def _summaries(matrix: Matrix, columns: Ints, categorical: bool) -> tuple[Floats, Floats]:
    """The lowest and the typical finite value of each column; NaN where it has none."""
    lowest, typical = np.full((2, len(columns)), np.nan)
    for part in batches(len(columns), matrix.values.shape[0], 2**22):
        block = dense_columns(matrix.values, columns[part])
        known = pd.DataFrame(np.where(np.isfinite(block), block, np.nan))
        lowest[part] = known.min()
        typical[part] = known.mode().reindex([0]).iloc[0] if categorical else known.median()
    return lowest, typical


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
    if (np.asarray(matrix.values[rows, columns]) == -np.inf).any():
        advice = (
            "Minus infinity is the logarithm of zero, so it stands for the lowest values. "
            "Give the values before the logarithm, or pass --missing lowest"
        )
    else:
        advice = (
            f"Mend the file, or pass --missing {'lowest' if matrix.zeros_are_missing else 'impute'}"
        )
    return (
        f"{examples}{more}. {advice}, --missing drop-rows "
        f"(loses {count(len(np.unique(rows)), 'sample')}) or --missing drop-columns "
        f"(loses {count(len(np.unique(columns)), 'feature')})"
    )
