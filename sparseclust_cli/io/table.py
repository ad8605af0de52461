"""Read a file or folder of any known format into a `Table`.

Data that are already in memory, under the same rules as a file.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import check_arguments
from sparseclust_cli.io.finishing import Table, finish
from sparseclust_cli.io.formats import count_folder, matrix_market
from sparseclust_cli.io.formats.base import Folder, InMemory
from sparseclust_cli.io.formats.registry import read_as
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.unpacking import File

__all__ = ["Table", "read_table"]


def read_table(path: str | Path, **options: Any) -> Table:
    """Read any format in docs/reading.md, compressed or not.

    The options are the fields of `ReadOptions`. Raises `InputError` where a file is ambiguous.
    """
    check_arguments(ReadOptions, options)
    chosen = ReadOptions(**options)
    source = Path(path)
    try:
        if source.is_dir():
            return finish(read_as(Folder(source), chosen), chosen, source)
        return finish(read_as(File(source), chosen), chosen, source.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except MemoryError:
        raise InputError(f"{path}: it does not fit in memory; cluster a part of it") from None
    finally:
        pa.default_memory_pool().release_unused()  # Arrow would keep it from the fit.


def files_within(path: Path) -> list[Path]:
    """The files that reading `path` takes data from: those in a folder, or beside a matrix."""
    with suppress(InputError):
        if inner := matrix_market.find_in(path) if path.is_dir() else path:
            return [inner, *matrix_market.lists_beside(inner)]
    return [file for files in count_folder.candidates(path) for file in files]


def table_from(data: Any, **options: Any) -> Table:
    """From a numpy array, scipy sparse matrix, DataFrame or AnnData, which is left unchanged.

    The options are those of `read_table`. A Series given as `truth` or `batch` is joined by name.
    """
    check_arguments(ReadOptions, options)
    chosen = ReadOptions(**options)
    return finish(read_as(InMemory(data), chosen), chosen, Path())
