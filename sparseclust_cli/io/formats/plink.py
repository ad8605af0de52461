"""Genotypes as PLINK exports them: `.raw`, with samples in rows, and `.traw`, with them in columns."""

from dataclasses import replace

from sparseclust_cli.io.formats.base import Format
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.columns import to_matrix
from sparseclust_cli.io.text.sheet import Sheet

_PEDIGREE = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"]
_VARIANT = ["CHR", "SNP", "(C)M", "POS", "COUNTED", "ALT"]


def _is_raw(sheet: Sheet, options: ReadOptions) -> bool:
    return sheet.has(*_PEDIGREE)


def _read_raw(sheet: Sheet, options: ReadOptions) -> Matrix:
    """The genotypes of each person, with the pedigree as annotations."""
    pedigree = sheet.headed(*_PEDIGREE)
    for column, heading in zip(pedigree, _PEDIGREE):
        sheet.columns[column] = heading
    families = sheet.text(pedigree[0])
    people = sheet.text(pedigree[1])
    sheet.format = "PLINK"
    sheet.typed = True
    sheet.is_assay = True
    sheet.missing = "impute"
    sheet.set_aside([pedigree[0], *pedigree[2:]], "an annotation")
    dominant = [j for j, name in enumerate(sheet.columns) if name.endswith("_HET")]
    sheet.set_aside(dominant, "a second coding of its variant")
    matrix = to_matrix(sheet, replace(options, id_column=options.id_column or "IID"))
    if options.transpose:
        return matrix
    both = [f"{family}_{person}" for family, person in zip(families, people)]
    matrix.aliases.append(both)
    if options.id_column is None and len(set(people)) < len(set(both)):
        matrix.samples = both
        matrix.notes.append("An IID recurs in several families, so each name starts with its FID.")
    for heading, unknown_code in (("SEX", "0"), ("PHENOTYPE", "-9")):
        cells = matrix.annotations.get(heading, [""] * len(people))
        matrix.annotations[heading] = ["" if cell == unknown_code else cell for cell in cells]
    return matrix


def _is_traw(sheet: Sheet, options: ReadOptions) -> bool:
    return sheet.has(*_VARIANT)


def _read_traw(sheet: Sheet, options: ReadOptions) -> Matrix:
    sheet.has_features_in_rows(
        "PLINK", named_by=sheet.headed("SNP")[0], annotations=sheet.headed(*_VARIANT)
    )
    sheet.missing = "impute"
    return to_matrix(sheet, options)


PLINK_RAW = Format(takes=Sheet, recognises=_is_raw, read=_read_raw)
PLINK_TRAW = Format(takes=Sheet, recognises=_is_traw, read=_read_traw)
