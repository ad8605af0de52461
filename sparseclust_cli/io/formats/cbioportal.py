"""The data files of cBioPortal, which start with one or two gene identifiers."""

from sparseclust_cli.io.formats.base import Format
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.columns import to_matrix
from sparseclust_cli.io.text.sheet import Sheet

#: The headings, in lower case, with which such a file starts.
_NAMES = ("hugo_symbol", "entrez_gene_id", "composite.element.ref", "entity_stable_id")
_DESCRIPTIONS = (*_NAMES, "cytoband", "locus id", "name", "description", "url", "transcript_id")


def _recognises(sheet: Sheet, options: ReadOptions) -> bool:
    lists_mutations = "Tumor_Sample_Barcode" in sheet.columns
    return sheet.columns[0].lower() in _NAMES and not lists_mutations


def _read(sheet: Sheet, options: ReadOptions) -> Matrix:
    headings = [name.lower() for name in sheet.columns[:6]]
    names = headings.index("hugo_symbol") if "hugo_symbol" in headings else 0
    described = [j for j, name in enumerate(headings) if name in _DESCRIPTIONS]
    sheet.has_features_in_rows("cBioPortal", named_by=names, annotations=described)
    if "entrez_gene_id" in headings:  # It names the genes that have no symbol.
        sheet.rows = sheet.text(headings.index("entrez_gene_id"))
    return to_matrix(sheet, options)


CBIOPORTAL = Format(takes=Sheet, recognises=_recognises, read=_read)
