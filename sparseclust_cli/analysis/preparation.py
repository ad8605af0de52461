"""From a table as it was read to the values that are clustered, and the words for what was done."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from sparseclust_cli.analysis.design import Covariate, Design
from sparseclust_cli.analysis.options import Request
from sparseclust_cli.analysis.samples import SampleCheck
from sparseclust_cli.common.errors import count, listing
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.matrices import Matrix, block
from sparseclust_cli.numerics.samples import standard_deviations
from sparseclust_cli.preprocessing.kinds import AMOUNTS, few_valued
from sparseclust_cli.preprocessing.prepared import PreparedTable
from sparseclust_cli.preprocessing.transforms import Prepare


@dataclass(frozen=True)
class Prepared:
    #: The features, by which the clusters are described.
    table: PreparedTable
    #: What the method is given: the same, or an embedding.
    clustered: PreparedTable
    #: What the test is given: the same again, unless the method takes its values untransformed.
    tested: PreparedTable
    design: Design
    covariates: list[Covariate]
    #: What was done, as sentences.
    notes: list[str]
    cautions: list[str]

    @property
    def X(self) -> Matrix:
        return self.table.X

    @property
    def steps(self) -> list[Prepare]:
        return self.table.steps


def prepare(table: Table, check: SampleCheck, request: Request, design: Design) -> Prepared:
    """Transform the values, then remove the effects of any batches and covariates."""
    covariates = [Covariate.of(table, name) for name in design.adjust]
    cautions = [*check.cautions, *_untransformed(table, check, request)]
    regressors = encode_covariates(covariates, table, cautions)
    subjects = design.subjects(table)
    if regressors is not None:
        regressors = np.where(np.isnan(regressors), np.nanmean(regressors, axis=0), regressors)

    codes = None
    if table.is_mixed and not request.categorical and not request.named_transform:
        codes = few_valued(block(table.X)) | np.isin(table.features, list(table.levels))

    def prepared(X: Matrix, *transforms: str) -> PreparedTable:
        cells = {"filled": table.filled, "codes": codes} if X is table.X else {}
        return PreparedTable.of(
            X, transforms, batch=table.batch, covariates=regressors, subjects=subjects, **cells
        )

    features = clustered = tested = prepared(table.X, *request.transforms)
    if (coordinates := design.coordinates(table)) is not None:
        clustered = tested = replace(prepared(coordinates, "none"), are_coordinates=True)
    elif not request.prepares and request.keeps_scale:
        tested = prepared(table.X, "standardize" if request.categorical else "auto")
    notes = list(_notes(features, design, covariates, request.takes_categories))
    return Prepared(features, clustered, tested, design, covariates, notes, cautions)


def encode_covariates(
    covariates: list[Covariate], table: Table, cautions: list[str]
) -> Floats | None:
    """Their columns (n, c) in a regression, with NaN and a caution where a value is not known."""
    parts = [covariate.encode(table) for covariate in covariates]
    for covariate, part in zip(covariates, parts):
        if (unknown := np.isnan(part[:, 0])).any():
            cautions.append(
                f"No effect of '{covariate.name}' was removed from {count(int(unknown.sum()), 'sample')} "
                f"whose value is missing or unknown: {listing(compress(table.samples, unknown))}."
            )
    return np.hstack(parts) if parts else None


def _notes(
    table: PreparedTable, design: Design, covariates: list[Covariate], by_types: bool
) -> Iterator[str]:
    if table.codes is not None and by_types:
        yield (
            f"The table mixes types, so {count(int(table.codes.sum()), 'column')} with few values were "
            f"taken as categories, and the other {int((~table.codes).sum()):,} as measurements."
        )
    else:
        yield from (step.description_ for step in table.steps if step.kind != "none")
    if table.adjustment and len(table.adjustment.batches):
        yield f"The shift of each batch ({listing(table.adjustment.batches)}) was removed from each feature."
    for covariate in covariates:
        kind = f"a category with {len(covariate.levels)} levels" if covariate.levels else "a number"
        yield f"The effect of '{covariate.name}', taken as {kind}, was regressed out of each feature."
    if table.subjects is not None:
        yield (
            f"The samples come from {count(int(table.subjects.max()) + 1, 'subject')} ('{design.subject}'), "
            "whose repeats do not count as independent evidence."
        )
    if design.embedding:
        yield f"The samples were clustered on '{design.embedding}', and the features only describe them."


def _untransformed(table: Table, check: SampleCheck, request: Request) -> Iterator[str]:
    """What looks wrong about values that a method gets as they are."""
    X = table.X
    if table.is_mixed and not request.categorical and not request.takes_categories:
        if table.filled is not None:
            yield f"{request.method} needs every value, so {table.filled.nnz:,} gaps got typical ones."
        if table.levels:
            yield f"{request.method} takes levels as numbers, in alphabetical order; see --method latent_class."
    if request.categorical:
        if np.median((np.diff(np.sort(X, axis=0), axis=0) > 0).mean(axis=0)) > 0.5:
            yield "Most values are distinct, yet each is a level; see --param dissimilarity=euclidean."
        if unordered := [name for name, levels in table.levels.items() if len(levels) > 2]:
            yield (
                "The clustering takes levels as unordered, but the markers and figures number them "
                f"alphabetically, so 'high' and 'low' refer to that order in: {listing(unordered)}."
            )
    elif request.keeps_scale and check.kind.transform in AMOUNTS:
        yield f"The values look like {check.kind.reason}, and are not transformed; see --transform auto."
    elif request.transforms == ("none",) and not request.prepares and not request.scales_columns:
        spreads = standard_deviations(X)
        if spreads.max() > 100 * np.median(spreads):
            yield "Some columns vary over 100 times more than most, and may dominate; see --standardize."
