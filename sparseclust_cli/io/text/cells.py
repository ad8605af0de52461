"""Text cells, kept in Arrow arrays so that millions of them stay cheap."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparseclust_cli.common.memory import require_memory
from sparseclust_cli.numerics.arrays import Ints, batches

BLANKS = " \t\n\xa0\u2007\u202f\u200b\ufeff"
#: Cells are parsed about this many at a time.
_BLOCK_CELLS = 200_000
#: Beside its text, a cell has an offset, a number and a few flags; a row has names and a place.
_CELL_BYTES = 20
_ROW_BYTES = 400


def require_room_for_cells(n_rows: float, n_cells: float, n_bytes: float = 0) -> None:
    """Refuse text of so many rows, cells and further bytes if it cannot fit in memory."""
    needed = n_bytes + _CELL_BYTES * n_cells + _ROW_BYTES * n_rows
    what = f"reading some {n_cells:,.0f} cells in {n_rows:,.0f} rows"
    require_memory(needed, what, "cluster a part of it")


@dataclass(frozen=True)
class Texts:
    """One long list of cells, in parts that are never joined, since that would copy them all."""

    parts: list[pa.Array]

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum([0, *map(len, self.parts)])

    def take(self, index: Ints) -> pa.Array:
        """The cells at these positions, which must not fall."""
        cuts = np.searchsorted(index, self._starts)
        taken = [
            part.take(index[first:last] - start)
            for part, start, (first, last) in zip(self.parts, self._starts, pairwise(cuts))
            if last > first
        ]
        return taken[0] if len(taken) == 1 else pa.concat_arrays(taken or [_trimmed([])])


@dataclass(frozen=True)
class Block:
    """Some successive rows of a file."""

    text: pa.Array  # every cell, row after row, trimmed
    lengths: Ints  # (m,)
    extents: Ints  # (m,), each row's length without its trailing empty cells
    lines: Ints  # (m,), each row's line in the file

    @classmethod
    def of(cls, text: pa.Array, lengths: Ints, lines: Ints) -> "Block":
        """A block of rows that each have at least one cell. Those whose cells are all empty are dropped."""
        text = pc.utf8_trim(text, BLANKS)
        filled = np.asarray(pc.binary_length(text)) > 0
        if filled.all():
            return cls(text, lengths=lengths, extents=lengths, lines=lines)
        starts = np.cumsum(lengths) - lengths
        extents = np.maximum.reduceat(np.arange(1, len(text) + 1) * filled, starts) - starts
        kept = extents > 0
        if not kept.all():
            text = text.filter(np.repeat(kept, lengths))
        return cls(text, lengths[kept], extents[kept], lines[kept])


def blocks_of(rows: Iterable[tuple[int, Sequence[str]]]) -> Iterator[Block]:
    """Gather rows, each with the number of its line, into blocks."""
    cells = list[str]()
    lengths = list[int]()
    lines = list[int]()
    for line, row in rows:
        cells += row or [""]
        lengths.append(len(row) or 1)
        lines.append(line)
        if len(cells) > 5 * _BLOCK_CELLS:
            yield Block.of(pa.array(cells, pa.string()), np.array(lengths), np.array(lines))
            cells = []
            lengths = []
            lines = []
    yield Block.of(pa.array(cells, pa.string()), np.array(lengths, int), np.array(lines, int))


@dataclass
class Records:
    """Rows as a file holds them, of any lengths. The arrays are those of a `Block`."""

    text: Texts
    lengths: Ints
    extents: Ints
    lines: Ints
    delimiter: str | None = None
    format: str = "delimited text"
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: The last line has no line break, as when a download stops.
    ends_abruptly: bool = False

    @classmethod
    def of(cls, blocks: Iterable[Block], delimiter: str | None = None) -> "Records":
        found = [*blocks, *blocks_of([])]
        return cls(
            text=Texts([block.text for block in found if len(block.text)]),
            lengths=np.concatenate([block.lengths for block in found]),
            extents=np.concatenate([block.extents for block in found]),
            lines=np.concatenate([block.lines for block in found]),
            delimiter=delimiter,
        )

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    def row(self, index: int, width: int = 0) -> list[str]:
        """A row without its trailing empty cells, then padded to `width`."""
        cells = self.text.take(self.starts[index] + np.arange(self.extents[index])).to_pylist()
        padding = [""] * (width - len(cells))
        return [*cells, *padding]

    def leading(self, most: int | None = None) -> list[str]:
        """The first cell of each row, or of the first few."""
        return list(self.text.take(self.starts[:most]).to_pylist())

    def rectangle(self, rows: Ints, width: int) -> "Cells":
        """The given rows, in rising order, cut or padded to one width."""
        require_room_for_cells(len(rows), len(rows) * width / 2)  # The text is already held.
        return Cells(self.text, self.starts[rows], self.lengths[rows], width)


@dataclass(frozen=True)
class Cells:
    """A rectangle of cells."""

    text: Texts
    starts: Ints  # (rows,), into `text`
    lengths: Ints  # (rows,); beyond them the cells are empty
    width: int

    @classmethod
    def column(cls, cells: Sequence[str] | pa.Array) -> "Cells":
        """The cells as a rectangle of one column."""
        n_cells = len(cells)
        return cls(
            Texts([_trimmed(cells)]),
            starts=np.arange(n_cells),
            lengths=np.ones(n_cells, int),
            width=1,
        )

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.starts), self.width

    def blocks(self) -> Iterator[pa.Array]:
        """All cells, row after row, a part at a time."""
        for rows in batches(len(self.starts), self.width, _BLOCK_CELLS):
            yield self._take(np.arange(rows.start, rows.stop)[:, None], np.arange(self.width))

    def sample(self, size: int) -> pa.Array:
        """About so many cells, evenly spread."""
        n_cells = len(self.starts) * self.width
        places = np.arange(0, n_cells, max(n_cells // size, 1))
        return self._take(*np.divmod(places, self.width))

    def at(self, rows: int | slice | Ints, columns: int | slice | Ints) -> list[str]:
        """The text of some rows and columns, row after row."""
        down = _positions(rows, len(self.starts))
        across = _positions(columns, self.width)
        return list(self._take(down[:, None], across).to_pylist())

    def _take(self, rows: Ints, columns: Ints) -> pa.Array:
        last = self.lengths[rows] - 1
        text = self.text.take((self.starts[rows] + np.minimum(columns, last)).ravel())
        padding = (columns > last).ravel()
        return pc.if_else(padding, "", text) if padding.any() else text


def _positions(chosen: int | slice | Ints, size: int) -> Ints:
    """An index into so many items, as positions counted from 0."""
    if isinstance(chosen, slice):
        return np.arange(*chosen.indices(size))
    return np.ravel(chosen) % size


def _trimmed(cells: Sequence[str] | pa.Array) -> pa.Array:
    return pc.utf8_trim(pa.array(cells, pa.string()), BLANKS)
