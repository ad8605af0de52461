"""Read a sample sheet, and find each sample's row in it by name.

Equal names match first. The rest are tried as R, Excel or a pipeline may have respelled them.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError, count, listing, shorten
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io import names as hints
from sparseclust_cli.io.formats import genepattern
from sparseclust_cli.io.formats.registry import read_as
from sparseclust_cli.io.frames import Frame
from sparseclust_cli.io.matrix import Matrix, as_text
from sparseclust_cli.io.names import short_names
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.cells import Records
from sparseclust_cli.io.text.layout import cut_short
from sparseclust_cli.io.unpacking import File
from sparseclust_cli.numerics.arrays import Ints

#: Columns of text by their headings.
Columns = dict[str, list[str]]
_QIIME_HEADER = re.compile(r"(?i)#\s*sample[ _-]?(id|name)?")
#: The row of a sample that the sheet lacks.
UNMATCHED = -1
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"


@dataclass(frozen=True)
class Match:
    """Where each sample is in a sheet."""

    rows: Ints  # (n,), each sample's row of the sheet, or UNMATCHED
    #: The samples whose name the sheet spells in another way.
    respelled: list[int]

    @property
    def size(self) -> int:
        return int((self.rows != UNMATCHED).sum())


def read_sheet(
    source: Path | pd.DataFrame, samples: list[str] | None, warn: Callable[[str], None]
) -> Columns:
    """A sheet's columns as text. The `samples`, where known, show whether it has a header."""
    if isinstance(source, Path):
        file = File(source)
        if genepattern.is_cls(file.head):
            return genepattern.read_cls(file.raw)
        try:
            found = read_as(file, ReadOptions(), Records, Frame)
        except InputError as error:  # The flags that the reader advises apply only to the data.
            advice = (
                f"name its encoding with {option('encoding')}|choose one with {option('sheet')}"
            )
            raise InputError(re.sub(advice, "save the sheet as CSV in UTF-8", str(error))) from None
        if isinstance(found, Records):
            sheet = _of_records(found, set(samples or ()))
            for doubt in _doubts(found, sheet):
                warn(f"{source.name}: {doubt}")
            return sheet
        if not isinstance(found, Frame) or found.data.ndim not in (1, 2):
            raise InputError(f"it is no sheet, but a matrix of data ({found.format})")
        source = pd.DataFrame(found.data)
    columns = [(str(name), as_text(column)) for name, column in source.items()]
    if source.index.name or not source.index.equals(pd.RangeIndex(len(source))):
        columns.insert(0, (str(source.index.name or ""), as_text(source.index.to_flat_index())))
    return _named([name for name, _ in columns], [cells for _, cells in columns])


def _doubts(records: Records, columns: Columns) -> Iterator[str]:
    """Warnings about a sheet that may be damaged."""
    yield from records.warnings
    last_column = next(reversed(columns.values()), [])
    *above, last = last_column or [""]
    # Among labels that recur, one that only begins another has lost its end.
    if records.ends_abruptly and 2 * len(set(above)) <= len(above) and hints.is_cut(last, above):
        yield cut_short(f"its last cell is '{shorten(last)}'")


def _of_records(records: Records, samples: set[str]) -> Columns:
    """The columns of a sheet that was text, without its comments and any title."""
    rows = [(int(records.lines[i]), records.row(i)) for i in range(len(records))]
    rows = [(line, row) for line, row in rows if not _is_comment(row[0], samples)]
    if not rows:
        raise InputError("it is empty")
    rows = rows[_first_of_table([row for _, row in rows]) :]
    header = rows[0][1]
    body = rows[1:]
    if not body and samples.isdisjoint(header):
        raise InputError("it has only one line")
    if not samples.isdisjoint(header):
        header = []
        body = rows
    width = max(len(row) for _, row in body)
    mostly_full = 2 * sum(len(row) == width for _, row in body) > len(body)
    if header and len(header) == width - 1 and mostly_full:
        header = ["", *header]  # R leaves out the name above its row names.
    long = [line for line, row in body if len(row) > len(header)]
    if header and long:
        raise InputError(f"line {long[0]} has more cells than the header's {len(header)}")
    body = [(line, row) for line, row in body if row != header]
    width = max(width, len(header))
    cells = [[row[j] if j < len(row) else "" for _, row in body] for j in range(width)]
    return _named(header or [""] * width, cells)


def _is_comment(first_cell: str, samples: set[str]) -> bool:
    """A line that starts with a hash is a comment, unless that is a heading or a sample's name."""
    is_heading = first_cell == "#" or _QIIME_HEADER.fullmatch(first_cell)
    return first_cell.startswith("#") and not is_heading and first_cell not in samples


