"""Tables of proteins, from MaxQuant, DIA-NN and FragPipe.

MaxQuant's proteinGroups.txt and FragPipe's combined tables give each sample a column in each of
several families, such as intensities and spectral counts, of which one is used. DIA-NN's matrices of
protein groups, genes or precursors, and FragPipe's TMT abundances, have one column for each.
"""

import re

from sparseclust_cli.common.errors import InputError, listing, unknown
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.formats.base import Format
from sparseclust_cli.io.formats.read_counts import shorten_samples
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.names import mostly
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.columns import to_matrix
from sparseclust_cli.io.text.sheet import Sheet

#: Each family's headings, in order of preference. R's dots for spaces are allowed.
_MAXQUANT_FAMILIES = {
    "Reporter intensity corrected": r"Reporter.intensity.corrected.([0-9].*)",
    "Reporter intensity": r"Reporter.intensity.(?:not.corrected.)?([0-9].*)",
    "LFQ intensity": r"LFQ.intensity.(.+)",
    "Intensity": r"Intensity.(.+)",
    "iBAQ": r"iBAQ.(?!peptides$)(.+)",
}
#: Why a row is set aside, and the headings of the column that marks it with a plus.
_MAXQUANT_FLAGS = {
    "a reverse hit": ("reverse", "decoy"),
    "a contaminant": ("potential contaminant", "contaminant"),
}
#: The columns that may name the features, from the finest table to the coarsest.
_DIANN_NAMES = ("Precursor.Id", "Protein.Group", "Genes")
_DIANN_DESCRIPTIONS = (
    "Protein.Ids",
    "Protein.Names",
    "First.Protein.Description",
    "N.Sequences",
    "N.Proteotypic.Sequences",
    "Proteotypic",
    "Stripped.Sequence",
    "Modified.Sequence",
    "Precursor.Charge",
)
#: A run's column is headed by the path of its raw file.
_DIANN_RUN = re.compile(r"(?i).*\.(d|raw|mzml|wiff|dia)")
#: The families of columns, in order of preference.
_FRAGPIPE_KINDS = (
    "MaxLFQ Intensity",
    "Intensity",
    "Razor Intensity",
    "Total Intensity",
    "Unique Intensity",
    "MaxLFQ Total Intensity",
    "MaxLFQ Unique Intensity",
    "Spectral Count",
    "Total Spectral Count",
    "Unique Spectral Count",
)
#: A heading is a sample's name and then its kind. R's dots for spaces are allowed.
_FRAGPIPE_SAMPLE = (
    r"(?!(?:Combined|Summarized)[ .])(.+?)"
    r"(?<![ .]MaxLFQ)(?<![ .]Unique)(?<![ .]Total)(?<![ .]Razor)"
)
_FRAGPIPE_FAMILIES = {
    kind: _FRAGPIPE_SAMPLE + f" {kind}".replace(" ", "[ .]") for kind in _FRAGPIPE_KINDS
}
#: The column that names the features, from the finest table to the coarsest.
_FRAGPIPE_NAMES = ("Modified Sequence", "Peptide Sequence", "Protein ID", "Protein")


def find_families(headings: list[str], patterns: dict[str, str]) -> dict[str, dict[int, str]]:
    """For each family that the file has, the name of the sample in each of its columns."""
    families = {}
    for family, pattern in patterns.items():
        matches = (re.fullmatch(pattern, heading, re.IGNORECASE) for heading in headings)
        if found := {j: match[1] for j, match in enumerate(matches) if match}:
            families[family] = found
    return families


def take_family(sheet: Sheet, families: dict[str, dict[int, str]], wanted: str | None) -> str:
    """Make samples of the `wanted` family, or of the first that has values, and set aside the rest."""
    family = _choose_family(sheet, families, wanted)
    samples = families[family]
    others = [
        j for j in range(len(sheet.columns)) if j not in samples and j != sheet.feature_column
    ]
    sheet.set_aside(others, f"not {family}")
    for column, name in samples.items():
        sheet.columns[column] = name
    choices = listing(name for name in families if name != family)
    advice = f"; {option('layer')} chooses among {choices}" if choices else ""
    sheet.notes.append(f"The samples are the '{family}' columns{advice}.")
    return family


def _choose_family(sheet: Sheet, families: dict[str, dict[int, str]], wanted: str | None) -> str:
    """The family that `wanted` names or begins, or without it the first that has values."""
    if wanted is None:
        values = sheet.numbers.values
        filled = (
            name for name, samples in families.items() if (values[:, list(samples)] > 0).any()
        )
        return next(filled, next(iter(families)))
    exact = [name for name in families if name.lower() == wanted.lower()]
    begun = [name for name in families if name.lower().startswith(wanted.lower())]
    if not begun:
        raise InputError(f"{option('layer')}: {unknown('family of columns', wanted, families)}")
    return (exact or begun)[0]


def set_aside_hits(sheet: Sheet, column: int) -> None:
    """Set aside the decoys and the contaminants, which the search marked in their names."""
    for row, name in enumerate(sheet.text(column)):
        if re.match("REV__|rev_", name):
            sheet.rows_aside.setdefault(row, "a reverse hit")
        elif re.match("CON__|contam_|Cont_|cRAP", name):
            sheet.rows_aside.setdefault(row, "a contaminant")


