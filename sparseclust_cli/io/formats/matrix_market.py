"""Matrix Market, alone or with the lists of barcodes and features that 10x puts beside it."""

import io
import re
import warnings
from pathlib import Path

import numpy as np

from sparseclust_cli.common.errors import InputError, count, listing, shorten
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.decoding import decode
from sparseclust_cli.io.formats.base import Folder, Format, damage_reported
from sparseclust_cli.io.formats.tenx import check_empty, choose_type
from sparseclust_cli.io.matrix import Matrix, Values, require_room
from sparseclust_cli.io.names import is_cut
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.delimited import ends_abruptly
from sparseclust_cli.io.text.layout import cut_short
from sparseclust_cli.io.unpacking import File, read_bytes

_PACKED = r"(\.(gz|bz2|xz))?"
_MATRIX = re.compile(rf"(?i)(.*?)[._-]?((count_)?matrix|counts)?\.mtx{_PACKED}")
#: Where Cell Ranger and STARsolo put the matrix, below a folder that a user may name. Beside the
#: filtered matrix lies a raw one, which is mostly empty droplets and is the last resort.
_PLACES = (
    "*.mtx*",
    *(
        f"{outs}{place}"
        for outs in ("", "outs/")
        for place in ("*filtered*/*.mtx*", "*filtered*/*/*.mtx*", "*filtered*matri*.h5")
    ),
    "*/*.mtx*",
)
#: What the lists beside a matrix are called.
_CELLS = "barcodes|cells"
_GENES = "features|genes|peaks"
#: A list with one line too many has a header if that line holds one of these.
_HEADINGS = {
    "x",
    "barcode",
    "barcodes",
    "cell",
    "gene",
    "genes",
    "gene_id",
    "id",
    "feature",
    "features",
}


def find_in(folder: Path) -> Path | None:
    """The folder's one matrix, if it has any."""
    for place in _PLACES:
        files = [
            f
            for f in sorted(folder.glob(place))
            if (_MATRIX.fullmatch(f.name) or place.endswith(".h5")) and f.name[0] != "."
        ]
        filtered = [
            f for f in files if not re.search(r"\braw|_raw|unfiltered", str(f.relative_to(folder)))
        ]
        files = filtered or files
        # A file may lie beside its own compressed copy.
        distinct = {re.sub(rf"{_PACKED}$", "", str(file)): file for file in reversed(files)}
        if len(distinct) > 1:
            raise InputError(
                f"it holds several matrices ({listing(f.relative_to(folder) for f in files)}); name one"
            )
        if distinct:
            return files[0]
    return None


def _read_folder(folder: Folder, options: ReadOptions) -> File:
    return File(find_in(folder.path) or folder.path)


def _read(file: File, options: ReadOptions) -> Matrix:
    """The matrix with cells in rows, named by any lists that lie beside it."""
    stored = _values(file.raw)
    warnings = []
    if ends_abruptly(file.raw):
        warnings.append(cut_short("its last value may lack digits", "The matrix"))
    cells = _beside(file.path, _CELLS, warnings)
    genes = _beside(file.path, _GENES, warnings)
    n_rows, n_columns = stored.shape
    # Some programs write cells in rows, which only the lists can show.
    genes_in_rows = _fits(genes, n_rows) and _fits(cells, n_columns)
    turned = not genes_in_rows and _fits(cells, n_rows) and _fits(genes, n_columns)
    values = stored if turned else stored.T
    if not isinstance(values, np.ndarray):
        values = values.tocsr()
    matrix = Matrix(values, "10x" if cells or genes else "Matrix Market")
    for warning in warnings:
        matrix.warn(warning)
    if cells:
        matrix.samples = [row[0] for row in _sized(cells, values.shape[0], "barcodes")]
        check_empty(matrix)
    if genes:
        _name_features(matrix, _sized(genes, values.shape[1], "features"), options)
    if not (cells or genes) and options.transpose is None:
        matrix.notes.append(
            "No lists of barcodes and features lie beside the matrix. Its rows are taken for "
            f"features, as 10x writes them; if they are samples, pass {option('transpose', False)}."
        )
    elif bool(cells) != bool(genes):
        lacking = "features" if cells else "barcodes"
        matrix.notes.append(f"No list of {lacking} lies beside the matrix, so they are numbered.")
    return matrix.oriented(options.transpose, features_in_rows=not turned)


def _fits(rows: list[list[str]] | None, size: int) -> bool:
    """Whether a list, if there is one, has so many lines, with or without a header."""
    return rows is None or len(rows) in (size, size + 1)


