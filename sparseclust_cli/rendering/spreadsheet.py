"""CSV that a spreadsheet opens as data."""

import re

import pandas as pd

# A cell that starts with one of these signs is run as a formula, unless it is a plain number.
_FORMULA = re.compile(r"(?![-+]?\d*\.?\d+([eE][-+]?\d+)?\Z)(\s*[=+\-@]|[\t\r])")


def csv_text(frame: pd.DataFrame, separator: str = ",") -> str:
    """Text that would be a formula gets a leading apostrophe, the spreadsheets' mark for text."""
    safe = frame.rename(columns=as_cell)
    for index, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(index, safe.iloc[:, index].map(as_cell))
    return str(safe.to_csv(sep=separator, index=False, lineterminator="\n"))


def as_cell(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
