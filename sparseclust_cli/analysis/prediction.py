"""Place new samples with a saved model."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.analysis.model import Model, indicate, level_names
from sparseclust_cli.analysis.reading import read
from sparseclust_cli.common.errors import InputError, count, listing
from sparseclust_cli.data.reading.table import Table
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, batches
from sparseclust_cli.numerics.matching import rand_indices
from sparseclust_cli.numerics.matrices import Matrix, block
from sparseclust_cli.preprocessing.kinds import recognise

MAX_MISSING = 0.25
_AMOUNTS = ("counts", "tpm", "intensities")
#: A new batch needs so many samples for its own mean to show its shift.
_LEAST_BATCH = 5
_SAME_SCALE = "Give the values on the scale of the first table, before any transform by `fit`."


@dataclass(frozen=True)
class Prediction:
    #: sample, cluster, outlier (it resembles no cluster) and distance (above 1 for an outlier).
    labels: pd.DataFrame
    notes: list[str]
    cautions: list[str]


def predict(
    model: Model | str | Path, data: Any, *, max_missing: float = MAX_MISSING, **reading: Any
) -> Prediction:
    """What `sparseclust predict` does. `model` may be the folder that `fit` wrote.

    `data` and the other options are as for `analyse`. Features are matched by name, and the call is
    refused if more than the share `max_missing` of those that matter are absent.
    """
    model = model if isinstance(model, Model) else Model.load(model)
    is_categorical = bool(model.indicators)
    options = {"for_prediction": True, "categorical": is_categorical, "sparse": not is_categorical}
    table = read(data, **reading | options)
    places = pd.Index(table.features).get_indexer(model.features)
    used = np.array([j for j, _ in model.indicators] or range(len(places)))[
        model.placement.features
    ]
    present = places[used] >= 0
    notes = [*table.notes, _check_features(model, table, places, present, max_missing)]
    cautions = [*table.warnings, *_scale_cautions(model, table, places)]
    X = _prepared(model, table, places)
    X -= _shifts(model, table, X, cautions)
    placement = replace(model.placement, features=np.arange(X.shape[1]))
    placed = placement.place(X, present)
    columns = {
        "sample": table.samples,
        "cluster": placed.labels + 1,
        "outlier": placement.strangers(placed),
        "distance": (placed.distances / np.maximum(placement.limits, 1e-300)).max(axis=1).round(3),
    }
    labels = pd.DataFrame(columns)
    return Prediction(
        labels, [*notes, *_summary(model, table, labels)], [*cautions, *_strangers(labels)]
    )


def _check_features(model: Model, table: Table, places: Ints, present: Mask, most: float) -> str:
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
    weights = np.square(model.placement.axes * model.placement.spreads[:, None]).sum(axis=1)
    share = max(1 - present.mean(), weights[~present].sum() / (weights.sum() or 1))
    sentence = (
        f"{len(absent):,} of the model's {count(len(places), 'feature')} are missing "
        f"({listing(absent)}), or {share:.0%} of what it uses to place a sample"
    )
    if share > most or not present.any():
        sideways = len(set(table.samples) & set(model.features)) > len(places) / 2
        remedy = "check the names, or raise --max-missing"
        raise InputError(
            f"{sentence}. That is too many; "
            + ("the features seem to be in rows, so pass --transpose" if sideways else remedy)
        )
    return f"{sentence}."


def _scale_cautions(model: Model, table: Table, places: Ints) -> Iterator[str]:
    if model.indicators or len(table.samples) < 5:
        return
    kind = recognise(table.X[:, places[places >= 0]])
    if (kind.transform in _AMOUNTS) != (model.kind in _AMOUNTS):
        yield (
            f"These values look like {kind.reason}, unlike those that the model was fitted to. "
            + _SAME_SCALE
        )


def _prepared(model: Model, table: Table, places: Ints) -> Floats:
    """The placement's features (m, q), by the stored preparation. Missing ones hold anything."""
    if model.indicators:
        levels = level_names(table.X, table.features, table.levels)[:, places]
        return indicate(levels, model.indicators)[:, model.placement.features]
    parts = []
    for rows in batches(len(table.samples), 8 * len(places)):
        X = _filled(model, table.X[rows], places)
        try:
            for step in model.steps:
                X = step.transform(X)
        except InputError as error:
            raise InputError(f"{error}, which the model was fitted with. {_SAME_SCALE}") from None
        parts.append(block(X, columns=model.placement.features))
    return np.concatenate(parts)


def _filled(model: Model, X: Matrix, places: Ints) -> Matrix:
    """The model's columns. Absent ones get their usual part of a sample's total, to keep its depth."""
    known = places >= 0
    if known.all():
        return X[:, places]
    X = block(X, columns=places)
    depths = np.ones(len(X))
    if model.steps[0].name in _AMOUNTS:
        depths = np.abs(X[:, known]).sum(axis=1) / (np.abs(model.raw_means[known]).sum() or 1)
    X[:, ~known] = np.outer(depths, model.raw_means[~known])
    return X


def _shifts(model: Model, table: Table, X: Floats, cautions: list[str]) -> Floats | float:
    """What to subtract (m, q) for the samples' batches."""
    if table.batch is None:
        if model.batch_shifts:
            cautions.append(
                "The model was fitted with batches removed, and these have none; see --batch."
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


def _summary(model: Model, table: Table, labels: pd.DataFrame) -> Iterator[str]:
    sizes = np.bincount(labels["cluster"] - 1, minlength=len(model.placement.centres))
    shares = listing((f"{size:,} in cluster {k}" for k, size in enumerate(sizes, 1)), most=12)
    yield f"Placed {count(len(labels), 'sample')}: {shares}."
    if len(sizes) > 1 and np.isfinite(accuracy := model.placement.accuracy):
        yield f"In the first table, this rule put {accuracy:.0%} of held-out samples in their own cluster."
    if table.truth is not None and (known := table.truth != "").sum() > 1:
        adjusted = rand_indices(table.truth[known], labels["cluster"].to_numpy()[known])[1]
        yield f"Agreement with the truth: adjusted Rand index {adjusted:.3f}."


def _strangers(labels: pd.DataFrame) -> Iterator[str]:
    if len(names := labels["sample"][labels["outlier"]]):
        yield (
            f"No cluster resembles {count(len(names), 'sample')} (named {listing(names)}). Such a sample "
            "is given the nearest cluster, and marked as an outlier."
            + " So many suggest another platform, scale or batch."
            * (len(names) > max(len(labels) / 2, 2))
        )
