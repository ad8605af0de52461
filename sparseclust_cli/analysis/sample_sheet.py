"""The columns that describe the samples: as text, as subjects, and as covariates to regress out."""

from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError, count, listing, unknown
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Floats, Ints


def sheet_column(table: Table, name: str, asked_by: str) -> pd.Series:
    """What the file or its sample sheet says about each sample, under the heading that an option names."""
    if table.annotations is None:
        raise InputError(
            f"{option(asked_by)}: there is no column '{name}'; give a sample sheet with {option('samples')}"
        )
    if name not in table.annotations:
        raise InputError(
            f"{option(asked_by)}: {unknown('column', name, table.annotations.columns)}"
        )
    return table.annotations[name]


def is_numeric(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)


def as_text(column: pd.Series) -> np.ndarray:
    """Values (n,) as a user would type them, with "" where one is unknown."""
    if is_numeric(column):
        column = column.map("{:.15g}".format, na_action="ignore")
    return np.asarray(column.astype("string").fillna("").to_numpy(str))


def subject_numbers(table: Table, name: str) -> Ints:
    """A number for each sample's subject (n,). A sample without one is its own."""
    subjects = as_text(sheet_column(table, name, "subject"))
    numbers = np.unique(subjects, return_inverse=True)[1]
    return np.where(subjects == "", len(numbers) + np.arange(len(numbers)), numbers)


@dataclass(frozen=True)
class Covariate:
    name: str
    #: The values of a categorical covariate, each of which has its own effect; empty for a number.
    levels: list[str]

    @classmethod
    def of(cls, table: Table, name: str) -> "Covariate":
        column = sheet_column(table, name, "adjust")
        levels = [] if is_numeric(column) else sorted(set(as_text(column).tolist()) - {""})
        if (len(levels) or column.nunique()) < 2:
            raise InputError(
                f"{option('adjust')}: '{name}' does not vary, so it has no effect to remove"
            )
        if len(levels) > len(column) / 2:
            raise InputError(
                f"{option('adjust')}: '{name}' is text with {len(levels):,} different values, so removing it "
                "would leave next to nothing. If it is a number, mend the cells that are not"
            )
        return cls(name, levels)

    def encode(self, table: Table) -> Floats:
        """Its columns (n, c) in a regression. NaN for a sample whose value is missing, or new."""
        column = sheet_column(table, self.name, "adjust")
        if not self.levels:
            numbers = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
            return np.where(np.isfinite(numbers), numbers, np.nan)[:, None]
        indicators = as_text(column)[:, None] == np.array(self.levels)
        return np.where(indicators.any(axis=1, keepdims=True), indicators, np.nan)


def encode_covariates(
    covariates: list[Covariate], table: Table, cautions: list[str]
) -> Floats | None:
    """The covariates' columns (n, c) in a regression, with NaN and a caution where a value is not known."""
    parts = [covariate.encode(table) for covariate in covariates]
    for covariate, part in zip(covariates, parts):
        if (unknown := np.isnan(part[:, 0])).any():
            cautions.append(
                f"No effect of '{covariate.name}' was removed from {count(int(unknown.sum()), 'sample')} "
                f"whose value is missing or unknown: {listing(compress(table.samples, unknown))}."
            )
    return np.hstack(parts) if parts else None
