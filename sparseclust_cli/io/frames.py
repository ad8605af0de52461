"""A DataFrame or an array as a `Sheet`, without writing its numbers out as text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.io.matrix import as_text, require_real
from sparseclust_cli.io.text.cells import Cells
from sparseclust_cli.io.text.numbers import Numbers, parse
from sparseclust_cli.io.text.sheet import Sheet


@dataclass(frozen=True)
class Frame:
    """A table that a library has loaded, or that the caller has in memory."""

    data: pd.DataFrame | np.ndarray
    format: str
    notes: Sequence[str] = ()

    def sheet(self) -> Sheet:
        if isinstance(self.data, np.ndarray):
            sheet = _array_sheet(self.data, self.format)
        else:
            sheet = _frame_sheet(self.data, self.format)
        sheet.notes += self.notes
        return sheet


def _array_sheet(array: np.ndarray, format: str) -> Sheet:
    """An array has no names, so none of its columns is taken for an identifier."""
    if array.ndim in (1, 2) and (array.dtype.names or array.dtype.kind in "OSU"):
        frame = pd.DataFrame(array)
        return _frame_sheet(frame, format, named=array.dtype.names is not None)
    if array.ndim == 1:
        array = array[:, None]
    require_real(array)
    if array.dtype == bool:
        array = array.astype(np.uint8)
    sheet = _frame_sheet(pd.DataFrame(array), format, named=False)
    sheet.typed = True
    return sheet


def _frame_sheet(frame: pd.DataFrame, format: str, named: bool = True) -> Sheet:
    """An index that says more than the rows' positions becomes the first column."""
    if frame.empty:
        raise InputError("it holds no data")
    header = [str(name).strip() for name in frame.columns]
    texts: dict[int, list[str]] = {}
    index = frame.index
    index_is_column = bool(index.name) or not index.equals(pd.RangeIndex(len(index)))
    offset = 1 if index_is_column else 0
    if index_is_column:
        header.insert(0, "" if index.name in (None, "dim_0") else str(index.name))
        texts[0] = as_text(index.to_flat_index())
    stored = np.array([dtype.kind in "fiu" for dtype in frame.dtypes])
    texts |= {j + offset: as_text(frame.iloc[:, j]) for j in np.flatnonzero(~stored).tolist()}
    numbers = _numbers(frame, stored, offset, texts)

    def cells(rows: Any, columns: Any) -> list[str]:
        down = np.atleast_1d(np.arange(len(frame))[rows])
        if np.ndim(columns) == 0 and not isinstance(columns, slice):
            whole = texts.get(int(columns))
            if whole:
                return [whole[i] for i in down]
            return as_text(frame.iloc[down, columns - offset])
        across = np.arange(len(header))[columns].tolist()
        written = as_text(numbers.values[down[0], across])
        return [texts[j][down[0]] if j in texts else cell for j, cell in zip(across, written)]

    places = [f"row {i + 1}" for i in range(len(frame))]
    return Sheet(
        cells=cells,
        numbers=numbers,
        header=header if named else None,
        row_places=places,
        format=format,
    )


def _numbers(
    frame: pd.DataFrame, stored: np.ndarray, offset: int, texts: dict[int, list[str]]
) -> Numbers:
    """The frame's cells as numbers, after `offset` columns for its index.

    `stored` (p,) marks the frame's numeric columns. Its `texts` may spell numbers too.
    """
    values = np.empty((len(frame), offset + len(stored)))
    if stored.all():
        values[:, offset:] = frame.to_numpy(np.float64, na_value=np.nan)
    else:
        numeric = frame.loc[:, stored].to_numpy(np.float64, na_value=np.nan)
        values[:, offset + np.flatnonzero(stored)] = numeric
    missing = np.isnan(values)
    if texts:
        spelled = parse(Cells.column([cell for column in texts.values() for cell in column]), ".")
        values[:, list(texts)] = spelled.values.reshape(len(texts), -1).T
        missing[:, list(texts)] = spelled.missing.reshape(len(texts), -1).T
    return Numbers(values, missing)
