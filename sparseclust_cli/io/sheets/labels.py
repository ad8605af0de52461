"""What is known about the samples: their annotations, true classes and batches."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError, count, listing, unknown
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io import names as hints
from sparseclust_cli.io.decoding import decode
from sparseclust_cli.io.formats import genepattern
from sparseclust_cli.io.matrix import Matrix, as_text
from sparseclust_cli.io.options import Column, Labels
from sparseclust_cli.io.sheets.samples import Columns, align, name_columns, read_sheet
from sparseclust_cli.io.text.cells import Cells
from sparseclust_cli.io.text.numbers import decimal_mark, parse
from sparseclust_cli.io.unpacking import read_bytes

_ABSENT = frozenset(["", "na", "nan", "n/a", "#n/a", "<na>"])


def add_sheet(matrix: Matrix, given: str | Path | pd.DataFrame, folder: Path) -> None:
    """Join a sample sheet by name. Its columns take their headings from any of the file's own."""
    source = locate_sheet(given, folder)
    name = source.name if isinstance(source, Path) else "the sample sheet"
    with blaming(f"{option('samples')} {given}" if isinstance(source, Path) else "samples"):
        columns = align(read_sheet(source, matrix.samples, matrix.warn), matrix, name)
    for heading, cells in columns.items():
        if heading in matrix.annotations and as_text(matrix.annotations[heading]) != cells:
            matrix.annotations[f"{heading} (in the data)"] = matrix.annotations[heading]
            matrix.notes.append(f"The data and {name} differ on '{heading}'; the sheet's is used.")
        matrix.annotations[heading] = cells


def find_labels(matrix: Matrix, role: str, given: Labels | None, folder: Path) -> np.ndarray | None:
    """The truth or the batch (n,) as text; empty where unknown."""
    if given is None:
        return None
    with blaming(option(role)):
        cells = _cells(matrix, role, given, folder)
    spelled = {
        cell: "" if cell.lower() in _ABSENT else unicodedata.normalize("NFKC", cell)
        for cell in set(cells)
    }
    if twins := hints.spelled_alike(sorted(set(spelled.values())), f"the {role}"):
        matrix.warn(twins)
    return np.array([spelled[cell] for cell in cells])


def _cells(matrix: Matrix, role: str, given: Labels, folder: Path) -> list[str]:
    """A label (n,) for each sample, from a column, a file, or values that a caller gave."""
    if isinstance(given, Column | Path):
        heading = matrix.roles.get(role, str(given))
        if heading in matrix.annotations:
            return as_text(matrix.annotations[heading])
        if file := find_file(given, folder):
            with blaming(str(file)):
                return _from_file(matrix, role, file)
        if Path(heading).suffix.lower() in (".csv", ".tsv", ".txt", ".cls", ".xlsx", ".gz"):
            raise InputError(f"there is no file or column '{heading}'")
        raise InputError(unknown("column", heading, [*matrix.annotations] or matrix.features or []))
    if isinstance(given, pd.Series):
        given = _by_index(given, matrix, role)
    if isinstance(given, pd.DataFrame):
        columns = align(read_sheet(given, None, matrix.warn), matrix, f"the {role}")
        return _only_column(columns, role)
    if np.ndim(given) != 1 or len(given) != matrix.values.shape[0]:
        n_samples = count(matrix.values.shape[0], "sample")
        raise InputError(f"it has shape {np.shape(given)} for {n_samples}")
    return as_text(given)


def _by_index(series: pd.Series, matrix: Matrix, role: str) -> pd.Series | pd.DataFrame:
    """A sheet if both sides have names, and otherwise the values in the samples' order."""
    positions = pd.RangeIndex(len(series))
    if matrix.samples is None:
        # A DataFrame's default index still says which row is which.
        is_numbered = matrix.format == "DataFrame" and set(series.index) == set(positions)
        return series.sort_index() if is_numbered else series
    if series.index.equals(positions) and not set(matrix.samples) <= set(map(str, positions)):
        return series
    return pd.DataFrame({"sample": as_text(series.index.to_flat_index()), role: as_text(series)})


