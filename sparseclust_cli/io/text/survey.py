"""What a file's ordinary rows look like, and how any one row compares with them."""

from collections.abc import Sequence

import numpy as np

from sparseclust_cli.io.names import are_units, is_total
from sparseclust_cli.io.text.cells import Records
from sparseclust_cli.io.text.delimited import SPACE
from sparseclust_cli.io.text.numbers import Numbers, sniff
from sparseclust_cli.numerics.arrays import Ints

_SAMPLE_ROWS = 40
_SAMPLE_CELLS = 100_000
#: In the vote on the usual length, a row counts for its cells, up to this many.
_LONG_ROW = 100
_COMMENT = ("#", "!")


def _usual_length(lengths: Ints) -> int:
    """The length of the table's rows. Neither many short notes nor a few freaks can outvote it."""
    found, n_rows = np.unique(lengths, return_counts=True)
    votes = n_rows * np.minimum(found, _LONG_ROW)
    if (n_rows[found > 1] > 2).any():
        votes[n_rows == 1] = 0
    return int(found[votes == votes.max()][-1])


class Survey:
    """The length and the numeric columns of a file's usual rows, from a sample of them."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self.length = _usual_length(records.lengths)
        usual = np.flatnonzero(records.lengths == self.length)
        #: The usual length, less the cells at the end that are always empty.
        self.width = int(records.extents[usual].max())
        size = int(np.clip(_SAMPLE_CELLS // self.width, 8, _SAMPLE_ROWS))
        start = len(usual) // 2 if len(usual) > 2 * size else min(1, len(usual) - 1)
        self.sample: Ints = usual[start : start + 2 * size]
        typical = self.numbers(self.sample)
        self.numeric = typical.numeric_columns
        self._n_filled = int((~typical.missing).any(axis=0).sum())

    def numbers(self, rows: Ints | Sequence[int]) -> Numbers:
        return sniff(self.records.rectangle(np.asarray(rows), self.width))

    def is_usual(self, row: int) -> bool:
        return bool(self.records.lengths[row] == self.length)

    def is_data(self, row: int) -> bool:
        """Whether numbers outweigh text where the other rows have numbers."""
        own = self.numbers([row])
        n_numbers = (~np.isnan(own.values[0, self.numeric])).sum()
        n_words = own.is_text[0, self.numeric].sum()
        return bool(n_numbers > n_words)

    def is_comment(self, row: int) -> bool:
        first = self.records.row(row)[0]
        return first.startswith(("# ", "!")) or (first.startswith("#") and not self.is_usual(row))

    def is_title(self, row: int, transposed: bool) -> bool:
        """Whether a row above the table is a title, and so no header. `row + 1` must exist."""
        spaced = self.records.delimiter == SPACE
        if self.is_data(row) and (self.is_usual(row) or not spaced):
            return not self._could_be_names(row) and not self.is_data(row + 1)
        if not self._could_be_names(row):
            return True
        if not self.numeric.any() or self.is_data(row + 1) or not self._could_be_names(row + 1):
            return False
        # Two rows of words are a title and the header, or the header and then units or classes.
        thinner = self._filled(row) < max(min(self._filled(row + 1), self.width - 1), 2)
        below = self.records.row(row + 1)
        distinct_below = len(set(below)) == len(below) and all(below[1:])
        names_below = spaced or (distinct_below and not are_units(below))
        return thinner or (names_below and not transposed)

    def is_footnote(self, row: int) -> bool:
        """Whether a row at the end is a note or a total. A row of data that was cut short is neither."""
        cells = self.records.row(row)
        words = self.numbers([row]).is_text[0, : len(cells)]
        if is_total(cells[0]) and len(self.records) > 3:
            return True
        if not words[0]:
            return False
        prose = cells[0].startswith((*_COMMENT, "(")) or cells[0].count(" ") > 1
        set_apart = self.records.lines[row] > self.records.lines[row - 1] + 1
        if len(cells) == 1:
            return bool(prose or set_apart)
        return not self.is_usual(row) and bool(prose or (words.mean() > 0.5 and self.numeric.any()))

    def is_units(self, row: int) -> bool:
        """Whether the row under the header has words where numbers belong, and no number at all."""
        own = self.numbers([row])
        n_words = own.is_text[0, self.numeric].sum()
        unnamed = not self.numeric[0] and not own.is_text[0, 0]
        mostly_words = 2 * n_words > self.numeric.sum() > 1
        unnamed_with_words = unnamed and (n_words or "-" in self.records.row(row))
        return bool((mostly_words or unnamed_with_words) and np.isnan(own.values).all())

    def _filled(self, row: int) -> int:
        return sum(map(bool, self.records.row(row)))

    def _could_be_names(self, row: int) -> bool:
        # With spaces as delimiters, a sentence is a long row.
        longest = self.length * (1 if self.records.delimiter == SPACE else 2)
        fits = self.width - 1 <= self.records.lengths[row] and self.records.extents[row] <= longest
        return bool(fits and 2 * self._filled(row) >= self._n_filled)
