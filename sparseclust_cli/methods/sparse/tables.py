"""Data tables in the form that weighting and permuting features needs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, batches, one_hot
from sparseclust_cli.numerics.spaces import Distances, Points, Space, Subsets, Use, worth_storing

#: The memory for one stack of problems, and for the permuted copies that are held at once.
_STACK_BYTES = 2**23
_COPIES_BYTES = 2**27
#: So many feature sets make it worth solving them together.
_FEW_SETS = 8
#: So many feature sets are enough for one stack.
_MANY_SETS = 50


@dataclass(frozen=True)
class TableStack:
    """T tables of the same p features and n samples, as centred single-precision columns.

    A numeric feature is one column. A categorical one is `width` indicator columns, scaled so that
    the squared distance between two samples is 1 if their levels differ. Sums of squares are then
    Hamming dispersions, and one implementation serves both kinds.
    """

    columns: Floats  # (T, p, width, n)
    unit: float = 1.0  # the data's size of 1 in `columns`

    @classmethod
    def numeric(cls, X: Floats) -> "TableStack":
        # A constant column must be exactly zero, not the rounding error of its mean.
        centred = (X - X.mean(axis=0)) * (np.ptp(X, axis=0) > 0)
        unit = float(np.abs(centred).max()) or 1.0  # Keeps any scale within single precision.
        centred /= unit
        return cls(np.ascontiguousarray(centred.T, dtype=np.float32)[None, :, None, :], unit)

    @classmethod
    def categorical(cls, X: Floats) -> "TableStack":
        codes = level_codes(X)
        n_levels = int(codes.max()) + 1
        if n_levels <= 2:
            columns = codes[:, None, :].astype(np.float32)
        else:
            columns = one_hot(codes, n_levels, np.float32) * np.float32(np.sqrt(0.5))
        return cls((columns - columns.mean(axis=2, keepdims=True))[None])

    def __len__(self) -> int:
        return len(self.columns)

    def __getitem__(self, tables: slice | Ints) -> "TableStack":
        return replace(self, columns=self.columns[tables])

    @property
    def n_features(self) -> int:
        return self.columns.shape[1]

    @property
    def n_samples(self) -> int:
        return self.columns.shape[3]

    @cached_property
    def total(self) -> Floats:
        """Each feature's sum of squares (p,), which permuting leaves alone."""
        return np.einsum("pwn,pwn->p", self.columns[0], self.columns[0])

    def between(self, labels: Ints, n_clusters: int) -> Floats:
        """Between-cluster sums of squares (T, S, p) under S labellings of each table (T, S, n)."""
        n_tables, n_features, width, n_samples = self.columns.shape
        members = one_hot(labels, n_clusters, np.float32)
        members /= np.sqrt(np.maximum(members.sum(axis=3, keepdims=True), 1))
        flat = self.columns.reshape(n_tables, -1, n_samples)
        sums = members.reshape(n_tables, -1, n_samples) @ flat.transpose(0, 2, 1)
        sums = sums.reshape(n_tables, -1, n_clusters, n_features * width)
        squares = np.einsum("tskq,tskq->tsq", sums, sums)
        if width == 1:
            return squares
        return squares.reshape(n_tables, -1, n_features, width).sum(axis=3)

    def weighted(self, weights: Floats, stored: bool = False, which: Ints | None = None) -> Space:
        """One problem for each table, or each of `which`, with its own feature weights (T, p).

        `stored` asks for distances whatever their size.
        """
        most = max(int(np.count_nonzero(weights, axis=1).max()), 1)
        kept = np.argsort(weights == 0, axis=1, kind="stable")[:, :most]
        tables = np.arange(len(weights))[:, None]
        sources = tables if which is None else which[:, None]
        columns = self.columns[sources, kept]
        columns *= np.sqrt(weights[tables, kept], dtype=np.float32)[:, :, None, None]
        columns = columns.reshape(len(weights), -1, self.n_samples)
        if stored or worth_storing(self.n_samples, columns.shape[1], Use.WARM_START):
            return Distances.from_columns(columns)
        return Points(columns)

    def stacks_for(self, supports: Mask, stored: bool = False) -> list["TableStack"]:
        """The tables as one stack, or singly if each had better solve its feature sets together."""
        if stored or not self._shares_columns(supports):
            return [self]
        return [self[index : index + 1] for index in range(len(self))]

    def restricted(self, supports: Mask, stored: bool = False) -> Iterator[Space]:
        """The problems for S feature sets (S, p) on every table, in stacks ordered (S, T)."""
        if not stored and len(self) == 1 and self._shares_columns(supports):
            return self._subsets(supports)
        if stored or worth_storing(self.n_samples, self._mean_columns(supports)):
            return self._distances(supports)
        return (self.weighted(np.tile(support, (len(self), 1))) for support in supports)

    def _mean_columns(self, supports: Mask) -> float:
        return float(supports.sum() / len(supports) * self.columns.shape[2])

    def _shares_columns(self, supports: Mask) -> bool:
        """Whether feature sets (S, p) are faster solved on one table's columns than on distances."""
        if len(supports) < _FEW_SETS:
            return False
        return not worth_storing(self.n_samples, self._mean_columns(supports), Use.MANY_SETS)

    def _subsets(self, supports: Mask) -> Iterator[Subsets]:
        columns = self.columns.reshape(-1, self.n_samples)
        masks = supports.repeat(self.columns.shape[2], axis=1)
        set_bytes = max(4 * self.n_samples, _STACK_BYTES / _MANY_SETS)
        for part in batches(len(masks), set_bytes, _STACK_BYTES):
            yield Subsets.of(columns, masks[part])

    def _distances(self, supports: Mask) -> Iterator[Distances]:
        shape = len(self), self.n_samples, self.n_samples
        gram = np.zeros(shape, dtype=np.float32)
        held = np.zeros_like(supports[0])
        for part in batches(len(supports), gram.nbytes, _STACK_BYTES):
            stack = np.empty((part.stop - part.start, *shape), dtype=np.float32)
            for out, support in zip(stack, supports[part]):
                self._update_gram(gram, held, support, out)
                gram = out
                held = support
            gram = gram.copy()  # The stack is about to become distances.
            yield Distances.from_gram(stack.reshape(-1, *shape[1:]))

    def _update_gram(self, gram: Floats, held: Mask, wanted: Mask, out: Floats) -> None:
        """Neighbouring feature sets differ little, so add and remove only what changed."""
        changed = np.flatnonzero(held != wanted)
        leaving = self.total[changed[held[changed]]].sum()
        # Subtracting much more than what remains would leave mostly rounding error.
        afresh = len(changed) >= wanted.sum() or leaving > 10 * self.total[wanted].sum()
        if afresh:
            changed = np.flatnonzero(wanted)
        block = self.columns.take(changed, axis=1)
        signed = block * np.where(wanted[changed], 1, -1).astype(np.float32)[:, None, None]
        shape = len(self), block.shape[1] * block.shape[2], self.n_samples
        np.matmul(block.reshape(shape).transpose(0, 2, 1), signed.reshape(shape), out=out)
        if not afresh:
            out += gram


