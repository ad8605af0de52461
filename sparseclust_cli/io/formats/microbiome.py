"""Tables of microbes: OTUs or ASVs, BIOM files, and MetaPhlAn's profiles.

QIIME, biom, USEARCH and mothur write tables of OTUs or ASVs as text. BIOM also holds their metadata:
version 1 is JSON, and version 2 is HDF5. In MetaPhlAn's profiles every read is counted again at each
rank of its lineage, so only one rank is used.
"""

import json
import re
from typing import Any

import numpy as np

from sparseclust_cli.common.errors import InputError, listing, unknown
from sparseclust_cli.common.memory import require_memory
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.formats.base import Format, damage_reported
from sparseclust_cli.io.formats.hdf5 import Hdf5, array, sparse, strings, text
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.names import mostly
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.columns import to_matrix
from sparseclust_cli.io.text.sheet import Sheet
from sparseclust_cli.io.unpacking import File

#: The heading of an OTU table's first column.
_OTU_CORNER = re.compile(r"(?i)(#\s*|X\.)?(OTU|ASV)[ _.]?(ID|num)|#\s*(OTU|ASV|Feature[ _]?ID)")
_TAXONOMY_HEADING = re.compile(r"(?i)taxonomy|taxon|consensus[ ._]?lineage|confidence")
_BIOM_MARK = re.compile(
    rb'"format"\s*:\s*(\[\s*)?"Biological Observation Matrix|"matrix_element_type"\s*:'
)
#: Each rank, from the coarsest, and the letters with which MetaPhlAn may prefix a clade of it.
_RANKS = {
    "kingdom": "kd",
    "phylum": "p",
    "class": "c",
    "order": "o",
    "family": "f",
    "genus": "g",
    "species": "s",
    "strain": "t",
}
_LINEAGE = re.compile(r"[kd]__[^|;]*(\|[a-z]__[^|]*)+")
_METAPHLAN_DESCRIPTIONS = ("ncbi_tax_id", "clade_taxid", "additional_species")


def _is_otu(sheet: Sheet, options: ReadOptions) -> bool:
    corner, *others = sheet.columns
    return bool(_OTU_CORNER.fullmatch(corner)) and not any(map(_names_samples, others))


def _read_otu(sheet: Sheet, options: ReadOptions) -> Matrix:
    described = [j for j, name in enumerate(sheet.columns) if _TAXONOMY_HEADING.fullmatch(name)]
    sheet.has_features_in_rows("OTU table", named_by=0, annotations=described)
    return to_matrix(sheet, options)


def _read_mothur(sheet: Sheet, options: ReadOptions) -> Matrix:
    sheet.format = "mothur shared"
    sheet.typed = True
    sheet.set_aside([0, 2], "about the OTUs")
    return to_matrix(sheet, options)


def _names_samples(heading: str) -> bool:
    """Whether a heading is that of a long table's column of samples."""
    return bool(re.fullmatch(r"(?i)sample[ _.]?(id|name)?", heading))


def _is_biom_json(file: File, options: ReadOptions) -> bool:
    is_object = file.head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    return is_object and bool(_BIOM_MARK.search(file.raw))


@damage_reported()
def _read_biom_json(file: File, options: ReadOptions) -> Matrix:
    """A BIOM table of version 1, dense or sparse, with its metadata."""
    from scipy.sparse import coo_array

    require_memory(30 * len(file.raw), "reading it", "convert it with `biom convert --to-hdf5`")
    table = json.loads(file.raw)
    shape = len(table["columns"]), len(table["rows"])
    data = np.array(table["data"], dtype=float)
    if np.ravel(table["matrix_type"])[0] == "sparse":  # R writes a word as a list of one.
        features, samples, counts = data.reshape(-1, 3).T
        values = coo_array((counts, (samples.astype(int), features.astype(int))), shape).tocsr()
    else:
        values = data.T
    matrix = Matrix(values, "BIOM")
    matrix.samples, matrix.annotations = _json_axis(table["columns"])
    matrix.features, matrix.about_features = _json_axis(table["rows"])
    return matrix.oriented(options.transpose, features_in_rows=True)


