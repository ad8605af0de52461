"""A table from wherever the user has it."""

from os import PathLike
from pathlib import Path
from typing import Any

from sparseclust_cli.io.table import Table, files_within, read_table, table_from


def read(data: Any, **options: Any) -> Table:
    """From a path, an array, a sparse matrix, a DataFrame or an AnnData."""
    return read_table(Path(data), **options) if is_path(data) else table_from(data, **options)


def is_path(data: Any) -> bool:
    return isinstance(data, str | PathLike)


def input_files(data: Any, options: dict[str, Any]) -> list[Path]:
    """Every path that reading might open: a sheet is looked for here, and beside the data."""
    keys = ("truth", "samples", "batch", "features")
    named = [Path(options[key]) for key in keys if is_path(options.get(key))]
    if not is_path(data):
        return named
    source = Path(data)
    folder = source if source.is_dir() else source.parent
    return [source, *files_within(source), *named, *(folder / path for path in named)]
