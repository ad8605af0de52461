"""From a table as it was read to the values that are clustered."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sparseclust_cli.analysis.request import Request
from sparseclust_cli.common.errors import listing
from sparseclust_cli.data.reading.table import Table
from sparseclust_cli.numerics.matrices import Matrix
from sparseclust_cli.numerics.samples import standard_deviations
from sparseclust_cli.preprocessing.batches import RemoveBatches
from sparseclust_cli.preprocessing.kinds import recognise
from sparseclust_cli.preprocessing.transforms import Prepare


@dataclass(frozen=True)
class Prepared:
    X: Matrix  # (n, p)
    steps: list[Prepare]
    batches: RemoveBatches | None
    #: What was done, as sentences.
    notes: list[str]
    cautions: list[str]


def prepare(table: Table, request: Request) -> Prepared:
    """Transform the values, then remove the shifts between any batches."""
    X, steps = table.X, [Prepare(name) for name in request.transforms]  # type: ignore[arg-type]
    for step in steps:
        X = step.fit_transform(X)
    notes = [step.description_ for step in steps if step.kind != "none"]
    batches = None
    if table.batch is not None:
        batches = RemoveBatches().fit(X, batch=table.batch)
        X = batches.transform(X, table.batch)
        names = listing(batches.batches_)
        notes.append(
            f"Each feature was centred within each batch ({names}), to remove their shifts."
        )
    return Prepared(X, steps, batches, notes, list(_cautions(table, request)))


def _cautions(table: Table, request: Request) -> Iterator[str]:
    """What looks wrong about values that a method gets as they are."""
    X = table.X
    if request.categorical:
        if np.median((np.diff(np.sort(X, axis=0), axis=0) > 0).mean(axis=0)) > 0.5:
            yield "Most values are distinct, yet each is a level; see --param dissimilarity=euclidean."
        if unordered := [name for name, levels in table.levels.items() if len(levels) > 2]:
            yield (
                "The clustering takes levels as unordered, but the markers and figures number them "
                f"alphabetically, so 'high' and 'low' refer to that order in: {listing(unordered)}."
            )
        return
    if request.transforms[0] not in ("none", "standardize"):
        return
    kind = recognise(X)
    if kind.transform in ("counts", "tpm", "intensities"):
        yield f"The values look like {kind.reason}, and are not transformed; see --transform auto."
    elif request.transforms == ("none",) and not request.prepares:
        spreads = standard_deviations(X)
        scales_itself = getattr(request.estimator, "standardize", False)
        if not scales_itself and spreads.max() > 100 * np.median(spreads):
            yield "Some columns vary over 100 times more than most, and may dominate; see --standardize."
