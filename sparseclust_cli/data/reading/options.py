"""What a user can say about a file. Each field is a flag of `fit` and a key of a study's `data`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sparseclust_cli.common.parameters import CountOrZero

#: A column's name, or its position counted from 1.
Column = str | int


@dataclass(frozen=True)
class ReadOptions:
    #: Features are in rows.
    transpose: bool = False
    #: The column of true classes, or a file with one class a line.
    truth: Column | None = None
    #: None, here and below, means "work it out".
    header: bool | None = None
    #: The column of names, or "none".
    id_column: Column | None = None
    ignore: Column | Sequence[Column] = ()
    #: Columns to use as features although they look like identifiers or classes.
    keep: Column | Sequence[Column] = ()
    missing: Literal["refuse", "drop-rows", "drop-columns", "impute"] = "refuse"
    #: Treat values as levels, so that text columns are features too.
    categorical: bool = False
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    skip_rows: CountOrZero = 0
    #: The sheet of a workbook, or the object in an R data file.
    sheet: Column | None = None
