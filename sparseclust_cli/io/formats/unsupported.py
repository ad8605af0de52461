"""Formats that are recognised only to say how to convert them."""

import re

from sparseclust_cli.common.errors import InputError, listing
from sparseclust_cli.io.formats.base import Format, always, damage_reported
from sparseclust_cli.io.formats.hdf5 import Hdf5
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.unpacking import File

_COUNT = "count the reads first, with featureCounts, HTSeq or STAR"
_ARRAYS = "summarise the arrays first, as with R's {}, and save the matrix as CSV"
#: How a file starts, what it is, and how to convert it.
_UNSUPPORTED = (
    (rb"\xd0\xcf\x11\xe0", "an old or encrypted Excel workbook", "save it as xlsx or CSV"),
    (rb"%PDF-", "a PDF", "copy the table into a spreadsheet, and save it as CSV"),
    (
        rb"BAM\x01|CRAM[\x01-\x04]|@HD\tVN:|@SQ\tSN:",
        "a file of aligned reads (SAM, BAM or CRAM)",
        _COUNT,
    ),
    (rb"@.*\r?\n[ACGTN]+\r?\n\+", "a FASTQ file", _COUNT),
    (rb">.*\r?\n[A-Za-z]{20,}\r?\n", "a FASTA file", "give a table of measurements, not sequences"),
    (rb"##fileformat=VCF|BCF\x02", "a VCF file", "export the genotypes with `plink2 --export A`"),
    (
        rb"\^(DATABASE|SERIES|DATASET|PLATFORM|SAMPLE) = ",
        "a GEO SOFT file",
        "download the series matrix from the same GEO page",
    ),
    (
        rb"\[CEL\]|@\0\0\0\x04\0\0\0|;\x01\0\0\0\x01",
        "an Affymetrix CEL file",
        _ARRAYS.format("oligo::rma"),
    ),
    (rb"IDAT[\x01-\x03]\0", "an Illumina IDAT file", _ARRAYS.format("minfi")),
    (rb"FCS[23]\.[0-9]    ", "an FCS file", "export the events as CSV, as with R's flowCore"),
    (
        rb"<Header>\s+FileVersion",
        "NanoString's file for one lane",
        "export all lanes as one table from nSolver",
    ),
    (rb"l\x1b\x01", "PLINK's bed file", "export the genotypes with `plink2 --export A`"),
    (
        rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:',
        "JSON",
        "load it with pandas.read_json, and save it with to_csv",
    ),
    (
        rb"(?i)\s*<(\?xml|!doctype|html)",
        "an XML or HTML page",
        "download the data file itself, or export it as CSV",
    ),
    (
        rb"ARROW1\0|FEA1\0",
        "a Feather file",
        "load it with pandas.read_feather, and save it with to_parquet",
    ),
    (rb"\$FL[23]@", "an SPSS file", "export it as CSV"),
    (rb"<stata_dta>", "a Stata file", "save it with `export delimited`"),
    (rb"\0{12}\xc2\xea\x81\x60", "a SAS data set", "export it as CSV"),
    (rb"SQLite format 3\0", "an SQLite database", "export one table as CSV"),
    (
        rb"\x80[\x02-\x05][\x95c\]}(]",
        "a Python pickle",
        "load it in Python, and save it as parquet or npy",
    ),
    (rb"\x28\xb5\x2f\xfd", "compressed by zstd", "unpack it with `zstd -d`"),
    (
        rb"7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar[ \0]",
        "an archive",
        "unpack it, and give the folder or one table",
    ),
)


#: A group that gives a format of HDF5 away, its name, and how to convert it.
_GROUPS = (
    ("mod", "a MuData file", "save one modality with its write_h5ad"),
    ("assays", "an h5Seurat file", "save the object with saveRDS"),
    ("0/DATA", "a GCTX file", "convert it with cmapPy's gctx2gct"),
    ("umi", "Cell Ranger's molecule information", "give filtered_feature_bc_matrix.h5"),
    ("est_counts", "kallisto's file for one sample", "give the folder that has one for each"),
)


def _complaint(file: File) -> str | None:
    """What to tell the user, if the file starts as one of the unsupported formats does."""
    for pattern, kind, remedy in _UNSUPPORTED:
        if re.match(pattern, file.head[:2000]):
            return f"it is {kind}, which cannot be read; {remedy}"
    return None


def _refuse(file: File, options: ReadOptions) -> None:
    raise InputError(_complaint(file))


@damage_reported()
def _refuse_hdf5(opened: Hdf5, options: ReadOptions) -> None:
    for group, kind, remedy in _GROUPS:
        if opened.has(group):
            raise InputError(f"it is {kind}, which cannot be read; {remedy}")
    raise InputError(
        f"it is an HDF5 file that holds {listing(opened.file) or 'nothing'}, and is not h5ad, loom, "
        "BIOM or 10x; load the matrix with h5py or pandas, and save it as npy or parquet"
    )


UNSUPPORTED_FILE = Format(
    takes=File, recognises=lambda file, _: bool(_complaint(file)), read=_refuse
)
UNSUPPORTED_HDF5 = Format(takes=Hdf5, recognises=always, read=_refuse_hdf5)
