"""Part of a table's samples, to be analysed as if the others had never been there."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.analysis.design import as_text, is_numeric, sheet_column
from sparseclust_cli.analysis.samples import take_samples
from sparseclust_cli.common.errors import InputError, count, listing, unknown
from sparseclust_cli.io.storage import constant_columns, keep_columns
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Mask
from sparseclust_cli.rendering.spreadsheet import as_cell

#: "COLUMN=VALUE", several of those, or a mapping from a column to a value or a list of values.
Subset = str | Sequence[str] | Mapping[str, Any] | None


@dataclass(frozen=True)
class Within:
    """Some clusters of an earlier fit."""

    folder: Path
    clusters: list[str]

    @classmethod
    def of(cls, given: str) -> "Within":
        if not (parts := re.fullmatch(r"(.+):\s*(\d+(?:\s*,\s*\d+)*)\s*", str(given), re.DOTALL)):
            raise InputError(f"--within takes DIR:CLUSTER, such as found:2, not '{given}'")
        return cls(Path(parts[1]), [str(int(number)) for number in parts[2].split(",")])

    @property
    def source(self) -> tuple[Path, str]:
        """The file of labels and its column. A folder such as found/levels/k4 stands for a level."""
        if self.folder.parent.name == "levels" and re.fullmatch(r"k\d+", self.folder.name):
            return self.folder.parent.with_name("levels.csv"), self.folder.name
        return self.folder / "labels.csv", "cluster"

    def members(self, samples: list[str]) -> Mask:
        """Which of the samples (n,) are in those clusters."""
        names, labels = self._read()
        inside = np.isin(labels, self.clusters)
        samples = [str(as_cell(name)) for name in samples]
        if names == samples:
            return inside
        wanted = set(compress(names, inside))
        if absent := sorted(wanted - set(samples)):
            raise InputError(
                f"--within: the table lacks {len(absent):,} of the {count(len(wanted), 'sample')} of "
                f"{self}: {listing(absent)}. Give the same file and reading options as for that fit"
            )
        times = Counter(names) | Counter(samples)
        if repeated := sorted(name for name in wanted if times[name] > 1):
            raise InputError(
                f"--within: the samples are not those of {self.source[0]} in the same order, and cannot "
                f"be matched by name, since some names repeat: {listing(repeated)}"
            )
        return np.array([name in wanted for name in samples])

    def _read(self) -> tuple[list[str], list[str]]:
        path, column = self.source
        try:
            frame = pd.read_csv(path, usecols=["sample", column], dtype=str, keep_default_na=False)
        except OSError as error:
            raise InputError(f"--within: {path}: {error.strerror}; give a fit's folder") from None
        except ValueError:
            raise InputError(f"--within: {path} has no columns 'sample' and '{column}'") from None
        present = _in_order(set(frame[column]) - {""})
        if absent := [cluster for cluster in self.clusters if cluster not in present]:
            raise InputError(
                f"--within: {path} has no cluster {absent[0]}; choose from {listing(present, 40)}"
            )
        return frame["sample"].tolist(), frame[column].tolist()

    def __str__(self) -> str:
        return f"cluster {' or '.join(self.clusters)} in {self.folder.as_posix()}"


@dataclass(frozen=True)
class Selection:
    """A sample must meet every condition, and may have any of the values given for one column."""

    values: dict[str, list[str]]
    within: Within | None

    @classmethod
    def of(cls, subset: Subset, within: str | None) -> "Selection":
        values: dict[str, list[str]] = {}
        if isinstance(subset, Mapping):
            values = {str(name): list(map(str, np.ravel(given))) for name, given in subset.items()}
        else:
            for condition in [subset] if isinstance(subset, str) else subset or ():
                column, sign, value = str(condition).partition("=")
                if not (sign and column.strip()):
                    raise InputError(
                        f"--subset takes COLUMN=VALUE, such as tissue=liver, not '{condition}'"
                    )
                values.setdefault(column.strip(), []).append(value.strip())
        return cls(values, None if within is None else Within.of(within))

    @property
    def files(self) -> list[Path]:
        return [self.within.source[0]] if self.within else []

    def apply(self, table: Table) -> Table:
        """The table with only the chosen samples, and the features that vary among them."""
        masks = [_has_value(table, name, values) for name, values in self.values.items()]
        masks += [self.within.members(table.samples)] if self.within else []
        if not masks:
            return table
        kept = np.all(masks, axis=0)
        if kept.sum() < 2:
            raise InputError(
                f"keeping the samples {self} leaves {int(kept.sum())}, and clustering needs more"
            )
        part = _without_constants(_refilled(take_samples(table, kept)))
        note = f"Of the {len(kept):,} samples, only the {int(kept.sum()):,} {self} are analysed."
        if n_lost := len(table.features) - len(part.features):
            note += f" Set aside {count(n_lost, 'feature')} without variation among them."
        return replace(part, notes=[*part.notes, note])

    def __str__(self) -> str:
        """Words that follow "the samples"; none if all are kept."""
        conditions = [f"with {name} = {' or '.join(v)}" for name, v in self.values.items()]
        return " and ".join([f"of {self.within}"] * bool(self.within) + conditions)


def _has_value(table: Table, name: str, values: list[str]) -> Mask:
    column = sheet_column(table, name, "--subset")
    cells = as_text(column)
    spelled = values
    if is_numeric(column):  # 2.0 is 2.
        spelled = as_text(pd.to_numeric(pd.Series(values), errors="coerce")).tolist()
    for value, spelling in zip(values, spelled):
        if spelling not in cells or (value and not spelling):
            present = _in_order(set(cells.tolist()) - {""})
            raise InputError(f"--subset {name}: {unknown('value', value, present)}")
    return np.isin(cells, spelled)


def _in_order(texts: set[str]) -> list[str]:
    return sorted(texts, key=lambda text: (len(text) * text.isdecimal(), text))


def _refilled(table: Table) -> Table:
    """A value that is typical of all the samples may lie far outside a part of them, and split it."""
    if table.filled is None or table.fill_values is None or "lowest" in (table.fill_rule or ""):
        return table
    X = table.X
    fills = table.fill_values.copy()
    gaps = table.filled.tocsc()
    if not isinstance(X, np.ndarray):
        X = X.toarray()
    for j in np.flatnonzero(np.diff(gaps.indptr)):
        rows = gaps.indices[gaps.indptr[j] : gaps.indptr[j + 1]]
        if len(known := np.sort(np.delete(X[:, j], rows))):
            levels, times = np.unique(known, return_counts=True)
            by_mode = table.fill_rule == "commonest" or table.features[j] in table.levels
            # The lower median is a value that occurs, so a grade stays a grade.
            fills[j] = levels[times.argmax()] if by_mode else known[(len(known) - 1) // 2]
            X[rows, j] = fills[j]
    return replace(table, X=X, fill_values=fills)


def _without_constants(table: Table) -> Table:
    used = np.ones(len(table.features), dtype=bool)
    constant = constant_columns(table.X, used)
    used[list(constant)] = False
    if not used.any():
        raise InputError("no feature varies among the chosen samples")
    lost = {table.features[j]: value for j, value in constant.items()}
    return replace(
        table,
        X=keep_columns(table.X, used),
        features=list(compress(table.features, used)),
        set_aside=[*table.set_aside, *((name, "constant") for name in lost)],
        constant=table.constant | lost,
        levels={name: levels for name, levels in table.levels.items() if name not in lost},
        feature_sheet=table.feature_sheet[used],
        filled=None if table.filled is None else table.filled[:, np.flatnonzero(used)],
        fill_values=None if table.fill_values is None else table.fill_values[used],
    )
