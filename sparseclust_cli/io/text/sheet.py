"""A table with its numbers parsed, from which columns are set aside one role at a time."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError, shorten, unknown
from sparseclust_cli.io.options import Column, ReadOptions
from sparseclust_cli.io.text.layout import Layout
from sparseclust_cli.io.text.numbers import Numbers, decimal_mark, parse
from sparseclust_cli.numerics.arrays import Ints, Mask


def _plain(heading: str) -> str:
    """A heading in lower case, without spaces or signs."""
    return re.sub(r"[\W_]", "", heading).lower()


@dataclass
class Sheet:
    """A table as its file has it, with what a format has found out about its rows and columns."""

    #: The text of one row, column or cell, given a row and a column of which one may be a slice.
    cells: Callable[[Any, Any], list[str]]
    numbers: Numbers
    #: The columns' names as the file gives them, if it does.
    header: list[str] | None
    #: Where each row is in the file, as in "line 7".
    row_places: list[str]
    format: str
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: The names in use, which are empty until something gives them.
    columns: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    column_places: list[str] = field(default_factory=list)
    #: Why a column, or a row, is not data, by its position.
    aside: dict[int, str] = field(default_factory=dict)
    rows_aside: dict[int, str] = field(default_factory=dict)
    #: Set by a format that has features in rows: the column that names them.
    feature_column: int | None = None
    #: What such a format says about each column, a row for each.
    about_columns: pd.DataFrame | None = None
    #: The format says that its numbers are measurements, however much they look like identifiers.
    typed: bool = False
    zeros_are_missing: bool = False
    #: The features are genes or the like, so however few they are, the table is not a clinical one.
    is_assay: bool = False
    #: What the format suggests for its gaps, as `ReadOptions.missing` does.
    missing: str | None = None
    #: What the format says of its text columns, as `ReadOptions.categories` does.
    categories: str | None = None

    def __post_init__(self) -> None:
        n_rows, width = self.numbers.values.shape
        self.columns = self.columns or list(self.header or [""] * width)
        self.rows = self.rows or [""] * n_rows
        self.column_places = self.column_places or [f"column {j + 1}" for j in range(width)]

    @classmethod
    def of(cls, layout: Layout, delimiter: str, format: str, options: ReadOptions) -> "Sheet":
        """Parse the numbers of a table that has been found in a file."""
        decimal = options.decimal or decimal_mark(layout.body, delimiter)
        notes = list(layout.notes)
        if decimal == ",":
            notes.append("Numbers have decimal commas.")
        return cls(
            cells=layout.body.at,
            numbers=parse(layout.body, decimal),
            header=layout.names,
            row_places=[f"line {line}" for line in layout.lines.tolist()],
            format=format,
            notes=notes,
            warnings=layout.warnings,
        )

    @property
    def in_use(self) -> Mask:
        """The columns (p,) that have not been set aside."""
        used = np.ones(len(self.columns), dtype=bool)
        used[list(self.aside)] = False
        return used

    def text(self, column: int) -> list[str]:
        """One column's cells as the file writes them."""
        return self.cells(slice(None), column)

    def headed(self, *headings: str) -> list[int]:
        """The columns that have these headings, in this order, as R or a person may respell them."""
        places = (self._places.get(_plain(heading)) for heading in headings)
        return [place for place in places if place is not None]

    def has(self, *headings: str) -> bool:
        """Whether the sheet has a column under each of these headings."""
        return len(self.headed(*headings)) == len(headings)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {_plain(name): j for j, name in reversed(list(enumerate(self.header or ())))}

    def set_aside(self, columns: Mask | Ints | list[int], reason: str) -> None:
        """Record why some columns are not data. A column keeps the first reason given."""
        for column in np.arange(len(self.columns))[columns].tolist():
            self.aside.setdefault(column, reason)

    def find(self, column: Column, flag: str) -> int:
        """The position of a column that is given by name, or failing that by its number from 1."""
        matches = [index for index, name in enumerate(self.columns) if name == str(column)]
        if len(matches) > 1:
            raise InputError(
                f"{flag}: {len(matches)} columns are called '{shorten(column)}'; give a position"
            )
        if matches:
            return matches[0]
        if str(column).isdecimal() and 1 <= int(column) <= len(self.columns):
            return int(column) - 1
        raise InputError(f"{flag}: {unknown('column', column, self.columns)}")

    def where(self, row: int, column: int) -> str:
        """How a message refers to a cell: by its line and then its column in the file."""
        pairs = (
            (self.row_places[row], self.rows[row]),
            (self.column_places[column], self.columns[column]),
        )
        places = [f"{place} ('{shorten(name)}')" for place, name in pairs]
        return ", ".join(sorted(places, key=lambda place: place.startswith("column")))

    def has_features_in_rows(self, format: str, named_by: int, annotations: list[int]) -> None:
        """Record what a format knows: which column names the features, and which describe them."""
        self.format = format
        self.feature_column = named_by
        self.is_assay = True
        self.set_aside([j for j in annotations if j != named_by], "about the features")

    def turned(self, transpose: bool) -> "Sheet":
        """The sheet with samples in rows. Only the samples still in use remain."""
        if not (transpose or self.rows_aside):
            return self
        if not transpose:
            kept = np.setdiff1d(np.arange(len(self.rows)), list(self.rows_aside))
            return replace(
                self,
                cells=lambda row, column: self.cells(kept[row], column),
                numbers=Numbers(self.numbers.values[kept], self.numbers.missing[kept]),
                rows=[self.rows[row] for row in kept],
                row_places=[self.row_places[row] for row in kept],
            )
        kept = np.flatnonzero(self.in_use)
        # The samples mostly stand side by side, and then a view spares a copy of the values.
        part = slice(kept[0], kept[-1] + 1) if (np.diff(kept) == 1).all() else kept
        return replace(
            self,
            cells=lambda row, column: self.cells(column, kept[row]),
            numbers=Numbers(self.numbers.values.T[part], self.numbers.missing.T[part]),
            columns=self.rows,
            rows=[self.columns[column] for column in kept],
            row_places=[self.column_places[column] for column in kept],
            column_places=self.row_places,
            aside=dict(self.rows_aside),
        )
