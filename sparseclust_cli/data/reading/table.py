"""Read a table of samples and features, and say what was done to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from sparseclust_cli.common.decoding import decode
from sparseclust_cli.common.errors import InputError, count, listing, unknown
from sparseclust_cli.common.parameters import check_arguments
from sparseclust_cli.data.reading import names as hints
from sparseclust_cli.data.reading.formats import read_records
from sparseclust_cli.data.reading.gaps import settle_gaps
from sparseclust_cli.data.reading.identifiers import find_names
from sparseclust_cli.data.reading.layout import Layout, find_layout
from sparseclust_cli.data.reading.numbers import decimal_mark, parse
from sparseclust_cli.data.reading.options import Column, ReadOptions
from sparseclust_cli.data.reading.sheet import Sheet
from sparseclust_cli.numerics.arrays import Floats, Mask

_ADVICE = {
    "an identifier": "; --keep uses one as a feature",
    "classes": "; --truth compares with one, --keep uses one as a feature",
}


@dataclass(frozen=True)
class Table:
    X: Floats  # (n, p), finite, with no constant column
    samples: list[str]
    features: list[str]
    #: The true classes (n,) as text; empty where one is unknown.
    truth: np.ndarray | None
    #: The columns that are not features, each with the reason.
    set_aside: list[tuple[str, str]]
    #: What the reader assumed or changed, as sentences.
    notes: list[str]


def read_table(path: str | Path, **options: Any) -> Table:
    """Read delimited text, parquet, npy, xlsx or R data, compressed or not.

    The options are the fields of `ReadOptions`. Raises `InputError` where a file is ambiguous.
    """
    check_arguments(ReadOptions, options)
    try:
        return _read(Path(path), ReadOptions(**options))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    finally:
        pa.default_memory_pool().release_unused()  # Arrow would keep it from the fit.


def _read(path: Path, options: ReadOptions) -> Table:
    records = read_records(path, options)
    layout = find_layout(records, options)
    notes = [*records.notes, *layout.notes]
    sheet = _sheet(layout, options, records.delimiter, notes)
    truth = _take_roles(sheet, options, path) if not options.transpose else None
    corner = _take_names(sheet, layout.names, options, notes)
    set_aside = []
    if options.transpose:
        _check_named(sheet, options)
        _set_aside_non_features(
            sheet, options, _marked(sheet, options.keep, "--keep", strict=False)
        )
        if not sheet.in_use.any():
            raise InputError("no column of numbers is left to be a sample; see --delimiter")
        set_aside, sheet = _reasons(sheet), sheet.transposed()
        truth = _take_roles(sheet, options, path)
    _set_aside_non_features(
        sheet, options, _marked(sheet, options.keep, "--keep", not options.transpose)
    )
    values = _codes(sheet) if options.categorical else sheet.numbers.values
    rows = settle_gaps(sheet, values, options, notes)
    if rows.sum() < 2:
        raise InputError(
            f"it has {count(int(rows.sum()), 'usable sample')}, and clustering needs more"
        )
    sheet.set_aside((values[rows] == values[rows.argmax()]).all(axis=0), "constant")
    set_aside += _reasons(sheet)
    notes += _describe(set_aside)
    if not (used := sheet.in_use).any():
        remedy = "See --delimiter and --header; for text levels use --method sparse_kmedoids."
        raise InputError(
            f"no column is left to cluster. {' '.join([*_describe(set_aside), remedy])}"
        )
    samples = [name for name, kept in zip(sheet.rows, rows) if kept]
    features = [name for name, kept in zip(sheet.columns, used) if kept]
    notes += _advice(corner, samples, features, options)
    X = np.ascontiguousarray(values[np.ix_(rows, used)])
    return Table(X, samples, features, None if truth is None else truth[rows], set_aside, notes)


def _sheet(layout: Layout, options: ReadOptions, delimiter: str | None, notes: list[str]) -> Sheet:
    decimal = "." if delimiter is None else options.decimal or decimal_mark(layout.body, delimiter)
    if decimal == ",":
        notes.append("Numbers have decimal commas.")
    if layout.names is None:
        notes.append("There is no header, so columns are named by their position.")
    n_rows, width = layout.body.index.shape
    row_stem, column_stem = ("x", "") if options.transpose else ("", "x")
    names = layout.names or [""] * width
    return Sheet(
        layout.body,
        parse(layout.body, decimal),
        [name or f"{column_stem}{position}" for position, name in enumerate(names, 1)],
        [f"{row_stem}{position}" for position in range(1, n_rows + 1)],
        [f"{'row' if delimiter is None else 'line'} {line}" for line in layout.lines],
        [f"column {position}" for position in range(1, width + 1)],
    )


def _marked(
    sheet: Sheet, columns: Column | Sequence[Column], flag: str, strict: bool = True
) -> Mask:
    marked = np.zeros(len(sheet.columns), dtype=bool)
    for column in [columns] if isinstance(columns, Column) else columns:
        if strict or str(column) in sheet.columns:
            marked[sheet.find(column, flag)] = True
    return marked


def _check_named(sheet: Sheet, options: ReadOptions) -> None:
    """In a transposed file a name may be a row's or a column's, but it must be one of them."""
    for flag, given in (("--ignore", options.ignore), ("--keep", options.keep)):
        known = [*sheet.columns, *sheet.rows]
        for name in [given] if isinstance(given, Column) else given:
            if str(name) not in known:
                raise InputError(f"{flag}: {unknown('name', name, known)}")


def _take_roles(sheet: Sheet, options: ReadOptions, path: Path) -> np.ndarray | None:
    """Set aside the ignored columns and the truth, and return the latter."""
    sheet.set_aside(_marked(sheet, options.ignore, "--ignore", not options.transpose), "ignored")
    if options.truth is None:
        return None
    files = Path(str(options.truth)), path.parent / str(options.truth)
    file = next((file for file in files if len(file.name) < 200 and file.is_file()), None)
    if file and str(options.truth) not in sheet.columns:
        return _truth_file(file, len(sheet.rows))
    column = sheet.find(options.truth, "--truth")
    sheet.set_aside([column], "the truth")
    absent = np.isin(np.char.lower(sheet.text(column)), ["", "na", "nan", "n/a", "#n/a"])
    return np.where(absent, "", sheet.text(column))


def _truth_file(file: Path, n_samples: int) -> np.ndarray:
    text, _ = decode(file.read_bytes(), remedy=f"save {file} as UTF-8")
    classes = [line.strip() for line in text.split("\n") if line.strip()]
    if len(classes) not in (n_samples, n_samples + 1):
        raise InputError(
            f"--truth: {file} has {len(classes):,} lines for {count(n_samples, 'sample')}"
        )
    if len(classes) > n_samples and classes[0] in classes[1:]:
        raise InputError(f"--truth: {file} has one class too many for {count(n_samples, 'sample')}")
    if n_samples > 3 and len(set(classes)) == len(classes):
        raise InputError(f"--truth: every line of {file} differs; it should hold only the classes")
    return np.array(classes[-n_samples:])


def _take_names(
    sheet: Sheet, header: list[str] | None, options: ReadOptions, notes: list[str]
) -> str:
    """Name the rows, and return the heading of the column that the names came from."""
    if options.transpose:
        sheet.set_aside(_marked(sheet, options.ignore, "--ignore", strict=False), "ignored")
    kept = _marked(sheet, options.keep, "--keep", strict=not options.transpose)
    none = str(options.id_column).lower() == "none" and options.id_column is not None
    chosen = (
        None if options.id_column is None or none else sheet.find(options.id_column, "--id-column")
    )
    if chosen is not None:
        sheet.aside[chosen] = "names"
    kept[sheet.in_use.argmax()] |= none
    found = find_names(sheet, header, kept, options.id_column is not None, notes)
    column = found if options.id_column is None else chosen
    if column is None:
        return ""
    numeric = sheet.numbers.numeric_columns[column] and chosen is None
    sheet.rows = [name or fallback for name, fallback in zip(sheet.text(column), sheet.rows)]
    sheet.aside[column] = "names"
    title = f" ('{header[column]}')" if header and header[column] else ""
    notes.append(
        f"{'Feature' if options.transpose else 'Sample'} names come from column {column + 1}{title}"
        + ("; if it is a feature, pass --id-column none." if numeric else ".")
    )
    return header[column] if header else ""


def _set_aside_non_features(sheet: Sheet, options: ReadOptions, kept: Mask) -> None:
    numbers = sheet.numbers
    sheet.set_aside(np.all(numbers.missing, axis=0), "empty")
    for column, name in enumerate(sheet.columns):
        if options.transpose and hints.says_id(name) and not kept[column]:
            whole = not (np.nan_to_num(numbers.values[:, column]) % 1).any()
            sheet.set_aside([column] * whole, "an identifier")
        if hints.is_class(name) and not kept[column] and sheet.in_use.sum() > 1:
            few = len(set(sheet.text(column))) <= max(len(sheet.rows) // 2, 2)
            sheet.set_aside([column] * few, "classes")
    if not options.categorical:
        sheet.set_aside(~numbers.numeric_columns & ~kept, "text")


def _codes(sheet: Sheet) -> Floats:
    """Text columns as level numbers; numeric ones as they are."""
    values = sheet.numbers.values.copy()
    for column in np.flatnonzero(sheet.numbers.is_text.any(axis=0) & sheet.in_use).tolist():
        texts = np.array(sheet.text(column), dtype=object)
        absent = sheet.numbers.missing[:, column] & ~np.isin(texts, ["none", "None", "-"])
        values[:, column] = np.where(absent, np.nan, pd.factorize(texts, sort=True)[0])
    return values


def _reasons(sheet: Sheet) -> list[tuple[str, str]]:
    return [(sheet.columns[j], why) for j, why in sorted(sheet.aside.items()) if why != "names"]


def _describe(set_aside: list[tuple[str, str]]) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for name, reason in set_aside:
        by_reason.setdefault(reason, []).append(name)
    return [
        f"Set aside {count(len(names), 'column')} ({reason}): {listing(names)}{_ADVICE.get(reason, '')}."
        for reason, names in by_reason.items()
    ]


def _advice(
    corner: str, samples: list[str], features: list[str], options: ReadOptions
) -> list[str]:
    notes = [
        f"Some {kind} names repeat, and are kept as they are: {listing(repeated)}."
        for kind, names in (("sample", samples), ("feature", features))
        if len(repeated := pd.Index(names)[pd.Index(names).duplicated()].unique())
    ]
    tall = len(samples) >= max(500, 10 * len(features)) and len(features) >= 10
    evidence = corner, samples, features
    sideways = (tall or hints.genes_in_rows(*evidence)) and not hints.samples_in_rows(*evidence)
    if sideways and not options.transpose:
        notes.append(
            "It looks as if features, such as genes, are in rows. If so, pass --transpose."
        )
    return notes
