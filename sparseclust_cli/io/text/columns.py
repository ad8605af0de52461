"""Give each column of a sheet its role: names, classes, other annotation, or feature."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sparseclust_cli.common.errors import InputError, shorten, unknown
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io import names as hints
from sparseclust_cli.io.matrix import Matrix, against_the_format
from sparseclust_cli.io.options import Column, ReadOptions, as_list
from sparseclust_cli.io.text.categories import coded, used_as_features
from sparseclust_cli.io.text.identifiers import find_names
from sparseclust_cli.io.text.sheet import Sheet
from sparseclust_cli.numerics.arrays import Mask

#: The reasons for setting a column aside under which it still describes the samples.
_ANNOTATING = {
    "an annotation",
    "text",
    "classes",
    "ignored",
    "an identifier",
    "the truth",
    "the batch",
}
#: Those under which, with features in rows, even a column of numbers describes the features.
_DESCRIBING = {"about the features", "an identifier", "classes"}
#: The first columns say what a feature is. A search engine's later ones list its evidence.
_MOST_DESCRIPTIONS = 20
#: A table with more text columns than this is categorical data, and not a sample sheet.
_MOST_ANNOTATIONS = 500


def to_matrix(sheet: Sheet, options: ReadOptions) -> Matrix:
    """The sheet with samples in rows, and every column that is no feature set aside."""
    fixed = sheet.feature_column is not None
    if options.transpose is None:
        options = replace(options, transpose=fixed)
    matrix = Matrix(
        None,
        sheet.format,
        notes=sheet.notes,
        zeros_are_missing=sheet.zeros_are_missing,
        missing=sheet.missing,
        is_assay=sheet.is_assay,
        has_ignored=True,
    )
    for warning in sheet.warnings:
        matrix.warn(warning)
    _name_by_position(sheet, bool(options.transpose))
    if not options.transpose:
        _take_roles(sheet, options, matrix)
    corner = _take_names(sheet, options)
    if options.transpose:
        _choose_samples(sheet, options, matrix)
    named = sheet.header is not None if options.transpose else corner is not None
    sheet = sheet.turned(bool(options.transpose))
    if not sheet.rows:
        raise InputError("none of its rows is left to cluster")
    if options.transpose:
        _take_roles(sheet, options, matrix)
    sheet.set_aside(_marked(sheet, options.annotate, "annotate", strict=False), "an annotation")
    empty = np.all(sheet.numbers.missing, axis=0)
    sheet.set_aside(empty & ~_awaited(sheet, options), "empty")
    texts = _set_aside_non_features(sheet, options, strict=not options.transpose)
    levels = used_as_features(sheet, texts, options)
    sheet.set_aside(texts & ~levels, "text")
    _fill(matrix, sheet, levels, options)
    matrix.samples = sheet.rows if named else None
    if fixed and not options.transpose:
        matrix.warn(against_the_format(sheet.format, False))
    return matrix


def _name_by_position(sheet: Sheet, transpose: bool) -> None:
    """Name whatever has no name: samples as 1, 2 and so on, and features as x1, x2."""
    if sheet.header is None:
        sheet.notes.append("There is no header, so columns are named by their position.")
    row_stem = "x" if transpose else ""
    column_stem = "" if transpose else "x"
    sheet.columns = [name or f"{column_stem}{j}" for j, name in enumerate(sheet.columns, 1)]
    sheet.rows = [name or f"{row_stem}{i}" for i, name in enumerate(sheet.rows, 1)]


def _choose_samples(sheet: Sheet, options: ReadOptions, matrix: Matrix) -> None:
    """With features in rows, set aside the columns that are not samples."""
    _check_named(sheet, options)
    empty = np.all(sheet.numbers.missing, axis=0)
    sheet.set_aside(empty & ~_could_be_samples(sheet, options), "empty")
    kept = _marked(sheet, options.keep, option("keep"), strict=False)
    describing = np.array([hints.describes_features(name) for name in sheet.columns])
    sheet.set_aside(describing & ~kept, "about the features")
    texts = _set_aside_non_features(sheet, options, strict=False)
    if not options.categorical:
        sheet.set_aside(texts, "text")
    if not sheet.in_use.any():
        raise InputError(f"no column of numbers is left to be a sample; see {option('delimiter')}")
    _describe_features(sheet, matrix, empty)
    _describe_samples(sheet, matrix)


def _describe_features(sheet: Sheet, matrix: Matrix, empty: Mask) -> None:
    """With features in rows, keep what the columns that were set aside say about them."""
    aside = [(j, why) for j, why in sorted(sheet.aside.items()) if why != "names"]
    matrix.left_out = [(sheet.columns[j], why) for j, why in aside]
    if len(set(sheet.rows)) < len(sheet.rows):
        titled = [j for j, _ in aside if hints.is_identifier(sheet.columns[j])]
        words = [j for j, _ in aside if not sheet.numbers.numeric_columns[j]]
        matrix.identifiers = [sheet.text(j) for j in titled[:5] or words[:5]]
    # Other families of measurements are no description, and neither is a column without content.
    about = [
        j
        for j, why in aside
        if not empty[j] and (why in _DESCRIBING or not sheet.numbers.numeric_columns[j])
    ][:_MOST_DESCRIPTIONS]
    for j, heading in zip(about, hints.unique_names([sheet.columns[j] for j in about])):
        matrix.about_features[heading] = sheet.text(j)


def _describe_samples(sheet: Sheet, matrix: Matrix) -> None:
    """With features in rows, keep the samples' other names, and what the format says of them."""
    samples = np.flatnonzero(sheet.in_use)
    if sheet.header:
        matrix.aliases = [[sheet.header[j] for j in samples]]
    if sheet.about_columns is not None:
        matrix.annotations = {
            str(k): v.to_numpy() for k, v in sheet.about_columns.iloc[samples].items()
        }
        if "title" in matrix.annotations:
            matrix.aliases.append(list(matrix.annotations["title"]))


