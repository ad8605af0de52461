"""Tell from a table's names whether its features are in rows."""

import re
from dataclasses import dataclass

import numpy as np

from sparseclust_cli.common.errors import count, shorten
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io import mixed
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.names import mostly, names_samples

_FEATURE_HEADING = re.compile(
    r"(?i)#?\s*(pg\.)?((ensembl|entrez|hgnc|hugo|mgi|uniprot|refseq)[ _.]?)?"
    r"(gene|transcript|protein|peptide|feature|metabolite|probe[ _.]?set|otu|asv|taxon|taxa|taxonomy"
    r"|clade|mirna|cpg|snp|symbol|ensembl|entrez|uniprot|probe(?=.))s?"
    r"([ _.-]?(stable.id|id|name|symbol|group|accession)s?)?|id_ref|tracking_id|target_id|ilmnid"
)
#: Above whole numbers, "protein" may be grams and "feature" a measurement.
_NUMBERED_FEATURES = re.compile(r"(?i).*(id|id_ref|otu|asv|entrez|gene)s?")
_FEATURE_NAMES = {
    "Ensembl identifiers": r"ENS[A-Z]*[GTP]\d+([._|:].*)?",
    "array probes": r"AFFX-.*|[\w.-]*\d\w*_(at|st)|ILMN_\d+|A_\d+_P\d+",
    "CpG sites": r"cg\d{8}(_\w+)?",
    "SNP identifiers": r"rs\d{3,}(_[ACGT]+)?",
    "names of microbes": r"(.*[|;. ])?[dkpcofgs]__.*|(?i:z?otu|asv)[ _.-]?\d+|[ACGT]{60,}",
    "gene identifiers": (
        r"[NX][MRP]_\d+(\.\d+)?|FB(gn|tr)\d+|WBGene\d+|AT[1-5CM]G\d{5}(\.\d+)?|Y[A-P][LR]\d{3}[WC].*"
        r"|([a-z]{3}[-.])?(?i:mir|let)[-.]\d.*|(?i:gene|transcript|protein|feature|metabolite)[ _.-]?\d+"
    ),
}
_UNIPROT = re.compile(
    r"((sp|tr)\|)?([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d([A-Z][A-Z\d]{2}\d){1,2})(-\d+)?([|;].*)?"
)
#: Members of large gene families, a few of which are in any long list of symbols.
_SYMBOL = re.compile(
    r"(?i)((M?RP[LS]|ZNF|ZFP|TMEM|CCDC|KRT|CXCL|NDUF[AB]|LINC|FAM|RAB|USP)\d+[A-Z]?"
    r"|(SLC|COL|CYP)\d+[A-Z]\d+|ACTB|GAPDH|TP53|EGFR|MYC|BRCA[12]|PTEN|KRAS|ESR1)(\|\d+)?"
)
_SAMPLE_NAMES = {
    "cell barcodes": r"(.*[_.:-])?[ACGT]{12,24}(x|[_.-].*)?",
    "TCGA identifiers": r"TCGA[-._]\w\w[-._]\w{4}.*",
    "accessions of samples": r"(GSM|[SED]R[RXS])\d{4,}.*|GTEX[-.]\w+.*",
    "numbered samples": r"(?i:sample|patient|subject|specimen|donor|cell|mouse)[ _.-]?\d+",
}
_NUMBER = re.compile(r"[-+0-9.,eE]*|NA|NaN")
#: A letter and a number hint at a gene or a sample, but could be anything.
_MAYBE_FEATURE = re.compile(r"(?i)(g|probe)[ _.-]?\d+")
_MAYBE_SAMPLE = re.compile(r"(?i)(s|case|participant|animal|obs)[ _.-]?\d+")
#: A heading often survives a transposition, so the names along either edge outweigh it. One
#: hint casts doubt on a heading, and the hints of both edges together are still no evidence.
_NAMES_WEIGHT = 2.0
_HEADING_WEIGHT = 1.0
_HINT_WEIGHT = 0.4


@dataclass(frozen=True)
class Evidence:
    """What a table's names say about which way round it is."""

    #: Above zero for features in rows, and below for samples in rows.
    weight: float
    #: Why features seem to be in rows.
    reasons: list[str]

    @property
    def is_decisive(self) -> bool:
        return self.weight >= _HEADING_WEIGHT