class PermutedCopies:
    """Copies of one table with each feature shuffled separately, in as few stacks as memory allows.

    Every pass yields the same copies. If they do not all fit they are drawn again from their seed.
    With `lead` the table itself comes first, so that it can be solved in the same stack.
    """

    def __init__(
        self, table: TableStack, n_copies: int, rng: np.random.Generator, lead: bool = False
    ) -> None:
        self._table = table
        self._lead = lead
        self._seed = int(rng.integers(2**63))
        copy_bytes = max(table.columns.nbytes, 16 * min(table.n_samples, 1000) ** 2)
        n_tables = n_copies + 1 if lead else n_copies
        self._parts = list(batches(n_tables, copy_bytes, _COPIES_BYTES))
        self._held = list(self._draw()) if len(self._parts) == 1 else None

    def __iter__(self) -> Iterator[TableStack]:
        return iter(self._held) if self._held else self._draw()

    def among(self, wanted: range) -> Iterator[TableStack]:
        """The stacks, cut down to the tables at these positions."""
        for part, stack in zip(self._parts, self):
            if wanted.start < part.stop:
                yield stack[max(wanted.start - part.start, 0) : wanted.stop - part.start]
            if wanted.stop <= part.stop:
                return

    def _draw(self) -> Iterator[TableStack]:
        rng = np.random.default_rng(self._seed)
        source = self._table.columns[0]
        n_features, width, n_samples = source.shape
        offsets = n_samples * np.arange(n_features * width).reshape(n_features, width, 1)
        for part in self._parts:
            copies = np.empty((part.stop - part.start, *source.shape), dtype=np.float32)
            for copy in copies:
                order = _permutations(n_features, n_samples, rng)
                source.take(offsets + order[:, None, :], out=copy, mode="wrap")
            if self._lead and part.start == 0:
                copies[0] = source
            yield replace(self._table, columns=copies)


def level_codes(X: Floats) -> Ints:
    """Each column's values as codes (p, n) counted from 0."""
    order = np.argsort(X.T, axis=1)
    steps = np.diff(np.take_along_axis(X.T, order, axis=1), axis=1) != 0
    codes = np.zeros(X.T.shape, dtype=np.intp)
    np.put_along_axis(codes, order[:, 1:], steps.cumsum(axis=1), axis=1)
    return codes


def _permutations(count: int, size: int, rng: np.random.Generator) -> Ints:
    """Random permutations (count, size).

    Sorting random keys that carry their position in the low bits is vectorised, and several times
    faster than shuffling. Keys are wide enough that a tie, which keeps two in order, is rare.
    """
    dtype: Any = np.uint32 if size <= 128 else np.uint64
    low = dtype(2 ** (size - 1).bit_length() - 1)
    raw = rng.bit_generator.random_raw(count * size * np.dtype(dtype).itemsize // 8 + 1)
    keys = raw.view(dtype)[: count * size].reshape(count, size)
    keys &= ~low
    keys |= np.arange(size, dtype=dtype)
    keys.sort(axis=1)
    return (keys & low).astype(np.intp)
