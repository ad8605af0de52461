"""The layouts in which public data are published. Each has one reader, which the catalogue names.

A reader takes a set's files, and returns its values (samples by features) with its labels, if any.
"""

import tarfile
import warnings
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sparseclust_cli.studies.dataset import Dataset

Labelled = tuple[pd.DataFrame, ArrayLike | None]
#: The lines of an HTSeq file that count the reads which no gene got.
_HTSEQ_TOTALS = ["no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique"]


def read_layout(
    paths: list[Path],
    reader: str,
    pattern: str | None = None,
    rename: Mapping[str, str] | None = None,
    drop: str | None = None,
    **arguments: Any,
) -> Dataset:
    """Read a set's files. Its `truth` holds the names of features and samples, where it has them.

    A sample's class is the part of its label that `pattern` captures, respelt by `rename`. The
    samples of the class `drop` are left out.
    """
    table, labels = READERS[reader](paths, **arguments)
    if labels is not None:
        classes = pd.Series(np.asarray(labels))
        if pattern:
            classes = classes.str.extract(pattern, expand=False)
        if classes.isna().any():
            raise ValueError("a sample has no class")
        kept = (classes != drop).to_numpy()
        table = table[kept]
        labels = np.array(classes[kept].replace(rename or {}).tolist())
    names = {}
    if not pd.api.types.is_numeric_dtype(table.columns):
        names["features"] = [str(name) for name in table.columns]
    if not pd.api.types.is_numeric_dtype(table.index) and table.index.is_unique:
        names["samples"] = [str(name) for name in table.index]
    X = np.ascontiguousarray(table.to_numpy(np.float64))
    return Dataset(X, None if labels is None else np.asarray(labels), truth=names)


def bare_matrix(paths: list[Path], sizes: Sequence[int] | None = None) -> Labelled:
    """Numbers alone, with features in rows, and then a file of labels.

    Where the classes come in blocks of known `sizes`, every file holds further samples.
    """
    X = np.hstack([np.loadtxt(path, ndmin=2) for path in (paths if sizes else paths[:-1])]).T
    labels = np.repeat(range(len(sizes)), sizes) if sizes else paths[-1].read_text().split()
    return pd.DataFrame(X), np.unique(labels, return_inverse=True)[1]


def columns(
    paths: list[Path], values: list[str] | None = None, labels: str | None = None
) -> Labelled:
    """A CSV file with samples in rows. By default the `values` are all columns but the `labels`."""
    table = pd.read_csv(paths[0]).reset_index(drop=True)
    classes = table.pop(labels) if labels else None
    return table[values] if values else table, classes


def two_header_rows(paths: list[Path]) -> Labelled:
    """Tab-separated text with features in rows, under a row of sample names and one of labels."""
    cells = pd.read_csv(paths[0], sep="\t", header=None, index_col=0, dtype=str, na_filter=False)
    return cells.iloc[2:].set_axis(cells.iloc[0], axis=1).T, cells.iloc[1]


def table_and_sheet(
    paths: list[Path], labels: list[str], transpose: bool = False, delimiter: str = ","
) -> Labelled:
    """A table, and a sheet with a row for each sample to keep. Its `labels` columns are joined."""
    table, sheet = (pd.read_csv(path, sep=delimiter, index_col=0) for path in paths)
    table = table.T if transpose else table
    return table.loc[sheet.index], sheet[labels].astype(str).agg("/".join, axis=1)


def count_archives(paths: list[Path]) -> Labelled:
    """Tar archives with an HTSeq file for each sample. The file's name is its label."""
    counts = {}
    for path in paths:
        with tarfile.open(path) as archive:
            for member in archive:
                if file := archive.extractfile(member):
                    counts[member.name] = pd.read_csv(file, sep="\t", header=None, index_col=0)[1]
    table = pd.DataFrame(counts).drop(_HTSEQ_TOTALS).T
    return table, table.index


def matlab(paths: list[Path]) -> Labelled:
    """A MATLAB file with samples in the rows of `X`, and their labels in `Y`."""
    from scipy.io import loadmat

    variables = loadmat(paths[0])
    return pd.DataFrame(variables["X"]), variables["Y"].ravel().astype(int).astype(str)


def r_objects(
    paths: list[Path],
    values: list[str],
    labels: list[str] | None = None,
    transpose: bool = False,
    row_names: str | None = None,
    prefix: str | None = None,
) -> Labelled:
    """An R data file, in which `values` and `labels` are paths: [a, b] is R's `a$b`.

    Without `labels`, the samples' names serve. Of a data frame with other things in it, only the
    columns that start with `prefix` are kept, and the column `row_names` names the rows.
    """
    objects = _r_file(paths[0])
    found: Any = reduce(getitem, values, objects)
    table = pd.DataFrame(found.to_pandas() if hasattr(found, "to_pandas") else found)
    if row_names:
        table = table.set_index(row_names)
    if prefix:
        table = table.loc[:, table.columns.str.startswith(prefix)]
    table = table.T if transpose else table
    classes = np.asarray(reduce(getitem, labels, objects) if labels else table.index)
    return table, (classes.astype(int) if classes.dtype.kind == "f" else classes).astype(str)


def _r_file(path: Path) -> Any:
    import rdata  # It is slow to import, and most data sets do not need it.

    with warnings.catch_warnings(action="ignore"):
        return rdata.read_rda(path)


READERS: dict[str, Any] = {
    reader.__name__: reader
    for reader in (
        bare_matrix,
        columns,
        two_header_rows,
        table_and_sheet,
        count_archives,
        matlab,
        r_objects,
    )
}