def _first_of_table(rows: list[list[str]]) -> int:
    """The first row below any title. A header may lack a name above the first column."""
    usual = int(np.median([sum(map(bool, row)) for row in rows]))
    for index, (row, following) in enumerate(pairwise(rows)):
        filled = sum(map(bool, row))
        if not row[0]:
            filled += 1
        one_short = filled == usual - 1 and (filled > 1 or " " not in row[0])
        header_follows = any(map(hints.says_id, following)) or hints.is_identifier(following[0])
        if filled >= usual or (one_short and not header_follows):
            return index
    return 0


def _named(headings: list[str], columns: list[list[str]]) -> Columns:
    """The columns under distinct headings, without those that have neither heading nor content."""
    names = hints.unique_names([name or f"column {j}" for j, name in enumerate(headings, 1)])
    return {
        name: cells
        for name, heading, cells in zip(names, headings, columns)
        if heading or any(cells)
    }


def name_columns(sheet: Columns) -> list[str]:
    """The headings of the columns that could hold sample names."""
    return [heading for heading, cells in sheet.items() if _could_name(heading, cells)]


def _could_name(heading: str, cells: list[str]) -> bool:
    """Whether a column is headed as names are, or is nearly all distinct and no measurement."""
    if hints.is_identifier(heading):
        return True
    measured = any(re.fullmatch(r"-?[0-9]*\.[0-9]+", cell) for cell in cells[:20])
    return len(set(cells)) > max(0.9 * len(cells), 2) and not measured and not _counts_rows(cells)


def _counts_rows(cells: list[str]) -> bool:
    """Whether the cells only number their rows, from 0 or from 1."""
    return any(cells == [str(i + start) for i in range(len(cells))] for start in (0, 1))


def align(sheet: Columns, matrix: Matrix, source: str) -> Columns:
    """The sheet's columns with a cell for each sample, less the one that names them."""
    n_samples = matrix.values.shape[0]
    samples = matrix.samples or [str(i + 1) for i in range(n_samples)]
    key, match = _best_key(sheet, samples, matrix)
    if key is None:
        return _by_position(sheet, matrix, source)
    keys = sheet[key]
    if keys != samples:
        _check_repeats(sheet, key, match, samples)
    matrix.notes.append(
        f"Joined {source} by the names in its column '{shorten(key)}': "
        f"{match.size:,} of {count(n_samples, 'sample')} matched."
    )
    if match.respelled:
        pairs = listing((f"'{samples[i]}' to '{keys[match.rows[i]]}'" for i in match.respelled), 3)
        matrix.notes.append(
            f"Matched {count(len(match.respelled), 'name')} written in another way: {pairs}."
        )
    if absent := [name for name, row in zip(samples, match.rows) if row == UNMATCHED]:
        matrix.warn(
            f"No row of {source} matches {count(len(absent), 'sample')}: {listing(absent, 10)}."
        )
    taken = {keys[row] for row in match.rows if row != UNMATCHED}
    if spare := [name for name in keys if name and name not in taken]:
        say = matrix.warn if absent else matrix.notes.append
        say(f"No sample matches {count(len(spare), 'row')} of {source}: {listing(spare, 10)}.")
    return {
        heading: ["" if row == UNMATCHED else cells[row] for row in match.rows.tolist()]
        for heading, cells in sheet.items()
        if heading != key and not (heading.startswith("column ") and _counts_rows(cells))
    }


def _best_key(sheet: Columns, samples: list[str], matrix: Matrix) -> tuple[str | None, Match]:
    """The column that matches most samples. Among equals, one whose heading says that it names them."""
    best = None
    found = Match(np.full(len(samples), UNMATCHED), [])
    rank = (0, False, False)
    candidates = name_columns(sheet)
    for heading, cells in sheet.items():
        titled = hints.is_identifier(heading)
        counts = _counts_rows(cells)
        numbers_from_one = titled and "1" in cells and "0" not in cells
        if matrix.samples is None and not numbers_from_one:
            continue
        recurs = 2 * len(set(cells)) <= len(cells)
        unlike_names = recurs or (counts and candidates) or len(sheet) == 1
        if cells != samples and not titled and unlike_names:
            continue
        match = match_names(samples, matrix.aliases, cells)
        enough = heading in candidates or 2 * match.size > len(samples)
        own = (match.size, not counts, titled)
        if match.size and enough and own > rank:
            best = heading
            found = match
            rank = own
    return best, found