def _could_be_samples(sheet: Sheet, options: ReadOptions) -> Mask:
    """The columns that are samples even if they are empty: named ones, after the descriptions."""
    if sheet.header is None or (options.for_prediction and options.missing != "keep"):
        return np.zeros(len(sheet.columns), dtype=bool)
    pairs = zip(sheet.header, sheet.columns)
    named = np.array([bool(heading) and not hints.is_description(name) for heading, name in pairs])
    if sheet.feature_column is not None:  # The format has set its descriptions aside.
        return named
    stems = [name.rstrip("0123456789") for name in sheet.columns]
    first = int((sheet.numbers.numeric_columns & sheet.in_use).argmax())
    return named & ((np.arange(len(named)) > first) | (np.array(stems) == stems[first]))


def _awaited(sheet: Sheet, options: ReadOptions) -> Mask:
    """The columns (p,) that stay even if empty, since a model will fill in what its new samples lack."""
    stays = options.for_prediction and options.missing == "keep"
    return np.array([stays and not re.fullmatch(r"x\d+", name) for name in sheet.columns])


def _fill(matrix: Matrix, sheet: Sheet, levels: Mask, options: ReadOptions) -> None:
    """Fill the matrix from a sheet with samples in rows, whose `levels` columns (p,) are categorical."""
    stray = sheet.numbers.is_text
    if options.categorical:
        levels = stray.any(axis=0) & sheet.in_use
    matrix.values = coded(sheet, levels, matrix.levels)
    for column, names in matrix.levels.items():
        if twins := hints.spelled_alike(names, f"column '{shorten(sheet.columns[column])}'"):
            matrix.warn(twins)
    stray &= sheet.in_use & ~levels
    matrix.text_cells = stray if stray.any() else None
    matrix.features = sheet.columns
    matrix.aside = sheet.aside
    matrix.feature_noun = "row" if options.transpose else "column"
    about = [j for j, why in sorted(sheet.aside.items()) if why in _ANNOTATING]
    about = about[:_MOST_ANNOTATIONS]
    for j, heading in zip(about, hints.unique_names([sheet.columns[j] for j in about])):
        matrix.annotations.setdefault(heading, sheet.text(j))
    for j in np.flatnonzero(_marked(sheet, options.annotate, "annotate", strict=False)).tolist():
        matrix.annotations.setdefault(sheet.columns[j], sheet.text(j))

    def complaint(row: int, column: int) -> str:
        [text] = sheet.cells(row, column)
        if np.isinf(sheet.numbers.values[row, column]):
            problem = "is infinite"
        else:
            is_text = matrix.text_cells is not None and matrix.text_cells[row, column]
            problem = "is not a number" if is_text else "is missing"
        quoted = f" ('{shorten(text, 30)}')" if text else ""
        return f"{sheet.where(row, column)} {problem}{quoted}"

    matrix.complaint = complaint


def _marked(sheet: Sheet, columns: Column | Sequence[Column], flag: str, strict: bool) -> Mask:
    """A mask (p,) of the named columns. Unless `strict`, a name that the sheet lacks is passed over."""
    marked = np.zeros(len(sheet.columns), dtype=bool)
    for column in as_list(columns):
        if strict or str(column) in sheet.columns:
            marked[sheet.find(column, flag)] = True
    return marked


