"""Every format, in the order in which they are tried. A file's contents decide, since names lie."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.formats import (
    arff,
    arrays,
    cbioportal,
    count_folder,
    excel,
    genepattern,
    geo,
    h5ad,
    hdf5,
    long,
    loom,
    matlab,
    matrix_market,
    microbiome,
    nanostring,
    one_sample,
    orange,
    parquet,
    plain,
    plink,
    proteomics,
    read_counts,
    tenx,
    unsupported,
)
from sparseclust_cli.io.formats.base import Format
from sparseclust_cli.io.formats.r import containers, files
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.options import ReadOptions

#: Within each group the last takes whatever the others leave.
FORMATS: tuple[Format, ...] = (
    # A folder
    matrix_market.FOLDER,
    count_folder.FORMAT,
    # A file's bytes
    hdf5.FORMAT,
    matlab.FORMAT,
    matrix_market.FORMAT,
    parquet.FORMAT,
    arrays.NPY,
    excel.FORMAT,
    files.FILE,
    arff.FORMAT,
    microbiome.JSON,
    genepattern.CLS,
    unsupported.FORMAT,
    plain.TEXT,
    # An open HDF5 file
    h5ad.FORMAT,
    loom.FORMAT,
    microbiome.HDF5,
    tenx.FORMAT,
    unsupported.HDF5,
    # An R object
    containers.EXPRESSION_SET,
    containers.SUMMARIZED_EXPERIMENT,
    containers.DGE_LIST,
    containers.PHYLOSEQ,
    containers.SEURAT,
    files.SPARSE,
    files.TABLE,
    # Data in memory
    h5ad.IN_MEMORY,
    arrays.SPARSE,
    arrays.FORMAT,
    # Rows of cells, from text or a workbook
    genepattern.GCT,
    geo.FORMAT,
    nanostring.FORMAT,
    orange.FORMAT,
    plain.RECORDS,
    plain.FRAME,
    # A table whose header has been found
    long.ON_REQUEST,
    read_counts.FEATURECOUNTS,
    proteomics.MAXQUANT,
    proteomics.FRAGPIPE,
    proteomics.DIANN,
    cbioportal.FORMAT,
    microbiome.METAPHLAN,
    microbiome.OTU,
    microbiome.MOTHUR,
    read_counts.HTSEQ,
    one_sample.FORMAT,
    plink.FORMAT,
    plink.TRANSPOSED,
    long.FORMAT,
    read_counts.NF_CORE,
    plain.FORMAT,
)
_NOT_HEEDED = {
    "layer": "this format ({}) holds only one kind of values",
    "feature_type": "this format ({}) has no types of feature",
}


def read_as(found: Any, options: ReadOptions, *goals: type) -> Any:
    """Pass it from format to format until it is a `Matrix`, or one of the earlier `goals`."""
    heeded: set[str] = set()
    while not isinstance(found, (Matrix, *goals)):
        with found if isinstance(found, AbstractContextManager) else nullcontext():
            format = next(
                format
                for format in FORMATS
                if isinstance(found, format.takes) and format.recognises(found, options)
            )
            found = format.read(found, options)
        heeded.update(format.options)
    name = found.format if isinstance(found, Matrix) else ""
    for field, complaint in _NOT_HEEDED.items():
        if getattr(options, field) is not None and field not in heeded:
            raise InputError(f"{option(field)}: {complaint.format(name)}")
    return found
