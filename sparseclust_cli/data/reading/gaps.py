"""Cells that hold no usable value: refuse them, or drop or fill them as the user asks."""

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError, count, listing, shorten
from sparseclust_cli.data.reading.options import ReadOptions
from sparseclust_cli.data.reading.sheet import Sheet
from sparseclust_cli.numerics.arrays import Floats, Mask

_SHOWN = 3


def settle_gaps(sheet: Sheet, values: Floats, options: ReadOptions, notes: list[str]) -> Mask:
    """Returns the rows to keep. It may fill `values` (n, p), or set columns aside."""
    bad = ~np.isfinite(values) & sheet.in_use
    rows, columns = np.any(bad, axis=1), np.any(bad, axis=0)
    if not rows.any():
        return ~rows
    if options.missing == "refuse":
        raise InputError(_refusal(sheet, bad))
    if options.missing == "drop-rows":
        names = listing(name for name, dropped in zip(sheet.rows, rows) if dropped)
        notes.append(f"Dropped {count(int(rows.sum()), 'sample')} with unusable cells: {names}.")
        return ~rows
    if options.missing == "impute":
        for column in np.flatnonzero(columns & ~bad.all(axis=0)):
            known = values[~bad[:, column], column]
            typical = pd.Series(known).mode()[0] if options.categorical else np.median(known)
            values[bad[:, column], column] = typical
        rule = "commonest level" if options.categorical else "median"
        notes.append(f"Filled {count(int(bad.sum()), 'unusable cell')} with the feature's {rule}.")
        columns = bad.all(axis=0)
    sheet.set_aside(columns, "unusable cells")
    return np.ones(len(values), dtype=bool)


def _refusal(sheet: Sheet, bad: Mask) -> str:
    examples = []
    for row, column in np.argwhere(bad)[:_SHOWN].tolist():
        [text] = sheet.cells.at(row, column)
        shown = f" ('{shorten(text, 30)}')" if text else ""
        if sheet.numbers.missing[row, column]:
            problem = "is missing"
        else:
            problem = (
                "is infinite" if np.isinf(sheet.numbers.values[row, column]) else "is not a number"
            )
        examples.append(f"{sheet.where(row, column)} {problem}{shown}")
    more = f"; and {int(bad.sum()) - _SHOWN:,} more" if bad.sum() > _SHOWN else ""
    return (
        f"{'; '.join(examples)}{more}. Mend the file, or pass --missing impute, --missing drop-rows "
        f"(loses {count(int(bad.any(axis=1).sum()), 'sample')}) or --missing drop-columns "
        f"(loses {count(int(bad.any(axis=0).sum()), 'feature')})"
    )
