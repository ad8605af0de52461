"""Parquet files that are written whole, and that say so when they are damaged."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from sparseclust_cli.common.disk import replacing
from sparseclust_cli.common.errors import InputError


class Damaged(InputError):
    def __init__(self, path: Path) -> None:
        super().__init__(f"{path} is damaged or missing; run the study again to restore it")


def to_bytes(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd", write_page_checksum=True)
    return bytes(sink.getvalue())


def write_parquet(path: Path, table: pa.Table) -> None:
    with replacing(path) as file:
        file.write(to_bytes(table))


def read_parquet(path: Path, raw: bytes | None = None) -> pa.Table:
    try:
        source = pa.BufferReader(path.read_bytes() if raw is None else raw)
        return pq.ParquetFile(source, page_checksum_verification=True).read(use_threads=False)
    except (OSError, ValueError, pa.ArrowException):
        raise Damaged(path) from None
