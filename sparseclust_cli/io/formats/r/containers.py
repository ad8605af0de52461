"""What R's classes for assays share: matrices of features by samples, with a table about each side.

edgeR's DGEList, and limma's EList.

Biobase's ExpressionSet, and the classes built like it, such as MSnSet and MRexperiment.

A phyloseq object, or its table of taxa alone.

SummarizedExperiment, and its heirs such as SingleCellExperiment and DESeqDataSet.

A Seurat object, of version 2 to 5.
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
_USUAL = ("counts", "exprs", "E")
_ALTERNATIVES = ("gene_id", "ensembl", "ensembl_id", "id")
#: A word in a class's name, and R code for its matrix.
_EXPORTS = {
    "Seurat": 'SeuratObject::GetAssayData(x, "RNA", "counts")',
    "phyloseq": "phyloseq::otu_table(x)",
    "DGEList": "x$counts",
    "MRexperiment": "metagenomeSeq::MRcounts(x)",
    "ExpressionSet|MSnSet|eSet": "Biobase::exprs(x)",
    "Experiment|DESeq": "SummarizedExperiment::assay(x)",
}


def unreadable(kind: str, cause: str) -> InputError:
    """Names the object, and the line of R that exports it."""
    matrix = next((code for word, code in _EXPORTS.items() if re.search(word, kind)), "x")
    return InputError(
        f"it holds an R object of class {kind}, which cannot be read ({cause}). Load it in R as x, "
        f'and export it with: write.csv(as.matrix({matrix}), "x.csv")'
    )


def r_class(
    recognises: Callable[[RObject], bool],
    read: Callable[[RObject, ReadOptions], Any],
    *options: str,
) -> Format:
    """A format for a class. An object may lack any part, so a failure is no sign of damage."""

    def guarded(found: RObject, chosen: ReadOptions) -> Any:
        try:
            return read(found, chosen)
        except (InputError, ValueError, TypeError, LookupError) as error:
            if isinstance(error, InputError) and str(error).startswith(tuple(map(option, options))):
                raise  # The fault is in an option, and not in the object.
            cause = str(error) if isinstance(error, InputError) else describe(error)
            raise unreadable((found.classes or [found.kind.lower()])[0], cause) from None

    return Format(RObject, lambda found, _: bool(recognises(found)), guarded, options)


def assay_matrix(found: RObject, layers: dict[str, RObject], wanted: str | None) -> Matrix:
    """From the `wanted` layer, or the usual one."""
    names = sorted((name for name in layers if layers[name]), key=lambda name: name not in _USUAL)
    values, features, samples = layers[choose_layer(names, wanted, found.notes)].matrix()
    return Matrix(values.T, found.classes[0], samples, features, notes=found.notes)


def described(
    matrix: Matrix, samples: Described, features: Described, options: ReadOptions
) -> Matrix:
    """With the tables about its samples and its features, and turned if the user says so."""
    n_samples, n_features = matrix.values.shape
    matrix.samples, matrix.annotations = _aligned(samples, matrix.samples, n_samples)
    matrix.features, about = _aligned(features, matrix.features, n_features)
    matrix.about_features = about
    matrix.identifiers = [as_text(about[key]) for key in about if key.lower() in _ALTERNATIVES]
    return matrix.oriented(options.transpose, features_in_rows=True)


def _aligned(table: Described, names: list[str] | None, size: int) -> Described:
    """A table is in its matrix's order, unless its row names are the same ones in another."""
    rows, columns = table
    if names and rows and rows != names and len(set(rows)) == len(rows) and set(names) <= set(rows):
        order = pd.Index(rows).get_indexer(names)
        return names, {heading: pd.Series(cells).iloc[order] for heading, cells in columns.items()}
    columns = {heading: cells for heading, cells in columns.items() if len(cells) == size}
    return names or (rows if rows and len(rows) == size else None), columns


def _read_dge_list(found: RObject, options: ReadOptions) -> Matrix:
    matrix = assay_matrix(found, {name: found[name] for name in ("counts", "E")}, options.layer)
    samples = found["samples"] or found["targets"]
    return described(matrix, samples.frame(), (None, found["genes"].frame()[1]), options)


DGE_LIST = r_class(
    lambda found: not {"DGEList", "EList"}.isdisjoint(found.classes), _read_dge_list, "layer"
)


def _read_expression_set(found: RObject, options: ReadOptions) -> Matrix:
    matrix = assay_matrix(found, found["assayData"].elements, options.layer)
    samples, features = (found[side]["data"].frame() for side in ("phenoData", "featureData"))
    return described(matrix, samples, features, options)


EXPRESSION_SET = r_class(lambda found: "assayData" in found.slots, _read_expression_set, "layer")


def _read_phyloseq(found: RObject, options: ReadOptions) -> Matrix:
    table = found["otu_table"] or found
    matrix = assay_matrix(found, {"counts": table}, None)
    if not table["taxa_are_rows"].numbers().all():
        matrix.values, matrix.samples, matrix.features = (
            matrix.values.T,
            matrix.features,
            matrix.samples,
        )
    return described(matrix, found["sam_data"].frame(), found["tax_table"].frame(), options)


