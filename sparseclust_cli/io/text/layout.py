"""Find the table among a file's rows: below any title, above any notes, with or without a header."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sparseclust_cli.common.errors import InputError, count, listing, shorten
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.names import is_identifier
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.cells import Cells, Records
from sparseclust_cli.io.text.numbers import Numbers
from sparseclust_cli.io.text.survey import Survey
from sparseclust_cli.numerics.arrays import Floats, Ints

#: More lines than this, above a table or below it, are no title or footnote but another table.
_MOST_NOTES = 200


@dataclass(frozen=True)
class Layout:
    """Where a file's table is, and what was noticed in finding it."""

    #: One for each column, or None without a header. R's row names get the empty name.
    names: list[str] | None
    body: Cells
    lines: Ints  # of the body's rows
    notes: list[str]
    warnings: list[str]


def find_layout(records: Records, options: ReadOptions) -> Layout:
    """Search a file's rows for its table."""
    if not len(records):
        raise InputError("it is empty")
    return _search(Survey(records), options)


def stated_layout(records: Records, header: int, rows: Ints) -> Layout:
    """The table of a format that says which record is its header, and which are its rows."""
    names = records.row(header)
    if not len(rows):
        raise InputError("it has a header but no data")
    wrong = rows[records.extents[rows] > len(names)]
    if len(wrong):
        raise InputError(
            f"line {records.lines[wrong[0]]} has {count(records.extents[wrong[0]], 'cell')} "
            f"under a header of {len(names)}; mend that row"
        )
    return _layout(records, names, rows, width=len(names), notes=[])


def _search(survey: Survey, options: ReadOptions) -> Layout:
    """Find the table's first and last rows and its header, and note every line that is skipped."""
    records = survey.records
    first, last = _bounds(survey, bool(options.transpose))
    rows: Ints = np.arange(first, last + 1)
    above = range(first)
    inside = list[int]()
    names = None
    has_header = is_header(survey, first) if options.header is None else options.header
    if has_header:
        names = _names(survey, first)
        inside = _extra_headers(survey, first, rows[1:], bool(options.transpose))
        rows = np.setdiff1d(rows[1:], inside)
    elif first and options.header is None:
        names = _commented_names(survey, first - 1)
        if names:
            above = above[:-1]
    if not len(rows):
        raise InputError("it has a header but no data")
    width = len(names) if names else survey.width
    _check_lengths(survey, rows, width)
    skipped = {"above": above, "inside": inside, "below": range(last + 1, len(records))}
    notes = [_skipped(records, place, which) for place, which in skipped.items() if which]
    return _layout(records, names, rows, width, notes)


def _layout(
    records: Records, names: list[str] | None, rows: Ints, width: int, notes: list[str]
) -> Layout:
    """The table in these rows, with a warning if the file seems to be cut short."""
    body = records.rectangle(rows, width)
    warnings = list(records.warnings)
    end = len(records) - 1
    if records.ends_abruptly and rows[-1] == end - 1 and 1 < records.lengths[end] < width:
        if not records.row(end)[0].startswith(("#", "!")):
            warnings.append(cut_short(f"line {records.lines[end]} is too short for a row"))
    elif records.ends_abruptly and rows[-1] == end:
        # Many programs leave out the last line break, so there must be another sign.
        *above, last = body.at(slice(-50, None), -1)
        if len(above) >= 5 and len(last) < min(map(len, above)):
            warnings.append(cut_short(f"its last cell is '{last}'"))
    return Layout(
        names=names,
        body=body,
        lines=records.lines[rows],
        notes=records.notes + notes,
        warnings=warnings,
    )


def cut_short(sign: str, name: str = "The file") -> str:
    """The warning for a file that lacks its last line break, and shows another `sign` of damage."""
    return f"{name} may be cut short: it ends without a line break, and {sign}."


def _bounds(survey: Survey, transposed: bool) -> tuple[int, int]:
    """The table's first and last rows."""
    first = 0
    last = len(survey.records) - 1
    n_titles = 0
    while first < last and n_titles <= _MOST_NOTES:
        if not survey.is_comment(first):
            if not survey.is_title(first, transposed):
                break
            n_titles += 1
        first += 1
    if n_titles > _MOST_NOTES:
        raise InputError(
            f"its first {first:,} rows are unlike the usual one, which has "
            f"{count(survey.length, 'cell')}; see {option('delimiter')} and {option('skip_rows')}"
        )
    while last > max(first, len(survey.records) - _MOST_NOTES) and survey.is_footnote(last):
        last -= 1
    return first, last


def _names(survey: Survey, row: int) -> list[str]:
    """The names in the header, with an empty one first if R left out that of its row names."""
    names = survey.records.row(row)
    if len(names) > survey.length:
        raise InputError(
            f"the header on line {survey.records.lines[row]} has {len(names)} names for rows of "
            f"{count(survey.length, 'cell')}; quote any name that holds the delimiter, "
            f"or pass over the line with {option('skip_rows')}"
        )
    if len(names) == survey.width - 1 and names[0]:
        # A spreadsheet pads R's short header, which then sits one column to the left.
        shifted = not survey.numeric[0] and not is_identifier(names[0])
        if shifted or survey.records.lengths[row] < survey.length:
            return ["", *names]
    return survey.records.row(row, max(survey.width, len(names)))


