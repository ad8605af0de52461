"""A table of no particular program, from its text to its matrix."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.formats.base import Format, always
from sparseclust_cli.io.frames import Frame
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.cells import Records
from sparseclust_cli.io.text.columns import to_matrix
from sparseclust_cli.io.text.delimited import read_text
from sparseclust_cli.io.text.layout import find_layout
from sparseclust_cli.io.text.orientation import Evidence, warn_if_sideways, weigh_table
from sparseclust_cli.io.text.sheet import Sheet
from sparseclust_cli.io.unpacking import File

#: The names stand among so many of the first columns, or of the last.
_NAME_COLUMNS = 3
#: So many names show what kind they all are.
_NAME_ROWS = 30_000


def _sheet_of_records(records: Records, options: ReadOptions) -> Sheet:
    layout = find_layout(records, options)
    if options.transpose is None:
        evidence = _weigh(layout.names, layout.body.at, layout.body.width)
        if evidence.is_decisive:
            # A row of words under the header then describes the samples, and is no row of units.
            layout = find_layout(records, replace(options, transpose=True))
    return Sheet.of(
        layout, delimiter=records.delimiter or "", format=records.format, options=options
    )


def _weigh(
    header: list[str] | None, cells: Callable[[Any, Any], list[str]], width: int
) -> Evidence:
    """The evidence that features are in rows, from the header and the columns at either edge."""
    edges = sorted({*range(width)[:_NAME_COLUMNS], *range(width)[-_NAME_COLUMNS:]})
    return weigh_table(header or [""] * width, {j: cells(slice(_NAME_ROWS), j) for j in edges})


def _read(sheet: Sheet, options: ReadOptions) -> Matrix:
    evidence = _weigh(sheet.header, sheet.cells, len(sheet.columns))
    if options.transpose is None and evidence.is_decisive and not _labels_its_rows(sheet, options):
        sheet.notes.append(
            f"Features are in rows, since {' and '.join(evidence.reasons)}. The table was read as "
            f"with {option('transpose', True)}; {option('transpose', False)} overrules that."
        )
        options = replace(options, transpose=True)
    if options.transpose and evidence.is_decisive:
        sheet.is_assay = True
    matrix = to_matrix(sheet, options)
    if not options.for_prediction and options.transpose is not False:
        warn_if_sideways(matrix, evidence, bool(options.transpose))
    return matrix


def _labels_its_rows(sheet: Sheet, options: ReadOptions) -> bool:
    """Whether a column holds the classes or batches, which shows that the rows are samples."""
    given = {name for name in (options.truth, options.batch) if isinstance(name, str)}
    return not given.isdisjoint(sheet.columns)


PLAIN_TEXT = Format(
    takes=File, recognises=always, read=lambda file, options: read_text(file.raw, options)
)
PLAIN_RECORDS = Format(takes=Records, recognises=always, read=_sheet_of_records)
PLAIN_FRAME = Format(takes=Frame, recognises=always, read=lambda frame, options: frame.sheet())
PLAIN_SHEET = Format(takes=Sheet, recognises=always, read=_read)
