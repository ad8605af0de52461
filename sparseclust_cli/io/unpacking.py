"""A file's bytes, taken out of any compression."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from sparseclust_cli.common.errors import InputError, describe, listing
from sparseclust_cli.common.memory import require_memory

ZIP = b"PK\x03\x04"
_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
#: No format takes less than this many times its bytes. Each checks again when it knows its shape.
_OVERHEAD = 3
#: Enough of a file's start to tell its format.
_HEAD_BYTES = 4096


@dataclass
class File:
    """A file, of which no more is loaded than its format asks for."""

    path: Path

    @cached_property
    def raw(self) -> bytes:
        """The whole file, unpacked."""
        return read_bytes(self.path)

    @cached_property
    def head(self) -> bytes:
        """The file's first few thousand bytes, unpacked."""
        return self._plain_head or self.raw[:_HEAD_BYTES]

    def source(self) -> Path | IO[bytes]:
        """The path, or a stream if the file is packed, for a library that can read a part in place."""
        return self.path if self._plain_head else io.BytesIO(self.raw)

    @cached_property
    def _plain_head(self) -> bytes:
        head = first_bytes(self.path, unpack=False)
        return b"" if head.startswith((ZIP, *_COMPRESSED)) else head


def read_bytes(path: Path) -> bytes:
    """A file's contents, unpacked, if they fit in memory."""
    try:
        with path.open("rb") as file:
            if not path.is_file():  # A pipe does not say how long it is.
                return _unpacked(_read_within_memory(file))
            _require_room(path.stat().st_size)
            return _unpacked(file.read())
    except OSError as error:
        raise InputError(error.strerror or describe(error)) from None


def first_bytes(path: Path, unpack: bool = True) -> bytes:
    """A file's start; nothing for a pipe, which can be read only once, or for a broken file."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        for mark, opener in _COMPRESSED.items():
            if unpack and head.startswith(mark):
                with opener(path) as file:
                    return bytes(file.read(_HEAD_BYTES))
    except (OSError, EOFError, lzma.LZMAError, zlib.error):
        return b""
    return head


def _unpacked(raw: bytes) -> bytes:
    try:
        for mark, opener in _COMPRESSED.items():
            if raw.startswith(mark):
                return _read_within_memory(opener(io.BytesIO(raw)))
        return _only_member(raw) if raw.startswith(ZIP) else raw
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"it is cut short or damaged ({describe(error)})") from None


def _only_member(raw: bytes) -> bytes:
    """The one file in a zip archive; or the archive itself, if it is a workbook."""
    archive = zipfile.ZipFile(io.BytesIO(raw))
    names = [
        name for name in archive.namelist() if not name.startswith("__MACOSX") and name[-1] != "/"
    ]
    if "xl/workbook.xml" in names:
        _require_room(sum(member.file_size for member in archive.infolist()))
        return raw
    # A QIIME 2 artifact keeps its table among records of how it was made.
    names = [name for name in names if name.endswith("/data/feature-table.biom")] or names
    if len(names) != 1:
        raise InputError(
            f"it is an archive of {listing(names)}; unpack it, and give the folder or one table"
        )
    return _read_within_memory(archive.open(names[0]))


def _read_within_memory(file: IO[bytes]) -> bytes:
    chunks: list[bytes] = []
    while chunk := file.read(2**26):
        chunks.append(chunk)
        _require_room(sum(map(len, chunks)))
    return b"".join(chunks)


def _require_room(n_bytes: int) -> None:
    require_memory(_OVERHEAD * n_bytes, "reading it", "cluster a part of it")