def weigh(corner: str, side: list[str], top: list[str]) -> Evidence:
    """The evidence from the heading of the column of names, the names in it, and the other headings."""
    down, rows_are = _kind(side)
    across, columns_are = _kind(top)
    heads_features = bool(_FEATURE_HEADING.fullmatch(corner)) and _could_name(corner, side)
    reasons = []
    if heads_features:
        reasons.append(f"the names are headed '{shorten(corner)}'")
    if down == _NAMES_WEIGHT:
        reasons.append(f"the rows are named by {rows_are}")
    if across == -_NAMES_WEIGHT:
        reasons.append(f"the columns are named by {columns_are}")
    heading_vote = int(heads_features) - int(names_samples(corner))
    return Evidence(down - across + _HEADING_WEIGHT * heading_vote, reasons)


def weigh_table(header: list[str], columns: dict[int, list[str]]) -> Evidence:
    """The evidence from a header and some columns, of which the first that can hold names is used."""
    for position, cells in columns.items():
        heading = header[position]
        is_named = bool(_FEATURE_HEADING.fullmatch(heading)) and _could_name(heading, cells)
        if is_named or names_samples(heading) or (any(cells) and not mostly(_NUMBER, cells)):
            return weigh(heading, cells, header[:position] + header[position + 1 :])
    return weigh("", [], header)


def _could_name(heading: str, cells: list[str]) -> bool:
    """Whether the cells under a heading such as "gene" vary enough to be names."""
    some = [cell for cell in cells[:200] if cell]
    if mostly(_NUMBER, some):
        numbered = bool(_NUMBERED_FEATURES.fullmatch(heading)) and len(set(some)) > 0.9 * len(some)
        return numbered and mostly(re.compile(r"[0-9]+"), some)
    return len(set(cells)) > 0.5 * len(cells) or len(set(cells)) > 100


def _kind(names: list[str]) -> tuple[float, str]:
    """How strongly they are features' names, or below zero samples', and what they are."""
    for sign, patterns in ((1, _FEATURE_NAMES), (-1, _SAMPLE_NAMES)):
        for kind, pattern in patterns.items():
            if mostly(re.compile(pattern), names):
                return sign * _NAMES_WEIGHT, kind
    # P00001 is an accession, but a list of only such names numbers patients.
    if mostly(_UNIPROT, names) and any(re.match(r"(sp|tr)\||[OQ]\d|A0A", n) for n in names[:200]):
        varied = {re.sub(r"\d", "", name) for name in names[:200]}
        if len(varied) > 2 or "|" in names[0]:
            return _NAMES_WEIGHT, "UniProt accessions"
    families = {name[:3].upper() for name in names[:30_000] if _SYMBOL.fullmatch(name)}
    # In a table of patients, the column of each one's mutated gene repeats a few symbols.
    if len(families) >= 3 and len(set(names)) > 0.5 * len(names):
        return _NAMES_WEIGHT, "gene symbols"
    hint_vote = int(mostly(_MAYBE_FEATURE, names)) - int(mostly(_MAYBE_SAMPLE, names))
    return _HINT_WEIGHT * hint_vote, ""


def warn_if_sideways(matrix: Matrix, evidence: Evidence, transpose: bool) -> None:
    """Warn if a table that was read as the user said, or as it stands, looks the wrong way round."""
    against = -evidence.weight if transpose else evidence.weight
    if against > 0 or (against == 0 and _is_shaped_like_genes_in_rows(matrix)):
        place = "columns" if transpose else "rows"
        remedy = "drop" if transpose else "pass"
        matrix.warn(
            f"It looks as if features, such as genes, are in {place}: the table was read as "
            f"{count(len(matrix.values), 'sample')} of {count(int(matrix.in_use.sum()), 'feature')}. "
            f"If so, {remedy} {option('transpose', True)}."
        )


def _is_shaped_like_genes_in_rows(matrix: Matrix) -> bool:
    """Tall, with columns on one scale, as samples are and as different measurements are not."""
    used = np.flatnonzero(matrix.in_use)
    if len(used) < 10 or len(matrix.values) < max(500, 10 * len(used)) or matrix.levels:
        return False
    some = matrix.values[:: max(len(matrix.values) // 5000, 1), used[: mixed.WIDEST]]
    return not mixed.mixes_units(some)
