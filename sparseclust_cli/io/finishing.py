"""The steps that every format shares, from a `Matrix` to the `Table` that is clustered."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from sparseclust_cli.common.errors import InputError, count, listing, unknown
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io import storage
from sparseclust_cli.io.gaps import FillRule, Gaps, settle_gaps
from sparseclust_cli.io.matrix import Matrix, Values, require_real
from sparseclust_cli.io.mixed import mixes_types
from sparseclust_cli.io.names import dates_among, unique_names
from sparseclust_cli.io.options import ReadOptions, as_list
from sparseclust_cli.io.sheets.features import add_feature_sheet, symbols_of
from sparseclust_cli.io.sheets.labels import add_sheet, annotation_frame, find_labels
from sparseclust_cli.numerics.arrays import Floats, Mask


@dataclass(frozen=True)
class Table:
    #: (n, p), with no constant column, and finite unless `missing` was "keep". A `csr_array` only
    #: where `sparse` allowed one.
    X: Values
    samples: list[str]
    #: No two are the same.
    features: list[str]
    #: The true classes (n,) as text; empty where one is unknown.
    truth: np.ndarray | None
    #: The columns that are not features, each with the reason.
    set_aside: list[tuple[str, str]]
    #: What the reader assumed or changed, as sentences.
    notes: list[str]
    #: What the file and the sample sheet say about the samples, a row for each, indexed by name.
    annotations: pd.DataFrame | None = None
    #: The batches (n,) as text.
    batch: np.ndarray | None = None
    #: The notes that call for caution.
    warnings: list[str] = field(default_factory=list)
    format: str = ""
    #: The value of each feature that was set aside as constant.
    constant: dict[str, float] = field(default_factory=dict)
    #: For a categorical feature that was text, the text that each of 0, 1, ... stands for.
    levels: dict[str, list[str]] = field(default_factory=dict)
    #: What the file and any feature sheet say about the features, a row for each, indexed by name.
    feature_sheet: pd.DataFrame = field(default_factory=pd.DataFrame)
    #: A boolean `csr_array` (n, p) of the cells that hold no measurement, if there are any.
    filled: Values | None = None
    #: The rule for filling gaps, if one is in force, and what it gives for each feature (p,).
    fill_rule: FillRule | None = None
    fill_values: Floats | None = None
    #: The format writes zero for a value that was not measured.
    zeros_are_missing: bool = False
    #: Coordinates (n, d) that the file holds for its samples, such as a UMAP, by name.
    embeddings: dict[str, Floats] = field(default_factory=dict)
    #: The format, or the names, show that the features are genes or the like.
    is_assay: bool = False

    @cached_property
    def symbols(self) -> list[str] | None:
        """A label for each feature, if the feature sheet has gene symbols. Labels may repeat."""
        return symbols_of(self.feature_sheet, self.features)

    @cached_property
    def is_mixed(self) -> bool:
        """Whether it has text levels, or like a clinical table mixes measurements with grades."""
        columns = np.ones(len(self.features), dtype=bool)
        return bool(self.levels) or (not self.is_assay and mixes_types(self.X, columns))


def finish(matrix: Matrix, options: ReadOptions, folder: Path) -> Table:
    """`folder` is where to look for a sheet that is not in the working directory."""
    require_real(matrix.values)
    n_samples, n_features = matrix.values.shape
    if not (n_samples and n_features):
        raise InputError("it holds no data")
    matrix.values = storage.standard(matrix.values, options.sparse, matrix.borrowed)
    samples = matrix.samples or [str(i + 1) for i in range(n_samples)]
    features = _feature_names(matrix)
    if (len(samples), len(features)) != (n_samples, n_features):
        raise InputError(
            f"it names {count(len(samples), 'sample')} and {count(len(features), 'feature')}, "
            f"but its matrix is {n_samples:,} by {n_features:,}"
        )
    if options.samples is not None:
        add_sheet(matrix, options.samples, folder)
    if options.features is not None:
        add_feature_sheet(matrix, features, options.features, folder)
    truth = find_labels(matrix, "truth", options.truth, folder)
    batch = find_labels(matrix, "batch", options.batch, folder)
    annotations = annotation_frame(matrix.annotations, samples, "sample")

    rows, gaps = _usable_samples(matrix, samples, features, options)
    matrix.complaint = None  # It holds the file's text, which can go before the values are copied.
    pa.default_memory_pool().release_unused()
    samples = list(compress(samples, rows))
    _check_samples(matrix, samples, None if batch is None else batch[rows])
    constant = (
        {} if options.for_prediction else storage.constant_columns(matrix.values, matrix.in_use)
    )
    matrix.aside |= dict.fromkeys(constant, "constant")
    set_aside = _report_set_aside(matrix, features)
    used = matrix.in_use
    return Table(
        storage.keep_columns(matrix.values, used),
        samples,
        list(compress(features, used)),
        None if truth is None else truth[rows],
        set_aside,
        matrix.notes,
        annotations[rows] if matrix.annotations else None,
        None if batch is None else batch[rows],
        matrix.warnings,
        matrix.format,
        {features[column]: value for column, value in constant.items()},
        {features[column]: names for column, names in matrix.levels.items() if used[column]},
        annotation_frame(matrix.about_features, features, "feature")[used],
        _filled_cells(gaps, used),
        gaps.rule,
        None if gaps.fills is None else gaps.fills[used],
        matrix.zeros_are_missing,
        {
            name: points[rows]
            for name, points in matrix.embeddings.items()
            if len(points) == n_samples
        },
        matrix.is_assay,
    )


def _filled_cells(gaps: Gaps, used: Mask) -> Values | None:
    if not (inside := used[gaps.columns]).any():
        return None
    from scipy.sparse import csr_array

    places = gaps.rows[inside], (np.cumsum(used) - 1)[gaps.columns[inside]]
    return csr_array((inside[inside], places), shape=(len(gaps.kept), int(used.sum())))


def _feature_names(matrix: Matrix) -> list[str]:
    """Made unique before any is dropped for its values, so that new samples get the same names."""
    given = matrix.features or [""] * matrix.values.shape[1]
    names = [name or f"x{position}" for position, name in enumerate(given, 1)]
    unique = unique_names(names, matrix.identifiers)
    if renamed := [
        new
        for j, (old, new) in enumerate(zip(names, unique))
        if old != new and j not in matrix.aside
    ]:
        matrix.notes.append(f"Some feature names repeat, and are told apart as {listing(renamed)}.")
    if dates := dates_among(names):
        matrix.warn(
            f"A spreadsheet seems to have made dates of {count(len(dates), 'name')}, as Excel does "
            f"with the genes SEPT2 and MARCH1: {listing(dates)}. Restore them from the source."
        )
    return unique


def _usable_samples(
    matrix: Matrix, samples: list[str], features: list[str], options: ReadOptions
) -> tuple[Mask, Gaps]:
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
        raise InputError(
            f"it has {count(int(rows.sum()), 'usable sample')}, and clustering needs more"
            + "; if each sample has a file, give their folder" * (len(samples) == 1)
        )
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


def _check_samples(matrix: Matrix, samples: list[str], batch: np.ndarray | None) -> None:
    if batch is not None and (absent := list(compress(samples, batch == ""))):
        raise InputError(
            f"{option('batch')}: there is no batch for {count(len(absent), 'sample')}: {listing(absent)}"
        )
    if repeated := [name for name, times in Counter(samples).items() if times > 1]:
        matrix.notes.append(
            f"Some sample names repeat, and are kept as they are: {listing(repeated)}."
        )


def _report_set_aside(matrix: Matrix, features: list[str]) -> list[tuple[str, str]]:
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
