"""The checks that every format ends in: of its names, its usable samples and its unused columns."""

from collections import Counter
from itertools import compress

import numpy as np

from sparseclust_cli.common.errors import InputError, count, listing, unknown
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.gaps import MissingCells, settle_gaps
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.names import dates_among, unique_names
from sparseclust_cli.io.options import ReadOptions, as_list
from sparseclust_cli.numerics.arrays import Mask


def names_of(matrix: Matrix) -> tuple[list[str], list[str]]:
    """The samples' names and the features', made up where the file gives none."""
    n_samples, n_features = matrix.values.shape
    samples = matrix.samples or [str(i + 1) for i in range(n_samples)]
    features = _feature_names(matrix)
    if (len(samples), len(features)) != (n_samples, n_features):
        raise InputError(
            f"it names {count(len(samples), 'sample')} and {count(len(features), 'feature')}, "
            f"but its matrix is {n_samples:,} by {n_features:,}"
        )
    return samples, features


def _feature_names(matrix: Matrix) -> list[str]:
    """Make the names unique before any is dropped for its values, so that new samples get the same names."""
    given = matrix.features or [""] * matrix.values.shape[1]
    names = [name or f"x{position}" for position, name in enumerate(given, 1)]
    unique = unique_names(names, matrix.identifiers)
    renamed = [new for j, new in enumerate(unique) if new != names[j] and j not in matrix.aside]
    if renamed:
        matrix.notes.append(f"Some feature names repeat, and are told apart as {listing(renamed)}.")
    if dates := dates_among(names):
        matrix.warn(
            f"A spreadsheet seems to have made dates of {count(len(dates), 'name')}, as Excel does "
            f"with the genes SEPT2 and MARCH1: {listing(dates)}. Restore them from the source."
        )
    return unique


def usable_samples(
    matrix: Matrix, samples: list[str], features: list[str], options: ReadOptions
) -> tuple[Mask, MissingCells]:
    """Drop the ignored samples and settle the gaps. The mask says which samples (n,) remain."""
    ignored = [] if matrix.has_ignored else [str(name) for name in as_list(options.ignore)]
    rows = _ignore(matrix, samples, features, ignored)
    if not rows.all():
        matrix.values = matrix.values[rows]
    gaps = settle_gaps(matrix, list(compress(samples, rows)), features, options)
    rows[np.flatnonzero(rows)[~gaps.kept]] = False
    if not gaps.kept.all():
        matrix.values = matrix.values[gaps.kept]
    if rows.sum() < (1 if options.for_prediction else 2):
        usable = count(int(rows.sum()), "usable sample")
        hint = "; if each sample has a file, give their folder" if len(samples) == 1 else ""
        raise InputError(f"it has {usable}, and clustering needs more{hint}")
    return rows, gaps


def _ignore(matrix: Matrix, samples: list[str], features: list[str], ignored: list[str]) -> Mask:
    rows = np.ones(len(samples), dtype=bool)
    for name in ignored:
        columns = [
            j for j, both in enumerate(zip(features, matrix.features or features)) if name in both
        ]
        if columns:
            matrix.aside |= dict.fromkeys(columns, "ignored")
        elif name in (matrix.samples or ()):
            rows &= np.array(samples) != name
            matrix.notes.append(f"Left out sample '{name}', as {option('ignore')} asks.")
        elif name.isdecimal() and 1 <= int(name) <= len(features):
            matrix.aside[int(name) - 1] = "ignored"
        elif name not in matrix.annotations:
            raise InputError(f"{option('ignore')}: {unknown('name', name, [*features, *samples])}")
    return rows


def check_names_and_batches(matrix: Matrix, samples: list[str], batch: np.ndarray | None) -> None:
    if batch is not None and (absent := list(compress(samples, batch == ""))):
        raise InputError(
            f"{option('batch')}: there is no batch for {count(len(absent), 'sample')}: {listing(absent)}"
        )
    if repeated := [name for name, times in Counter(samples).items() if times > 1]:
        matrix.notes.append(
            f"Some sample names repeat, and are kept as they are: {listing(repeated)}."
        )


def report_set_aside(matrix: Matrix, features: list[str]) -> list[tuple[str, str]]:
    """List the columns that are not features with the reason for each, and note them."""
    set_aside = [(features[j], why) for j, why in sorted(matrix.aside.items()) if why != "names"]
    set_aside = matrix.left_out + set_aside
    by_reason: dict[tuple[str, str], list[str]] = {}
    for position, (name, reason) in enumerate(set_aside):
        noun = "column" if position < len(matrix.left_out) else matrix.feature_noun
        by_reason.setdefault((noun, reason), []).append(name)
    sentences = [
        f"Set aside {count(len(names), noun)} ({reason}): {listing(names)}{_advice(reason)}."
        for (noun, reason), names in by_reason.items()
    ]
    if not matrix.in_use.any():
        remedy = (
            f"See {option('delimiter')} and {option('header')}; "
            f"to cluster on text, pass {option('categories', 'use')}."
        )
        raise InputError(f"no column is left to cluster. {' '.join([*sentences, remedy])}")
    matrix.notes += sentences
    return set_aside


def _advice(reason: str) -> str:
    """How to make use of a column that was set aside for this reason."""
    keep = f"{option('keep')} uses one as a feature"
    if reason == "classes":
        return f"; {option('truth')} compares with one, {keep}"
    return f"; {keep}" if reason == "an identifier" else ""
