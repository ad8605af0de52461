"""The study's design: the columns of the sample sheet that `fit` is told to allow for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError, unknown
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class Design:
    subject: str | None = None
    adjust: tuple[str, ...] = ()
    embedding: str | None = None
    #: The numbers that were declared to stand for a missing value.
    missing_codes: tuple[float, ...] = ()

    @classmethod
    def of(
        cls,
        subject: str | None,
        adjust: str | Sequence[str],
        embedding: str | None,
        missing_code: Any,
    ) -> "Design":
        names = [adjust] if isinstance(adjust, str) else adjust
        return cls(
            subject, tuple(dict.fromkeys(names)), embedding, tuple(np.ravel(missing_code).tolist())
        )

    @property
    def columns(self) -> list[str]:
        return [*self.adjust, *filter(None, [self.subject])]

    def subjects(self, table: Table) -> Ints | None:
        """A number for each sample's subject (n,). A sample without one is its own."""
        if self.subject is None:
            return None
        names = as_text(sheet_column(table, self.subject, "--subject"))
        codes = np.unique(names, return_inverse=True)[1]
        return np.where(names == "", len(codes) + np.arange(len(codes)), codes)

    def coordinates(self, table: Table) -> Floats | None:
        """The embedding (n, d) to cluster on."""
        if self.embedding is None:
            return None
        for name in (self.embedding, f"X_{self.embedding}"):
            if name in table.embeddings:
                if not np.isfinite(table.embeddings[name]).all():
                    raise InputError(f"--embedding: '{name}' has missing values")
                return np.asarray(table.embeddings[name], dtype=np.float64)
        raise InputError(f"--embedding: {unknown('embedding', self.embedding, table.embeddings)}")


@dataclass(frozen=True)
class Covariate:
    name: str
    #: The values of a categorical covariate, each of which has its own effect; empty for a number.
    levels: list[str]

    @classmethod
    def of(cls, table: Table, name: str) -> "Covariate":
        column = sheet_column(table, name, "--adjust")
        levels = [] if is_numeric(column) else sorted(set(as_text(column).tolist()) - {""})
        if (len(levels) or column.nunique()) < 2:
            raise InputError(f"--adjust: '{name}' does not vary, so it has no effect to remove")
        if len(levels) > len(column) / 2:
            raise InputError(
                f"--adjust: '{name}' is text with {len(levels):,} different values, so removing it "
                "would leave next to nothing. If it is a number, mend the cells that are not"
            )
        return cls(name, levels)

    def encode(self, table: Table) -> Floats:
        """Its columns (n, c) in a regression. NaN for a sample whose value is missing, or new."""
        column = sheet_column(table, self.name, "--adjust")
        if not self.levels:
            numbers = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
            return np.where(np.isfinite(numbers), numbers, np.nan)[:, None]
        indicators = as_text(column)[:, None] == np.array(self.levels)
        return np.where(indicators.any(axis=1, keepdims=True), indicators, np.nan)


def sheet_column(table: Table, name: str, flag: str) -> pd.Series:
    """What the file or its sample sheet says about each sample, under that heading."""
    if table.annotations is None:
        raise InputError(f"{flag}: there is no column '{name}'; give a sample sheet with --samples")
    if name not in table.annotations:
        raise InputError(f"{flag}: {unknown('column', name, table.annotations.columns)}")
    return table.annotations[name]


def is_numeric(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)


def as_text(column: pd.Series) -> np.ndarray:
    """Values (n,) as a user would type them, with "" where one is unknown."""
    if is_numeric(column):
        column = column.map("{:.15g}".format, na_action="ignore")
    return np.asarray(column.astype("string").fillna("").to_numpy(str))