def _commented_names(survey: Survey, row: int) -> list[str] | None:
    """The names in a row that is a header written as a comment, as numpy's is; otherwise None."""
    first, *rest = survey.records.row(row)
    names = [name for name in (first.lstrip("# "), *rest) if name]
    return names if first.startswith("#") and len(names) == survey.width > 1 else None


def _extra_headers(survey: Survey, header: int, rows: Ints, transposed: bool) -> list[int]:
    """Units under the header, comments, and the header again where files were joined."""
    records = survey.records
    names = survey.records.row(header)
    leading = records.rectangle(rows, 1).at(slice(None), 0)
    extra = {
        row
        for row, cell in zip(rows.tolist(), leading)
        if (cell == names[0] and records.row(row) == names)
        or (cell.startswith("#") and not survey.is_usual(row))
    }
    if len(rows) > 2 and not transposed and survey.is_units(int(rows[0])):
        extra.add(int(rows[0]))
    return sorted(extra)


def _check_lengths(survey: Survey, rows: Ints, width: int) -> None:
    records = survey.records
    wrong = rows[(records.lengths[rows] < width) | (records.extents[rows] > width)]
    if len(wrong):
        raise InputError(
            f"line {records.lines[wrong[0]]} has {count(records.lengths[wrong[0]], 'cell')} where "
            f"most rows have {survey.length}; mend that row, "
            f"or see {option('delimiter')} and {option('skip_rows')}"
        )


def _skipped(records: Records, place: str, rows: Sequence[int]) -> str:
    example = shorten(" ".join(records.row(rows[0])).strip(), 40)
    lines = listing(records.lines[list(rows)])
    return f"Skipped {count(len(rows), 'line')} {place} the table ({lines}): '{example}'."


@np.errstate(invalid="ignore", over="ignore")  # Cells may still be missing or infinite.
def is_header(survey: Survey, index: int) -> bool:
    """Whether the row at `index`, the table's first, holds names and not data."""
    records = survey.records
    own = survey.numbers([index])
    one_short = (
        records.lengths[index] == survey.length - 1 and records.extents[index] == survey.width - 1
    )
    has_fractions = (np.nan_to_num(own.values) % 1).any()
    if one_short and not (survey.is_data(index) and has_fractions):
        return True  # R leaves out the name above its row names.
    others = survey.sample[survey.sample != index]
    if not len(others):
        return not survey.is_data(index)
    row = records.row(index, survey.width)
    below = survey.numbers(others)
    if not below.numeric_columns.any():  # Levels recur down their column, and names do not.
        columns = zip(*(records.row(other, survey.width) for other in others))
        return 2 * sum(cell in column for cell, column in zip(row, columns)) < len(row)
    return _heads_numbers(row, own, below, int(records.lines[index]))


def _heads_numbers(row: list[str], own: Numbers, below: Numbers, line: int) -> bool:
    """Whether a row is the header of a table that has columns of numbers.

    `own` is the row as numbers (1, p), and `below` a sample of the other rows.
    """
    numeric = below.numeric_columns
    stray = own.is_text[0] & numeric
    if 2 * stray.sum() >= numeric.sum():
        return True
    corner_is_blank = not row[0] and not below.missing[:, 0].any()
    first_column_is_names = not numeric[0] or _counts_up(below.values[:2, 0])
    if is_identifier(row[0]) and (row[0] or (corner_is_blank and first_column_is_names)):
        return True
    if stray.any():
        column = int(stray.argmax())
        raise InputError(
            f"line {line} is mostly numbers, but has '{shorten(row[column])}' in column {column + 1}: "
            f"it is a header, or data with a stray cell; {_header_advice()}"
        )
    return _numbers_are_names(own.values[0, numeric], below.values[:, numeric], line)


def _numbers_are_names(first: Floats, rest: Floats, line: int) -> bool:
    """Whether a first row of numbers (p,) names the columns of the rest (m, p).

    Such names may be pandas' 0, 1, 2, or years, or wavelengths. In doubt the user is asked.
    """
    if not np.isfinite(first).all() or len(np.unique(first)) < len(first):
        return False
    rest = np.where(np.isfinite(rest), rest, np.nan)
    whole = (first % 1 == 0).all()
    others_whole = (~(rest % 1 > 0)).all(axis=1).any()
    rising = (np.diff(first) > 0).all() and not (np.diff(rest, axis=1) > 0).all(axis=1).any()
    consecutive = _counts_up(first)
    only_whole_row = whole and not others_whole
    # The less else there is to go on, the longer a run must be not to have come by chance.
    if consecutive and first[0] == 0 and not others_whole and len(first) >= 2:
        return True
    if rising and consecutive and only_whole_row and len(first) >= 3:
        return True
    if rising and consecutive and first[0] in (0, 1) and len(first) >= 4:
        return True
    if rising and len(first) >= 8:
        return True
    low = np.fmin.reduce(rest, axis=0)
    high = np.fmax.reduce(rest, axis=0)
    far = np.abs(first - (low + high) / 2) > 5 * (high - low)
    stands_apart = whole and len(rest) >= 8 and far.mean() > 0.5
    if stands_apart or (only_whole_row and len(first) >= 4):
        raise InputError(
            f"line {line} holds numbers unlike the rest, which may be names; {_header_advice()}"
        )
    return False


def _counts_up(values: Floats) -> bool:
    return bool((np.diff(values) == 1).all())


def _header_advice() -> str:
    return f"say which with {option('header', True)} or {option('header', False)}"
