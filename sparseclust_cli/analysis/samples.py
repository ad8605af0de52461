"""The check of the samples, which comes before anything is clustered."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from sparseclust_cli.common.errors import count, listing
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Mask
from sparseclust_cli.preprocessing.kinds import AMOUNTS, Kind, recognise
from sparseclust_cli.preprocessing.missing_codes import disguised_gaps
from sparseclust_cli.preprocessing.quality import Quality

EMPTY = "nearly empty"


@dataclass(frozen=True)
class SampleCheck:
    #: Every sample's name (N,), and whether it is clustered.
    names: list[str]
    kept: Mask
    #: What the raw values look like.
    kind: Kind
    #: Of the samples that are clustered.
    quality: Quality
    cautions: list[str]


def check_samples(table: Table, transform: str | None) -> tuple[Table, SampleCheck]:
    """The table without its nearly empty samples, and what was found.

    `transform` overrules what the values look like.
    """
    kind = Kind("standardize", "numbers and categories") if table.is_mixed else recognise(table.X)
    kind = kind._replace(transform=transform) if transform else kind
    quality = Quality.of(table.X, table.filled, kind.transform in AMOUNTS)
    names = table.samples
    kept = ~quality.empty
    cautions = []
    if kept.sum() < 2:
        kept[:] = True
    if not kept.all():
        cautions.append(
            f"Set aside {count(int((~kept).sum()), 'sample')} as {EMPTY}, with few features detected: "
            f"{listing(compress(names, ~kept))}. Such a sample has no cluster in labels.csv."
        )
        table = take_samples(table, kept)
        quality = quality.among(kept)
    for value, columns in disguised_gaps(table.X).items():
        where = "" if columns is None else f" in {listing(table.features[j] for j in columns)}"
        cautions.append(
            f"The value {value:g} lies apart from all others{where}, and looks like a code for a "
            f"missing value. If it is, pass --missing-code={value:g}, with --missing "
            + ("lowest if it means too little to measure." if value == 0 else "impute.")
        )
    return table, SampleCheck(names, kept, kind, quality, cautions)


def take_samples(table: Table, kept: Mask) -> Table:
    """The table with only these samples (n,). Every feature stays, even if it no longer varies."""

    def some(values: Any) -> Any:
        return None if values is None else values[kept]

    return replace(
        table,
        samples=list(compress(table.samples, kept)),
        embeddings={name: points[kept] for name, points in table.embeddings.items()},
        X=table.X[np.flatnonzero(kept)],
        filled=some(table.filled),
        truth=some(table.truth),
        batch=some(table.batch),
        annotations=some(table.annotations),
    )
