"""Data that are already in memory, under the same rules as a file."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import check_arguments
from sparseclust_cli.data.reading.formats import h5ad
from sparseclust_cli.data.reading.frames import array_sheet, frame_sheet
from sparseclust_cli.data.reading.matrix import Matrix
from sparseclust_cli.data.reading.options import ReadOptions
from sparseclust_cli.data.reading.sheet import Sheet
from sparseclust_cli.data.reading.table import Table, to_table


def table_from(data: Any, **options: Any) -> Table:
    """From a numpy array, scipy sparse matrix, DataFrame or AnnData, which is left unchanged.

    The options are those of `read_table`. A Series given as `truth` or `batch` is joined by name.
    """
    check_arguments(ReadOptions, options)
    chosen = ReadOptions(**options)
    return to_table(_take(data, chosen), chosen, Path())


def _take(data: Any, options: ReadOptions) -> Sheet | Matrix:
    if isinstance(data, pd.DataFrame | pd.Series):
        return frame_sheet(pd.DataFrame(data), "DataFrame")
    if hasattr(data, "obs") and hasattr(data, "var"):
        return h5ad.from_object(data, options)
    if hasattr(data, "tocsr"):
        return Matrix(data, "sparse matrix", borrowed=True).oriented(options.transpose, False)
    if np.ma.isMaskedArray(data):
        data = np.ma.filled(data.astype(np.float64), np.nan)
    try:
        array = np.asarray(data)
    except ValueError:
        raise InputError("the rows of the data differ in length") from None
    if array.ndim == 0:
        kind = type(data).__name__
        raise InputError(
            f"the data must be an array, a sparse matrix, a DataFrame or an AnnData, not {kind}"
        )
    return array_sheet(array, "array")
