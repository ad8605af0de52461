"""NanoString's table of raw counts, from the RCC Collector or nSolver: lanes above, probes below."""

import re

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.io.formats.base import Format
from sparseclust_cli.io.formats.tenx import choose_type
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.names import unique_names
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.cells import Records
from sparseclust_cli.io.text.columns import to_matrix
from sparseclust_cli.io.text.layout import stated_layout
from sparseclust_cli.io.text.sheet import Sheet

_PROBES = re.compile(
    r"(?i)(endogenous|housekeeping|positive|negative|spikein|ligation|binding|purification)\w{0,2}"
)
_CONTROLS = re.compile(r"(?i)positive|negative|spikein|ligation|binding|purification")
_HEADING = re.compile(r"(?i)code[ _.]?class")
#: A probe's class, name and accession.
_DESCRIPTIONS = ("code class", "name", "accession")
#: The attributes of the lanes take up fewer lines than this.
_OPENING = 60


def _recognises(records: Records, options: ReadOptions) -> bool:
    leading = records.leading(_OPENING)
    return _header(leading) is not None and any(map(_PROBES.fullmatch, leading))


def _header(leading: list[str]) -> int | None:
    """The row that names the lanes' files, or else the one above the probes."""
    files = (row for row, cell in enumerate(leading) if cell.lower() == "file name")
    headings = (row for row, cell in enumerate(leading) if _HEADING.fullmatch(cell))
    return next(files, next(headings, None))


def _read(records: Records, options: ReadOptions) -> Matrix:
    """The lanes as samples, with their attributes. Control probes are set aside unless asked for."""
    leading = records.leading()
    header = _header(leading[:_OPENING]) or 0
    # A probe has a name, where an attribute of the lanes has an empty cell.
    names = records.rectangle(np.arange(len(records)), 2).at(slice(None), 1)
    named = (row for row in range(header + 1, len(records)) if names[row])
    first = next((row for row in named if not _HEADING.fullmatch(leading[row])), len(records))
    width = int(records.extents[header])
    if width <= len(_DESCRIPTIONS):
        raise InputError(f"line {records.lines[header]} of this NanoString table names no lane")
    layout = stated_layout(records, header=header, rows=np.arange(first, len(records)))
    sheet = Sheet.of(layout, delimiter=records.delimiter or "", format="", options=options)
    lane_names = [re.sub(r"(?i)\.rcc$", "", name) for name in sheet.columns[len(_DESCRIPTIONS) :]]
    sheet.columns = [*_DESCRIPTIONS, *lane_names]
    sheet.has_features_in_rows("NanoString", named_by=1, annotations=[0, 2])
    lanes = [records.row(row, width)[:width] for row in range(first) if row != header]
    lanes = [
        row for row in lanes if any(row[len(_DESCRIPTIONS) :]) and not _HEADING.fullmatch(row[0])
    ]
    if lanes:
        headings = unique_names([row[0] for row in lanes])
        sheet.about_columns = pd.DataFrame(dict(zip(headings, lanes)))
    if options.feature_type is None:
        controls = [row for row, kind in enumerate(leading[first:]) if _CONTROLS.match(kind)]
        sheet.rows_aside = dict.fromkeys(controls, "a control probe")
        return to_matrix(sheet, options)
    matrix = to_matrix(sheet, options)
    if options.transpose is not False:
        choose_type(matrix, leading[first:], options)
    return matrix


NANOSTRING = Format(takes=Records, recognises=_recognises, read=_read, options=("feature_type",))
