"""Values as the bytes that `driver.R` reads and writes. They are data, and never R code.

Each value is its kind, its length and its contents, with numbers in this machine's byte order.
"""

import struct
from collections.abc import Mapping
from enum import IntEnum
from numbers import Real
from typing import Any, BinaryIO

import numpy as np

from sparseclust_cli.common.errors import shorten


class Tag(IntEnum):
    NULL = 0
    LOGICAL = 1
    NUMERIC = 2
    CHARACTER = 3
    LIST = 4
    NAMED_LIST = 5
    MATRIX = 6


def encode(value: Any) -> bytes:
    """A list of one kind becomes a vector. Whole numbers become doubles, as they do when typed in R."""
    if value is None:
        return _integers(Tag.NULL, 0)
    if isinstance(value, np.ndarray) and value.ndim == 2:
        return _integers(Tag.MATRIX, *value.shape) + np.asarray(value, np.float64).tobytes("F")
    if isinstance(value, Mapping):
        names = b"".join(_text(str(name)) for name in value)
        items = b"".join(map(encode, value.values()))
        return _integers(Tag.NAMED_LIST, len(value)) + names + items
    if isinstance(value, list | tuple | np.ndarray):
        return _sequence(list(value))
    if _tag_of(value) is Tag.LIST:
        raise TypeError(f"R cannot be given {shorten(repr(value))}")
    return _sequence([value])


def decode(stream: BinaryIO) -> Any:
    """A vector comes as an array, or as a list if it is text, even where it has one element."""
    tag = _read_integer(stream)
    length = _read_integer(stream)
    match tag:
        case Tag.NULL:
            return None
        case Tag.LOGICAL:
            return np.frombuffer(stream.read(4 * length), np.int32).astype(bool)
        case Tag.NUMERIC:
            return np.frombuffer(stream.read(8 * length), np.float64).copy()
        case Tag.CHARACTER:
            return [_read_text(stream) for _ in range(length)]
    names = [_read_text(stream) for _ in range(length)]
    return {name: decode(stream) for name in names}


def _sequence(items: list[Any]) -> bytes:
    tags = set(map(_tag_of, items))
    tag = tags.pop() if len(tags) == 1 else Tag.LIST
    head = _integers(tag, len(items))
    match tag:
        case Tag.LOGICAL:
            return head + np.array(items, np.int32).tobytes()
        case Tag.NUMERIC:
            return head + np.array(items, np.float64).tobytes()
        case Tag.CHARACTER:
            return head + b"".join(map(_text, items))
    return head + b"".join(map(encode, items))


def _tag_of(item: Any) -> Tag:
    """The kind of vector that can hold it."""
    if isinstance(item, bool | np.bool_):
        return Tag.LOGICAL
    if isinstance(item, Real):
        return Tag.NUMERIC
    return Tag.CHARACTER if isinstance(item, str) else Tag.LIST


def _integers(*numbers: int) -> bytes:
    return struct.pack(f"={len(numbers)}i", *numbers)


def _text(text: str) -> bytes:
    encoded = text.encode()
    return _integers(len(encoded)) + encoded


def _read_integer(stream: BinaryIO) -> int:
    return struct.unpack("=i", stream.read(4))[0]


def _read_text(stream: BinaryIO) -> str:
    return stream.read(_read_integer(stream)).decode(errors="replace")
