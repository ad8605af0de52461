"""Arrays: a DataFrame, an array or a sparse matrix in memory, and NumPy's file of one array."""

import io
import math

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.io.formats.base import Format, InMemory, always, damage_reported
from sparseclust_cli.io.frames import Frame
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.unpacking import File


def _read_array(held: InMemory, options: ReadOptions) -> Frame:
    """Anything that pandas or numpy can make a table of. Masked values become missing."""
    data = held.data
    if isinstance(data, pd.DataFrame | pd.Series):
        return Frame(pd.DataFrame(data), "DataFrame")
    if np.ma.isMaskedArray(data):
        data = np.ma.filled(data.astype(np.float64), np.nan)
    try:
        values = np.asarray(data)
    except ValueError:
        raise InputError("the rows of the data differ in length") from None
    if values.ndim == 0:
        kind = type(data).__name__
        raise InputError(
            f"the data must be an array, a sparse matrix, a DataFrame or an AnnData, not {kind}"
        )
    return Frame(values, "array")


def _read_sparse(held: InMemory, options: ReadOptions) -> Matrix:
    matrix = Matrix(held.data, "sparse matrix", borrowed=True)
    return matrix.oriented(options.transpose, features_in_rows=False)


@damage_reported()
def _read_npy(file: File, options: ReadOptions) -> Frame:
    raw = file.raw
    npy = np.lib.format
    stream = io.BytesIO(raw)
    major_version, _ = npy.read_magic(stream)
    read_header = npy.read_array_header_1_0 if major_version == 1 else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if not dtype.hasobject and math.prod(shape) * dtype.itemsize > len(raw):
        raise InputError(
            f"it declares a shape of {shape} but has {len(raw):,} bytes, so it is cut short or damaged"
        )
    return Frame(np.asarray(np.load(io.BytesIO(raw), allow_pickle=False)), "npy")


ARRAY = Format(takes=InMemory, recognises=always, read=_read_array)
SPARSE_MATRIX = Format(
    takes=InMemory, recognises=lambda held, _: hasattr(held.data, "tocsr"), read=_read_sparse
)
NPY = Format(
    takes=File, recognises=lambda file, _: file.head.startswith(b"\x93NUMPY"), read=_read_npy
)
