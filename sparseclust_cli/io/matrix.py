"""What every format is read into: values, samples by features, with whatever names them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.memory import require_memory
from sparseclust_cli.common.spelling import option
from sparseclust_cli.numerics.arrays import Floats, Mask

#: A numpy array, or a `scipy.sparse.csr_array`.
Values = Any
#: No study has more samples or features; 10x lists under 7 million barcodes.
_LONGEST_SIDE = 50_000_000
#: The largest embeddings, of language models, have about this many. A wider one is a second assay.
MOST_COORDINATES = 4096


@dataclass
class Matrix:
    values: Values  # (n, p), NaN where unusable
    format: str
    #: None where the file gives no names.
    samples: list[str] | None = None
    features: list[str] | None = None
    #: Other names of the samples, by which a sample sheet may know them.
    aliases: list[list[str]] = field(default_factory=list)
    #: Other names of the features, which can tell repeated ones apart.
    identifiers: list[list[str]] = field(default_factory=list)
    #: What the file says about the samples: a column of n values for each heading.
    annotations: dict[str, Any] = field(default_factory=dict)
    #: What it says about the features, likewise.
    about_features: dict[str, Any] = field(default_factory=dict)
    #: Coordinates (n, d) that the file holds for its samples, such as a UMAP.
    embeddings: dict[str, Floats] = field(default_factory=dict)
    #: The heading that `truth` or `batch` stands for, where the option gave a column of the table.
    roles: dict[str, str] = field(default_factory=dict)
    #: Why a feature is not to be used, by its position.
    aside: dict[int, str] = field(default_factory=dict)
    #: Columns of the file that are not among the features at all, each with the reason.
    left_out: list[tuple[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: Says where an unusable cell is in the file, and what is wrong with it.
    complaint: Callable[[int, int], str] | None = None
    #: The cells (n, p) that hold text where a number belongs, if there are any.
    text_cells: Mask | None = None
    zeros_are_missing: bool = False
    #: The features are genes or the like, so however few they are, the table is not a clinical one.
    is_assay: bool = False
    #: What the format suggests for its gaps, as `ReadOptions.missing` does.
    missing: str | None = None
    #: Whether what `ReadOptions.ignore` names has already been set aside.
    has_ignored: bool = False
    #: What a notice calls one of `features`. In a plain table not every column is a feature.
    feature_noun: str = "feature"
    #: The values are the caller's own, and must not be changed.
    borrowed: bool = False
    #: For a feature that was text, by its position: the text that each of 0, 1, ... stands for.
    levels: dict[int, list[str]] = field(default_factory=dict)

    @property
    def in_use(self) -> Mask:
        used = np.ones(self.values.shape[1], dtype=bool)
        used[list(self.aside)] = False
        return used

    def warn(self, sentence: str) -> None:
        self.notes.append(sentence)
        self.warnings.append(sentence)

    def oriented(self, transpose: bool | None, features_in_rows: bool) -> "Matrix":
        """Turned over if the user contradicts the format, which stores `features_in_rows` or not."""
        self.is_assay |= features_in_rows
        if transpose is None or transpose == features_in_rows:
            return self
        turned = Matrix(self.values.T, self.format, self.features, self.samples, notes=self.notes)
        turned.borrowed = self.borrowed
        turned.warnings = self.warnings
        if self.samples or self.features:
            turned.warn(against_the_format(self.format, transpose))
        return turned


def against_the_format(format: str, transpose: bool) -> str:
    given = option("transpose", transpose)
    return f"Because of {given}, what the {format} format calls features are clustered as samples."


def require_room(shape: Sequence[int], n_stored: int | None = None, item_bytes: int = 8) -> None:
    """Refuse a declared size before memory is taken. `n_stored` is for a sparse matrix."""
    sides = [int(side) for side in shape]
    size = " by ".join(f"{side:,}" for side in sides)
    if not all(0 <= side <= _LONGEST_SIDE for side in sides):
        raise InputError(f"it declares a size of {size}, which cannot be right")
    n_values = math.prod(sides) if n_stored is None else int(n_stored)
    name_bytes = 200 * sum(sides)
    require_memory(
        n_values * item_bytes + name_bytes, f"a matrix of {size}", "cluster a part of it"
    )


def coordinates(entries: Mapping[Any, Any]) -> dict[str, Floats]:
    """The entries that could be embeddings: dense tables of numbers."""
    arrays = {str(name): np.asarray(held) for name, held in entries.items()}
    return {
        name: held.astype(np.float64)
        for name, held in arrays.items()
        if held.ndim == 2 and held.dtype.kind in "fiu" and 0 < held.shape[1] <= MOST_COORDINATES
    }


def as_text(column: Any) -> list[str]:
    """Values as a person would write them; empty where one is missing."""
    series = pd.Series(column)
    return [
        "" if absent else _written(value)
        for value, absent in zip(series.tolist(), series.isna().tolist())
    ]


def _written(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bytes):
        return value.decode(errors="replace").strip()
    if isinstance(value, float | np.floating):
        return str(value).removesuffix(".0")
    return str(value).strip()


def require_real(values: Values) -> None:
    if values.ndim != 2 or values.dtype.kind not in "biuf":
        raise InputError(
            f"it holds {values.dtype} of shape {values.shape}, not a table of real numbers"
        )
