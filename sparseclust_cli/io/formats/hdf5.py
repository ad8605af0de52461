"""An HDF5 file, and its arrays, text and sparse matrices, each checked for size before it is read."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

import numpy as np

from sparseclust_cli.common.memory import require_memory
from sparseclust_cli.io.formats.base import Format, damage_reported, import_extra
from sparseclust_cli.io.matrix import Values, require_room
from sparseclust_cli.io.storage import compressed
from sparseclust_cli.io.unpacking import File


@dataclass(frozen=True)
class Hdf5(AbstractContextManager["Hdf5"]):
    """An open HDF5 file, which is closed on leaving a `with` block."""

    #: An `h5py.File`. It is read in place, since much of it may not be needed.
    file: Any

    def __exit__(self, *error: object) -> None:
        self.file.close()

    def has(self, *names: str) -> bool:
        with damage_reported():
            return all(name in self.file for name in names)


@damage_reported()
def open_hdf5(file: File) -> Hdf5:
    """Open a file with h5py, for reading."""
    return Hdf5(import_extra("h5py", "anndata").File(file.source(), "r"))


def array(dataset: Any) -> np.ndarray:
    """A whole dataset, if it fits in memory."""
    require_room(dataset.shape, item_bytes=dataset.dtype.itemsize)
    return np.asarray(dataset[()])


def strings(dataset: Any) -> list[str]:
    """A dataset of text, as a list."""
    return [text(value) for value in array(dataset).tolist()]


def text(value: Any) -> str:
    """One value as text, whether it was stored as bytes or not."""
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def sparse(data: Any, indices: Any, indptr: Any, shape: tuple[int, int]) -> Values:
    """A sparse matrix, from the three datasets that hold it compressed by rows."""
    shape = int(shape[0]), int(shape[1])
    require_room(shape, max(data.size, indices.size), data.dtype.itemsize + 4)
    require_memory(8 * indptr.size, "its index", "the file may be damaged")
    # HDF5 narrows the indices as it reads, and clips any that overflow.
    narrow = indices[()] if indices.dtype == np.int32 else indices.astype(np.int32)[()]
    return compressed(data[()], narrow, indptr[()], shape)


HDF5 = Format(
    takes=File,
    recognises=lambda file, _: file.head.startswith(b"\x89HDF\r\n\x1a\n"),
    read=lambda file, _: open_hdf5(file),
)
