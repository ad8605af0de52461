"""The part of a table on which the search runs: prepared, dense, and in an order of its own."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sparseclust_cli.methods.auto.sketch import MOST_ROWS, Sketch
from sparseclust_cli.methods.auto.strays import Strays, far_out, find_strays
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, count_distinct_rows
from sparseclust_cli.numerics.matrices import Matrix, block, content_order, nonzero_shares
from sparseclust_cli.numerics.samples import tamed
from sparseclust_cli.preprocessing.batches import RemoveBatches
from sparseclust_cli.preprocessing.transforms import Counts, Prepare, Standardize

#: Counts are thinned to the depth that this share of the samples fall short of.
_SHALLOW = 0.1


@dataclass(frozen=True)
class Values:
    """A table before and after its preparation."""

    raw: Matrix  # (n, p)
    prepared: Matrix  # (n, p)
    preparation: Prepare
    batch: np.ndarray | None  # (n,)

    @classmethod
    def of(cls, raw: Matrix, transform: Any, batch: Any) -> "Values":
        preparation = Prepare(transform).fit(raw)
        prepared = preparation.transform(raw)
        if batch is None:
            return cls(raw, prepared, preparation, None)
        prepared = RemoveBatches().fit_transform(prepared, batch=batch)
        return cls(raw, prepared, preparation, np.asarray(batch))

    @cached_property
    def mostly_zero(self) -> bool:
        return bool(nonzero_shares(self.raw).mean() < 0.5)


@dataclass(frozen=True)
class Working:
    values: Values
    #: Every row (n,), in the order by content.
    order: Ints
    #: Only for a long table.
    sketch: Sketch | None
    outliers: Mask  # (n,)
    #: For each row (n,), the one that stands for its near duplicates; itself if it has none.
    originals: Ints
    #: The rows (m,) that are clustered, the columns (q,) that vary among them, and their values.
    rows: Ints
    columns: Ints
    X: Floats

    @classmethod
    def of(
        cls, values: Values, fewest: int, set_aside: bool, rng: np.random.Generator, n_jobs: int
    ) -> "Working":
        """Strays are kept in where too few samples would be left for `fewest` clusters."""
        order, columns = content_order(values.raw)
        sketch = None
        if len(order) > MOST_ROWS:
            sketch = Sketch.of(values.prepared, order, columns, values.mostly_zero, rng, n_jobs)
        rows = sketch.landmarks if sketch else order
        # Only the sparse route looks beyond the most variable features, and it is closed to these.
        columns = sketch.columns if sketch and values.mostly_zero else columns
        X = block(values.prepared, rows, columns)
        X /= np.ptp(X, axis=0).max() or 1  # Single precision is used later, and must not overflow.
        strays = find_strays(X) if set_aside else Strays.none(len(X))
        outliers, originals = np.zeros(len(order), dtype=bool), np.arange(len(order))
        if sketch and set_aside:
            outliers = far_out(sketch.isolation())
            strays = replace(strays, outliers=outliers[rows])
        if count_distinct_rows(X[strays.ordinary], fewest + 1) <= fewest:
            strays = Strays.none(len(X))
        outliers[rows], originals[rows] = strays.outliers, rows[strays.originals]
        X = tamed(X[strays.ordinary])
        varying = np.ptp(X, axis=0) > 0
        found = rows[strays.ordinary], columns[varying], X[:, varying]
        return cls(values, order, sketch, outliers, originals, *found)

    @cached_property
    def neighbours(self) -> Ints | None:
        """In a long table, each row's nearest (n, k) among `rows`."""
        return self.sketch.neighbours(self.rows) if self.sketch else None

    def whole(self) -> "Working":
        """The same with every row that is not known to be a stray."""
        ordinary = ~self.outliers & (self.originals == np.arange(len(self.order)))
        rows = self.order[ordinary[self.order]]
        X = tamed(block(self.values.prepared, rows, self.columns))
        return replace(self, sketch=None, rows=rows, X=X)

    def for_testing(self, most: int, rng: np.random.Generator) -> tuple[Floats, str]:
        """The rows (t, q), or `most` of a long table's, and what a null drawn from them will keep."""
        some, values = slice(most if self.sketch else None), self.values
        null = "one population with the same correlations, skew and tails"
        if not isinstance(step := values.preparation.step_, Counts | Standardize):
            return self.X[some], null
        raw = block(values.raw, self.rows[some], self.columns)
        if isinstance(step, Counts):
            X = Counts().fit_transform(_thinned(np.rint(step.counts(raw)), rng))
            null += ", with all samples thinned to one depth"
        elif (skewed := _skewed_amounts(raw)).any():
            X = Standardize().fit_transform(np.log(raw, out=raw, where=skewed))
            null += ", with the skewed columns on a log scale"
        else:
            return self.X[some], null
        if values.batch is not None:
            X = RemoveBatches().fit_transform(X, batch=values.batch[self.rows[some]])
        return tamed(X), null


def _thinned(counts: Floats, rng: np.random.Generator) -> Floats:
    """Counts (n, p) at one depth, in place.

    Depth shapes the noise of counts in ways that no transform undoes. Thinning does undo them, since
    a thinned count is what a shallower run would have given.
    """
    totals = np.maximum(counts.sum(axis=1), 1)
    shares = np.minimum(np.quantile(totals, _SHALLOW) / totals, 1)
    cells = counts.nonzero()
    counts[cells] = rng.binomial(counts[cells].astype(np.int64), shares[cells[0]])
    return counts


def _skewed_amounts(X: Floats) -> Mask:
    """The positive columns (p,) with a long upper tail. Among few columns, each tail looks like a group."""
    return (X.min(axis=0) > 0) & (np.mean(Standardize().fit_transform(X) ** 3, axis=0) > 1)
