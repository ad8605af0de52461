"""The table, the figure and the sentence for each entry of a config's `thresholds`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import count
from sparseclust_cli.rendering.document import Text
from sparseclust_cli.studies.config.schema import Threshold
from sparseclust_cli.studies.report.exhibits import ShownTable, slug
from sparseclust_cli.studies.report.tables import Cell, pivot
from sparseclust_cli.studies.report.wording import decimals_for, fixed, flat
from sparseclust_cli.studies.results.summary import Results, rows_where
from sparseclust_cli.studies.results.thresholds import THRESHOLD_COLUMNS


@dataclass(frozen=True)
class Thresholds:
    results: Results
    spec: Threshold
    #: Its place in the config, counted from 1.
    index: int
    #: The other factors, then the `THRESHOLD_COLUMNS`.
    rows: pd.DataFrame

    @classmethod
    def all_of(cls, results: Results) -> list["Thresholds"]:
        """Those for which this run has results."""
        entries = enumerate(zip(results.config.thresholds, results.thresholds_by_entry), 1)
        return [cls(results, spec, index, rows) for index, (spec, rows) in entries if len(rows)]

    @property
    def factors(self) -> list[str]:
        """The other factors that vary."""
        others = (name for name in self.rows if name in self.results.factors)
        return [
            name
            for name in others
            if name not in THRESHOLD_COLUMNS and self.rows[name].nunique() > 1
        ]

    @cached_property
    def grid(self) -> tuple[float, float]:
        """The least and the greatest level that was run."""
        where = {**self.spec.where, "metric": [self.spec.metric]}
        levels = rows_where(self.results.cells[self.results.cells["n"] > 0], where)[self.spec.over]
        return float(levels.min()), float(levels.max())

    @property
    def leaves_the_grid(self) -> bool:
        """Whether any estimate, or end of an interval, lies beyond the levels that were run."""
        is_open = np.isinf(self.rows[["lower", "upper"]].to_numpy()).any()
        return bool(is_open or self.rows["estimate"].isna().any())

    @property
    def quantity(self) -> str:
        labels = self.results.labels
        spec = self.spec
        return f"{labels.factor(spec.over)} at which {labels.metric(spec.metric)} reaches {spec.target:g}"

    @property
    def naming(self) -> dict[str, Any]:
        spec = self.spec
        title = flat(spec.caption) or self.quantity
        held = {
            factor: levels[0]
            for factor, levels in spec.where.items()
            if len(levels) == 1 and factor in self.results.factors
        }
        if held:
            title = f"{title.rstrip('.')} ({self.results.labels.place(held)})"
        return {"stem": spec.id or f"0-threshold-{self.index}-{slug(spec.metric)}", "title": title}

    def method_note(self) -> str:
        return (
            "Each estimate is where a monotone fit to the means crosses the target, with a 95% "
            "bootstrap interval."
        )

    def caveats(self) -> Iterator[str]:
        n_outside = int(self.rows["estimate"].isna().sum())
        if n_outside:
            low, high = self.grid
            factor = self.results.labels.factor(self.spec.over)
            yield (
                f"The grid of {factor}, from {low:g} to {high:g}, does not bracket {n_outside:,} of "
                f"{count(len(self.rows), 'threshold')}."
            )

    def table(self, with_intervals: bool = True) -> ShownTable:
        notes = [self.method_note()]
        if self.leaves_the_grid:
            notes.append("A sign < or > marks a value that lies beyond the levels that were run.")
        shown = self.rows[[*self.factors, "method", "estimate", "lower", "upper", "status"]]
        if not with_intervals:
            shown = shown.assign(lower=np.nan)
        grid = pivot(
            self.results,
            shown,
            rows=[*self.factors[:-1], "method"],
            columns=self.factors[-1:],
            entries={"": self._entry},
            only_heading="Threshold (95% interval)",
        )
        return ShownTable(**self.naming, notes=notes, grid=grid, numbers=self.rows)

    def _entry(self, cell: Cell) -> Text:
        if math.isnan(cell["estimate"]):
            return self._number(-math.inf if cell["status"] == "below the grid" else math.inf)
        if math.isnan(cell["lower"]):
            return self._number(cell["estimate"])
        ends = ", ".join(self._number(cell[end]) for end in ("lower", "upper"))
        return f"{self._number(cell['estimate'])} ({ends})"

    def _number(self, value: float) -> str:
        low, high = self.grid
        if math.isinf(value):
            return f"<{low:g}" if value < 0 else f">{high:g}"
        return fixed(value, decimals_for(max(abs(low), abs(high))))
