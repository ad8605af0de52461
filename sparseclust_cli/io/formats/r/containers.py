"""R's classes for assays: matrices of features by samples, with a table about each side.

They are edgeR's DGEList and limma's EList; Biobase's ExpressionSet and the classes built like it,
such as MSnSet and MRexperiment; phyloseq, or its table of taxa alone; SummarizedExperiment and its
heirs, such as SingleCellExperiment and DESeqDataSet; and Seurat, of version 2 to 5.
"""

import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from sparseclust_cli.common.errors import InputError, describe, listing, unknown
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.formats.base import Format, choose_layer
from sparseclust_cli.io.formats.r.values import Described, RObject
from sparseclust_cli.io.matrix import Matrix, Values, as_text, coordinates
from sparseclust_cli.io.options import ReadOptions

#: The layers to prefer. `fit` chooses its own transform, so it does best from the counts.
_USUAL_LAYERS = ("counts", "exprs", "E")
#: The headings, in lower case, under which a feature's other name may stand.
_IDENTIFIER_HEADINGS = ("gene_id", "ensembl", "ensembl_id", "id")
#: A word in a class's name, and R code for its matrix.
_EXPORTS = {
    "Seurat": 'SeuratObject::GetAssayData(x, "RNA", "counts")',
    "phyloseq": "phyloseq::otu_table(x)",
    "DGEList": "x$counts",
    "MRexperiment": "metagenomeSeq::MRcounts(x)",
    "ExpressionSet|MSnSet|eSet": "Biobase::exprs(x)",
    "Experiment|DESeq": "SummarizedExperiment::assay(x)",
}
#: Seurat's layers, in order of preference.
_SEURAT_LAYERS = ("counts", "raw.data", "data", "scale.data")

#: A layer's values, features by cells, and the names of both.
_Layer = tuple[Values, list[str] | None, list[str] | None]


def unreadable(kind: str, cause: str) -> InputError:
    """An error that names the object's class, and the line of R that exports it."""
    matrix = next((code for word, code in _EXPORTS.items() if re.search(word, kind)), "x")
    return InputError(
        f"it holds an R object of class {kind}, which cannot be read ({cause}). Load it in R as x, "
        f'and export it with: write.csv(as.matrix({matrix}), "x.csv")'
    )


def r_class(
    recognises: Callable[[RObject], bool],
    read: Callable[[RObject, ReadOptions], Any],
    options: tuple[str, ...] = (),
) -> Format:
    """A format for a class. An object may lack any part, so a failure is no sign of damage."""

    def guarded(found: RObject, chosen: ReadOptions) -> Any:
        try:
            return read(found, chosen)
        except (InputError, ValueError, TypeError, LookupError) as error:
            cause = str(error) if isinstance(error, InputError) else describe(error)
            if isinstance(error, InputError) and cause.startswith(tuple(map(option, options))):
                raise  # The fault is in an option, and not in the object.
            kind = found.classes[0] if found.classes else found.kind.lower()
            raise unreadable(kind, cause) from None

    return Format(
        takes=RObject,
        recognises=lambda found, _: bool(recognises(found)),
        read=guarded,
        options=options,
    )


def assay_matrix(found: RObject, layers: dict[str, RObject], wanted: str | None) -> Matrix:
    """The matrix of samples by features in the `wanted` layer, or in the usual one."""
    present = [name for name, layer in layers.items() if layer]
    usual_first = sorted(present, key=lambda name: name not in _USUAL_LAYERS)
    values, features, samples = layers[choose_layer(usual_first, wanted, found.notes)].matrix()
    return Matrix(values.T, found.classes[0], samples=samples, features=features, notes=found.notes)


def described(
    matrix: Matrix, samples: Described, features: Described, options: ReadOptions
) -> Matrix:
    """The matrix with the tables about its samples and features, and turned if the user says so."""
    n_samples, n_features = matrix.values.shape
    matrix.samples, matrix.annotations = _aligned(samples, matrix.samples, n_samples)
    matrix.features, about = _aligned(features, matrix.features, n_features)
    matrix.about_features = about
    matrix.identifiers = [
        as_text(about[key]) for key in about if key.lower() in _IDENTIFIER_HEADINGS
    ]
    return matrix.oriented(options.transpose, features_in_rows=True)


