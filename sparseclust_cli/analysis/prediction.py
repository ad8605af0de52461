"""Place new samples with a saved model: match their features, prepare them alike, and classify."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.analysis.model import SavedModel, encode, level_names
from sparseclust_cli.analysis.reading import read_any
from sparseclust_cli.analysis.sample_sheet import encode_covariates
from sparseclust_cli.common.errors import InputError, count, listing
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, batches
from sparseclust_cli.numerics.matching import rand_indices
from sparseclust_cli.numerics.matrices import Matrix, block, stored_values
from sparseclust_cli.preprocessing.kinds import AMOUNTS, recognise

MAX_MISSING = 0.25
#: A new batch needs so many samples for its own mean to show its shift.
_LEAST_BATCH = 5
_VERSION = re.compile(r"(ENS[A-Z]*\d+)\.\d+", re.IGNORECASE)
_SAME_SCALE = "Give the values on the scale of the first table, before any transform by `fit`."


@dataclass(frozen=True)
class Prediction:
    """Where `predict` placed new samples.

    Attributes
    ----------
    labels : DataFrame
        A row for each `sample`, with its `cluster`, whether it is an `outlier` that resembles no
        cluster, and its `distance`, which is above 1 for an outlier.
    notes : list of str
        What was read, matched and found, as sentences.
    cautions : list of str
        The reasons to doubt the labels.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import analyse, predict
    >>> X = np.random.default_rng(0).normal(size=(30, 3))
    >>> model = analyse(X, 2, method="kmeans", resamples=0).model
    >>> predict(model, X).notes[1]
    'All 3 features of the model are present; none is missing.'
    """

    labels: pd.DataFrame
    notes: list[str]
    cautions: list[str]


def predict(
    model: SavedModel | str | Path, data: Any, *, max_missing: float = MAX_MISSING, **reading: Any
) -> Prediction:
    """Place new samples in the clusters that `analyse` found, as `sparseclust predict` does.

    Parameters
    ----------
    model : SavedModel, str or Path
        The `model` of an `Analysis`, its file, or the folder that `fit` wrote.
    data : path, array, sparse matrix, DataFrame or AnnData
        The new samples, on the scale that `analyse` was given. Features are matched by name.
    max_missing : float, default=0.25
        Refuse if more than this share of the features that the classifier uses are absent, by
        their number or by their weight.
    **reading
        How to read the table, as `read_table` describes. Missing values are imputed from the
        first table, and never from other new samples.

    Returns
    -------
    Prediction
        The `labels`, with `notes` and `cautions`.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import analyse, predict
    >>> X = np.random.default_rng(0).normal(size=(40, 3))
    >>> X[:20] += 8
    >>> model = analyse(X, 2, method="kmeans", resamples=0).model
    >>> new = np.array([[8.2, 7.9, 8.1], [0.1, -0.2, 0.3], [60.5, 59.0, 61.0]])
    >>> labels = predict(model, new).labels
    >>> labels["cluster"].tolist(), labels["outlier"].tolist()
    ([1, 2, 1], [False, False, True])
    """
    model = model if isinstance(model, SavedModel) else SavedModel.load(model)
    table = read_any(data, **_reading_options(model, reading))
    places, matches = _match_features(model, table)
    used = np.array([j for j, _ in model.indicators] or range(len(places)))
    present = places[used[model.classifier.features]] >= 0
    notes = [*table.notes, *matches, _check_features(model, table, places, present, max_missing)]
    cautions = list(table.warnings)
    raw = _imputed(model, table, places, reading.get("missing"), notes)
    cautions += _scale_cautions(model, raw, places)
    X = _prepared(model, raw, places)
    if model.indicators:
        X = _encoded(model, table, places, X, cautions)
    X -= _covariate_shifts(model, table, cautions)
    X -= _batch_shifts(model, table, X, cautions)
    classifier = replace(model.classifier, features=np.arange(X.shape[1]))
    placed = classifier.place(X, present)
    columns = {
        "sample": table.samples,
        "cluster": placed.labels + 1,
        "outlier": classifier.novelties(placed),
        "distance": (placed.distances / np.maximum(classifier.limits, 1e-300)).max(axis=1).round(3),
    }
    labels = pd.DataFrame(columns)
    return Prediction(
        labels, [*notes, *_summary(model, table, labels)], [*cautions, *_novelty_cautions(labels)]
    )


def _reading_options(model: SavedModel, given: dict[str, Any]) -> dict[str, Any]:
    """Read the new table as the first was, but leave its gaps for the model to fill."""
    all_levels = bool(model.indicators) and all(level is not None for _, level in model.indicators)
    options: dict[str, Any] = {"annotate": [c.name for c in model.covariates]}
    if model.indicators and not all_levels:
        options["categories"] = "use"
    options |= given
    options |= {"for_prediction": True, "categorical": all_levels, "sparse": not model.indicators}
    options["missing_code"] = sorted(
        {*model.missing_codes, *np.ravel(given.get("missing_code", ())).tolist()}
    )
    if model.fills and given.get("missing") in (None, "impute", "lowest"):
        options["missing"] = "keep"
    return options


def _imputed(
    model: SavedModel, table: Table, places: Ints, asked: str | None, notes: list[str]
) -> Matrix:
    """The model's columns (m, p), filled from the first table and never from other new samples."""
    X = table.X[:, places]
    if not np.isnan(stored_values(X)).any():
        return X
    X = block(X)
    rule = asked or model.missing or ("impute" if model.indicators else None)
    X[:, places < 0] = 0
    rows, columns = np.nonzero(np.isnan(X))
    if not len(rows):
        return X
    if rule is None:
        raise InputError(
            f"sample '{table.samples[rows[0]]}', feature '{model.features[columns[0]]}' is missing, and "
            f"the first table had no rule for that; pass {option('missing', 'impute')}, lowest or drop-rows"
        )
    X[rows, columns] = model.fills[rule][columns]
    which = "lowest" if rule == "lowest" else "typical"
    notes.append(
        f"Filled {count(len(rows), 'missing value')} from the {which} values of the first table."
    )
    return X


