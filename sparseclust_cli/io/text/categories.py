"""Decide whether a table's text columns are features, and turn their levels into numbers."""

import unicodedata

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import count, listing
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io import mixed
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.sheet import Sheet
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask

#: With more levels, a column is more likely a place, a date or free text than a finding.
_FEW_LEVELS = 12
#: Among numbers these are missing values, but among words they are answers.
_ANSWERS = ("none", "None", "NONE", "-")


def used_as_features(sheet: Sheet, texts: Mask, options: ReadOptions) -> Mask:
    """Which of the `texts` columns (p,) are features. A note says what was assumed."""
    if options.categorical or (options.categories == "use" and options.for_prediction):
        return texts
    used = np.zeros_like(texts)
    choice = options.categories or sheet.categories
    is_assay = sheet.is_assay or sheet.in_use.sum() > mixed.WIDEST
    if choice == "annotate" or (choice is None and is_assay):
        return used
    most = len(sheet.rows) // 2 if choice else min(len(sheet.rows) // 2, _FEW_LEVELS)
    for column in np.flatnonzero(texts).tolist():
        _, levels = _levels(sheet, column)
        used[column] = 1 < len(levels) <= max(most, 2)
    if not used.any():
        return used
    names = listing(sheet.columns[j] for j in np.flatnonzero(used))
    if choice is None and not _is_clinical(sheet, used, sheet.in_use & ~texts):
        sheet.notes.append(
            f"Text with few levels is taken to describe the samples ({names}); "
            f"{option('categories', 'use')} clusters on it too."
        )
        return np.zeros_like(texts)
    advice = "" if options.categories else f"; {option('categories', 'annotate')} leaves them out"
    sheet.notes.append(
        f"Used {count(int(used.sum()), 'text column')} as categorical features: {names}{advice}."
    )
    return used


def _is_clinical(sheet: Sheet, categories: Mask, numeric: Mask) -> bool:
    """Whether the `categories` (p,) are findings beside the `numeric` columns (p,).

    A lone text column is probably the class, and so are two beside the features of one assay.
    """
    n_categories = int(categories.sum())
    n_numeric = int(numeric.sum())
    if n_categories < 2 or not mixed.has_enough_categories(n_categories, n_categories + n_numeric):
        return False
    mostly_text = n_categories >= max(n_numeric, 3)
    return mostly_text or mixed.mixes_units(sheet.numbers.values[:, numeric])


def coded(sheet: Sheet, columns: Mask, levels: dict[int, list[str]]) -> Floats:
    """The sheet's values, with the given columns as positions in their `levels`, which are filled in."""
    values = sheet.numbers.values.copy() if columns.any() else sheet.numbers.values
    for column in np.flatnonzero(columns).tolist():
        codes, levels[column] = _levels(sheet, column)
        values[:, column] = np.where(codes < 0, np.nan, codes)
    return values


def _levels(sheet: Sheet, column: int) -> tuple[Ints, list[str]]:
    """Each row's level (n,), or -1 where it is missing, and the levels' names."""
    texts = np.array([unicodedata.normalize("NFKC", cell) for cell in sheet.text(column)], object)
    texts[sheet.numbers.missing[:, column] & ~np.isin(texts, _ANSWERS)] = None
    codes, names = pd.factorize(texts, sort=True)
    return codes, list(names)
