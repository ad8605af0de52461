"""Every format, in the order in which they are tried. A file's contents decide, since names lie."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.formats.arff import ARFF
from sparseclust_cli.io.formats.arrays import ARRAY, NPY, SPARSE_MATRIX
from sparseclust_cli.io.formats.base import Format
from sparseclust_cli.io.formats.cbioportal import CBIOPORTAL
from sparseclust_cli.io.formats.count_folder import COUNT_FOLDER
from sparseclust_cli.io.formats.excel import EXCEL
from sparseclust_cli.io.formats.genepattern import CLS, GCT
from sparseclust_cli.io.formats.geo import GEO_SERIES_MATRIX
from sparseclust_cli.io.formats.h5ad import ANNDATA, H5AD
from sparseclust_cli.io.formats.hdf5 import HDF5
from sparseclust_cli.io.formats.long import LONG, LONG_ON_REQUEST
from sparseclust_cli.io.formats.loom import LOOM
from sparseclust_cli.io.formats.matlab import MATLAB
from sparseclust_cli.io.formats.matrix_market import MATRIX_MARKET, MATRIX_MARKET_FOLDER
from sparseclust_cli.io.formats.microbiome import BIOM_HDF5, BIOM_JSON, METAPHLAN, MOTHUR, OTU_TABLE
from sparseclust_cli.io.formats.nanostring import NANOSTRING
from sparseclust_cli.io.formats.one_sample import ONE_SAMPLE
from sparseclust_cli.io.formats.orange import ORANGE
from sparseclust_cli.io.formats.parquet import PARQUET
from sparseclust_cli.io.formats.plain import PLAIN_FRAME, PLAIN_RECORDS, PLAIN_SHEET, PLAIN_TEXT
from sparseclust_cli.io.formats.plink import PLINK_RAW, PLINK_TRAW
from sparseclust_cli.io.formats.proteomics import DIANN, FRAGPIPE, MAXQUANT
from sparseclust_cli.io.formats.r.containers import (
    DGE_LIST,
    EXPRESSION_SET,
    PHYLOSEQ,
    SEURAT,
    SUMMARIZED_EXPERIMENT,
)
from sparseclust_cli.io.formats.r.files import R_FILE, R_SPARSE, R_TABLE
from sparseclust_cli.io.formats.read_counts import FEATURECOUNTS, HTSEQ, NF_CORE
from sparseclust_cli.io.formats.tenx import TENX_HDF5
from sparseclust_cli.io.formats.unsupported import UNSUPPORTED_FILE, UNSUPPORTED_HDF5
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.options import ReadOptions

#: Within each group the last takes whatever the others leave.
FORMATS: tuple[Format, ...] = (
    # A folder
    MATRIX_MARKET_FOLDER,
    COUNT_FOLDER,
    # A file's bytes
    HDF5,
    MATLAB,
    MATRIX_MARKET,
    PARQUET,
    NPY,
    EXCEL,
    R_FILE,
    ARFF,
    BIOM_JSON,
    CLS,
    UNSUPPORTED_FILE,
    PLAIN_TEXT,
    # An open HDF5 file
    H5AD,
    LOOM,
    BIOM_HDF5,
    TENX_HDF5,
    UNSUPPORTED_HDF5,
    # An R object
    EXPRESSION_SET,
    SUMMARIZED_EXPERIMENT,
    DGE_LIST,
    PHYLOSEQ,
    SEURAT,
    R_SPARSE,
    R_TABLE,
    # Data in memory
    ANNDATA,
    SPARSE_MATRIX,
    ARRAY,
    # Rows of cells, from text or a workbook
    GCT,
    GEO_SERIES_MATRIX,
    NANOSTRING,
    ORANGE,
    PLAIN_RECORDS,
    PLAIN_FRAME,
    # A table whose header has been found
    LONG_ON_REQUEST,
    FEATURECOUNTS,
    MAXQUANT,
    FRAGPIPE,
    DIANN,
    CBIOPORTAL,
    METAPHLAN,
    OTU_TABLE,
    MOTHUR,
    HTSEQ,
    ONE_SAMPLE,
    PLINK_RAW,
    PLINK_TRAW,
    LONG,
    NF_CORE,
    PLAIN_SHEET,
)
#: The options that only some formats heed, and what to say when one is given for another.
_NOT_HEEDED = {
    "layer": "this format ({}) holds only one kind of values",
    "feature_type": "this format ({}) has no types of feature",
}


def read_as(found: Any, options: ReadOptions, *goals: type) -> Any:
    """Pass a thing from format to format until it is a `Matrix`, or one of the earlier `goals`."""
    heeded: set[str] = set()
    while not isinstance(found, (Matrix, *goals)):
        with found if isinstance(found, AbstractContextManager) else nullcontext():
            format = _format_of(found, options)
            found = format.read(found, options)
        heeded.update(format.options)
    name = found.format if isinstance(found, Matrix) else ""
    for field, complaint in _NOT_HEEDED.items():
        if getattr(options, field) is not None and field not in heeded:
            raise InputError(f"{option(field)}: {complaint.format(name)}")
    return found


def _format_of(found: Any, options: ReadOptions) -> Format:
    """The first format that takes this kind of thing and recognises it."""
    takers = (format for format in FORMATS if isinstance(found, format.takes))
    return next(format for format in takers if format.recognises(found, options))