def _json_axis(entries: list[dict[str, Any]]) -> tuple[list[str], dict[str, Any]]:
    """The names of the samples or of the features, and their metadata as columns."""
    described = [entry.get("metadata") or {} for entry in entries]
    described = [about if isinstance(about, dict) else {"metadata": about} for about in described]
    headings = dict.fromkeys(heading for about in described for heading in about)
    columns = {
        heading: [_joined(about.get(heading)) for about in described] for heading in headings
    }
    return [_joined(entry["id"]) for entry in entries], columns


@damage_reported()
def _read_biom_hdf5(opened: Hdf5, options: ReadOptions) -> Matrix:
    samples, about_samples = _hdf5_axis(opened.file["sample"])
    features, about_features = _hdf5_axis(opened.file["observation"])
    group = opened.file["sample/matrix"]
    values = sparse(group["data"], group["indices"], group["indptr"], (len(samples), len(features)))
    matrix = Matrix(
        values,
        "BIOM",
        samples=samples,
        features=features,
        annotations=about_samples,
        about_features=about_features,
    )
    return matrix.oriented(options.transpose, features_in_rows=True)


def _hdf5_axis(group: Any) -> tuple[list[str], dict[str, Any]]:
    """The names in the group of samples or of features, and their metadata as columns."""
    metadata = group.get("metadata")
    nodes = metadata.items() if hasattr(metadata, "items") else ()
    columns = {name: list(map(_joined, array(node).tolist())) for name, node in nodes}
    return strings(group["ids"]), columns


def _joined(value: Any) -> str:
    """A value as text. A taxonomy is a list of ranks, which are joined."""
    parts = value if isinstance(value, list) else [value]
    return "; ".join(filter(None, (text(part) for part in parts if part is not None)))


def _clade_column(sheet: Sheet) -> int:
    headed = sheet.headed("clade_name")
    return headed[0] if headed else 0


def _is_metaphlan(sheet: Sheet, options: ReadOptions) -> bool:
    is_long = any(sheet.headed("sample", "sample_id"))
    return mostly(_LINEAGE, sheet.cells(slice(200), _clade_column(sheet))) and not is_long


def _read_metaphlan(sheet: Sheet, options: ReadOptions) -> Matrix:
    """The clades of one rank, each named by the last part of its lineage."""
    lineages = sheet.text(_clade_column(sheet))
    clades = [lineage.rpartition("|")[2] for lineage in lineages]
    rows = {}
    for name, letters in _RANKS.items():
        if found := {i for i, clade in enumerate(clades) if re.match(f"[{letters}]__", clade)}:
            rows[name] = found
    rank = _choose_rank(list(rows), options.layer)
    sheet.rows_aside = {i: f"not a {rank}" for i in range(len(clades)) if i not in rows[rank]}
    sheet.has_features_in_rows(
        "MetaPhlAn",
        named_by=_clade_column(sheet),
        annotations=sheet.headed(*_METAPHLAN_DESCRIPTIONS),
    )
    if others := listing((name for name in rows if name != rank), 8):
        sheet.notes.append(
            f"The features are the clades of rank {rank}; {option('layer')} chooses among {others}."
        )
    matrix = to_matrix(sheet, options)
    if options.transpose is not False:
        matrix.features = clades
        matrix.identifiers = [lineages]
        matrix.about_features["lineage"] = lineages
    return matrix


def _choose_rank(ranks: list[str], wanted: str | None) -> str:
    """The `wanted` rank, or else species, the finest that every version of MetaPhlAn reports."""
    if not ranks:
        raise InputError("its lineages end in no known rank")
    if wanted is None:
        return "species" if "species" in ranks else ranks[-1]
    if wanted.lower() not in ranks:
        raise InputError(f"{option('layer')}: {unknown('rank', wanted, ranks)}")
    return wanted.lower()


OTU_TABLE = Format(takes=Sheet, recognises=_is_otu, read=_read_otu)
MOTHUR = Format(
    takes=Sheet,
    recognises=lambda sheet, _: sheet.columns[:3] == ["label", "Group", "numOtus"],
    read=_read_mothur,
)
BIOM_JSON = Format(takes=File, recognises=_is_biom_json, read=_read_biom_json)
BIOM_HDF5 = Format(
    takes=Hdf5,
    recognises=lambda opened, _: opened.has("observation/ids", "sample/matrix"),
    read=_read_biom_hdf5,
)
METAPHLAN = Format(takes=Sheet, recognises=_is_metaphlan, read=_read_metaphlan, options=("layer",))
