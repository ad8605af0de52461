"""The first three steps of `fit`: read a table, check its samples, and prepare its values.

They build up one record, which every later step takes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from sparseclust_cli.analysis.method import Method
from sparseclust_cli.analysis.options import FitOptions
from sparseclust_cli.analysis.reading import read_any
from sparseclust_cli.analysis.sample_sheet import Covariate, encode_covariates, subject_numbers
from sparseclust_cli.analysis.statistics.gene_sets import GeneSets
from sparseclust_cli.analysis.statistics.survival import Survival
from sparseclust_cli.common.errors import InputError, count, listing, unknown
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.options import as_list
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Floats, Mask
from sparseclust_cli.numerics.matrices import Matrix, block
from sparseclust_cli.numerics.samples import standard_deviations
from sparseclust_cli.preprocessing.kinds import AMOUNTS, Kind, few_valued, recognise
from sparseclust_cli.preprocessing.missing_codes import suspected_codes
from sparseclust_cli.preprocessing.prepared import PreparedTable
from sparseclust_cli.preprocessing.quality import Quality
from sparseclust_cli.preprocessing.reduction import ReducedTable
from sparseclust_cli.preprocessing.transforms import Prepare

#: Why a sample has no cluster, in labels.csv.
EMPTY = "nearly empty"


@dataclass(frozen=True, kw_only=True, repr=False)
class CheckedData:
    """A table whose samples have been checked."""

    #: The samples that are clustered, with their values as they were read.
    raw: Table
    #: The name (N,) of every sample that was read, and whether it is clustered.
    names: list[str]
    kept: Mask
    #: What the values of all those samples look like.
    kind: Kind
    #: The quality of the samples that are clustered.
    quality: Quality
    cautions: list[str]


@dataclass(frozen=True, kw_only=True, repr=False)
class PreparedData(CheckedData):
    """A checked table, with all that the method, the test and the report need of it."""

    method: Method
    #: The prepared features, by which the clusters are described.
    features: PreparedTable
    #: What the method is given: the features, or an embedding.
    clustered: PreparedTable
    #: What the test is given: the same, unless the method takes its values untransformed.
    tested: PreparedTable
    covariates: list[Covariate]
    gene_sets: GeneSets | None
    survival: Survival | None
    #: What was done to the values, as sentences.
    notes: list[str]

    @cached_property
    def reduced(self) -> ReducedTable:
        """The rows and columns that are tested, and that the default method searches."""
        return self.method.reduce(self.tested)

    @property
    def X(self) -> Matrix:
        """The prepared values (n, p)."""
        return self.features.X

    @property
    def steps(self) -> list[Prepare]:
        """The fitted transforms, in order."""
        return self.features.steps

    @property
    def table(self) -> PreparedTable:
        """What release 0.3 called `features`."""
        return self.features

    @property
    def outcome_notes(self) -> list[str]:
        """How the gene sets and the survival times were matched with the table."""
        return [part.note for part in (self.gene_sets, self.survival) if part]


def read(data: Any, options: FitOptions) -> Table:
    """Read a table in the form that the method takes, and keep the samples that were asked for.

    Parameters
    ----------
    data : path, array, sparse matrix, DataFrame or AnnData
        The table, with samples in rows.
    options : FitOptions
        Its `reading`, `subset` and `within` apply here.

    Returns
    -------
    Table
        The values, with any missing ones imputed, and what is known of the samples and features.
    """
    method = options.chosen_method
    reading = dict(options.reading)
    if not (method.takes_categories or method.categorical):
        reading.setdefault("categories", "annotate")
    reading["annotate"] = [*options.sample_columns, *as_list(reading.get("annotate", ()))]
    reading["categorical"] = method.categorical
    reading["sparse"] = method.takes_sparse
    return options.selection.apply(read_any(data, **reading))


def check_samples(table: Table, options: FitOptions) -> CheckedData:
    """Recognise the kind of values, measure each sample's quality, and set empty samples aside.

    Parameters
    ----------
    table : Table
        From `read`.
    options : FitOptions
        A `transform` that names a kind of values overrules what they look like.

    Returns
    -------
    CheckedData
        The table without its nearly empty samples, and any cautions.
    """
    kind = Kind("standardize", "numbers and categories") if table.is_mixed else recognise(table.X)
    if named := options.chosen_method.named_transform:
        kind = kind._replace(transform=named)
    quality = Quality.of(table.X, table.filled, are_amounts=kind.transform in AMOUNTS)
    names = table.samples
    kept = ~quality.empty
    if kept.sum() < 2:
        kept[:] = True
    cautions = []
    if not kept.all():
        cautions.append(
            f"Set aside {count(int((~kept).sum()), 'sample')} as {EMPTY}, with few features detected: "
            f"{listing(compress(names, ~kept))}. Such a sample has no cluster in labels.csv."
        )
        table = table.take_samples(kept)
        quality = quality.among(kept)
    cautions += _missing_code_cautions(table)
    return CheckedData(
        raw=table, names=names, kept=kept, kind=kind, quality=quality, cautions=cautions
    )


def prepare(checked: CheckedData, options: FitOptions) -> PreparedData:
    """Transform the values, and remove the effects of any batches and covariates.

    Parameters
    ----------
    checked : CheckedData
        From `check_samples`.
    options : FitOptions
        Its `transform`, `standardize`, `adjust`, `subject` and `embedding` apply here. Any
        `gene_sets` and `survival` are matched with the table, so that a mistake in them shows
        before the fit.

    Returns
    -------
    PreparedData
        The same record, with the prepared values as `X` and sentences on them as `notes`.
    """
    table = checked.raw
    method = options.chosen_method
    covariates = [Covariate.of(table, name) for name in options.covariates]
    cautions = [*checked.cautions, *_category_cautions(table, method)]
    cautions += _scale_cautions(checked, method)
    regressors = encode_covariates(covariates, table, cautions)
    if regressors is not None:
        regressors = np.where(np.isnan(regressors), np.nanmean(regressors, axis=0), regressors)
    subjects = None if options.subject is None else subject_numbers(table, options.subject)
    design: dict[str, Any] = {"batch": table.batch, "covariates": regressors, "subjects": subjects}
    known: dict[str, Any] = {
        "filled": table.filled,
        "codes": _category_columns(table, method),
        "quality": checked.quality,
        # Empty samples sway what the values look like, so without them that is judged afresh.
        "kind": checked.kind if checked.kept.all() else None,
    }

    features = PreparedTable.of(table.X, method.transforms, **known, **design)
    clustered = tested = features
    if options.embedding is not None:
        coordinates = PreparedTable.of(_embedding(table, options.embedding), ["none"], **design)
        clustered = tested = replace(coordinates, are_coordinates=True)
    elif method.transform_for_test:
        tested = PreparedTable.of(table.X, [method.transform_for_test], **known, **design)

    sets = options.genes_by_set
    outcome = options.survival_columns
    return PreparedData(
        **vars(replace(checked, cautions=cautions)),
        method=method,
        features=features,
        clustered=clustered,
        tested=tested,
        covariates=covariates,
        gene_sets=None if sets is None else GeneSets.of(sets, table),
        survival=Survival.of(table, outcome, features.subjects) if outcome else None,
        notes=list(_notes(features, covariates, options)),
    )


def _category_columns(table: Table, method: Method) -> Mask | None:
    """In a table of mixed types, the columns (p,) that hold categories."""
    if not table.is_mixed or method.categorical or method.named_transform:
        return None
    return few_valued(block(table.X)) | np.isin(table.features, list(table.levels))


def _embedding(table: Table, wanted: str) -> Floats:
    """The coordinates (n, d) of that name, which may lack the X_ that AnnData puts before it."""
    for name in (wanted, f"X_{wanted}"):
        if name in table.embeddings:
            if not np.isfinite(table.embeddings[name]).all():
                raise InputError(f"{option('embedding')}: '{name}' has missing values")
            return np.asarray(table.embeddings[name], dtype=np.float64)
    raise InputError(f"{option('embedding')}: {unknown('embedding', wanted, table.embeddings)}")


def _notes(table: PreparedTable, covariates: list[Covariate], options: FitOptions) -> Iterator[str]:
    if table.codes is not None and options.chosen_method.takes_categories:
        yield (
            f"The table mixes types, so {count(int(table.codes.sum()), 'column')} with few values were "
            f"taken as categories, and the other {int((~table.codes).sum()):,} as measurements."
        )
    else:
        yield from (step.description_ for step in table.steps if step.kind != "none")
    if table.adjustment and len(table.adjustment.batches):
        batches = listing(table.adjustment.batches)
        yield f"The shift of each batch ({batches}) was removed from each feature."
    for covariate in covariates:
        kind = f"a category with {len(covariate.levels)} levels" if covariate.levels else "a number"
        yield f"The effect of '{covariate.name}', taken as {kind}, was regressed out of each feature."
    if table.subjects is not None:
        subjects = count(int(table.subjects.max()) + 1, "subject")
        yield (
            f"The samples come from {subjects} ('{options.subject}'), "
            "whose repeats do not count as independent evidence."
        )
    if options.embedding:
        yield f"The samples were clustered on '{options.embedding}', and the features only describe them."


def _missing_code_cautions(table: Table) -> Iterator[str]:
    for value, columns in suspected_codes(table.X).items():
        where = "" if columns is None else f" in {listing(table.features[j] for j in columns)}"
        rule = option("missing", "impute")
        if value == 0:
            rule = f"{option('missing', 'lowest')} if it means too little to measure"
        yield (
            f"The value {value:g} lies apart from all others{where}, and looks like a code for a "
            f"missing value. If it is, pass {option('missing_code')}={value:g}, with {rule}."
        )


def _category_cautions(table: Table, method: Method) -> Iterator[str]:
    """What a method loses by taking categories as numbers, or numbers as categories."""
    if method.categorical:
        distinct_shares = (np.diff(np.sort(table.X, axis=0), axis=0) > 0).mean(axis=0)
        if np.median(distinct_shares) > 0.5:
            yield (
                "Most values are distinct, yet each is a level; "
                f"see {option('params')} dissimilarity=euclidean."
            )
        if unordered := [name for name, levels in table.levels.items() if len(levels) > 2]:
            yield (
                "The clustering takes levels as unordered, but the markers and figures number them "
                f"alphabetically, so 'high' and 'low' refer to that order in: {listing(unordered)}."
            )
    elif table.is_mixed and not method.takes_categories:
        if table.filled is not None:
            yield f"{method.name} needs every value, so {table.filled.nnz:,} gaps got typical ones."
        if table.levels:
            yield (
                f"{method.name} takes levels as numbers, in alphabetical order; "
                f"see {option('method', 'latent_class')}."
            )


def _scale_cautions(checked: CheckedData, method: Method) -> Iterator[str]:
    """What looks wrong about values that a method gets as they are."""
    if method.categorical:
        return
    if method.keeps_scale and checked.kind.transform in AMOUNTS:
        yield (
            f"The values look like {checked.kind.reason}, and are not transformed; "
            f"see {option('transform', 'auto')}."
        )
    elif method.transforms == ("none",) and not (method.prepares or method.scales_columns):
        spreads = standard_deviations(checked.raw.X)
        if spreads.max() > 100 * np.median(spreads):
            yield (
                "Some columns vary over 100 times more than most, and may dominate; "
                f"see {option('standardize', True)}."
            )