def _from_file(matrix: Matrix, role: str, file: Path) -> list[str]:
    """A label (n,) for each sample, from a sheet or from a file with one label a line."""
    raw = read_bytes(file)
    sheet = read_sheet(file, matrix.samples, matrix.warn)
    is_text = b"\0" not in raw[:2000] or raw.startswith((b"\xff\xfe", b"\xfe\xff"))
    if is_text and not genepattern.is_cls(raw):
        text, _ = decode(raw, remedy="save it as UTF-8")
        lines = [line.strip() for line in text.split("\n") if line.strip()]
        # A class may hold a space or a comma, but lines that repeat cannot hold sample names.
        lines_repeat = len(set(lines)) < len(lines)
        if len(sheet) == 1 or (lines_repeat and not name_columns(sheet) and role not in sheet):
            return _one_a_line(lines, matrix.values.shape[0])
    columns = align(sheet, matrix, file.name)
    for heading, cells in columns.items():
        matrix.annotations.setdefault(heading, cells)
    return _only_column(columns, role, matrix.notes)


def _one_a_line(classes: list[str], n_samples: int) -> list[str]:
    """The classes (n,) in a file that has one a line, perhaps under a heading."""
    if len(classes) not in (n_samples, n_samples + 1):
        raise InputError(f"it has {len(classes):,} lines for {count(n_samples, 'sample')}")
    if len(classes) > n_samples and classes[0] in classes[1:]:
        raise InputError(f"it has one class too many for {count(n_samples, 'sample')}")
    if n_samples > 3 and len(set(classes)) == len(classes):
        raise InputError(
            "every line differs; give one class a line, or a column of sample names and one of classes"
        )
    return classes[-n_samples:]


def _only_column(columns: Columns, role: str, notes: list[str] | None = None) -> list[str]:
    """The column that holds the truth or the batch: the only one, or the only one so headed."""
    headings = list(columns)
    if len(headings) > 1:
        headings = [name for name in columns if name not in name_columns(columns)]
    if len(headings) > 1:
        headings = [
            name
            for name in headings
            if name.lower() == role or (role == "truth" and hints.is_class(name))
        ]
    if len(headings) != 1:
        raise InputError(
            f"it is not clear which column holds the {role} ({listing(columns, 10) or 'there is none'}); "
            f"pass the sheet as {option('samples')}, and the column as {option(role)}"
        )
    if notes is not None and len(columns) > 1:
        notes.append(f"The {role} is the sheet's column '{headings[0]}'.")
    return columns[headings[0]]


def annotation_frame(columns: dict[str, Any], names: list[str], noun: str) -> pd.DataFrame:
    """The columns as a DataFrame, with these names as its index and `noun` as the index's name."""
    frame = pd.DataFrame({heading: _typed(column) for heading, column in columns.items()})
    return frame.reindex(range(len(names))).set_axis(pd.Index(names, name=noun))


def _typed(column: Any) -> pd.Series:
    """Numbers if all are, and otherwise text. The levels of a factor are text whatever they spell."""
    series = pd.Series(column).reset_index(drop=True)
    if series.dtype.kind in "fiu":
        return series if isinstance(series.dtype, np.dtype) else series.astype(np.float64)
    codes, levels = pd.factorize(series)
    texts = [
        None if cell.lower() in _ABSENT else unicodedata.normalize("NFC", cell)
        for cell in as_text(levels)
    ]
    written = pd.Series(texts, dtype=object)
    if series.dtype != "category":
        numbers = _as_numbers(written.fillna("").tolist())
        if numbers is not None:
            written = pd.Series(numbers)
    return written.reindex(codes).reset_index(drop=True)


def _as_numbers(texts: list[str]) -> np.ndarray | None:
    """The texts as numbers; None if any is a word or a padded code, or the decimal mark is unclear."""
    if not any(texts) or any(re.match("0[0-9]|[A-HJ-Za-hj-z]", text) for text in texts[:100]):
        return None
    cells = Cells.column(texts)
    try:
        numbers = parse(cells, decimal_mark(cells, ""))
    except InputError:
        return None
    values = numbers.values.ravel()
    if numbers.is_text.any() or numbers.missing.all():
        return None
    whole = ((values == np.floor(values)) & (np.abs(values) < 2**53)).all()
    return values.astype(np.int64) if whole else values


def find_file(given: Column | Path, folder: Path) -> Path | None:
    """A file by that name here, or beside the data."""
    files = Path(str(given)), folder / str(given)
    return next((file for file in files if len(file.name) < 200 and file.is_file()), None)


def locate_sheet(given: str | Path | pd.DataFrame, folder: Path) -> Path | pd.DataFrame:
    """A sheet that is in memory as it is, and otherwise the path at which to look for it."""
    if isinstance(given, pd.DataFrame):
        return given
    return find_file(given, folder) or Path(given)


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Put `source` in front of the message of any `InputError` that is raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