def _is_maxquant(sheet: Sheet, options: ReadOptions) -> bool:
    names = sheet.headed("majority protein ids", "protein ids")
    return len(names) == 2 or bool(names and find_families(sheet.columns, _MAXQUANT_FAMILIES))


def _read_maxquant(sheet: Sheet, options: ReadOptions) -> Matrix:
    """One family of intensities, without the decoys and the contaminants."""
    families = find_families(sheet.columns, _MAXQUANT_FAMILIES)
    if not families:
        raise InputError("this MaxQuant table has no intensity columns for single samples")
    names = sheet.headed("majority protein ids", "protein ids")[0]
    sheet.has_features_in_rows("MaxQuant protein groups", named_by=names, annotations=[])
    flagged = {reason: sheet.headed(*headings) for reason, headings in _MAXQUANT_FLAGS.items()}
    for reason, columns in flagged.items():
        for row, mark in enumerate(sheet.text(columns[0]) if columns else ()):
            if mark == "+":
                sheet.rows_aside.setdefault(row, reason)
    if not all(flagged.values()):
        set_aside_hits(sheet, names)
    families = {name: _without_sums(name, samples) for name, samples in families.items()}
    take_family(sheet, families, options.layer)
    sheet.zeros_are_missing = True
    return to_matrix(sheet, options)


def _without_sums(family: str, samples: dict[int, str]) -> dict[int, str]:
    """A family's columns without MaxQuant's sums of other columns.

    Beside "L ctrl", a bare "L" is the sum over experiments, and "ctrl" the sum over labels.
    """
    channel = "[LMH]|[0-9]+" if "Reporter" in family else "[LMH]"
    parts = [re.fullmatch(f"({channel})[ .](.+)", name, re.IGNORECASE) for name in samples.values()]
    sums = {name for part in parts if part for name in part.groups()}
    return {column: name for column, name in samples.items() if name not in sums}


def _is_diann(sheet: Sheet, options: ReadOptions) -> bool:
    if sheet.has("Run"):
        return sheet.has("Precursor.Id", "Precursor.Quantity")
    if sheet.headed("Sample", "Sample.Id", "File.Name"):  # A long table
        return False
    if sheet.has("Protein.Group") and sheet.headed("Genes", *_DIANN_DESCRIPTIONS):
        return True
    return bool(sheet.headed(*_DIANN_NAMES)) and mostly(_DIANN_RUN, sheet.columns)


def _read_diann(sheet: Sheet, options: ReadOptions) -> Matrix:
    if sheet.has("Run"):
        raise InputError(
            "it is DIA-NN's main report, with a row for each precursor in each run; give the "
            "pg_matrix.tsv that DIA-NN writes beside it"
        )
    names = sheet.headed(*_DIANN_NAMES)
    sheet.has_features_in_rows(
        "DIA-NN", named_by=names[0], annotations=names + sheet.headed(*_DIANN_DESCRIPTIONS)
    )
    proteins = sheet.headed("Protein.Group") or names
    set_aside_hits(sheet, proteins[0])
    shorten_samples(sheet)
    sheet.zeros_are_missing = True
    return to_matrix(sheet, options)


def _is_fragpipe(sheet: Sheet, options: ReadOptions) -> bool:
    if sheet.has("Index", "ReferenceIntensity"):
        return True
    if not sheet.has("Protein", "Protein ID"):
        return False
    return bool(find_families(sheet.columns, _FRAGPIPE_FAMILIES))


def _read_fragpipe(sheet: Sheet, options: ReadOptions) -> Matrix:
    """A table of TMT abundances, or one family of a combined table's columns."""
    if sheet.has("Index", "ReferenceIntensity"):
        names, last = sheet.headed("Index", "ReferenceIntensity")
        sheet.has_features_in_rows(
            "FragPipe TMT", named_by=names, annotations=list(range(last + 1))
        )
        samples = {j: name for j, name in enumerate(sheet.columns) if j > last}
        take_family(sheet, {"Abundance": samples}, options.layer)
        sheet.missing = "impute"  # A protein is absent from a whole plex, whatever its abundance.
        return to_matrix(sheet, options)
    sheet.has_features_in_rows(
        "FragPipe", named_by=sheet.headed(*_FRAGPIPE_NAMES)[0], annotations=[]
    )
    set_aside_hits(sheet, sheet.headed("Protein")[0])
    family = take_family(sheet, find_families(sheet.columns, _FRAGPIPE_FAMILIES), options.layer)
    sheet.zeros_are_missing = "Intensity" in family
    return to_matrix(sheet, options)


MAXQUANT = Format(takes=Sheet, recognises=_is_maxquant, read=_read_maxquant, options=("layer",))
DIANN = Format(takes=Sheet, recognises=_is_diann, read=_read_diann)
FRAGPIPE = Format(takes=Sheet, recognises=_is_fragpipe, read=_read_fragpipe, options=("layer",))
