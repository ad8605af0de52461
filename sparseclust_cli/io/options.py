"""What a user can say about a file. A field is a flag of `fit` and a key of a study's `data`."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias

import pandas as pd

from sparseclust_cli.common.parameters import CountOrZero

#: A column's name, or its position counted from 1.
Column = str | int
#: A column, a file, or from Python a value for each sample.
Labels: TypeAlias = (
    Column | Path | Sequence[Any] | pd.Series | pd.Index | pd.Categorical | pd.DataFrame
)


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. Whatever is left at its default is worked out from the contents."""

    #: Whether features are in rows. None leaves it to the format; a plain table has them in columns.
    transpose: bool | None = None
    #: The true classes: a column, a sample sheet, a CLS file or a file with one class a line.
    truth: Labels | None = None
    #: None, here and below, means "work it out".
    header: bool | None = None
    #: The column of names, or "none".
    id_column: Column | None = None
    ignore: Column | Sequence[Column] = ()
    #: Columns to use as features although they look like identifiers or classes.
    keep: Column | Sequence[Column] = ()
    #: None refuses, unless the format says what a gap means, the table is mixed or a sample is empty.
    #: "keep" leaves NaN in the table, and is for Python only.
    missing: Literal["refuse", "drop-rows", "drop-columns", "impute", "lowest", "keep"] | None = (
        None
    )
    #: Treat values as levels, so that text columns are features too.
    categorical: bool = False
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    skip_rows: CountOrZero = 0
    #: The sheet of a workbook, or the object in an R data file.
    sheet: Column | None = None
    #: A sample sheet, which is joined by name.
    samples: str | Path | pd.DataFrame | None = None
    #: The batches, given in any of the ways that `truth` is.
    batch: Labels | None = None
    #: Which values, where a file holds several kinds: an h5ad layer, a MaxQuant family and so on.
    layer: str | None = None
    #: The type of 10x features to use, or "all". None means gene expression.
    feature_type: str | None = None
    #: Whether each row is one (sample, feature, value).
    long: bool | None = None
    #: How to combine the values that a long table gives for one sample and feature.
    repeats: Literal["refuse", "sum", "mean"] = "refuse"
    #: Return a matrix that is stored sparse as a `csr_array`. From Python only.
    sparse: bool = False
    #: The samples are new ones: keep constant features, and accept a single sample. From Python only.
    for_prediction: bool = False
    #: A feature sheet, which is joined by name.
    features: str | Path | pd.DataFrame | None = None
    #: Numbers that stand for a missing value, such as -999.
    missing_code: float | Sequence[float] = ()
    #: Whether text columns are features or annotations.
    categories: Literal["use", "annotate"] | None = None
    #: Columns that are annotations and not features, if the table has them. From Python only.
    annotate: Column | Sequence[Column] = ()


def as_list(columns: Column | Sequence[Column]) -> list[Column]:
    """One column or several, as a list."""
    return [columns] if isinstance(columns, Column) else list(columns)
