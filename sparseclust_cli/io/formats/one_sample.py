"""The file that kallisto, Salmon or RSEM writes for one sample."""

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.formats.base import Format
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.columns import to_matrix
from sparseclust_cli.io.text.sheet import Sheet

#: Each program's heading of its counts, and of its effective lengths.
PROGRAMS = {
    "Salmon": ("NumReads", "EffectiveLength"),
    "kallisto": ("est_counts", "eff_length"),
    "RSEM": ("expected_count", "effective_length"),
}


def _program(sheet: Sheet) -> str | None:
    """The program that wrote the table, if it is one of these."""
    return next((name for name, headings in PROGRAMS.items() if sheet.has(*headings)), None)


def _read(sheet: Sheet, options: ReadOptions) -> Matrix:
    program = _program(sheet) or ""
    if not options.for_prediction:
        raise InputError(
            f"it holds {program}'s estimates for one sample; give the folder that has a file, or "
            "a folder, for each sample"
        )
    column = sheet.headed(*PROGRAMS[program])[0]
    if options.layer:
        column = sheet.find(options.layer, option("layer"))
    sheet.has_features_in_rows(
        program, named_by=0, annotations=[j for j in range(len(sheet.columns)) if j != column]
    )
    return to_matrix(sheet, options)


ONE_SAMPLE = Format(
    takes=Sheet, recognises=lambda sheet, _: bool(_program(sheet)), read=_read, options=("layer",)
)
