"""A folder with a file of counts for each sample."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError, count, listing
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.formats import one_sample, read_counts
from sparseclust_cli.io.formats.base import Folder, Format, always
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.names import short_names
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.delimited import read_text
from sparseclust_cli.io.text.layout import cut_short, find_layout
from sparseclust_cli.io.text.sheet import Sheet
from sparseclust_cli.io.unpacking import first_bytes, read_bytes
from sparseclust_cli.numerics.arrays import Floats

_COUNT_HEADINGS = [counts for counts, _ in one_sample.PROGRAMS.values()]
_OF_GENES = re.compile(r"(^|[._])genes?[._]")
#: How the names end of other files that pipelines leave beside the counts.
_NOT_COUNTS = (
    ".summary",
    ".log",
    ".md",
    ".json",
    ".html",
    ".sam",
    ".gtf",
    "SJ.out.tab",
    "Log.out",
    "Log.final.out",
    "Log.progress.out",
)


@dataclass(frozen=True)
class _Counts:
    """One sample's file."""

    features: tuple[str, ...]
    values: Floats  # (p, 1), or (p, 3) from STAR
    kind: str
    #: The number of columns, and whether they have a header. One program's files agree in these.
    form: tuple[int, bool]
    ends_abruptly: bool


def candidates(folder: Path) -> Iterator[list[Path]]:
    """The files in it, and then those in its folders, since some pipelines make one for each sample."""
    for pattern in ("*", "*/*"):
        files = [
            file for file in sorted(folder.glob(pattern)) if file.is_file() and file.name[0] != "."
        ]
        # A subfolder with a model holds the results of an earlier fit.
        yield [f for f in files if f.parent == folder or not (f.parent / "model.json").exists()]


def _read(source: Folder, options: ReadOptions) -> Matrix:
    """Join the files that count the same features, and say which others were passed over."""
    folder = source.path
    if any((folder / name).exists() for name in (".zgroup", "zarr.json")):
        raise InputError(
            "it is a Zarr store, which cannot be read; save it with AnnData's write_h5ad"
        )
    given = (options.samples, options.truth, options.batch)
    sheets = {Path(name).name for name in given if isinstance(name, str | Path)}
    fewest_samples = 1 if options.for_prediction else 2
    for files in candidates(folder):
        files = [file for file in files if file.name not in sheets]
        found = {file: counts for file in files if (counts := _read_file(file, options))}
        finer = _of_transcripts(found)
        found = _alike({file: counts for file, counts in found.items() if file not in finer})
        if len(found) >= fewest_samples:
            break
    else:
        raise InputError(
            "it is a folder, but holds neither a 10x matrix nor files of counts for two or more "
            "samples; name the file to read"
        )
    matrix = _join(found, [file.relative_to(folder).as_posix() for file in found], options)
    if finer:
        matrix.notes.append(
            f"Used the counts of genes, and not those of {listing(sorted(f.name for f in finer))}."
        )
    cut = [file for file in found if found[file].ends_abruptly]
    if 0 < len(cut) <= len(found) / 2:  # Where most end so, it is their program's habit.
        matrix.warn(cut_short("the other files do not", listing(file.name for file in cut)))
    if others := [file.name for file in files if file not in found and file not in finer]:
        # Among files that are named like the samples', one that cannot be used may be a lost sample.
        suffixes = {file.suffix for file in found}
        may_be_sample = any(Path(name).suffix in suffixes for name in others)
        say = matrix.warn if may_be_sample else matrix.notes.append
        say(f"Passed over {count(len(others), 'file')} without such counts: {listing(others)}.")
    return matrix.oriented(options.transpose, features_in_rows=True)


def _read_file(file: Path, options: ReadOptions) -> _Counts | None:
    """A file's counts, or None if it is some other kind of file."""
    head = first_bytes(file)
    is_binary = b"\0" in head and not head.startswith(b"\xff\xfe")  # UTF-16 has zeros too.
    holds_reads = head[:1] == b"@"
    if file.name.endswith(_NOT_COUNTS) or is_binary or holds_reads:
        return None
    try:
        records = read_text(read_bytes(file), options)
        layout = find_layout(records, replace(options, transpose=True))
        sheet = Sheet.of(layout, delimiter=",", format="", options=options)
    except InputError as error:
        if re.search(rb"(?m)(^\S+(\t[0-9]+)+\r?\n){20}", head):  # It began as a file of counts.
            raise InputError(f"{file.name}: {error}") from None
        return None
    columns, kind = _count_columns(sheet, options)
    if not columns:
        return None
    return _Counts(
        features=tuple(sheet.text(0)),
        values=sheet.numbers.values[:, columns],
        kind=kind,
        form=(len(sheet.columns), sheet.header is not None),
        ends_abruptly=records.ends_abruptly,
    )


