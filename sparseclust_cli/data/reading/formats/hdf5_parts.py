"""Arrays, text and sparse matrices out of an HDF5 file, each checked for size before it is read."""

from typing import Any

import numpy as np

from sparseclust_cli.common.memory import require_memory
from sparseclust_cli.data.reading.matrix import Values, require_room
from sparseclust_cli.data.reading.storage import compressed


def array(dataset: Any) -> np.ndarray:
    require_room(dataset.shape, item_bytes=dataset.dtype.itemsize)
    return np.asarray(dataset[()])


def strings(dataset: Any) -> list[str]:
    return [text(value) for value in array(dataset).tolist()]


def text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def sparse(data: Any, indices: Any, indptr: Any, shape: tuple[int, int]) -> Values:
    """From the datasets of a matrix compressed by rows."""
    shape = int(shape[0]), int(shape[1])
    require_room(shape, max(data.size, indices.size), data.dtype.itemsize + 4)
    require_memory(8 * indptr.size, "its index", "the file may be damaged")
    # HDF5 narrows the indices as it reads, and clips any that overflow.
    narrow = indices[()] if indices.dtype == np.int32 else indices.astype(np.int32)[()]
    return compressed(data[()], narrow, indptr[()], shape)
