"""The one way to prepare a table: transform it, check its samples, and remove nuisance effects."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sparseclust_cli.io.mixed import mixes_types
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask
from sparseclust_cli.numerics.matrices import Matrix, block, nonzero_shares
from sparseclust_cli.preprocessing.adjustment import Adjustment
from sparseclust_cli.preprocessing.kinds import AMOUNTS, Kind, few_valued
from sparseclust_cli.preprocessing.quality import Quality
from sparseclust_cli.preprocessing.transforms import Prepare


@dataclass(frozen=True)
class PreparedTable:
    """A matrix before and after its preparation, without names."""

    raw: Matrix  # (n, p)
    #: The values to cluster (n, p). A sparse table with effects removed is `Shifted`.
    X: Matrix
    steps: list[Prepare]
    quality: Quality
    #: The cells (n, p) that hold no measurement, as a sparse mask.
    filled: Matrix | None = None
    adjustment: Adjustment | None = None
    #: Samples (n,) with one number are repeats of one subject.
    subjects: Ints | None = None
    #: In a table that mixes numbers and categories, the columns (p,) that hold levels.
    codes: Mask | None = None
    #: The columns are the axes of an embedding, whose variances matter though they are uncorrelated.
    are_coordinates: bool = False

    @classmethod
    def of(
        cls,
        raw: Matrix,
        transforms: Sequence[Any] = ("auto",),
        *,
        filled: Matrix | None = None,
        batch: Any = None,
        covariates: Floats | None = None,
        subjects: Any = None,
        codes: Mask | None = None,
        kind: Kind | None = None,
        quality: Quality | None = None,
    ) -> "PreparedTable":
        """Prepare raw values (n, p).

        `batch` and `subjects` (n,) are names, and `covariates` (n, c) are numbers. `kind` and
        `quality` are what the caller has already found out about these values, if anything.
        """
        if codes is not None:  # Codes can look like counts, and no depth scales a patient.
            transforms = ["standardize" if name == "auto" else name for name in transforms]
        X = raw
        steps = [Prepare(name) for name in transforms]
        for step in steps:
            if kind and step is steps[0]:
                step.fit_recognised(X, kind)
            else:
                step.fit(X)
            X = step.apply(X)
        are_amounts = steps[0].name_ in AMOUNTS
        if quality is None or quality.is_of_amounts != are_amounts:
            quality = Quality.of(raw, filled, are_amounts)
        adjustment = None
        if batch is not None or covariates is not None:
            adjustment = Adjustment.fit(X, batch, covariates, ~quality.empty)
            if codes is not None:  # A level is what it is, in any batch.
                adjustment.shifts[:, codes] = 0
            X = adjustment.apply(X, adjustment.design)
        numbers = None if subjects is None else np.unique(subjects, return_inverse=True)[1]
        return cls(
            raw=raw,
            X=X,
            steps=steps,
            quality=quality,
            filled=filled,
            adjustment=adjustment,
            subjects=numbers,
            codes=codes,
        )

    def measured(self, rows: Ints | slice = slice(None), columns: Ints | None = None) -> Floats:
        """Some of the prepared values, with NaN for those that were filled in."""
        X = block(self.X, rows, columns)
        return X if self.filled is None else np.where(block(self.filled, rows, columns), np.nan, X)

    @cached_property
    def mostly_zero(self) -> bool:
        """Whether most raw values are zero, as in single cells and microbiomes."""
        return bool(nonzero_shares(self.raw).mean() < 0.5)


def codes_in(raw: Matrix) -> Mask | None:
    """The columns (p,) that hold levels, if like a clinical table it mixes those with measurements."""
    return few_valued(block(raw)) if mixes_types(raw, np.ones(raw.shape[1], dtype=bool)) else None
