"""How closely what is known about the samples follows the clusters."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sparseclust_cli.analysis.design import as_text, is_numeric
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Floats, Ints, cluster_means
from sparseclust_cli.numerics.matching import contingency

#: A text column with more values than this, such as a name, is no grouping.
MOST_LEVELS = 30
#: A numeric column with no more whole values than this is a code.
_FEW_CODES = 8


@dataclass(frozen=True)
class Annotation:
    name: str
    #: Numbers (n,) with NaN where unknown, or text with "" there.
    values: np.ndarray

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype.kind == "f"

    @cached_property
    def known(self) -> np.ndarray:
        return ~np.isnan(self.values) if self.is_numeric else self.values != ""

    @cached_property
    def levels(self) -> list[str]:
        """The values of a text annotation, with any numbers in them in order: 2 comes before 10."""
        return sorted(set(self.values[self.known].tolist()), key=_natural)

    @cached_property
    def codes(self) -> Ints:
        """Each sample's place (n,) in `levels`, or -1."""
        return pd.Index(self.levels).get_indexer(self.values)

    def strength(self, labels: Ints) -> float:
        """From 0 to 1: the correlation ratio for numbers, and Cramér's V for text."""
        if self.is_numeric:
            return np.sqrt(explained_share(self.values[self.known], labels[self.known]))
        return cramers_v(self.codes[self.known], labels[self.known])


def _natural(text: str) -> list[str | tuple[int, str]]:
    parts = re.split("([0-9]+)", text)
    return [(len(part), part) if index % 2 else part for index, part in enumerate(parts)]


def annotations_of(table: Table, but: Collection[str] = ()) -> list[Annotation]:
    """The truth, the batch and the sheet's columns, without repeats or those that group nothing."""
    kept: list[Annotation] = []
    for found in (each for each in _candidates(table) if each.name not in but):
        levels = len(np.unique(found.values[found.known]))
        groups = found.is_numeric or levels <= min(MOST_LEVELS, 0.75 * found.known.sum())
        if levels > 1 and groups and not any(_same(found, other) for other in kept):
            kept.append(found)
    return kept


def _candidates(table: Table) -> Iterator[Annotation]:
    for name, column in ({} if table.annotations is None else table.annotations).items():
        if is_numeric(column):
            numbers = column.to_numpy(float, na_value=np.nan)
            numbers = np.where(np.isfinite(numbers), numbers, np.nan)
            if column.nunique() > _FEW_CODES or (np.nan_to_num(numbers) % 1).any():
                yield Annotation(str(name), numbers)
                continue
        yield Annotation(str(name), as_text(column))
    for name, values in (("truth", table.truth), ("batch", table.batch)):
        if values is not None:
            yield Annotation(name, np.asarray(values, dtype=str))


def _same(first: Annotation, second: Annotation) -> bool:
    return first.is_numeric == second.is_numeric and np.array_equal(first.values, second.values)


def explained_share(values: Floats, labels: Ints) -> float:
    """The share of the variance of values (n,) that lies between clusters, less chance's part."""
    labels = np.unique(labels, return_inverse=True)[1]
    n_clusters = int(labels.max(initial=0)) + 1
    if len(values) <= n_clusters or not np.ptp(values):
        return 0.0
    within = values - cluster_means(values[:, None], labels, n_clusters)[labels, 0]
    return max(1 - within.var(ddof=n_clusters) / values.var(ddof=1), 0.0)


def cramers_v(first: np.ndarray, second: np.ndarray) -> float:
    """With Bergsma's (2013) correction, so that unrelated labellings (n,) score about 0."""
    if len(first) < 3 or min((table := contingency(first, second)).shape) < 2:
        return 0.0
    total = len(first)
    sides = np.array(table.shape) - 1
    dependence = (table**2 / np.outer(table.sum(axis=1), table.sum(axis=0))).sum() - 1
    excess = max(dependence - sides.prod() / (total - 1), 0)
    return float(min(np.sqrt(excess / max((sides - sides**2 / (total - 1)).min(), 1e-9)), 1))
