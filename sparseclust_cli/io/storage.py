"""Dense and sparse values under the same few operations, with as few copies as possible."""

from collections.abc import Callable

import numpy as np

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.io.matrix import Values, require_room
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, batches

_BLOCK = 2**22
#: float32 holds every whole number up to this exactly.
_EXACT = 2**24


def is_sparse(values: Values) -> bool:
    return not isinstance(values, np.ndarray)


def compressed(data: np.ndarray, indices: Ints, indptr: Ints, shape: tuple[int, int]) -> Values:
    """A `csr_array` on these arrays, checked first because scipy trusts them."""
    from scipy.sparse import csr_array

    sound = (
        len(indptr) == shape[0] + 1
        and indptr[0] == 0
        and indptr[-1] == len(indices) == len(data)
        and (indptr[1:] >= indptr[:-1]).all()
        and (not len(indices) or 0 <= indices.min() <= indices.max() < shape[1])
    )
    if not sound:
        raise InputError("its sparse matrix is damaged: the indices do not fit its shape")
    index = np.int32 if len(data) < 2**31 else np.int64
    parts = _floats(data), indices.astype(index, copy=False), indptr.astype(index)
    return csr_array(parts, shape=shape)


def standard(values: Values, sparse: bool, borrowed: bool) -> Values:
    """The values as float64 in a numpy array, or if allowed as floats in a canonical `csr_array`."""
    if not is_sparse(values):
        return values.astype(np.float64, copy=borrowed)
    from scipy.sparse import csr_array

    values = csr_array(values, copy=borrowed and values.format == "csr")
    values.data = _floats(values.data)
    values.sum_duplicates()
    if sparse:
        return values
    require_room(values.shape)
    return values.astype(np.float64).toarray()


def _floats(data: np.ndarray) -> Floats:
    if data.dtype in (np.float32, np.float64):
        return data
    small = (
        data.dtype.kind != "f"
        and -_EXACT <= int(data.min(initial=0)) <= int(data.max(initial=0)) <= _EXACT
    )
    return data.astype(np.float32 if small else np.float64)


def unusable(values: Values, columns: Mask) -> tuple[Ints, Ints]:
    """The row and column of each cell that is not finite, in the given columns, row after row."""
    return _cells(values, lambda held: ~np.isfinite(held), columns)


def cells_equal_to(values: Values, number: float, columns: Mask) -> tuple[Ints, Ints]:
    """The row and column of each cell that holds the number, in double or in single precision."""
    with np.errstate(over="ignore"):
        spellings = [number, float(np.float32(number))]
    return _cells(values, lambda held: np.isin(held, spellings), columns)


def _cells(values: Values, test: Callable[[Floats], Mask], columns: Mask) -> tuple[Ints, Ints]:
    if not is_sparse(values):
        rows, across = np.nonzero(test(values) & columns)
        return rows, across
    stored = np.flatnonzero(test(values.data))
    stored = stored[columns[values.indices[stored]]]
    return np.searchsorted(values.indptr, stored, side="right") - 1, values.indices[stored]


def take(values: Values, rows: Ints, columns: Ints) -> Floats:
    return np.asarray(values[rows, columns]).ravel() if len(rows) else np.zeros(0)


def put(values: Values, rows: Ints, columns: Ints, new: Floats | float) -> None:
    if len(rows):
        values[rows, columns] = new


def dense_columns(values: Values, columns: Ints) -> Floats:
    part = values[:, columns]
    return np.asarray(part.toarray() if is_sparse(part) else part, dtype=np.float64)


def constant_columns(values: Values, columns: Mask) -> dict[int, float]:
    """The value of each of the given columns that has only one."""
    if not is_sparse(values):
        found = np.flatnonzero((values == values[0]).all(axis=0) & columns)
        return dict(zip(found.tolist(), values[0, found].tolist()))
    found = np.flatnonzero(columns)
    for rows in (values[:1000], values):  # The first rows rule out most columns cheaply.
        if not len(found):
            return {}
        part = rows[:, found].tocsc()
        low = part.min(axis=0).toarray().ravel()
        high = part.max(axis=0).toarray().ravel()
        found = found[low == high]
        levels = low[low == high]
    return dict(zip(found.tolist(), levels.tolist()))


def keep_columns(values: Values, kept: Mask) -> Values:
    """Keep some columns (p,). A sparse matrix is compacted in place, since a copy may not fit."""
    if not is_sparse(values):
        if kept.all():
            return np.ascontiguousarray(values)
        chosen = np.empty((len(values), kept.sum()))
        # In batches, since numpy would copy a transposed view twice.
        for rows in batches(len(values), len(kept), _BLOCK):
            chosen[rows] = values[rows].compress(kept, axis=1)
        return chosen
    if kept.all():
        return values
    data = values.data
    indices = values.indices
    indptr = values.indptr
    renumbered = np.where(kept, np.cumsum(kept) - 1, -1).astype(indices.dtype)
    bounds = indptr.copy()
    end = 0
    for start in range(0, len(data), _BLOCK):
        block = slice(start, start + _BLOCK)
        moved = renumbered.take(indices[block])
        stored = data[block]
        if len(dropped := np.flatnonzero(moved < 0)):
            bounds -= np.searchsorted(start + dropped, indptr).astype(bounds.dtype)
            stored = stored[moved >= 0]
            moved = moved[moved >= 0]
        indices[end : end + len(moved)] = moved
        data[end : end + len(moved)] = stored
        end += len(moved)
    return type(values)(
        (data[:end], indices[:end], bounds), shape=(values.shape[0], int(kept.sum()))
    )