def _aligned(table: Described, names: list[str] | None, size: int) -> Described:
    """The names along one side of a matrix, and the table about that side in the same order.

    A table is in its matrix's order, unless its row names are the same ones in another.
    """
    rows, columns = table
    if names and rows and rows != names:
        index = pd.Index(rows)
        if index.is_unique and set(names) <= set(rows):
            order = index.get_indexer(names)
            return names, {name: pd.Series(cells).iloc[order] for name, cells in columns.items()}
    columns = {name: cells for name, cells in columns.items() if len(cells) == size}
    if not names:
        names = rows if rows and len(rows) == size else None
    return names, columns


def _read_dge_list(found: RObject, options: ReadOptions) -> Matrix:
    matrix = assay_matrix(found, {name: found[name] for name in ("counts", "E")}, options.layer)
    samples = found["samples"] or found["targets"]
    _, about_genes = found["genes"].frame()
    return described(matrix, samples.frame(), (None, about_genes), options)


def _read_expression_set(found: RObject, options: ReadOptions) -> Matrix:
    matrix = assay_matrix(found, found["assayData"].elements, options.layer)
    samples = found["phenoData"]["data"].frame()
    features = found["featureData"]["data"].frame()
    return described(matrix, samples, features, options)


def _read_phyloseq(found: RObject, options: ReadOptions) -> Matrix:
    table = found["otu_table"] or found
    matrix = assay_matrix(found, {"counts": table}, None)
    if not table["taxa_are_rows"].numbers().all():
        matrix.values = matrix.values.T
        matrix.samples, matrix.features = matrix.features, matrix.samples
    return described(matrix, found["sam_data"].frame(), found["tax_table"].frame(), options)


def _read_summarized_experiment(found: RObject, options: ReadOptions) -> Matrix:
    """One assay, with its tables about samples and features, and any reduced dimensions."""
    # Before 2019 the assays were a reference class, whose fields have a prefix.
    assays = found["assays"][".->data"] or found["assays"]["data"]
    matrix = assay_matrix(found, assays.elements, options.layer)
    ranges = found["rowRanges"]
    names = found["NAMES"] or ranges["partitioning"]["NAMES"] or ranges["ranges"]["NAMES"]
    _, about = (ranges or found)["elementMetadata"].frame()
    samples = found["colData"].frame()
    # The object's own names overrule any that its matrices kept.
    matrix.samples = samples[0] or matrix.samples
    matrix.features = names.names() or matrix.features
    reductions = (found["int_colData"]["reducedDims"] or found["reducedDims"]).elements
    matrix.embeddings = coordinates(
        {name: held.matrix()[0] for name, held in reductions.items() if held.is_matrix}
    )
    return described(matrix, samples, (None, about), options)


def _read_seurat(found: RObject, options: ReadOptions) -> Matrix:
    """One layer of one assay, with the cells' metadata and their reductions."""
    assay = _choose_assay(found, options.feature_type)
    layers = _seurat_layers(assay)
    parts = layers[choose_layer(list(layers), options.layer, found.notes)]
    values, features, cells = _joined([_read_layer(assay, layer) for layer in parts])
    matrix = Matrix(values.T, "Seurat", samples=cells, features=features, notes=found.notes)
    names, about_cells = found["meta.data"].frame()
    if names and cells and len(names) < len(cells):  # Version 2 keeps the counts of filtered cells.
        matrix.values = matrix.values[pd.Index(cells).get_indexer(names)]
        matrix.samples = names
    identities = (found["active.ident"] or found["ident"]).vector()
    if identities is not None:
        about_cells.setdefault("ident", identities)
    for name, reduction in (found["reductions"] or found["dr"]).elements.items():
        points, rows, _ = reduction["cell.embeddings"].matrix()
        order = pd.Index(rows or []).get_indexer(matrix.samples or [""])
        if order.min() >= 0:  # It places every cell.
            matrix.embeddings |= coordinates({name: points[order]})
    return described(matrix, (names, about_cells), _seurat_features(assay), options)