def _check_named(sheet: Sheet, options: ReadOptions) -> None:
    """In a transposed file a name may be a row's or a column's, but it must be one of them."""
    known = [*sheet.columns, *sheet.rows, *(sheet.header or [])]
    for flag, given in ((option("ignore"), options.ignore), (option("keep"), options.keep)):
        for name in as_list(given):
            if str(name) not in known:
                raise InputError(f"{flag}: {unknown('name', name, known)}")


def _take_roles(sheet: Sheet, options: ReadOptions, matrix: Matrix) -> None:
    """Set aside the ignored columns, and any that holds the truth or the batch."""
    ignored = _marked(sheet, options.ignore, option("ignore"), strict=not options.transpose)
    sheet.set_aside(ignored, "ignored")
    for role, given in (("truth", options.truth), ("batch", options.batch)):
        if not isinstance(given, Column):
            continue
        by_position = str(given).isdecimal() and options.samples is None
        if str(given) in sheet.columns or by_position:
            column = sheet.find(given, option(role))
            sheet.set_aside([column], f"the {role}")
            matrix.roles[role] = sheet.columns[column]
            matrix.annotations[sheet.columns[column]] = sheet.text(column)
    # A column of subjects may name the samples as well, so it is set aside only after that.
    naming = np.array([hints.is_identifier(name) for name in sheet.columns])
    annotating = _marked(sheet, options.annotate, "annotate", strict=False)
    sheet.set_aside(annotating & ~naming & sheet.numbers.numeric_columns, "an annotation")


def _take_names(sheet: Sheet, options: ReadOptions) -> str | None:
    """Name the rows, and return the heading of the column that the names came from, if any."""
    if options.transpose:
        ignored = set(map(str, as_list(options.ignore)))
        both = zip(sheet.columns, sheet.header or sheet.columns)
        sheet.set_aside(np.array([not ignored.isdisjoint(names) for names in both]), "ignored")
    kept = _marked(sheet, options.keep, option("keep"), strict=not options.transpose)
    none = str(options.id_column).lower() == "none" and options.id_column is not None
    chosen = sheet.feature_column
    if options.id_column is not None:
        chosen = None if none else sheet.find(options.id_column, option("id_column"))
    if chosen is not None:
        sheet.aside[chosen] = "names"
    column = chosen
    if sheet.feature_column is not None:
        sheet.set_aside([sheet.feature_column], "about the features")
    elif sheet.header or not sheet.typed:
        if none:  # The first column is then a feature.
            kept[sheet.in_use.argmax()] = True
        # A few new samples say little about a column, and `predict` finds features by name.
        by_values = not (sheet.typed or (options.for_prediction and sheet.header))
        found = find_names(sheet, kept, decided=options.id_column is not None, by_values=by_values)
        column = found if options.id_column is None else chosen
    if column is None:
        return None
    numeric = sheet.numbers.numeric_columns[column] and chosen is None
    heading = sheet.header[column] if sheet.header else ""
    # Among a few new samples, the levels of a feature may all differ as names do.
    maybe_levels = options.for_prediction and options.categories == "use" and not options.transpose
    if maybe_levels and chosen is None and not hints.is_identifier(heading):
        if column > 0:
            return None
    else:
        sheet.aside[column] = "names"
    sheet.rows = [name or fallback for name, fallback in zip(sheet.text(column), sheet.rows)]
    noun = "Feature" if options.transpose else "Sample"
    quoted = f" ('{heading}')" if heading else ""
    advice = f"; if it is a feature, pass {option('id_column', 'none')}" if numeric else ""
    sheet.notes.append(f"{noun} names come from column {column + 1}{quoted}{advice}.")
    return heading


def _set_aside_non_features(sheet: Sheet, options: ReadOptions, strict: bool) -> Mask:
    """Set aside identifiers and classes, and return the text columns (p,) that remain."""
    numbers = sheet.numbers
    kept = _marked(sheet, options.keep, option("keep"), strict)
    for column, name in enumerate(sheet.columns):
        if kept[column]:
            continue
        if options.transpose and hints.says_id(name) and numbers.whole_columns[column]:
            sheet.set_aside([column], "an identifier")
        if hints.is_class(name) and sheet.in_use.sum() > 1:
            n_classes = len(set(sheet.text(column)))
            if n_classes <= max(len(sheet.rows) // 2, 2):
                sheet.set_aside([column], "classes")
    return ~numbers.numeric_columns & ~numbers.missing.all(axis=0) & ~kept & sheet.in_use
