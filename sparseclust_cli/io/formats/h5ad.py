"""AnnData, in memory or in any layout of h5ad.

The file is read with h5py alone: anndata is slow to import, and would load every layer.
"""

from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError, listing
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.formats.base import Format, InMemory, choose_layer, damage_reported
from sparseclust_cli.io.formats.hdf5 import Hdf5, array, sparse, strings, text
from sparseclust_cli.io.formats.tenx import choose_type
from sparseclust_cli.io.matrix import MOST_COORDINATES, Matrix, Values, as_text, coordinates
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.numerics.arrays import Floats

#: Names, and the columns that describe what they name.
_Axis = tuple[list[str], dict[str, Any]]
#: The headings in `var` under which a feature's other name may stand.
_IDENTIFIERS = ("gene_ids", "gene_id", "ensembl_id", "feature_id", "id")
_OPTIONS = ("layer", "feature_type")


@damage_reported()
def _read(opened: Hdf5, options: ReadOptions) -> Matrix:
    """One layer of an h5ad file, with its annotations and embeddings."""
    file = opened.file
    # Where each layer keeps its values, and its table of features.
    places = {"X": ("X", "var")}
    places |= {name: (f"layers/{name}", "var") for name in file.get("layers", ())}
    places.setdefault("raw", ("raw.X", "raw.var") if "raw.X" in file else ("raw/X", "raw/var"))
    present = [
        name for name, (x, _) in places.items() if x in file and getattr(file[x], "shape", True)
    ]
    layer, notes = _choose(present, options.layer)
    values, var = (file[place] for place in places[layer])
    matrix = Matrix(_values(values), "h5ad", notes=notes)
    matrix.embeddings = _embeddings(file["obsm"]) if "obsm" in file else {}
    return _described(matrix, _axis(file["obs"], file), _axis(var, file), options)


def _from_object(held: InMemory, options: ReadOptions) -> Matrix:
    """One layer of an AnnData in memory, whose values are borrowed and not copied."""
    data = held.data
    layers = {"X": data.X, "raw": data.raw, **{name: name for name in data.layers if name}}
    present = [name for name, layer in layers.items() if layer is not None]
    layer, notes = _choose(present, options.layer)
    owner = data.raw if layer == "raw" and layer not in data.layers else data
    values = data.layers.get(layer)
    if values is None:
        values = owner.X
    if hasattr(values, "to_memory"):  # The object is backed by its file.
        values = values.to_memory()
    if not hasattr(values, "tocsr"):
        values = np.asarray(values)
    matrix = Matrix(values, "AnnData", notes=notes, borrowed=True)
    matrix.embeddings = coordinates(getattr(data, "obsm", {}))
    return _described(matrix, _axis_of_frame(data.obs), _axis_of_frame(owner.var), options)


def _axis_of_frame(frame: pd.DataFrame) -> _Axis:
    return as_text(frame.index), {str(heading): column for heading, column in frame.items()}


def _choose(layers: list[str], wanted: str | None) -> tuple[str, list[str]]:
    """The layer to read, and any note on the others."""
    if wanted is None and "X" not in layers and len(layers) > 1:
        raise InputError(f"it has no matrix X; {option('layer')} chooses among {listing(layers)}")
    notes: list[str] = []
    return choose_layer(layers, wanted, notes), notes


def _described(matrix: Matrix, obs: _Axis, var: _Axis, options: ReadOptions) -> Matrix:
    """The matrix with its names and annotations, and turned if the user says so."""
    matrix.samples, matrix.annotations = obs
    matrix.features, about = var
    matrix.identifiers = [as_text(about[key]) for key in _IDENTIFIERS if key in about]
    matrix.about_features = about
    types = as_text(about["feature_types"]) if "feature_types" in about else None
    choose_type(matrix, types, options)
    if matrix.samples == [str(i) for i in range(len(matrix.samples))]:
        matrix.notes.append("The samples' names are AnnData's row numbers, counted from 0.")
    return matrix.oriented(options.transpose, features_in_rows=False)


def _embeddings(obsm: Any) -> dict[str, Floats]:
    """The coordinates (n, d) that the file holds for its samples, by name."""
    if hasattr(obsm, "dtype"):  # Before anndata 0.7: one array of records.
        records = array(obsm)
        return coordinates({name: records[name] for name in records.dtype.names or ()})
    found = {}
    for name, node in obsm.items():
        if hasattr(node, "dtype") and node.ndim == 2 and node.shape[1] <= MOST_COORDINATES:
            found[name] = array(node)
        elif text(node.attrs.get("encoding-type")) == "dataframe":
            found[name] = pd.DataFrame(_axis(node, obsm.file)[1])
    return coordinates(found)


def _values(node: Any) -> Values:
    """A layer's values (n, p), dense or compressed by rows."""
    if hasattr(node, "dtype"):
        return array(node)
    layout = text(node.attrs.get("encoding-type", node.attrs.get("h5sparse_format")))
    n_rows, n_columns = node.attrs.get("shape", node.attrs.get("h5sparse_shape"))
    parts = node["data"], node["indices"], node["indptr"]
    if layout.startswith("csr"):
        return sparse(*parts, (n_rows, n_columns))
    return sparse(*parts, (n_columns, n_rows)).T.tocsr()


def _axis(node: Any, file: Any) -> _Axis:
    """The names and the columns of a stored table, such as `obs` or `var`."""
    if hasattr(node, "dtype"):  # Before anndata 0.7: one array of records, with the levels in uns.
        records = array(node)
        index, *names = records.dtype.names or ()
        columns = {
            name: _factor(records[name], file.get(f"uns/{name}_categories"))
            for name in names
            if records[name].ndim == 1
        }
        return as_text(records[index]), columns
    order = [text(name) for name in np.atleast_1d(node.attrs.get("column-order", []))]
    columns = {name: _column(node[name], file) for name in order if name in node}
    index = text(node.attrs.get("_index", "_index"))
    return as_text(_column(node[index], file)), columns


def _column(node: Any, file: Any) -> Any:
    """One column of a stored table: plain, categorical, or with a mask of missing values."""
    if hasattr(node, "dtype"):
        if "categories" in node.attrs:  # anndata 0.7 refers to the levels.
            return _factor(array(node), file[node.attrs["categories"]])
        return strings(node) if node.dtype.kind in "OS" else array(node)
    if "codes" in node:
        return _factor(array(node["codes"]), node["categories"])
    return pd.Series(_column(node["values"], file)).mask(array(node["mask"]).astype(bool))


def _factor(codes: np.ndarray, levels: Any) -> Any:
    """Integer codes as a categorical column, if they have levels. The code -1 is missing."""
    if levels is None or codes.dtype.kind not in "iu":
        return codes
    names = as_text(array(levels if hasattr(levels, "dtype") else levels["values"]))
    return pd.Categorical(np.array([*names, None], dtype=object)[codes])


def _is_anndata(held: InMemory, options: ReadOptions) -> bool:
    if isinstance(held.data, pd.DataFrame | pd.Series):  # Its columns could have these names.
        return False
    return hasattr(held.data, "obs") and hasattr(held.data, "var")


def _is_h5ad(opened: Hdf5, options: ReadOptions) -> bool:
    # MuData has these groups too, around those of its modalities.
    return opened.has("obs", "var") and not opened.has("mod")


H5AD = Format(takes=Hdf5, recognises=_is_h5ad, read=_read, options=_OPTIONS)
ANNDATA = Format(takes=InMemory, recognises=_is_anndata, read=_from_object, options=_OPTIONS)