def _seurat_features(assay: RObject) -> Described:
    """The table about an assay's features. Version 5 keeps their names apart from it."""
    if not assay["layers"]:
        return assay["meta.features"].frame()
    _, names, _ = assay["features"].matrix()
    rows, about = (assay["meta.features"] or assay["meta.data"]).frame()
    return names or rows, about


def _choose_assay(found: RObject, wanted: str | None) -> RObject:
    """The `wanted` assay, or else the measured RNA before any that was computed from it."""
    assays = found["assays"].elements
    if not assays:  # Before version 3 the object was its own assay.
        return found
    if wanted is not None and wanted not in assays:
        raise InputError(f"{option('feature_type')}: {unknown('assay', wanted, assays)}")
    active = found["active.assay"].names() or []
    name = wanted or next(name for name in ("RNA", *active, *assays) if name in assays)
    if others := listing(other for other in assays if other != name):
        found.notes.append(
            f"Used the assay '{name}'; {option('feature_type')} chooses another: {others}."
        )
    return assays[name]


def _seurat_layers(assay: RObject) -> dict[str, list[RObject]]:
    """The parts of each layer. Version 5 may split one by sample, as "counts.1" and "counts.2"."""
    held = assay["layers"].elements or assay.slots
    layers: dict[str, list[RObject]] = {}
    for kind in _SEURAT_LAYERS:
        named = [layer for name, layer in held.items() if f"{name}.".startswith(f"{kind}.")]
        if parts := [layer for layer in named if layer and not _is_empty(layer)]:
            layers[kind] = [held[kind]] if kind in held else parts
    return layers


def _is_empty(layer: RObject) -> bool:
    return 0 in (layer["dim"] or layer["Dim"]).numbers()


def _read_layer(assay: RObject, layer: RObject) -> _Layer:
    values, features, cells = layer.matrix()
    if assay["layers"]:  # The names are kept apart, with the layers in which each occurs.
        features = _members(assay["features"], layer.name)
        cells = _members(assay["cells"], layer.name)
    return values, features, cells


def _members(table: RObject, layer: str) -> list[str]:
    """The names that occur in a layer, by a logical table of names by layers."""
    occurs, names, layers = table.matrix()
    column = (layers or []).index(layer)
    return [name for name, is_in in zip(names or (), occurs[:, column]) if is_in]


def _joined(parts: list[_Layer]) -> _Layer:
    """The parts of a layer side by side. A gene that a part lacks was not counted there."""
    if len(parts) == 1:
        return parts[0]
    from scipy.sparse import coo_array, hstack

    features = pd.Index(dict.fromkeys(name for _, names, _ in parts for name in names or ()))
    blocks = []
    for values, names, _ in parts:
        part = coo_array(values)
        places = features.get_indexer(names)[part.row], part.col
        blocks.append(coo_array((part.data, places), (len(features), part.shape[1])))
    cells = [name for _, _, names in parts for name in names or ()]
    return hstack(blocks, format="csc"), list(features), cells


DGE_LIST = r_class(
    recognises=lambda found: not {"DGEList", "EList"}.isdisjoint(found.classes),
    read=_read_dge_list,
    options=("layer",),
)
EXPRESSION_SET = r_class(
    recognises=lambda found: "assayData" in found.slots,
    read=_read_expression_set,
    options=("layer",),
)
PHYLOSEQ = r_class(
    recognises=lambda found: not {"phyloseq", "otu_table"}.isdisjoint(found.classes),
    read=_read_phyloseq,
)
SUMMARIZED_EXPERIMENT = r_class(
    recognises=lambda found: {"assays", "colData"} <= set(found.slots),
    read=_read_summarized_experiment,
    options=("layer",),
)
SEURAT = r_class(
    recognises=lambda found: "seurat" in map(str.lower, found.classes),
    read=_read_seurat,
    options=("layer", "feature_type"),
)
