"""Apache Parquet."""

import pyarrow as pa

from sparseclust_cli.io.formats.base import Format, damage_reported
from sparseclust_cli.io.frames import Frame
from sparseclust_cli.io.matrix import require_room
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.unpacking import File


@damage_reported()
def _read(file: File, options: ReadOptions) -> Frame:
    import pyarrow.parquet as pq

    table = pq.ParquetFile(pa.BufferReader(file.raw))
    require_room((table.metadata.num_rows, table.metadata.num_columns))
    return Frame(table.read(use_threads=False).to_pandas(), "parquet")


PARQUET = Format(
    takes=File, recognises=lambda file, _: file.head.startswith(b"PAR1\x15"), read=_read
)
