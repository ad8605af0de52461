"""Orange's tables, whose header gives each column a name, a type and a role on three lines."""

from dataclasses import replace

import numpy as np

from sparseclust_cli.io.formats.base import Format
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.options import ReadOptions, as_list
from sparseclust_cli.io.text.cells import Records
from sparseclust_cli.io.text.columns import to_matrix
from sparseclust_cli.io.text.layout import stated_layout
from sparseclust_cli.io.text.numbers import sniff
from sparseclust_cli.io.text.sheet import Sheet

_CONTINUOUS = ("c", "continuous")
_TEXT = ("s", "string", "text", "t", "time")
_TYPES = frozenset([*_CONTINUOUS, *_TEXT, "d", "discrete"])
#: Why a column of each role is no feature.
_ROLES = {
    **dict.fromkeys(("class", "c"), "classes"),
    **dict.fromkeys(("meta", "m", "weight", "w"), "an annotation"),
    **dict.fromkeys(("ignore", "i"), "ignored"),
}


def _recognises(records: Records, options: ReadOptions) -> bool:
    if len(records) < 4 or records.extents[1] > records.extents[0]:
        return False
    types = records.row(1)
    # A type may also be a list of levels, or be left for Orange to guess.
    if not all(cell in _TYPES or " " in cell or not cell for cell in types):
        return False
    if _has_roles(records) and not _TYPES.isdisjoint(types):
        return True
    # A row of levels such as c, d and s has no numbers under it.
    continuous = [j for j, cell in enumerate(types) if cell in _CONTINUOUS]
    below = sniff(records.rectangle(np.arange(2, min(len(records), 20)), len(types)))
    return 2 * below.numeric_columns[continuous].sum() > len(continuous)


def _has_roles(records: Records) -> bool:
    """Whether the third record gives roles. If every column is a feature, that line is empty."""
    cells = records.row(2, int(records.extents[0]))
    words = (word for cell in cells for word in cell.replace("\\ ", "_").split())
    known = all(word in _ROLES or "=" in word for word in words)
    return known and ("" in cells or any(len(cell) > 1 for cell in cells))


def _read(records: Records, options: ReadOptions) -> Matrix:
    """The columns that the header makes features. The others describe or name the samples."""
    has_roles = _has_roles(records)
    first = 3 if has_roles else 2
    layout = stated_layout(records, header=0, rows=np.arange(first, len(records)))
    sheet = Sheet.of(layout, delimiter=records.delimiter or "", format="Orange", options=options)
    sheet.typed = True
    sheet.categories = "use"
    width = len(sheet.columns)
    kept = set(map(str, as_list(options.keep)))
    types = records.row(1, width)
    roles = records.row(2, width) if has_roles else [""] * width
    for column, (name, kind, role) in enumerate(zip(sheet.columns, types, roles)):
        reasons = [_ROLES[word] for word in role.split() if word in _ROLES]
        if (reasons or kind in _TEXT) and name not in kept:
            sheet.set_aside([column], reasons[0] if reasons else "an annotation")
    strings = [j for j, kind in enumerate(types) if kind in ("s", "string")]
    # The first column of strings that are nearly all distinct names the samples.
    distinct = (j + 1 for j in strings if len(set(sheet.text(j))) > 0.9 * len(sheet.rows))
    names = next(distinct, None)
    options = replace(options, id_column=options.id_column or names)
    return to_matrix(sheet, options)


ORANGE = Format(takes=Records, recognises=_recognises, read=_read)
