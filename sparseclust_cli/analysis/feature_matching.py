"""Find a model's features in a new table."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sparseclust_cli.analysis.model import Model
from sparseclust_cli.common.errors import InputError, count, listing
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Ints, Mask

_VERSION = re.compile(r"(ENS[A-Z]*\d+)\.\d+", re.IGNORECASE)


def match_features(model: Model, table: Table) -> tuple[Ints, list[str]]:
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


def _looser_names(model: Model, table: Table) -> Iterator[tuple[str, list[str], list[str]]]:
    ours, theirs = (
        [_VERSION.sub(r"\1", name) for name in n] for n in (model.features, table.features)
    )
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


def check_features(model: Model, table: Table, places: Ints, present: Mask, most: float) -> str:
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
