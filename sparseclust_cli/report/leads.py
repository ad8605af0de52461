"""Turn a claim into leads: differences that are positive where the claim is true."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd

from sparseclust_cli.report.contrasts import means, overall, paired, values_where
from sparseclust_cli.report.summary import Results
from sparseclust_cli.study.levels import Where, describe_levels, selected
from sparseclust_cli.study.schema import Claim

#: A trend compares a factor's last level with its first, and a step each with the one before.
Relation = Literal["beats", "not worse", "bound", "strict bound", "trend", "step"]


@dataclass(frozen=True)
class Leads:
    relation: Relation
    #: The rival's name, or for a bound what it asks, such as "at least 1".
    over: str
    #: One row for each cell, and one for each method over all its cells. Each has the levels, the
    #: lead's `mean`, `se` and `n`, and the two values compared, `_own` and `_other`.
    cells: pd.DataFrame
    totals: pd.DataFrame


def leads_of(results: Results, claim: Claim) -> list[Leads]:
    where = {**claim.where, "method": claim.method}
    sign = -1 if results.manifest.metrics[claim.metric].better == "lower" else 1
    parts = [
        *_over_rivals(results, claim, where, sign),
        *_over_bounds(results, claim, where),
        *_along_factor(results, claim, where, claim.rises_with, 1),
        *_along_factor(results, claim, where, claim.falls_with, -1),
        *([_over_published(results, claim, where, sign)] if claim.not_worse_than_published else []),
    ]
    return [part for part in parts if len(part.cells)]


def _over_rivals(results: Results, claim: Claim, where: Where, sign: int) -> Iterator[Leads]:
    relations: dict[Relation, list[dict[str, Any]]] = {
        "beats": claim.beats,
        "not worse": claim.not_worse_than,
    }
    for relation, rivals in relations.items():
        for rival in rivals:
            rows = paired(results, claim.metric, where, rival)
            if list(rival) == ["method"] and len(claim.method) > 1:
                rows = rows[rows["method"] != rival["method"]].copy()  # None is its own rival.
            rows["value"] = sign * (rows["_own"] - claim.times * rows["_other"])
            yield _summarised(results, claim, relation, _name(results, rival), rows)


def _over_bounds(results: Results, claim: Claim, where: Where) -> Iterator[Leads]:
    is_exact = claim.at_least == claim.at_most
    bounds: list[tuple[Relation, str, float | None, int]] = [
        ("bound", "exactly" if is_exact else "at least", claim.at_least, 1),
        ("strict bound", "more than", claim.more_than, 1),
        ("bound", "exactly" if is_exact else "at most", claim.at_most, -1),
        ("strict bound", "less than", claim.less_than, -1),
    ]
    for relation, words, bound, sign in bounds:
        if bound is not None:
            rows = values_where(results, claim.metric, where)
            rows = rows.assign(
                _own=rows["value"], _other=bound, value=sign * (rows["value"] - bound)
            )
            yield _summarised(results, claim, relation, f"{words} {bound:g}", rows)


def _along_factor(
    results: Results, claim: Claim, where: Where, factor: str | None, sign: int
) -> Iterator[Leads]:
    if factor is None:
        return
    levels = list(dict.fromkeys(values_where(results, claim.metric, where)[factor].tolist()))
    if len(levels) < 2:
        return
    if not any(isinstance(level, str) for level in levels):
        levels.sort()
    ends = levels[0], levels[-1]
    for low, high in dict.fromkeys([ends, *pairwise(levels)]):
        rows = paired(results, claim.metric, {**where, factor: [high]}, {factor: low})
        rows["value"] *= sign
        relation: Relation = "trend" if (low, high) == ends else "step"
        yield _summarised(results, claim, relation, _name(results, {factor: low}), rows)


def _summarised(
    results: Results, claim: Claim, relation: Relation, over: str, rows: pd.DataFrame
) -> Leads:
    axes = [*results.factors, "method"]
    unit = results.config.benchmark.over if results.config.benchmark else "replicate"
    sides = {side: rows.assign(value=rows[side]) for side in ("_own", "_other")}
    cells = means(rows, axes).assign(**{k: means(v, axes)["mean"] for k, v in sides.items()})
    totals = overall(rows, unit).assign(**{k: overall(v, unit)["mean"] for k, v in sides.items()})
    if claim.in_every_replicate and len(rows):
        # One replicate on the wrong side settles it, so there is no error to allow for.
        worst = rows.loc[rows.groupby(axes, sort=False, dropna=False)["value"].idxmin()]
        cells[["mean", "_own", "_other"]] = worst[["value", "_own", "_other"]].to_numpy(float)
        cells["se"] = 0.0
    return Leads(relation, over, cells, totals)


def _over_published(results: Results, claim: Claim, where: Where, sign: int) -> Leads:
    """Each cell against the best number that the paper prints for any method there."""
    ours = means(values_where(results, claim.metric, where), [*results.factors, "method"])
    records = [r for r in results.manifest.published if r["levels"]["metric"] == claim.metric]
    rows = []
    for cell in ours.to_dict("records"):
        place = {factor: [level] for factor, level in results.place(cell, results.factors).items()}
        if here := [record for record in records if selected(place, record["levels"])]:
            best = max(here, key=lambda record: sign * record["mean"])
            # Our spread is floored at the paper's, since a few perfect scores have none.
            error = max(cell["se"], (best["sd"] or 0) / np.sqrt(cell["n"]))
            sides = {"_own": cell["mean"], "_other": best["mean"]}
            lead = sign * (cell["mean"] - best["mean"])
            rows.append(cell | sides | {"mean": lead, "se": np.hypot(error, best["se"] or 0)})
    cells = pd.DataFrame(rows, columns=[*ours.columns, "_own", "_other"])
    totals = cells.groupby("method", sort=False, as_index=False).agg(
        **{name: (name, "mean") for name in ("mean", "_own", "_other")},
        se=("se", lambda se: np.linalg.norm(se) / len(se)),
        n=("n", "min"),
    )
    return Leads("not worse", "the best published method", cells, totals)


def _name(results: Results, rival: Mapping[str, Any]) -> str:
    levels = {factor: level for factor, level in rival.items() if factor != "method"}
    who = results.method_label(rival["method"]) if "method" in rival else "the same method"
    return f"{who} at {describe_levels(levels)}" if levels else who
