"""The `Table` that is clustered, and how to get one from a file, a folder or data in memory."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import check_arguments
from sparseclust_cli.io import finishing, storage
from sparseclust_cli.io.formats import count_folder, matrix_market
from sparseclust_cli.io.formats.base import Folder, InMemory
from sparseclust_cli.io.formats.registry import read_as
from sparseclust_cli.io.gaps import FillRule, impute_within
from sparseclust_cli.io.matrix import Matrix, Values, require_real
from sparseclust_cli.io.mixed import mixes_types
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.sheets.features import add_feature_sheet, symbols_of
from sparseclust_cli.io.sheets.labels import add_sheet, annotation_frame, find_labels
from sparseclust_cli.io.unpacking import File
from sparseclust_cli.numerics.arrays import Floats, Mask

#: The name of a table that came from no file.
IN_MEMORY = "the table"


@dataclass(frozen=True)
class Table:
    """The values of n samples by p features, with all that is known about both.

    Attributes
    ----------
    X : ndarray or csr_array of shape (n, p)
        The values. They are finite unless `missing` was "keep", and sparse only if `sparse`
        allowed that. The reader sets constant features aside.
    samples : list of str
        The samples' names.
    features : list of str
        The features' names, of which no two are the same.
    truth : ndarray of shape (n,) or None
        The true classes as text; empty where one is unknown.
    set_aside : list of (str, str)
        The columns that are not features, each with the reason.
    notes : list of str
        What the reader assumed or changed, as sentences.
    annotations : DataFrame or None
        What the file and the sample sheet say about each sample, indexed by name.
    batch : ndarray of shape (n,) or None
        The batches as text.
    warnings : list of str
        The notes that call for caution.
    format : str
        The format that was recognised.
    constant : dict of str to float
        The value of each feature that was set aside as constant.
    levels : dict of str to list of str
        For a categorical feature that was text, the text that each of 0, 1, ... stands for.
    feature_sheet : DataFrame
        What the file and any feature sheet say about each feature, indexed by name.
    filled : csr_array of shape (n, p) or None
        Marks the cells that hold no measurement, if there are any.
    fill_rule : {"median", "commonest", "lowest", "half lowest"} or None
        The rule for imputing, if one is in force.
    fill_values : ndarray of shape (p,) or None
        What that rule gives for each feature.
    zeros_are_missing : bool
        Whether the format writes zero for a value that was not measured.
    embeddings : dict of str to ndarray of shape (n, d)
        Coordinates that the file holds for its samples, such as a UMAP.
    is_assay : bool
        Whether the format, or the names, show that the features are genes or the like.
    name : str
        The name of the file or folder, or "the table".

    Examples
    --------
    >>> from pathlib import Path
    >>> from sparseclust_cli import read_table
    >>> _ = Path("t.csv").write_text("id,a,b\\ns1,1.5,2\\ns2,2.5,4\\ns3,0.5,4\\n")
    >>> table = read_table("t.csv")
    >>> table.take_samples(table.X[:, 1] == 4).without_constant_features().features
    ['a']
    """

    X: Values
    samples: list[str]
    features: list[str]
    truth: np.ndarray | None
    set_aside: list[tuple[str, str]]
    notes: list[str]
    annotations: pd.DataFrame | None = None
    batch: np.ndarray | None = None
    warnings: list[str] = field(default_factory=list)
    format: str = ""
    constant: dict[str, float] = field(default_factory=dict)
    levels: dict[str, list[str]] = field(default_factory=dict)
    feature_sheet: pd.DataFrame = field(default_factory=pd.DataFrame)
    filled: Values | None = None
    fill_rule: FillRule | None = None
    fill_values: Floats | None = None
    zeros_are_missing: bool = False
    embeddings: dict[str, Floats] = field(default_factory=dict)
    is_assay: bool = False
    name: str = IN_MEMORY

    @cached_property
    def symbols(self) -> list[str] | None:
        """A label for each feature, if the feature sheet has gene symbols. Labels may repeat."""
        return symbols_of(self.feature_sheet, self.features)

    @cached_property
    def is_mixed(self) -> bool:
        """Whether it has text levels, or like a clinical table mixes measurements with grades."""
        columns = np.ones(len(self.features), dtype=bool)
        return bool(self.levels) or (not self.is_assay and mixes_types(self.X, columns))

    def take_samples(self, kept: Mask) -> "Table":
        """Keep the samples that a mask (n,) marks. Every feature stays, even if it no longer varies."""

        def some(values: Any) -> Any:
            return None if values is None else values[kept]

        return replace(
            self,
            samples=list(compress(self.samples, kept)),
            embeddings={name: points[kept] for name, points in self.embeddings.items()},
            X=self.X[np.flatnonzero(kept)],
            filled=some(self.filled),
            truth=some(self.truth),
            batch=some(self.batch),
            annotations=some(self.annotations),
        )

    def imputed_again(self) -> "Table":
        """Impute from these samples alone, after `take_samples`.

        A value that is typical of all the samples may lie far outside a part of them, and split it.
        """
        if self.filled is None or self.fill_values is None or "lowest" in (self.fill_rule or ""):
            return self
        by_mode = [self.fill_rule == "commonest" or name in self.levels for name in self.features]
        X = self.X.toarray() if storage.is_sparse(self.X) else self.X.copy()
        fills = impute_within(X, self.filled, self.fill_values, by_mode)
        return replace(self, X=X, fill_values=fills)

    def without_constant_features(self) -> "Table":
        """Set aside the features that have one value in all the samples."""
        used = np.ones(len(self.features), dtype=bool)
        constant = storage.constant_columns(self.X, used)
        used[list(constant)] = False
        if not used.any():
            raise InputError("no feature varies among the chosen samples")
        lost = {self.features[j]: value for j, value in constant.items()}
        columns = np.flatnonzero(used)
        return replace(
            self,
            X=self.X[:, columns]
            if storage.is_sparse(self.X)
            else storage.keep_columns(self.X, used),
            features=list(compress(self.features, used)),
            set_aside=[*self.set_aside, *((name, "constant") for name in lost)],
            constant=self.constant | lost,
            levels={name: levels for name, levels in self.levels.items() if name not in lost},
            feature_sheet=self.feature_sheet[used],
            filled=None if self.filled is None else self.filled[:, columns],
            fill_values=None if self.fill_values is None else self.fill_values[used],
        )


def read_table(path: str | Path, **options: Any) -> Table:
    """Read a file or folder of any format in docs/reading.md, compressed or not.

    Parameters
    ----------
    path : str or Path
        The file, or a folder of counts.
    **options
        Any of the following. Where one is None, it is worked out from the file. A column is given
        by its name, or by its position counted from 1.

    Other Parameters
    ----------------
    transpose : bool, default=None
        Whether features are in rows.
    samples : path or DataFrame, default=None
        A sample sheet, which is joined by name.
    features : path or DataFrame, default=None
        A feature sheet, such as gene symbols, which is joined by name.
    truth : column, path or sequence, default=None
        True classes to compare with: a column, a file of them, or a value for each sample.
    batch : column, path or sequence, default=None
        The batches, given in any of the ways that `truth` is.
    layer : str, default=None
        Which values, where a file holds several kinds: a layer or assay, a family of intensities,
        a taxonomic rank.
    feature_type : str, default=None
        A type of 10x feature or "all", or a Seurat assay. None means gene expression.
    long : bool, default=None
        Whether each row is one (sample, feature, value).
    repeats : {"refuse", "sum", "mean"}, default="refuse"
        What to do where a long table gives several values for one sample and feature.
    missing : {"refuse", "impute", "lowest", "drop-rows", "drop-columns", "keep"}, default=None
        What to do with missing, infinite or text cells. None refuses, unless the format says what
        a missing value means, the table mixes types, or a whole sample is missing. "keep" leaves
        NaN in the table.
    missing_code : float or sequence of float, default=()
        Numbers that stand for a missing value, such as -999.
    categories : {"use", "annotate"}, default=None
        Whether text columns are features or annotations. None uses them in a clinical table.
    categorical : bool, default=False
        Whether to take every value as a category, so that all text columns are features.
    annotate : column or sequence of columns, default=()
        Columns that are annotations and not features, if the table has them.
    header : bool, default=None
        Whether the first row holds names.
    id_column : column, default=None
        The column of names, or "none".
    ignore : column or sequence of columns, default=()
        Columns, or samples by name, to leave out.
    keep : column or sequence of columns, default=()
        Columns to use as features although they look like identifiers or classes.
    delimiter : str, default=None
        One character, or "tab", "space" or "none".
    decimal : {".", ","}, default=None
        The decimal mark.
    encoding : str, default=None
        The encoding of the text, such as "cp1251".
    skip_rows : int, default=0
        How many lines to pass over at the top.
    sheet : str or int, default=None
        The sheet of a workbook, or the object in an R data file.
    sparse : bool, default=False
        Whether to return a matrix that is stored sparse as a `csr_array`.
    for_prediction : bool, default=False
        Whether the samples are new ones. Then constant features stay, and one sample is enough.

    Returns
    -------
    Table
        With samples in rows. Its `notes` say what was assumed.

    Raises
    ------
    InputError
        If the file is damaged or ambiguous. The message names the option that would settle it.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sparseclust_cli import read_table
    >>> _ = Path("t.csv").write_text("id,kind,a,b\\ns1,x,1.5,2\\ns2,y,2.5,4\\ns3,y,0.5,8\\n")
    >>> table = read_table("t.csv", truth="kind")
    >>> table.samples, table.features, table.truth.tolist()
    (['s1', 's2', 's3'], ['a', 'b'], ['x', 'y', 'y'])
    """
    check_arguments(ReadOptions, options)
    chosen = ReadOptions(**options)
    source = Path(path)
    try:
        if source.is_dir():
            return _finish(read_as(Folder(source), chosen), chosen, source, source.name)
        return _finish(read_as(File(source), chosen), chosen, source.parent, source.name)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except MemoryError:
        raise InputError(f"{path}: it does not fit in memory; cluster a part of it") from None
    finally:
        pa.default_memory_pool().release_unused()  # Arrow would keep it from the fit.


def table_from(data: Any, **options: Any) -> Table:
    """Read a numpy array, scipy sparse matrix, DataFrame or AnnData, which is left unchanged.

    The options are those of `read_table`. A Series given as `truth` or `batch` is joined by name.
    """
    check_arguments(ReadOptions, options)
    chosen = ReadOptions(**options)
    return _finish(read_as(InMemory(data), chosen), chosen, Path(), IN_MEMORY)


def files_within(path: Path) -> list[Path]:
    """The files that reading `path` takes data from: those in a folder, or beside a matrix."""
    with suppress(InputError):
        if inner := matrix_market.find_in(path) if path.is_dir() else path:
            return [inner, *matrix_market.lists_beside(inner)]
    return [file for files in count_folder.candidates(path) for file in files]


def _finish(matrix: Matrix, options: ReadOptions, folder: Path, name: str) -> Table:
    """Take the steps that every format shares. A sheet is looked for in `folder` too."""
    require_real(matrix.values)
    if 0 in matrix.values.shape:
        raise InputError("it holds no data")
    matrix.values = storage.standard(matrix.values, options.sparse, matrix.borrowed)
    samples, features = finishing.names_of(matrix)
    if options.samples is not None:
        add_sheet(matrix, options.samples, folder)
    if options.features is not None:
        add_feature_sheet(matrix, features, options.features, folder)
    truth = find_labels(matrix, "truth", options.truth, folder)
    batch = find_labels(matrix, "batch", options.batch, folder)
    annotations = annotation_frame(matrix.annotations, samples, "sample")

    rows, gaps = finishing.usable_samples(matrix, samples, features, options)
    matrix.complaint = None  # It holds the file's text, which can go before the values are copied.
    pa.default_memory_pool().release_unused()
    samples = list(compress(samples, rows))
    finishing.check_names_and_batches(matrix, samples, None if batch is None else batch[rows])

    constant = {}
    if not options.for_prediction:
        constant = storage.constant_columns(matrix.values, matrix.in_use)
    matrix.aside |= dict.fromkeys(constant, "constant")
    set_aside = finishing.report_set_aside(matrix, features)
    used = matrix.in_use
    return Table(
        X=storage.keep_columns(matrix.values, used),
        samples=samples,
        features=list(compress(features, used)),
        truth=None if truth is None else truth[rows],
        set_aside=set_aside,
        notes=matrix.notes,
        annotations=annotations[rows] if matrix.annotations else None,
        batch=None if batch is None else batch[rows],
        warnings=matrix.warnings,
        format=matrix.format,
        constant={features[j]: value for j, value in constant.items()},
        levels={features[j]: names for j, names in matrix.levels.items() if used[j]},
        feature_sheet=annotation_frame(matrix.about_features, features, "feature")[used],
        filled=gaps.mask(used),
        fill_rule=gaps.rule,
        fill_values=None if gaps.fills is None else gaps.fills[used],
        zeros_are_missing=matrix.zeros_are_missing,
        embeddings={
            key: points[rows]
            for key, points in matrix.embeddings.items()
            if len(points) == len(rows)
        },
        is_assay=matrix.is_assay,
        name=name,
    )