def _check_repeats(sheet: Columns, key: str, match: Match, samples: list[str]) -> None:
    """Refuse a sheet that has two different rows for one of the samples."""
    used = {sheet[key][row] for row in match.rows if row != UNMATCHED}
    seen: dict[str, tuple[str, ...]] = {}
    for name, row in zip(sheet[key], zip(*sheet.values())):
        if name in used and seen.setdefault(name, row) != row:
            remedy = (
                "the data have two samples of that name too, so give each a name of its own, or "
                "list the sheet's rows in the order of the samples"
                if samples.count(name) > 1
                else "keep one"
            )
            raise InputError(f"sample '{shorten(name)}' has two rows that differ; {remedy}")


def _by_position(sheet: Columns, matrix: Matrix, source: str) -> Columns:
    """The sheet's columns in their own order, if no names could join it and its length fits."""
    n_samples = matrix.values.shape[0]
    n_rows = len(next(iter(sheet.values()), []))
    naming = name_columns(sheet)
    if matrix.samples is not None and naming:
        raise InputError(
            f"none of its names matches a sample. Its column '{shorten(naming[0])}' has "
            f"{listing(sheet[naming[0]], 3)}, and the samples are {listing(matrix.samples, 3)}. "
            f"Mend the names, or see {option('transpose')} and {option('id_column')}"
        )
    if n_rows != n_samples:
        raise InputError(
            f"it has {count(n_rows, 'row')} for {count(n_samples, 'sample')}, and "
            "only names on both sides could say which is which"
        )
    side = "the samples have" if matrix.samples is None else "it has"
    say = matrix.warn if naming else matrix.notes.append
    say(f"The rows of {source} are taken in the order of the samples, since {side} no names.")
    return {
        name: cells
        for name, cells in sheet.items()
        if not (name.startswith("column ") and _counts_rows(cells))
    }


def match_names(samples: list[str], aliases: list[list[str]], keys: list[str]) -> Match:
    """Equal names match first. A looser rule matches only names that it leaves unambiguous."""
    if keys == samples:  # The order tells apart names that repeat, as barcodes do among libraries.
        return Match(np.arange(len(samples)), [])
    where = {key: row for row, key in enumerate(keys) if key}
    rows = np.array([where.get(name, UNMATCHED) for name in samples])
    exact = rows != UNMATCHED
    if exact.all():
        return Match(rows, [])
    for ours, theirs in _spellings(samples, aliases, keys):
        taken = {keys[row] for row in rows[rows != UNMATCHED]}
        waiting = np.flatnonzero(rows == UNMATCHED)
        free = [row for key, row in where.items() if key not in taken]
        if not (len(waiting) and free):
            break
        claims = Counter(ours[i] for i in waiting)
        offers = Counter(theirs[row] for row in free)
        only = {theirs[row]: row for row in free if offers[theirs[row]] == 1}
        for i in waiting:
            if ours[i] and claims[ours[i]] == 1:
                rows[i] = only.get(ours[i], UNMATCHED)
    return Match(rows, np.flatnonzero(~exact & (rows != UNMATCHED)).tolist())


def _spellings(
    samples: list[str], aliases: list[list[str]], keys: list[str]
) -> Iterator[tuple[list[str], list[str]]]:
    """Both sides' names under ever looser rules."""
    rules: tuple[Callable[[str], str], ...] = (str, _as_r_writes, _as_excel_writes)
    for rule in rules:
        theirs = list(map(rule, keys))
        for names in (samples, *aliases):
            yield list(map(rule, names)), theirs
    if any("." in key or "/" in key for key in keys):  # The sheet lists the samples' files.
        yield samples, short_names(keys)
    for names in aliases:  # The sheet keeps more of each file's name than we did.
        files = [re.split(r"[/\\]", name)[-1] for name in names]
        for n_cut in range(6):
            yield [re.sub(rf"([._-][^._-]*){{{n_cut}}}$", "", file) for file in files], keys


def _as_r_writes(name: str) -> str:
    """R's `make.names` puts dots for other signs, and an X before a digit."""
    return re.sub(r"^X(?=[0-9.])", "", re.sub(r"[\W_]", ".", name))


def _as_excel_writes(name: str) -> str:
    """Excel drops a number's leading zeros and turns SEPT2 into 2-Sep; people change the case."""
    name = _as_r_writes(unicodedata.normalize("NFKC", name)).lower()
    name = re.sub(r"^0*([0-9]+?)(\.0)?$", r"\1", name)
    name = re.sub(rf"^0?([0-9]{{1,2}})\.({_MONTHS})$", r"\2\1", name)
    return re.sub(rf"^({_MONTHS})(?:t|ch)?\.?0?([0-9]{{1,2}})$", r"\1\2", name)
