"""Loom, an HDF5 file with a dense matrix of genes by cells. loompy would bring numba with it."""

from html import unescape
from typing import Any

import numpy as np

from sparseclust_cli.io.formats.base import Format, choose_layer, damage_reported
from sparseclust_cli.io.formats.hdf5 import Hdf5, array, strings
from sparseclust_cli.io.matrix import Matrix, Values, as_text, coordinates, require_room
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.numerics.arrays import batches

#: The attributes that may name the genes, and the cells, in order of preference.
_GENES = (
    "Gene",
    "gene",
    "gene_name",
    "gene_names",
    "var_names",
    "Name",
    "rownames",
    "Accession",
    "id",
)
_CELLS = ("CellID", "cell_id", "cell_names", "obs_names", "Barcode", "colnames", "CellName", "id")


@damage_reported()
def _read(opened: Hdf5, options: ReadOptions) -> Matrix:
    file = opened.file
    notes = list[str]()
    layer = choose_layer(["matrix", *file.get("layers", ())], options.layer, notes)
    values = _values(file["matrix" if layer == "matrix" else f"layers/{layer}"], options.sparse)
    matrix = Matrix(values, "loom", notes=notes)
    matrix.features, matrix.about_features = _attributes(file["row_attrs"], _GENES)
    matrix.samples, matrix.annotations = _attributes(file["col_attrs"], _CELLS)
    if "Accession" in matrix.about_features:
        matrix.identifiers = [as_text(matrix.about_features["Accession"])]
    tables = {name: node for name, node in file["col_attrs"].items() if node.ndim == 2}
    matrix.embeddings = coordinates({name: array(node) for name, node in tables.items()})
    return matrix.oriented(options.transpose, features_in_rows=True)


def _values(dataset: Any, may_be_sparse: bool) -> Values:
    """Cells by genes. Most counts of single cells are zero, and would not fit in memory as they are."""
    from scipy.sparse import csr_array, vstack

    n_genes, n_cells = dataset.shape
    require_room(dataset.shape, 0)
    if not may_be_sparse or not dataset.size:
        return array(dataset).T
    if np.mean(dataset[:, :100] == 0) < 0.5:  # The first cells show that most values are not zero.
        return array(dataset).T
    parts = []
    n_stored = 0
    for cells in batches(n_cells, 8 * n_genes, 2**27):
        parts.append(csr_array(dataset[:, cells].T))
        n_stored += parts[-1].nnz
        require_room(dataset.shape, n_stored, item_bytes=12)
    return vstack(parts, format="csr")


def _attributes(group: Any, naming: tuple[str, ...]) -> tuple[list[str] | None, dict[str, Any]]:
    """The names, and the other attributes that have one value for each."""
    columns: dict[str, Any] = {
        # Version 2 writes other characters than ASCII's as XML entities.
        name: list(map(unescape, strings(node))) if node.dtype.kind in "OS" else array(node)
        for name, node in group.items()
        if node.ndim == 1 and not node.dtype.names
    }
    key = next((name for name in naming if name in columns), None)
    names = as_text(columns.pop(key)) if key else None
    return names, columns


LOOM = Format(
    takes=Hdf5,
    recognises=lambda opened, _: opened.has("matrix", "row_attrs", "col_attrs"),
    read=_read,
    options=("layer",),
)
