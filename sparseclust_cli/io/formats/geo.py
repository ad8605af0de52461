"""The series matrix of the Gene Expression Omnibus."""

import re

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError, count
from sparseclust_cli.io.formats.base import Format
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.cells import Records
from sparseclust_cli.io.text.columns import to_matrix
from sparseclust_cli.io.text.layout import stated_layout
from sparseclust_cli.io.text.sheet import Sheet

_BEGIN = "!series_matrix_table_begin"
_END = "!series_matrix_table_end"
_SAMPLE = "!Sample_"


def _recognises(records: Records, options: ReadOptions) -> bool:
    if not len(records) or not records.leading(1)[0].startswith("!"):
        return False
    return _BEGIN in records.leading()


def _read(records: Records, options: ReadOptions) -> Matrix:
    """The table between its two marker lines, with the samples' descriptions from above it."""
    leading = records.leading()
    header = leading.index(_BEGIN) + 1
    end = leading.index(_END) if _END in leading else len(leading)
    if end <= header + 1:
        raise InputError(
            "this GEO series matrix describes the samples but holds no values, as is usual for "
            "sequencing; download the table of counts from the series' supplementary files"
        )
    layout = stated_layout(records, header=header, rows=np.arange(header + 1, end))
    sheet = Sheet.of(
        layout, delimiter=",", format="", options=options
    )  # GEO's numbers have decimal points.
    sheet.has_features_in_rows("GEO series matrix", named_by=0, annotations=[])
    width = len(sheet.columns)
    lines = [records.row(i, width)[:width] for i in range(header) if leading[i].startswith(_SAMPLE)]
    sheet.about_columns = _sample_sheet(lines, width)
    if _END not in leading:
        _check_complete(sheet, int(records.lengths[-1]))
    return to_matrix(sheet, options)


def _check_complete(sheet: Sheet, last_length: int) -> None:
    """Refuse a table without its closing line if it is plainly cut short, and warn if it may be."""
    about = {} if sheet.about_columns is None else sheet.about_columns
    stated = about.get("data_row_count", ())
    declared = max((int(n) for n in stated if re.fullmatch("[0-9]{1,9}", n)), default=0)
    if len(sheet.rows) < declared or last_length < len(sheet.columns):
        raise InputError(f"this GEO series matrix is cut short, after {len(sheet.rows):,} features")
    if not declared:
        sheet.warnings.append(
            f"This GEO series matrix lacks its closing line, {_END}, so it may be cut short after "
            f"{count(len(sheet.rows), 'feature')}. Download it again."
        )


def _sample_sheet(lines: list[list[str]], width: int) -> pd.DataFrame:
    """What the "!Sample_" lines say, with a row for each of the table's columns.

    A characteristic goes by its own name, since samples may list theirs in different orders.
    """
    columns: dict[str, list[str]] = {}
    for line in lines:
        field = line[0].removeprefix(_SAMPLE)
        for position, cell in enumerate(line[1:], 1):
            heading = field
            value = cell
            if field.startswith("characteristics") and ":" in cell:
                name, _, value = map(str.strip, cell.partition(":"))
                heading = name if field.endswith("ch1") else f"{name} ({field[-3:]})"
            if value:
                column = columns.setdefault(heading, [""] * width)
                column[position] = f"{column[position]}; {value}" if column[position] else value
    return pd.DataFrame(columns, index=range(width))


GEO_SERIES_MATRIX = Format(takes=Records, recognises=_recognises, read=_read)
