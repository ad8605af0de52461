"""The part of a table on which the search runs: prepared, dense, and in an order of its own."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sparseclust_cli.methods.auto.landmarks import choose_landmarks
from sparseclust_cli.methods.auto.strays import Strays, find_strays
from sparseclust_cli.numerics.arrays import Floats, Ints, count_distinct_rows
from sparseclust_cli.numerics.matrices import Matrix, block, content_order, nonzero_shares
from sparseclust_cli.numerics.samples import tamed
from sparseclust_cli.preprocessing.batches import RemoveBatches
from sparseclust_cli.preprocessing.transforms import Counts, Prepare, TransformName

#: Counts are thinned to the depth that this share of the samples fall short of.
_SHALLOW = 0.1


@dataclass(frozen=True)
class Working:
    raw: Matrix  # (n, p)
    prepared: Matrix  # (n, p)
    preparation: Prepare
    batch: np.ndarray | None  # (n,)
    #: The rows (m,) that were looked at, and which of them are outliers or duplicates.
    landmarks: Ints
    strays: Strays
    #: How many of the landmarks, at the front, are a uniform sample.
    n_uniform: int
    #: The columns (q,) that vary among the ordinary landmarks, and the values (m', q) of those.
    columns: Ints
    X: Floats

    @classmethod
    def of(
        cls,
        raw: Matrix,
        transform: TransformName,
        batch: Any,
        fewest: int,
        set_aside: bool,
        rng: np.random.Generator,
    ) -> "Working":
        """Strays are kept in where too few samples would be left for `fewest` clusters."""
        preparation = Prepare(transform).fit(raw)
        prepared = preparation.transform(raw)
        if batch is not None:
            batch = np.asarray(batch)
            prepared = RemoveBatches().fit_transform(prepared, batch=batch)
        rows, columns = content_order(raw)
        landmarks, n_uniform = choose_landmarks(prepared, rows, rng)
        X = block(prepared, landmarks)[:, columns]
        X /= np.ptp(X, axis=0).max() or 1  # Single precision is used later, and must not overflow.
        strays = find_strays(X) if set_aside else Strays.none(len(X))
        if count_distinct_rows(X[strays.ordinary], fewest + 1) <= fewest:
            strays = Strays.none(len(X))
        X = tamed(X[strays.ordinary])
        varying = np.ptp(X, axis=0) > 0
        found = landmarks, strays, n_uniform, columns[varying], X[:, varying]
        return cls(raw, prepared, preparation, batch, *found)

    @property
    def rows(self) -> Ints:
        """The rows (m',) of the table that are in X."""
        return self.landmarks[self.strays.ordinary]

    @property
    def mostly_zero(self) -> bool:
        return bool(nonzero_shares(self.raw).mean() < 0.5)

    def whole(self) -> "Working":
        """The same with every row that is not known to be a stray."""
        others = content_order(self.raw)[0]
        others = others[~np.isin(others, self.landmarks)]
        n_rows, strays = len(self.landmarks) + len(others), self.strays
        outliers = np.pad(strays.outliers, (0, len(others)))
        strays = Strays(outliers, np.r_[strays.originals, len(self.landmarks) : n_rows])
        landmarks = np.r_[self.landmarks, others]
        X = tamed(block(self.prepared, landmarks[strays.ordinary], self.columns))
        return replace(self, landmarks=landmarks, strays=strays, X=X)

    def for_testing(self, rng: np.random.Generator) -> tuple[Floats, str]:
        """A uniform sample (t, q) of ordinary rows, and what a null drawn from it will keep.

        Depth shapes the noise of counts in ways that no transform undoes. Thinning every sample to
        one depth does undo them, since a thinned count is what a shallower run would have given.
        """
        uniform = self.strays.ordinary[: self.n_uniform].sum()
        null = "one population with the same correlations, and the same skew and tails"
        step = self.preparation.step_
        if not isinstance(step, Counts):
            return self.X[:uniform], null
        rows = self.rows[:uniform]
        counts = np.rint(step.counts(block(self.raw, rows, self.columns))).astype(np.int64)
        totals = np.maximum(counts.sum(axis=1), 1)
        shares = np.minimum(np.quantile(totals, _SHALLOW) / totals, 1)
        cells = counts.nonzero()
        counts[cells] = rng.binomial(counts[cells], shares[cells[0]])
        X = Counts().fit_transform(counts)
        if self.batch is not None:
            X = RemoveBatches().fit_transform(X, batch=self.batch[rows])
        return tamed(X), f"{null}, with all samples thinned to one depth"