def _of_transcripts(found: dict[Path, _Counts]) -> set[Path]:
    """The files that count transcripts, which RSEM and Salmon write beside those of the genes."""
    of_genes = [counts for file, counts in found.items() if _OF_GENES.search(file.name)]
    genes = set(of_genes[0].features) if of_genes else set()
    others = {
        file
        for file, counts in found.items()
        if 2 * len(genes.intersection(counts.features)) < len(counts.features)
    }
    return others if len(others) == len(of_genes) else set()


def _count_columns(sheet: Sheet, options: ReadOptions) -> tuple[list[int], str]:
    """The columns that hold a file's counts, if that is clear, and what to call them."""
    if options.layer in sheet.columns[1:]:
        return [sheet.columns.index(options.layer)], f"'{options.layer}' values"
    if strands := read_counts.strand_columns(sheet):
        return strands, "STAR counts"
    if named := [heading for heading in _COUNT_HEADINGS if heading in sheet.columns]:
        return [sheet.columns.index(named[0])], f"'{named[0]}' values"
    numeric = np.flatnonzero(sheet.numbers.numeric_columns[1:]) + 1
    if sheet.columns[0] == "Geneid" and "Length" in sheet.columns:
        numeric = numeric[numeric > sheet.columns.index("Length")]
    columns = numeric.tolist() if len(numeric) == 1 else []
    return columns, "counts"


def _alike(found: dict[Path, _Counts]) -> dict[Path, _Counts]:
    """The files with the usual features. One that has only some of them is a fault."""
    forms = Counter[tuple[int, bool]]()
    for counts in found.values():
        forms[counts.form] += len(counts.features)
    most = max(forms.values(), default=0)
    found = {file: counts for file, counts in found.items() if forms[counts.form] == most}
    sets = {
        file: frozenset(counts.features) - read_counts.SUMMARIES for file, counts in found.items()
    }
    tally = Counter(sets.values())
    usual = max(tally, key=lambda features: tally[features] * len(features), default=frozenset())
    for file, features in sets.items():
        if features != usual and 2 * len(features & usual) > len(features):
            raise InputError(
                f"{file.name} lists {count(len(features), 'feature')} where the other files list {len(usual):,}, "
                f"and differs in {listing(sorted(features ^ usual), 3)}; it is cut short, or was "
                "counted against another annotation"
            )
    return {file: counts for file, counts in found.items() if sets[file] == usual}


def _join(found: dict[Path, _Counts], paths: list[str], options: ReadOptions) -> Matrix:
    """One matrix with a row for each file, named after its path."""
    first = next(iter(found.values()))
    if len({counts.kind for counts in found.values()}) > 1:
        raise InputError("its files come from different programs; keep one kind in the folder")
    genes = pd.Index([name for name in first.features if name not in read_counts.SUMMARIES])
    stack = np.stack([_in_order(file, counts, genes) for file, counts in found.items()])
    samples = short_names(paths)
    matrix = Matrix(
        None, f"folder of {first.kind}", samples=samples, features=list(genes), aliases=[paths]
    )
    column = 0
    if stack.shape[2] > 1:
        reads = np.nansum(stack, axis=(0, 1))
        column = read_counts.choose_strand(reads, options.layer, matrix.notes)
    elif options.layer is not None and options.layer not in first.kind:
        raise InputError(f"{option('layer')}: the files have no column '{options.layer}'")
    matrix.values = stack[:, :, column]
    matrix.notes.append(f"Each file is a sample: '{paths[0]}' is '{samples[0]}'.")
    if totals := [name for name in first.features if name in read_counts.SUMMARIES]:
        matrix.notes.append(
            f"Set aside {count(len(totals), 'row')} ({read_counts.SUMMARY}): {listing(totals)}."
        )
    return matrix


def _in_order(file: Path, counts: _Counts, genes: pd.Index) -> Floats:
    """A file's values (p, 1) or (p, 3), in the order of `genes` and without its rows of totals."""
    names = pd.Index(counts.features)
    kept = ~names.isin(read_counts.SUMMARIES)
    if names[kept].equals(genes):
        return counts.values[kept]
    if not (names.is_unique and genes.is_unique):
        raise InputError(f"{file.name} lists the features in another order, and some names repeat")
    return counts.values[names.get_indexer(genes)]


COUNT_FOLDER = Format(takes=Folder, recognises=always, read=_read, options=("layer",))
