"""Tables of read counts, from featureCounts, HTSeq, STAR and nf-core/rnaseq.

featureCounts describes each gene in its first six columns. HTSeq and STAR are known by their rows of
totals, and the merged tables of nf-core by their first two headings.
"""

import numpy as np

from sparseclust_cli.common.errors import InputError, unknown
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.formats.base import Format
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.names import short_names
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.columns import to_matrix
from sparseclust_cli.io.text.sheet import Sheet

#: The headings, in lower case, under which featureCounts places each gene.
_FEATURECOUNTS_POSITION = ["chr", "start", "end", "strand", "length"]
#: The rows in which HTSeq and STAR count the reads that went to no gene.
_HTSEQ_TOTALS = {"no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique"}
_STAR_TOTALS = {"N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous"}
#: All spellings of those rows. R puts an X before a name that starts with an underscore.
SUMMARIES = _STAR_TOTALS | {prefix + name for name in _HTSEQ_TOTALS for prefix in ("", "__", "X__")}
#: Why such a row is set aside.
SUMMARY = "a total of reads, not a gene"
#: STAR's three columns of counts, and their headings in the files of the Genomic Data Commons.
STRANDS = {"unstranded": "unstranded", "forward": "stranded_first", "reverse": "stranded_second"}
#: The first two headings of nf-core's tables of genes and of transcripts.
_NF_CORE_HEADINGS = (
    ["gene_id", "gene_name"],
    ["tx", "gene_id"],
    ["gene_id", "transcript_id(s)"],
    ["transcript_id", "gene_id"],
)
#: A library is stranded if more than the first share of its reads are forward, or less than the second.
_FORWARD_ABOVE = 0.8
_REVERSE_BELOW = 0.2


def _geneid_column(sheet: Sheet) -> int | None:
    """The column that names the genes, if this is a table of featureCounts."""
    headings = [name.lower() for name in sheet.columns[:8]]
    if "geneid" in headings[:2] and "length" in headings:
        return headings.index("geneid")
    return 0 if headings[1:6] == _FEATURECOUNTS_POSITION else None


def _read_featurecounts(sheet: Sheet, options: ReadOptions) -> Matrix:
    headings = [name.lower() for name in sheet.columns[:8]]
    names = _geneid_column(sheet) or 0
    described = [
        j for j, name in enumerate(headings) if name in _FEATURECOUNTS_POSITION or j < names
    ]
    # --extraAttributes adds columns of text after the length.
    described += [
        j for j in range(names + 1, len(sheet.columns)) if not sheet.numbers.numeric_columns[j]
    ]
    sheet.has_features_in_rows("featureCounts", named_by=names, annotations=described)
    shorten_samples(sheet)
    return to_matrix(sheet, options)


def shorten_samples(sheet: Sheet) -> None:
    """Shorten the samples' names, where a pipeline headed each column with a file's path."""
    numeric = np.flatnonzero(sheet.in_use & sheet.numbers.numeric_columns).tolist()
    empty = np.flatnonzero(sheet.in_use & sheet.numbers.missing.all(axis=0)).tolist()
    columns = [j for j in numeric if j != sheet.feature_column]
    columns += [j for j in empty if "." in sheet.columns[j]]
    paths = [sheet.columns[j] for j in columns]
    if not paths or not all("." in path or "/" in path for path in paths):
        return
    names = short_names(paths)
    if names != paths:
        for column, name in zip(columns, names):
            sheet.columns[column] = name
        sheet.notes.append(
            f"Sample names lose the folders and suffixes that they share: '{paths[0]}' is '{names[0]}'."
        )


def _is_htseq(sheet: Sheet, options: ReadOptions) -> bool:
    if sheet.numbers.numeric_columns[0] and not sheet.numbers.is_text[:, 0].any():
        return False
    return not (SUMMARIES - {"ambiguous"}).isdisjoint(sheet.text(0))


def _read_htseq(sheet: Sheet, options: ReadOptions) -> Matrix:
    """The counts without their rows of totals. Of STAR's three for one sample, one is chosen."""
    names = sheet.text(0)
    rows = [row for row, name in enumerate(names) if name in SUMMARIES]
    found = {names[row] for row in rows}
    sheet.rows_aside |= dict.fromkeys(rows, SUMMARY)
    format = "STAR counts" if found & _STAR_TOTALS else "HTSeq counts"
    sheet.has_features_in_rows(format, named_by=0, annotations=[])
    strands = strand_columns(sheet)
    is_one_sample = bool(strands) or sheet.numbers.numeric_columns[1:].sum() == 1
    if is_one_sample and not options.for_prediction:
        raise InputError(
            "it holds the counts of one sample; give the folder that has a file for each"
        )
    if strands:
        totals = np.delete(sheet.numbers.values[:, strands], rows, axis=0).sum(axis=0)
        column = strands[choose_strand(totals, options.layer, sheet.notes)]
        sheet.set_aside([j for j in range(1, len(sheet.columns)) if j != column], "other counts")
    elif options.layer is not None:
        raise InputError(f"{option('layer')}: this table holds only one kind of counts")
    shorten_samples(sheet)
    return to_matrix(sheet, options)


def strand_columns(sheet: Sheet) -> list[int]:
    """Where STAR's three counts are, if this is its file for one sample."""
    if set(STRANDS.values()) <= set(sheet.columns):
        return [sheet.columns.index(heading) for heading in STRANDS.values()]
    is_star = (
        sheet.header is None and len(sheet.columns) == 4 and sheet.cells(0, 0)[0] in _STAR_TOTALS
    )
    return [1, 2, 3] if is_star else []


def choose_strand(totals: np.ndarray, wanted: str | None, notes: list[str]) -> int:
    """Which of STAR's counts to use, from the reads (3,) that each assigns to genes."""
    names = list(STRANDS)
    if wanted is not None:
        if wanted not in names:
            raise InputError(f"{option('layer')}: {unknown('count', wanted, names)}")
        notes.append(f"Used STAR's {wanted} counts.")
        return names.index(wanted)
    forward = totals[1] / max(totals[1] + totals[2], 1)
    if forward > _FORWARD_ABOVE:
        chosen = "forward"
    elif forward < _REVERSE_BELOW:
        chosen = "reverse"
    else:
        chosen = "unstranded"
    notes.append(
        f"Used STAR's {chosen} counts, since {forward:.0%} of the stranded reads are "
        f"forward; {option('layer')} chooses unstranded, forward or reverse."
    )
    return names.index(chosen)


def _read_nf_core(sheet: Sheet, options: ReadOptions) -> Matrix:
    sheet.has_features_in_rows("merged counts", named_by=0, annotations=[1])
    return to_matrix(sheet, options)


FEATURECOUNTS = Format(
    takes=Sheet,
    recognises=lambda sheet, _: _geneid_column(sheet) is not None,
    read=_read_featurecounts,
)
HTSEQ = Format(takes=Sheet, recognises=_is_htseq, read=_read_htseq, options=("layer",))
NF_CORE = Format(
    takes=Sheet,
    recognises=lambda sheet, _: sheet.columns[:2] in _NF_CORE_HEADINGS,
    read=_read_nf_core,
)
