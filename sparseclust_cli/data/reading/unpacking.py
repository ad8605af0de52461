"""A file's bytes, taken out of any compression."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from sparseclust_cli.common.errors import InputError, describe, listing
from sparseclust_cli.common.memory import require_memory

ZIP = b"PK\x03\x04"
_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
#: Reading takes about this many times the bytes of a table of text, and of a matrix format.
_TEXT_OVERHEAD, _MATRIX_OVERHEAD = 10, 3
_MATRICES = (b"\x89HDF", b"%%Matrix", b"MATLAB", b"\x93NUMPY")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return _unpacked(_read_within_memory(file))
    except OSError as error:
        raise InputError(error.strerror or describe(error)) from None


def first_bytes(path: Path, unpack: bool = True) -> bytes:
    """Enough to tell the format; nothing for a pipe, which can be read only once, or a broken file."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            head = file.read(4096)
        for mark, opener in _COMPRESSED.items():
            if unpack and head.startswith(mark):
                with opener(path) as file:
                    return bytes(file.read(4096))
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
        return raw
    if len(names) != 1:
        raise InputError(
            f"it is an archive of {listing(names)}; unpack it, and give the folder or one table"
        )
    return _read_within_memory(archive.open(names[0]))


def _read_within_memory(file: IO[bytes]) -> bytes:
    chunks: list[bytes] = []
    while chunk := file.read(2**26):
        chunks.append(chunk)
        overhead = _MATRIX_OVERHEAD if chunks[0].startswith(_MATRICES) else _TEXT_OVERHEAD
        require_memory(overhead * sum(map(len, chunks)), "reading it", "cluster a part of it")
    return b"".join(chunks)
