"""Tell apart the formats that are built on HDF5."""

from pathlib import Path
from typing import IO

from sparseclust_cli.common.errors import InputError, listing
from sparseclust_cli.data.reading.binary import import_extra
from sparseclust_cli.data.reading.formats import h5ad, tenx
from sparseclust_cli.data.reading.matrix import Matrix
from sparseclust_cli.data.reading.options import ReadOptions

MARK = b"\x89HDF\r\n\x1a\n"
#: A group that gives a format away, its name, and how to convert it.
_UNSUPPORTED = (
    ("mod", "a MuData file", "save one modality with its write_h5ad"),
    ("row_attrs", "a loom file", "load it with anndata.io.read_loom, and save it with write_h5ad"),
    ("observation", "a BIOM file", "run `biom convert --to-tsv`"),
    ("assays", "an h5Seurat file", "convert it to h5ad with SeuratDisk's Convert"),
    ("0/DATA", "a GCTX file", "convert it with cmapPy's gctx2gct"),
    ("umi", "Cell Ranger's molecule information", "give filtered_feature_bc_matrix.h5"),
)


def read(source: Path | IO[bytes], options: ReadOptions) -> Matrix:
    with import_extra("h5py", "anndata").File(source, "r") as file:
        for group, kind, remedy in _UNSUPPORTED:
            if group in file:
                raise InputError(f"it is {kind}, which cannot be read; {remedy}")
        if "obs" in file and "var" in file:
            return h5ad.read(file, options)
        if tenx.matrices(file):
            return tenx.read(file, options)
        raise InputError(
            f"it is an HDF5 file that holds {listing(file) or 'nothing'}, and is neither h5ad nor 10x; "
            "load the matrix with h5py or pandas, and save it as npy or parquet"
        )
