"""A table with its numbers parsed, from which columns are set aside one role at a time."""

from dataclasses import dataclass, field

import numpy as np

from sparseclust_cli.common.errors import InputError, shorten, unknown
from sparseclust_cli.data.reading.cells import Cells
from sparseclust_cli.data.reading.numbers import Numbers
from sparseclust_cli.data.reading.options import Column
from sparseclust_cli.numerics.arrays import Ints, Mask


@dataclass
class Sheet:
    cells: Cells
    numbers: Numbers
    columns: list[str]
    rows: list[str]
    #: Where each row and column is in the file, as in "line 7" and "column 3".
    row_places: list[str]
    column_places: list[str]
    #: Why a column is no feature, by its position.
    aside: dict[int, str] = field(default_factory=dict)

    @property
    def in_use(self) -> Mask:
        used = np.ones(len(self.columns), dtype=bool)
        used[list(self.aside)] = False
        return used

    def text(self, column: int) -> list[str]:
        return self.cells.at(slice(None), column)

    def set_aside(self, columns: Mask | Ints | list[int], reason: str) -> None:
        for column in np.arange(len(self.columns))[columns].tolist():
            self.aside.setdefault(column, reason)

    def find(self, column: Column, flag: str) -> int:
        """By name, or failing that by position from 1."""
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
        pairs = (
            (self.row_places[row], self.rows[row]),
            (self.column_places[column], self.columns[column]),
        )
        places = [f"{place} ('{shorten(name)}')" for place, name in pairs]
        return ", ".join(sorted(places, key=lambda place: place.startswith("column")))

    def transposed(self) -> "Sheet":
        """The columns still in use become the rows."""
        kept = np.flatnonzero(self.in_use)
        return Sheet(
            Cells(self.cells.text, self.cells.index[:, kept].T),
            Numbers(self.numbers.values[:, kept].T, self.numbers.missing[:, kept].T),
            self.rows,
            [self.columns[column] for column in kept],
            [self.column_places[column] for column in kept],
            self.row_places,
        )