PHYLOSEQ = r_class(
    lambda found: not {"phyloseq", "otu_table"}.isdisjoint(found.classes), _read_phyloseq
)


def _read_summarized_experiment(found: RObject, options: ReadOptions) -> Matrix:
    # Before 2019 the assays were a reference class, whose fields have a prefix.
    assays = found["assays"][".->data"] or found["assays"]["data"]
    matrix = assay_matrix(found, assays.elements, options.layer)
    ranges = found["rowRanges"]
    names = found["NAMES"] or ranges["partitioning"]["NAMES"] or ranges["ranges"]["NAMES"]
    _, about = (ranges if ranges else found)["elementMetadata"].frame()
    samples = found["colData"].frame()
    # The object's own names overrule any that its matrices kept.
    matrix.samples = samples[0] or matrix.samples
    matrix.features = names.names() or matrix.features
    reductions = (found["int_colData"]["reducedDims"] or found["reducedDims"]).elements
    matrix.embeddings = coordinates(
        {name: held.matrix()[0] for name, held in reductions.items() if held.is_matrix}
    )
    return described(matrix, samples, (None, about), options)


SUMMARIZED_EXPERIMENT = r_class(
    lambda found: {"assays", "colData"} <= set(found.slots), _read_summarized_experiment, "layer"
)


#: A layer's values, features by cells, and the names of both.
_Part = tuple[Values, list[str] | None, list[str] | None]
_LAYERS = ("counts", "raw.data", "data")


def _read_seurat(found: RObject, options: ReadOptions) -> Matrix:
    assay = _choose_assay(found, options.feature_type)
    layers = _layers(assay)
    parts = layers[choose_layer(list(layers), options.layer, found.notes)]
    values, features, cells = _joined([_part(assay, layer) for layer in parts])
    matrix = Matrix(values.T, "Seurat", cells, features, notes=found.notes)
    names, about_cells = found["meta.data"].frame()
    if names and cells and len(names) < len(cells):  # Version 2 keeps the counts of filtered cells.
        matrix.values = matrix.values[pd.Index(cells).get_indexer(names)]
        matrix.samples = names
    if (identities := (found["active.ident"] or found["ident"]).vector()) is not None:
        about_cells.setdefault("ident", identities)
    for name, reduction in (found["reductions"] or found["dr"]).elements.items():
        points, rows, _ = reduction["cell.embeddings"].matrix()
        if (order := pd.Index(rows or []).get_indexer(matrix.samples or [""])).min() >= 0:
            matrix.embeddings |= coordinates({name: points[order]})
    about_features = assay["meta.features"] or (
        assay["meta.data"] if assay["layers"] else RObject()
    )
    all_features = assay["features"].matrix()[1] if assay["layers"] else None
    rows, about = about_features.frame()
    return described(matrix, (names, about_cells), (all_features or rows, about), options)


def _choose_assay(found: RObject, wanted: str | None) -> RObject:
    """The measured RNA comes before an assay that was computed from it."""
    if not (assays := found["assays"].elements):
        return found
    if wanted is not None and wanted not in assays:
        raise InputError(f"{option('feature_type')}: {unknown('assay', wanted, assays)}")
    name = wanted or next(
        n for n in ("RNA", *(found["active.assay"].names() or ()), *assays) if n in assays
    )
    if others := listing(other for other in assays if other != name):
        found.notes.append(
            f"Used the assay '{name}'; {option('feature_type')} chooses another: {others}."
        )
    return assays[name]


def _layers(assay: RObject) -> dict[str, list[RObject]]:
    """Version 5 may split a layer by sample, as "counts.1" and "counts.2"."""
    held = assay["layers"].elements or assay.slots
    layers: dict[str, list[RObject]] = {}
    for kind in (*_LAYERS, "scale.data"):
        named = [layer for name, layer in held.items() if f"{name}.".startswith(f"{kind}.")]
        if parts := [layer for layer in named if layer and not _is_empty(layer)]:
            layers[kind] = [held[kind]] if kind in held else parts
    return layers


def _is_empty(layer: RObject) -> bool:
    return 0 in (layer["dim"] or layer["Dim"]).numbers()


def _part(assay: RObject, layer: RObject) -> _Part:
    values, features, cells = layer.matrix()
    if assay["layers"]:  # The names are kept apart, with the layers in which each occurs.
        features, cells = (_members(assay[side], layer.name) for side in ("features", "cells"))
    return values, features, cells


def _members(table: RObject, layer: str) -> list[str]:
    occurs, names, layers = table.matrix()
    return [
        name for name, is_in in zip(names or (), occurs[:, (layers or []).index(layer)]) if is_in
    ]


def _joined(parts: list[_Part]) -> _Part:
    """Side by side. A gene that a part lacks was not counted there."""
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


SEURAT = r_class(
    lambda found: "seurat" in map(str.lower, found.classes), _read_seurat, "layer", "feature_type"
)
