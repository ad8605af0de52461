"""An xlsx workbook."""

import io
import re
import warnings
import zipfile
from dataclasses import replace
from itertools import islice
from typing import Any

from sparseclust_cli.io.formats.base import Format, choose, damage_reported, import_extra
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.cells import Records, blocks_of, require_room_for_cells
from sparseclust_cli.io.unpacking import ZIP, File

#: The rows that are not empty, by their numbers, each without its trailing empty cells.
_Rows = dict[int, tuple[Any, ...]]


@damage_reported()
def _read(file: File, options: ReadOptions) -> Records:
    """The cells of the sheet that the option `sheet` names, or of the only one with a table."""
    book = _load(file, cached=True)
    sheets = {sheet.title: _rows(sheet) for sheet in book.worksheets}
    tables = [name for name, rows in sheets.items() if sum(map(_is_data, rows.values())) > 1]
    name = choose(sheets, tables or list(sheets)[:1], options.sheet, "sheet")
    rows = sheets[name]
    if _has_formulas(file):
        # A formula that was never calculated shows as its text.
        formulas = _rows(_load(file, cached=False)[name])
        rows = {number: _merged(rows.get(number, ()), row) for number, row in formulas.items()}
    # A lone cell far from the table must not widen every row.
    width = max((len(row) for row in rows.values() if len(row) - row.count(None) > 1), default=1)
    require_room_for_cells(len(rows), len(rows) * width)
    texts = (
        (number, _as_text(row, width)) for number, row in rows.items() if number > options.skip_rows
    )
    return replace(Records.of(blocks_of(texts), delimiter=","), format="Excel")


def _as_text(row: tuple[Any, ...], width: int) -> list[str]:
    """A row's cells as text, padded to `width`."""
    cells = ["" if cell is None else str(cell) for cell in row]
    return cells + [""] * (width - len(row))


def _load(file: File, cached: bool) -> Any:
    """The workbook, with each formula as its `cached` result or else as its text."""
    openpyxl = import_extra("openpyxl", "excel")
    with warnings.catch_warnings(action="ignore"):
        return openpyxl.load_workbook(io.BytesIO(file.raw), read_only=True, data_only=cached)


def _rows(sheet: Any) -> _Rows:
    """A sheet's rows that hold anything. Formatting alone can stretch it to a million."""
    sheet.reset_dimensions()  # Some writers state the wrong size.
    rows = _Rows()
    n_cells = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        n_filled = len(row) - row.count(None)
        if n_filled:
            filled = (j for j, cell in enumerate(row) if cell is not None)
            last_filled = next(islice(filled, n_filled - 1, None))
            rows[number] = tuple(row[: last_filled + 1])
            n_cells += len(rows[number])
            if len(rows) % 1000 == 0:
                require_room_for_cells(len(rows), n_cells)
    return rows


def _has_formulas(file: File) -> bool:
    archive = zipfile.ZipFile(io.BytesIO(file.raw))
    sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    return any(re.search(rb"<(\w+:)?f[ >]", sheet) for sheet in sheets)


def _merged(values: tuple[Any, ...], formulas: tuple[Any, ...]) -> tuple[Any, ...]:
    """A row's values, with the text of its formula wherever a value is lacking."""
    values += (None,) * (len(formulas) - len(values))
    return tuple(formula if value is None else value for value, formula in zip(values, formulas))


def _is_data(row: tuple[Any, ...]) -> bool:
    return any(isinstance(value, int | float) for value in row)


# Any other zip archive has been unpacked by now.
EXCEL = Format(takes=File, recognises=lambda file, _: file.head.startswith(ZIP), read=_read)