def _scale_cautions(model: SavedModel, raw: Matrix, places: Ints) -> Iterator[str]:
    if model.indicators or raw.shape[0] < 5:
        return
    kind = recognise(raw[:, np.flatnonzero(places >= 0)])
    if (kind.transform in AMOUNTS) != (model.kind in AMOUNTS):
        yield (
            f"These values look like {kind.reason}, unlike those that the model was fitted to. "
            + _SAME_SCALE
        )


def _prepared(model: SavedModel, raw: Matrix, places: Ints) -> Floats:
    """The classifier's features (m, q), or all if they are yet to be encoded. Absent ones hold anything."""
    parts = []
    for rows in batches(raw.shape[0], 8 * len(places)):
        X = _with_absent_features(model, raw[rows], places)
        try:
            for step in model.steps:
                X = step.apply(X)
        except InputError as error:
            raise InputError(f"{error}, which the model was fitted with. {_SAME_SCALE}") from None
        parts.append(block(X, columns=None if model.indicators else model.classifier.features))
    return np.concatenate(parts)


def _encoded(
    model: SavedModel, table: Table, places: Ints, X: Floats, cautions: list[str]
) -> Floats:
    """The classifier's columns (m, q). A level that is missing or new counts as the average one."""
    names = level_names(table.X, table.features, table.levels)[:, places]
    used = model.classifier.features
    encoded = encode(X, names, model.indicators)[:, used]
    owners = np.array([model.indicators[j][0] for j in used])
    for j in np.unique(owners[places[owners] >= 0]):
        levels = [level for feature, level in model.indicators if feature == j]
        if levels == [None]:
            if table.features[places[j]] in table.levels:
                raise InputError(
                    f"'{model.features[j]}' held numbers in the first table, but holds text here"
                )
            continue
        unknown = ~np.isin(names[:, j], np.array(levels, dtype=object))
        encoded[np.ix_(unknown, owners == j)] = model.centre[owners == j]
        if new := sorted(set(names[unknown, j]) - {""}):
            cautions.append(
                f"The model has not seen these levels of '{model.features[j]}', "
                f"and takes them as missing: {listing(new)}."
            )
    return encoded


def _covariate_shifts(model: SavedModel, table: Table, cautions: list[str]) -> Floats | float:
    """What to subtract (m, q) for the covariates that were regressed out of the first table."""
    try:
        values = encode_covariates(model.covariates, table, cautions)
    except InputError as error:
        names = listing(covariate.name for covariate in model.covariates)
        raise InputError(
            f"the model adjusts for {names}, so new samples need that too ({error})"
        ) from None
    if values is None:
        return 0.0
    return np.nan_to_num(values - model.covariate_means) @ model.covariate_shifts


def _with_absent_features(model: SavedModel, X: Matrix, places: Ints) -> Matrix:
    """Absent columns get their usual part of a sample's total, to keep its depth."""
    known = places >= 0
    if known.all():
        return X
    X = block(X).copy()
    depths = np.ones(len(X))
    if model.steps[0].name in AMOUNTS:
        depths = np.abs(X[:, known]).sum(axis=1) / (np.abs(model.raw_means[known]).sum() or 1)
    X[:, ~known] = np.outer(depths, model.raw_means[~known])
    return X


def _batch_shifts(
    model: SavedModel, table: Table, X: Floats, cautions: list[str]
) -> Floats | float:
    """What to subtract (m, q) for the samples' batches."""
    if table.batch is None:
        if model.batch_shifts:
            cautions.append(
                f"The model was fitted with batches removed, and these have none; see {option('batch')}."
            )
        return 0.0
    shifts = np.zeros_like(X)
    for name in np.unique(table.batch).tolist():
        members = table.batch == name
        if name in model.batch_shifts:
            shifts[members] = model.batch_shifts[name]
        elif members.sum() < _LEAST_BATCH:
            cautions.append(
                f"The new batch '{name}' is too small to correct, and was left as it is."
            )
        else:
            shifts[members] = X[members].mean(axis=0) - model.centre
            cautions.append(
                f"The new batch '{name}' was centred on its own mean. That is right only if it has "
                "the clusters in about the same shares as the first table."
            )
    return shifts