def _name_features(matrix: Matrix, genes: list[list[str]], options: ReadOptions) -> None:
    """Each row of the list has an identifier, and may go on to a symbol and a type."""
    identifiers = [row[0] for row in genes]
    symbols = [row[1] if len(row) > 1 else "" for row in genes]
    matrix.features = [symbol or identifier for symbol, identifier in zip(symbols, identifiers)]
    matrix.identifiers = [identifiers]
    n_fields = min(map(len, genes))
    if n_fields > 1:
        matrix.about_features = {"gene_id": identifiers, "symbol": matrix.features}
    types = [row[2] for row in genes] if n_fields > 2 else None
    choose_type(matrix, types, options)


@damage_reported()
def _values(raw: bytes) -> Values:
    from scipy.io import mminfo, mmread

    n_rows, n_columns, n_stored, layout, _, symmetry = mminfo(io.BytesIO(raw))
    if n_stored * _least_bytes_per_value(layout, symmetry) > len(raw):
        raise InputError(
            f"it declares {n_stored:,} values but has {len(raw):,} bytes, so it is cut short or damaged"
        )
    require_room((n_rows, n_columns), n_stored, item_bytes=28)
    if b"\0" in raw:  # scipy's reader would crash on this, and on a last line without its break.
        raise InputError("it is damaged: it has bytes that are not text")
    # scipy warns that its sparse result will become an array and not a matrix. Either will do.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return mmread(io.BytesIO(raw if raw.endswith(b"\n") else raw + b"\n"))


def _least_bytes_per_value(layout: str, symmetry: str) -> float:
    if layout == "coordinate":
        return 4  # Two indices, a space and a line break.
    if symmetry == "general":
        return 2  # A digit and a line break.
    return 0.5  # Only one triangle is written.


def lists_beside(path: Path) -> list[Path]:
    """The files of barcodes and of features that go with a matrix."""
    return [file for kinds in (_CELLS, _GENES) if (file := _list_beside(path, kinds))]


def _list_beside(path: Path, kinds: str) -> Path | None:
    """A list whose name starts as the matrix's does, as in GEO's "GSM1_barcodes.tsv.gz"."""
    named = _MATRIX.fullmatch(path.name)
    if not (named and path.is_file()):
        return None
    pattern = re.compile(rf"(?i){re.escape(named[1])}[._-]?({kinds})\.(tsv|txt|csv){_PACKED}")
    files = (file for file in path.parent.iterdir() if pattern.fullmatch(file.name))
    # 10x writes tsv, and a features.csv beside that is the result of a fit.
    return min(files, key=lambda file: (".csv" in file.name.lower(), file), default=None)


def _beside(path: Path, kinds: str, warnings: list[str]) -> list[list[str]] | None:
    """The rows of cells in one of the lists beside a matrix, or None if there is no such list."""
    file = _list_beside(path, kinds)
    if file is None:
        return None
    try:
        text, _ = decode(read_bytes(file), remedy="save it as UTF-8")
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    delimiter = "," if ".csv" in file.name.lower() else "\t"
    rows = [
        [cell.strip('" ') for cell in line.split(delimiter)]
        for line in text.split("\n")
        if line.strip()
    ]
    if len(rows) > 1 and not text.endswith("\n"):
        *above, last = rows
        # A type that is cut short would set its feature aside.
        types = [row[2] for row in above if len(row) > 2]
        type_is_cut = len(last) > 2 and is_cut(last[2], types)
        if len(last) < min(map(len, above)) or type_is_cut:
            raise InputError(f"{file.name} is cut short, in its last line")
        if len(last[-1]) < min(len(row[-1]) for row in above):
            warnings.append(cut_short(f"its last name is '{shorten(last[-1])}'", file.name))
    return rows


def _sized(rows: list[list[str]], size: int, kind: str) -> list[list[str]]:
    """A list's rows without any header, which must be as many as the matrix needs."""
    if len(rows) == size + 1 and not _HEADINGS.isdisjoint(cell.lower() for cell in rows[0]):
        return rows[1:]
    if len(rows) != size:
        raise InputError(
            f"the list of {kind} has {count(len(rows), 'line')}, but the matrix has {size:,} {kind}"
        )
    return rows


MATRIX_MARKET_FOLDER = Format(
    takes=Folder, recognises=lambda folder, _: bool(find_in(folder.path)), read=_read_folder
)
MATRIX_MARKET = Format(
    takes=File,
    recognises=lambda file, _: file.head[:14].lower() == b"%%matrixmarket",
    read=_read,
    options=("feature_type",),
)
