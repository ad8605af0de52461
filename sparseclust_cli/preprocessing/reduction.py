"""The part of a prepared table that is tested and searched: dense, and in an order of its own.

It leaves out the samples that would pass for a cluster: outliers, and near duplicates of one another.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.stats import median_abs_deviation
from sklearn.metrics import euclidean_distances

from sparseclust_cli.common.thresholds import FEWEST_ASSAY_FEATURES
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, count_distinct_rows
from sparseclust_cli.numerics.graphs import nearest
from sparseclust_cli.numerics.matrices import block, content_order
from sparseclust_cli.numerics.samples import winsorize
from sparseclust_cli.preprocessing.factors import Factors
from sparseclust_cli.preprocessing.filters import VARIABLE_FEATURES, most_variable
from sparseclust_cli.preprocessing.prepared import PreparedTable
from sparseclust_cli.preprocessing.sketch import MOST_ROWS, Sketch

#: Fewer samples do not show what an ordinary distance between them is.
_FEW_SAMPLES = 10
#: So many samples are needed to lean on each feature's own variance, as the sparse model does.
_FEWEST_FOR_SPARSE_MODEL = 20
#: The neighbours of a sample in a graph or a vote, as in single-cell practice.
NEIGHBOURS = 10
#: An outlier's distance is this many robust sds above the median in logs, and this many times the
#: median: among many features distances differ so little that the first alone would flag too soon.
_DEVIATIONS = 5.0
_FAR = 1.5
#: More than this share are no exceptions, but a looser part of the data.
_MOST_OUTLIERS = 0.1
#: Near duplicates are closer than this share of the distance between ordinary neighbours.
_NEAR = 0.3


@dataclass(frozen=True)
class ReducedTable:
    table: PreparedTable
    #: The rows that may be searched, and the columns that are, each in its order by content.
    inliers: Ints
    candidates: Ints
    #: Only for a long table.
    sketch: Sketch | None
    outliers: Mask  # (n,)
    #: For each row (n,), the one that stands for its near duplicates; itself if it has none.
    originals: Ints
    #: The table that this is a subsample of.
    whole: "ReducedTable | None" = None

    @classmethod
    def of(cls, table: PreparedTable, set_aside: bool = True, fewest: int = 1) -> "ReducedTable":
        """Leave out empty samples, outliers and duplicates, unless `fewest` clusters need them."""
        rows, columns = content_order(table.raw)
        sketch = Sketch.of(table.X, columns, table.mostly_zero) if len(rows) > MOST_ROWS else None
        # Only the sparse route looks beyond the most variable features, and it is closed to these.
        columns = sketch.columns if sketch and table.mostly_zero else columns
        whole = cls(
            table=table,
            inliers=rows,
            candidates=columns,
            sketch=sketch,
            outliers=np.zeros(len(rows), bool),
            originals=np.arange(len(rows)),
        )
        if not set_aside:
            return whole
        reduced = whole.among(rows[~table.quality.empty[rows]])._without_outliers_or_duplicates()
        return reduced if count_distinct_rows(reduced.X, fewest + 1) > fewest else whole

    def among(self, rows: Ints) -> "ReducedTable":
        """This table with only these rows open to the search."""
        return replace(self, inliers=self.inliers[np.isin(self.inliers, rows)])

    def subsample(self, rows: Ints) -> "ReducedTable":
        """Keep some rows for a refit, which may borrow the slowest of this table's work."""
        return replace(self.among(rows), whole=self)

    @cached_property
    def rows(self) -> Ints:
        """The rows (m,) that are searched."""
        return self.sketch.landmarks(self.inliers) if self.sketch else self.inliers

    @property
    def columns(self) -> Ints:
        """The columns (q,) that vary among the searched rows."""
        return self._searched[0]

    @property
    def X(self) -> Floats:
        """The searched values (m, q), winsorized."""
        return self._searched[1]

    @property
    def is_narrow(self) -> bool:
        return len(self.columns) < FEWEST_ASSAY_FEATURES

    @cached_property
    def factors(self) -> Factors:
        if self.whole and np.array_equal(self.columns, self.whole.columns):
            return Factors.of(self.X, self.whole.factors)
        return Factors.of(self.X)

    @property
    def suits_sparse_model(self) -> bool:
        """Whether it is like a few factors in independent Gaussian noise."""
        if len(self.rows) < _FEWEST_FOR_SPARSE_MODEL:
            return False
        # A table of mostly zeros is still that after its columns have been standardised.
        if self.table.mostly_zero or np.mean(self.X.min(axis=0) == self.X) > 0.5:
            return False
        return self.factors.noise_is_independent

    @property
    def duplicate_of(self) -> Ints:
        """The row (n,) that stands for each near duplicate; -1 for other samples."""
        return np.where(self.originals == np.arange(len(self.originals)), -1, self.originals)

    @cached_property
    def neighbours(self) -> Ints:
        """In a long table, the places (n, k) of each row's nearest among the searched rows."""
        assert self.sketch
        return nearest(self.sketch.profiles, self.sketch.profiles[self.rows], NEIGHBOURS)[0]

    @cached_property
    def _searched(self) -> tuple[Ints, Floats]:
        X = winsorize(self._values(self.candidates))
        varying = np.ptp(X, axis=0) > 0
        return self.candidates[varying], X if varying.all() else X[:, varying]

    def _values(self, columns: Ints) -> Floats:
        X = block(self.table.X, self.rows, columns)
        # Single precision, which is used later, must not overflow.
        return X / (np.ptp(X, axis=0).max() or 1)

    def _without_outliers_or_duplicates(self) -> "ReducedTable":
        if len(self.rows) < _FEW_SAMPLES:
            return self
        X = self._values(self.sketch.columns if self.sketch else self.candidates)
        X = X[:, most_variable(X.var(axis=0), VARIABLE_FEATURES)]
        distances = euclidean_distances(X - X[len(X) // 2])
        outliers = self.outliers.copy()
        originals = self.originals.copy()
        # Among few features samples come close by chance, and a subject's repeats are expected to.
        if X.shape[1] >= FEWEST_ASSAY_FEATURES and self.table.subjects is None:
            originals[self.rows] = self.rows[find_originals(distances)]
        if self.sketch:
            outliers[self.inliers] = find_outliers(self.sketch.isolation(self.rows)[self.inliers])
        elif (distinct := originals[self.rows] == self.rows).sum() >= _FEW_SAMPLES:
            outliers[self.rows] = find_outliers(np.sort(distances[:, distinct], axis=1)[:, 2])
        kept = np.flatnonzero(~outliers & (originals == self.originals))
        return replace(self.among(kept), outliers=outliers, originals=originals)


def find_outliers(isolation: Floats) -> Mask:
    """The outliers (n,), from each sample's distance to its second nearest neighbour.

    By the second, two outliers cannot vouch for each other, but a group of three can.
    """
    if not (typical := np.median(isolation)) > 0:
        return np.zeros(len(isolation), dtype=bool)
    logs = np.log(np.maximum(isolation / typical, 1e-9))
    far = logs > max(np.log(_FAR), _DEVIATIONS * median_abs_deviation(logs, scale="normal"))
    return far if far.mean() <= _MOST_OUTLIERS else np.zeros_like(far)


def find_originals(distances: Floats) -> Ints:
    """For each sample (n,), the first of its set of near duplicates, from distances (n, n)."""
    nearest = np.sort(distances, axis=1)
    # The second neighbour sets the scale even if every sample was measured twice. The fifth keeps
    # a dense part of the data from passing for copies.
    reach = _NEAR * np.minimum(nearest[:, 5], np.median(nearest[:, 2]))
    sets = connected_components(distances < np.minimum.outer(reach, reach), directed=False)[1]
    return np.unique(sets, return_index=True)[1][sets]
