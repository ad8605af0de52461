"""Tell a file's format from its first bytes, since names often lie."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from sparseclust_cli.common.errors import InputError, describe, listing
from sparseclust_cli.common.memory import require_memory
from sparseclust_cli.data.reading import binary
from sparseclust_cli.data.reading.cells import Records
from sparseclust_cli.data.reading.delimited import read_text
from sparseclust_cli.data.reading.options import ReadOptions

_ZIP = b"PK\x03\x04"
_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_BINARY = {
    b"PAR1\x15": binary.read_parquet,
    b"\x93NUMPY": binary.read_npy,
    _ZIP: binary.read_excel,
    b"RDX2\n": binary.read_r,
    b"RDX3\n": binary.read_r,
    b"X\n\x00\x00": binary.read_r,
}
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook",
    b"\x89HDF": "an HDF5 file",
    b"%PDF": "a PDF",
    b"MATLAB": "a MATLAB file",
}
#: Reading takes about this many times the bytes of a text file.
_OVERHEAD = 10


def read_records(path: Path, options: ReadOptions) -> Records:
    try:
        with path.open("rb") as file:
            raw = _unpacked(_read_within_memory(file))
    except OSError as error:
        raise InputError(error.strerror or describe(error)) from None
    for mark, kind in _UNSUPPORTED.items():
        if raw.startswith(mark) and b"\0" in raw[:2000]:
            raise InputError(f"it is {kind}; save it as CSV or xlsx")
    reader = next((read for mark, read in _BINARY.items() if raw.startswith(mark)), None)
    if reader is None:
        return read_text(raw, options)
    try:
        return reader(raw, options)
    except InputError:
        raise
    except Exception as error:  # Each library has errors of its own for a broken file.
        raise InputError(f"it is damaged, or not a table ({describe(error)})") from None


def _unpacked(raw: bytes) -> bytes:
    try:
        for mark, opener in _COMPRESSED.items():
            if raw.startswith(mark):
                return _read_within_memory(opener(io.BytesIO(raw)))
        return _only_member(raw) if raw.startswith(_ZIP) else raw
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
        raise InputError(f"it is an archive of {listing(names)}; save one table as CSV or xlsx")
    return _read_within_memory(archive.open(names[0]))


def _read_within_memory(file: IO[bytes]) -> bytes:
    chunks: list[bytes] = []
    while chunk := file.read(2**26):
        chunks.append(chunk)
        require_memory(_OVERHEAD * sum(map(len, chunks)), "reading it", "cluster a part of it")
    return b"".join(chunks)
