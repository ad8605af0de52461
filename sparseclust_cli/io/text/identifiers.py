"""Find the column of names, and any other column that only numbers the rows."""

import re

import numpy as np

from sparseclust_cli.common.errors import InputError, listing, shorten
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.names import is_identifier, says_id
from sparseclust_cli.io.text.sheet import Sheet
from sparseclust_cli.numerics.arrays import Floats, Mask

#: In fewer rows, distinct or rising whole numbers happen by chance.
_ENOUGH_ROWS = 8
_SUBJECT = re.compile("patient|subject|donor|participant|individual", re.IGNORECASE)


@np.errstate(invalid="ignore", over="ignore")  # Cells may still be missing or infinite.
def find_names(sheet: Sheet, kept: Mask, decided: bool, by_values: bool) -> int | None:
    """Set aside the numeric identifiers, and return the best column of names.

    `kept` columns stay features. `decided` says that the user has settled the first column.
    Without `by_values`, only its heading makes a column of numbers an identifier.
    """
    header = sheet.header
    values = sheet.numbers.values
    numeric = sheet.numbers.numeric_columns
    free = sheet.in_use & ~kept & ~sheet.numbers.missing.all(axis=0)
    whole = numeric & sheet.numbers.whole_columns
    distinct, counting = _sequences(values, whole & by_values)
    first = np.arange(len(whole)) == free.argmax()
    titled = np.zeros(len(whole), dtype=bool)
    blank = np.zeros(len(whole), dtype=bool)
    if header:
        blank = np.array([not name for name in header])
        sure = np.array([says_id(name) for name in header])
        titled = np.array([is_identifier(name) for name in header])
        titled &= np.where(blank, first & (whole | ~numeric), whole | ~numeric | sure)
    if counting.sum() > 2:  # Columns of ranks all count the rows, and are data.
        counting[:] = False
    # In a few rows that can be chance, though less so in the first column.
    counting &= len(values) >= np.where(first, 3, 5)
    numbering = free & (titled | counting) & (free.sum() > 1)
    sheet.set_aside(numbering & numeric, "an identifier")
    texts = free & ~numeric
    unique = [j for j in np.flatnonzero(texts)[:10] if len(set(sheet.text(j))) > 0.9 * len(values)]
    headed = np.flatnonzero(texts & titled & ~blank).tolist()
    if unique:  # Beside distinct names, a subject's name that repeats describes the samples.
        headed = [j for j in headed if j in unique or not _SUBJECT.search(sheet.columns[j])]
    choices = [*headed, *unique, *np.flatnonzero(numbering)]
    suspects = free & distinct & ~numbering
    if suspects.any():
        suspects &= _stands_out(sheet, whole, free & numeric)
    if not choices and not decided and (suspects & first).any():
        return _settle_first(sheet, int(first.argmax()))
    if 0 < suspects.sum() <= 3 and not (decided and (suspects == first).all()):
        names = listing(f"'{sheet.columns[column]}'" for column in np.flatnonzero(suspects))
        sheet.notes.append(
            f"Used as a feature, but distinct whole numbers like an identifier: {names}; "
            f"see {option('ignore')}."
        )
    return int(choices[0]) if choices else None


def _sequences(values: Floats, whole: Mask) -> tuple[Mask, Mask]:
    """Of the `whole` columns (p,), those whose values are distinct, and those that count the rows."""
    distinct = whole.copy()
    counting = np.zeros_like(whole)
    for rows in (values[:100], values):  # The first rows rule out most columns cheaply.
        steps = np.diff(np.sort(rows[:, distinct], axis=0), axis=0)
        counting[distinct] = (steps == 1).all(axis=0)
        distinct[distinct] = (steps > 0).all(axis=0)
    return distinct, counting & distinct


def _stands_out(sheet: Sheet, whole: Mask, numeric: Mask) -> Mask:
    """Columns (p,) unlike the others: in a table of large counts, all may be distinct."""
    values = sheet.numbers.values
    if len(values) < _ENOUGH_ROWS or numeric.sum() < 2:
        return np.zeros_like(whole)
    ordered = np.sort(values[:, whole & numeric], axis=0)
    varied = ((np.diff(ordered, axis=0) > 0).mean(axis=0) > 0.7).sum()
    rising = (np.diff(values, axis=0) > 0).all(axis=0)
    low = np.fmin.reduce(values, axis=0)
    high = np.fmax.reduce(values, axis=0)
    towering = low > 10 * np.median(high[numeric])
    few_others_vary = varied - 1 < 0.25 * (numeric.sum() - 1)
    rises_alone = rising & (rising.sum() == 1)
    return few_others_vary | towering | rises_alone


def _settle_first(sheet: Sheet, column: int) -> int:
    """Take a first column of sorted or zero-padded whole numbers for names, or else ask the user."""
    rising = (np.diff(sheet.numbers.values[:, column]) > 0).all()
    cells = sheet.text(column)
    padded = any(cell.startswith("0") and cell.isdecimal() and cell != "0" for cell in cells)
    if rising or padded:
        sheet.set_aside([column], "an identifier")
        return column
    raise InputError(
        f"column {column + 1} ('{shorten(sheet.columns[column])}') holds distinct whole numbers, unlike "
        f"the others: pass {option('id_column', column + 1)} if they are names, "
        f"or {option('id_column', 'none')} if a feature"
    )
