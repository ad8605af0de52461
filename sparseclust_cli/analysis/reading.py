"""Get a table from wherever the user has it, and select the samples to analyse."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.analysis.sample_sheet import as_text, is_numeric, sheet_column
from sparseclust_cli.common.errors import InputError, count, listing, unknown
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.table import Table, files_within, read_table, table_from
from sparseclust_cli.numerics.arrays import Mask
from sparseclust_cli.rendering.spreadsheet import as_cell

#: "COLUMN=VALUE", several of those, or a mapping from a column to a value or a list of values.
Subset = str | Sequence[str] | Mapping[str, Any] | None


def read_any(data: Any, **options: Any) -> Table:
    """Read a path, an array, a sparse matrix, a DataFrame or an AnnData."""
    return read_table(Path(data), **options) if is_path(data) else table_from(data, **options)


def is_path(data: Any) -> bool:
    return isinstance(data, str | PathLike)


def input_files(data: Any, options: Mapping[str, Any]) -> list[Path]:
    """Every path that reading might open: a sheet is looked for here, and beside the data."""
    keys = ("truth", "samples", "batch", "features")
    named = [Path(options[key]) for key in keys if is_path(options.get(key))]
    if not is_path(data):
        return named
    source = Path(data)
    folder = source if source.is_dir() else source.parent
    return [source, *files_within(source), *named, *(folder / path for path in named)]


@dataclass(frozen=True)
class Within:
    """Some clusters of an earlier fit."""

    folder: Path
    clusters: list[str]

    @classmethod
    def of(cls, given: str) -> "Within":
        if not (parts := re.fullmatch(r"(.+):\s*(\d+(?:\s*,\s*\d+)*)\s*", str(given), re.DOTALL)):
            raise InputError(
                f"{option('within')} takes DIR:CLUSTER, such as found:2, not '{given}'"
            )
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
                f"{option('within')}: the table lacks {len(absent):,} of the {count(len(wanted), 'sample')} of "
                f"{self}: {listing(absent)}. Give the same file and reading options as for that fit"
            )
        times = Counter(names) | Counter(samples)
        if repeated := sorted(name for name in wanted if times[name] > 1):
            raise InputError(
                f"{option('within')}: the samples are not those of {self.source[0]} in the same order, and cannot "
                f"be matched by name, since some names repeat: {listing(repeated)}"
            )
        return np.array([name in wanted for name in samples])

    def _read(self) -> tuple[list[str], list[str]]:
        path, column = self.source
        try:
            frame = pd.read_csv(path, usecols=["sample", column], dtype=str, keep_default_na=False)
        except OSError as error:
            raise InputError(
                f"{option('within')}: {path}: {error.strerror}; give a fit's folder"
            ) from None
        except ValueError:
            raise InputError(
                f"{option('within')}: {path} has no columns 'sample' and '{column}'"
            ) from None
        present = _in_order(set(frame[column]) - {""})
        if absent := [cluster for cluster in self.clusters if cluster not in present]:
            raise InputError(
                f"{option('within')}: {path} has no cluster {absent[0]}; choose from {listing(present, 40)}"
            )
        return frame["sample"].tolist(), frame[column].tolist()

    def __str__(self) -> str:
        return f"cluster {' or '.join(self.clusters)} in {self.folder.as_posix()}"


@dataclass(frozen=True)
class Selection:
    """Part of a table's samples, to be analysed as if the others had never been there.

    A sample must meet every condition, and may have any of the values given for one column.
    """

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
                        f"{option('subset')} takes COLUMN=VALUE, such as tissue=liver, not '{condition}'"
                    )
                values.setdefault(column.strip(), []).append(value.strip())
        return cls(values, None if within is None else Within.of(within))

    @property
    def files(self) -> list[Path]:
        return [self.within.source[0]] if self.within else []

    def apply(self, table: Table) -> Table:
        """The table with only the chosen samples, and the features that vary among them."""
        masks = [_has_value(table, name, values) for name, values in self.values.items()]
        if self.within:
            masks.append(self.within.members(table.samples))
        if not masks:
            return table
        kept = np.all(masks, axis=0)
        if kept.sum() < 2:
            raise InputError(
                f"keeping the samples {self} leaves {int(kept.sum())}, and clustering needs more"
            )
        part = table.take_samples(kept).imputed_again().without_constant_features()
        note = f"Of the {len(kept):,} samples, only the {int(kept.sum()):,} {self} are analysed."
        if n_lost := len(table.features) - len(part.features):
            note += f" Set aside {count(n_lost, 'feature')} without variation among them."
        return replace(part, notes=[*part.notes, note])

    def __str__(self) -> str:
        """Words that follow "the samples"; none if all are kept."""
        conditions = [f"with {name} = {' or '.join(v)}" for name, v in self.values.items()]
        if self.within:
            conditions.insert(0, f"of {self.within}")
        return " and ".join(conditions)


def _has_value(table: Table, name: str, values: list[str]) -> Mask:
    column = sheet_column(table, name, "subset")
    cells = as_text(column)
    spelled = values
    if is_numeric(column):  # 2.0 is 2.
        spelled = as_text(pd.to_numeric(pd.Series(values), errors="coerce")).tolist()
    for value, spelling in zip(values, spelled):
        if spelling not in cells or (value and not spelling):
            present = _in_order(set(cells.tolist()) - {""})
            raise InputError(f"{option('subset')} {name}: {unknown('value', value, present)}")
    return np.isin(cells, spelled)


def _in_order(texts: set[str]) -> list[str]:
    """Words alphabetically, and then whole numbers by their size."""
    return sorted(texts, key=lambda text: (len(text) if text.isdecimal() else 0, text))