def _summary(model: SavedModel, table: Table, labels: pd.DataFrame) -> Iterator[str]:
    sizes = np.bincount(labels["cluster"] - 1, minlength=len(model.classifier.centres))
    shares = listing((f"{size:,} in cluster {k}" for k, size in enumerate(sizes, 1)), most=12)
    yield f"Placed {count(len(labels), 'sample')}: {shares}."
    if len(sizes) > 1 and np.isfinite(accuracy := model.classifier.accuracy):
        yield f"In the first table, this rule put {accuracy:.0%} of held-out samples in their own cluster."
    if table.truth is not None and (known := table.truth != "").sum() > 1:
        adjusted = rand_indices(table.truth[known], labels["cluster"].to_numpy()[known])[1]
        yield f"Agreement with the truth: adjusted Rand index {adjusted:.3f}."


def _novelty_cautions(labels: pd.DataFrame) -> Iterator[str]:
    if len(names := labels["sample"][labels["outlier"]]):
        sentence = (
            f"No cluster resembles {count(len(names), 'sample')} (named {listing(names)}). "
            "Such a sample is given the nearest cluster, and marked as an outlier."
        )
        if len(names) > max(len(labels) / 2, 2):
            sentence += " So many suggest another platform, scale or batch."
        yield sentence


def _match_features(model: SavedModel, table: Table) -> tuple[Ints, list[str]]:
    """Each of the model's features' place (p,) in the table, or -1; and a note on any inexact match."""
    places = pd.Index(table.features).get_indexer(model.features)
    notes = []
    for how, ours, theirs in _looser_names(model, table):
        if places.min() >= 0:
            break
        taken = set(places.tolist())
        targets = _unique_places(theirs)
        found = {
            j: targets[key]
            for key, j in _unique_places(ours).items()
            if places[j] < 0 and key in targets and targets[key] not in taken
        }
        if found:
            places[list(found)] = list(found.values())
            first = min(found)
            notes.append(
                f"Matched {count(len(found), 'feature')} {how}, such as '{model.features[first]}' "
                f"with '{table.features[found[first]]}'."
            )
    return places, notes


def _looser_names(model: SavedModel, table: Table) -> Iterator[tuple[str, list[str], list[str]]]:
    """Ever looser ways to compare names: the words for each, the model's names and the table's."""
    ours = [_VERSION.sub(r"\1", name) for name in model.features]
    theirs = [_VERSION.sub(r"\1", name) for name in table.features]
    yield "by ignoring Ensembl version suffixes", ours, theirs
    yield "by ignoring letter case", _folded(ours), _folded(theirs)
    if model.symbols or table.symbols:
        yield "by their symbols", _folded(model.symbols or ours), _folded(table.symbols or theirs)


def _folded(names: Sequence[str]) -> list[str]:
    return [name.casefold() for name in names]


def _unique_places(names: Sequence[str]) -> dict[str, int]:
    """A name that two features share is ambiguous, and matches nothing."""
    times = Counter(names)
    return {name: place for place, name in enumerate(names) if times[name] == 1}


def _check_features(
    model: SavedModel, table: Table, places: Ints, present: Mask, most: float
) -> str:
    """Say which of the model's features the table lacks, and refuse if that is too many."""
    absent = [name for name, place in zip(model.features, places) if place < 0]
    by_position = all(re.fullmatch(r"x\d+", name) for name in model.features)
    unnamed = table.features == [f"x{j + 1}" for j in range(len(table.features))]
    if by_position and unnamed and len(table.features) != (width := len(places) + model.n_constant):
        raise InputError(
            f"the features have no names to match, and there are {len(table.features):,} where the "
            f"model was fitted to {width:,}"
        )
    if not absent:
        return f"All {count(len(places), 'feature')} of the model are present; none is missing."
    weights = np.square(model.classifier.axes * model.classifier.spreads[:, None]).sum(axis=1)
    share = max(1 - present.mean(), weights[~present].sum() / (weights.sum() or 1))
    sentence = (
        f"{len(absent):,} of the model's {count(len(places), 'feature')} are missing "
        f"({listing(absent)}), or {share:.0%} of what it uses to place a sample"
    )
    if share > most or not present.any():
        sideways = len(set(table.samples) & set(model.features)) > len(places) / 2
        remedy = f"check the names, or raise {option('max_missing')}"
        raise InputError(
            f"{sentence}. That is too many; "
            + (
                f"the features seem to be in rows, so pass {option('transpose', True)}"
                if sideways
                else remedy
            )
        )
    return f"{sentence}."
