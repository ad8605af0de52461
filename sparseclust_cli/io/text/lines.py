"""A file's lines, a part at a time, so that a large file is never held twice."""

import codecs
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.numerics.arrays import Ints

_PART_BYTES = 2**22
#: A part runs on for at most so many lines, to take in the rest of a quoted cell.
_LINES_IN_A_CELL = 100
#: Arrow's offsets have 32 bits.
_LONGEST_PART = 2**31 - 1


class Lines(NamedTuple):
    """The lines in one part of a file, without the empty ones."""

    text: pa.Array
    numbers: Ints  # counted from 1
    has_quotes: bool
    #: The share of the file that has been read, with these.
    progress: float


def lines_of(utf8: bytes, skip: int = 0) -> Iterator[Lines]:
    """The lines after the first `skip`."""
    start = 0
    n_before = 0
    while utf8.startswith(codecs.BOM_UTF8, start):
        start += len(codecs.BOM_UTF8)
    while start < len(utf8):
        end = _end_of_part(utf8, start)
        part = utf8[start:end].rstrip(b"\x1a")  # DOS ends a file so.
        if b"\r" in part:
            part = part.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        n_breaks = int(np.count_nonzero(np.frombuffer(part, np.uint8) == ord("\n")))
        if n_breaks < len(part):
            text, places = _split(part)
            first = int(np.searchsorted(n_before + places, skip))
            if first < len(text):
                numbers = n_before + places[first:] + 1
                yield Lines(
                    text[first:], numbers, has_quotes=b'"' in part, progress=end / len(utf8)
                )
        start = end
        n_before += n_breaks


def _end_of_part(utf8: bytes, start: int) -> int:
    """Where the part from `start` ends: at a line break, and if possible outside any quotes."""
    end = utf8.find(b"\n", start + _PART_BYTES) + 1 or len(utf8)
    n_quotes = utf8.count(b'"', start, end)
    for _ in range(_LINES_IN_A_CELL):
        if n_quotes % 2 == 0:
            break
        before = end
        end = utf8.find(b"\n", end) + 1 or len(utf8)
        n_quotes += utf8.count(b'"', before, end)
    if end - start > _LONGEST_PART:
        raise InputError("it has a line of over 2 GB")
    return end


def _split(part: bytes) -> tuple[pa.Array, Ints]:
    """The lines that are not empty, and their positions among all."""
    breaks = np.flatnonzero(np.frombuffer(part, np.uint8) == ord("\n"))
    lengths = np.diff(breaks, prepend=-1, append=len(part)) - 1
    places = np.flatnonzero(lengths)
    offsets = np.cumsum(np.append(0, lengths[places]), dtype=np.int32)
    buffers = pa.py_buffer(offsets), pa.py_buffer(part.replace(b"\n", b""))
    return pa.StringArray.from_buffers(len(places), *buffers), places
