"""Measures of each sample's quality, to set beside the clusters."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.matrices import row_totals
from sparseclust_cli.preprocessing.quality import Quality

_MITOCHONDRIAL = re.compile(r"mt[-.:_]\w", re.IGNORECASE)


@dataclass(frozen=True)
class Measure:
    kind: Literal["depth", "detected", "missing", "mitochondrial"]
    name: str
    values: Floats  # (n,)

    @property
    def is_share(self) -> bool:
        return self.kind in ("missing", "mitochondrial")

    def medians(self, labels: Ints) -> Floats:
        """Its median in each cluster (K,)."""
        return np.array([np.median(self.values[labels == k]) for k in range(labels.max() + 1)])


def quality_measures(table: Table, quality: Quality) -> list[Measure]:
    """The measures that the table has, and that differ between its samples."""
    found = []
    if quality.totals is not None:
        found.append(Measure("depth", "row totals", quality.totals))
        found.append(Measure("detected", "features detected", quality.detected * table.X.shape[1]))
        names = table.symbols or table.features
        if columns := [j for j, name in enumerate(names) if _MITOCHONDRIAL.match(name)]:
            shares = row_totals(table.X[:, columns]) / np.maximum(row_totals(table.X), 1e-300)
            found.append(Measure("mitochondrial", "mitochondrial share", shares))
    found.append(Measure("missing", "share of values missing", quality.missing))
    # Totals that were made equal differ only by rounding.
    return [m for m in found if np.ptp(m.values) > 1e-3 * m.values.max()]
