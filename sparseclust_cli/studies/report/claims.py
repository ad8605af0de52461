"""Test a paper's claims against the replicates.

A claim fails when the data contradict it beyond noise, holds when they support it, and is otherwise
undecided. Not being contradicted is never support.

Turn a claim into leads: differences that are positive where the claim is true.

Say in sentences what the data show about a claim.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from sparseclust_cli.common.errors import count
from sparseclust_cli.studies.config.levels import Where, describe_levels, selected
from sparseclust_cli.studies.config.schema import Claim
from sparseclust_cli.studies.results.contrasts import means, overall, paired, values_where
from sparseclust_cli.studies.results.summary import Results, is_exact
from sparseclust_cli.studies.results.verdicts import chance_limit, surprise

Status = Literal["holds", "fails", "undecided", "not run"]
#: One-sided normal deviates: 1 in 200 to contradict, shared among a claim's cells, and 1 in 40 to
#: support.
_CONTRADICTS, _SUPPORTS = 2.576, 1.96
#: Differences this small are rounding error.
_TIE = 1e-12
#: Fewer replicates than this may all tie by chance.
_FEW = 10
#: A trend compares a factor's last level with its first, and a step each with the one before.
Relation = Literal["beats", "not worse", "bound", "strict bound", "trend", "step"]


@dataclass(frozen=True)
class Tested:
    claim: Claim
    status: Status
    evidence: str
    #: Says so, if some cell has fewer replicates than planned.
    short_count: str = ""


def assess_claim(results: Results, claim: Claim) -> Tested:
    parts = leads_of(results, claim)
    if not parts:
        return Tested(claim, "not run", "")
    judge = _by_count if claim.in_most_cells else _by_cells
    status, text = judge(results, claim, parts)
    short = _short_count(results, claim, parts)
    return Tested(claim, status, text + f" This rests {short}." * bool(short), short)


@dataclass(frozen=True)
class Leads:
    relation: Relation
    #: The rival's name, or for a bound what it asks, such as "at least 1".
    over: str
    #: One row for each cell, and one for each method over all its cells. Each has the levels, the
    #: lead's `mean`, `se` and `n`, and the two values compared, `_own` and `_other`.
    cells: pd.DataFrame
    totals: pd.DataFrame


def _by_cells(results: Results, claim: Claim, parts: list[Leads]) -> tuple[Status, str]:
    judged = [part.totals if claim.on_average else part.cells for part in parts]
    limit = chance_limit(sum(map(len, judged)), _CONTRADICTS)
    for part, rows in zip(parts, judged):
        for tested in (rows, part.totals):
            against = tested[_contradicted(results, claim, part, tested, limit)]
            if len(against):
                return "fails", shortfall(results, claim, part, against)
    shown = [(part, _support_rows(claim, part)) for part in parts if part.relation != "step"]
    lacking = [(part, rows[~_supported(results, claim, part, rows)]) for part, rows in shown]
    if lacking := [(part, rows) for part, rows in lacking if len(rows)]:
        return "undecided", doubt(results, claim, lacking)
    return "holds", support(results, claim, shown)


def _by_count(results: Results, claim: Claim, parts: list[Leads]) -> tuple[Status, str]:
    """Each method must be right in more than half of its cells, against each rival."""
    counts = []
    for part in (part for part in parts if part.relation != "step"):
        limit = chance_limit(len(part.cells), _CONTRADICTS)
        for method, rows in part.cells.groupby("method", sort=False):
            n_true = int(_supported(results, claim, part, rows).sum())
            n_false = int(_contradicted(results, claim, part, rows, limit).sum())
            counts.append(Count(part, str(method), n_true, n_false, len(rows)))
    if false := [c for c in counts if 2 * c.n_false >= c.n_cells]:
        return "fails", tally(results, claim, false[0])
    least = min(counts, key=lambda c: c.n_true / c.n_cells)
    status: Status = "holds" if 2 * least.n_true > least.n_cells else "undecided"
    return status, tally(results, claim, least)


def _support_rows(claim: Claim, part: Leads) -> pd.DataFrame:
    """A lead need only be clear overall, unless the claim says that it is there everywhere."""
    everywhere = claim.in_every_cell or claim.in_every_replicate
    pooled = claim.on_average or (part.relation in ("beats", "trend") and not everywhere)
    return part.totals if pooled else part.cells


def _supported(results: Results, claim: Claim, part: Leads, rows: pd.DataFrame) -> np.ndarray:
    lead = rows["mean"].to_numpy(float)
    if part.relation == "bound":
        return lead + claim.margin >= -_TIE
    if part.relation == "strict bound":
        return lead + claim.margin > _TIE
    if part.relation != "not worse":
        return _surprises(results, rows, lead) > _SUPPORTS
    enough = rows["n"].to_numpy() >= min(_FEW, results.manifest.full_replicates)
    return np.where(
        rows["se"] <= _TIE,
        enough & (lead + claim.margin >= -_TIE),
        _surprises(results, rows, lead + claim.margin) > _SUPPORTS,
    )


def _contradicted(
    results: Results, claim: Claim, part: Leads, rows: pd.DataFrame, limit: float
) -> np.ndarray:
    shortfall = -rows["mean"].to_numpy(float) - claim.margin
    # Being on a strict bound in every replicate is being on its wrong side.
    shortfall += 3 * _TIE * (part.relation == "strict bound") * (rows["se"].to_numpy() == 0)
    if claim.in_every_replicate:
        return shortfall > _TIE
    return _surprises(results, rows, shortfall) > limit


def _surprises(results: Results, rows: pd.DataFrame, excess: np.ndarray) -> np.ndarray:
    cells = zip(excess - _TIE, rows["se"], rows["n"])
    return np.array([surprise(size, se, n, is_exact(results, n)) for size, se, n in cells])


def _short_count(results: Results, claim: Claim, parts: list[Leads]) -> str:
    rivals = [{k: [v] for k, v in rival.items()} for rival in (*claim.beats, *claim.not_worse_than)]
    where = {**claim.where, "method": claim.method, "metric": [claim.metric]}
    # A cell in which every fit failed has no pairs, and shows only in the summary.
    cells = [
        *(part.cells for part in parts),
        *(results.short_cells(where | r) for r in ({}, *rivals)),
    ]
    fewest = min(n for rows in cells for n in rows["n"])
    planned = results.config.replicates
    return f"on as few as {fewest} of {planned} replicates" if fewest < planned else ""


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


#: Some of a claim's leads, with the cells or the totals of each that are under discussion.
Shown = Sequence[tuple[Leads, pd.DataFrame]]


class Count(NamedTuple):
    """The cells in which one method clearly does, and clearly does not, what a claim says."""

    part: Leads
    method: str
    n_true: int
    n_false: int
    n_cells: int


def support(results: Results, claim: Claim, shown: Shown) -> str:
    """The narrowest case of each thing that the claim says."""
    groups: dict[str, list[tuple[Leads, pd.DataFrame]]] = {}
    for part, rows in shown:
        groups.setdefault(part.over if _is_bound(part) else part.relation, []).append((part, rows))
    needs: dict[str, list[str]] = {}
    for group in groups.values():
        part, row = _weakest(group)
        n_cases = sum(len(rows) for _, rows in group)
        opening = f"In the closest of {n_cases} comparisons, " * (n_cases > 1)
        seen = opening + _observation(results, claim, part, row)
        needs.setdefault(seen, []).append(_need(claim, part, row))
    return " ".join(_sentence(seen, asked) for seen, asked in needs.items())


def doubt(results: Results, claim: Claim, lacking: Shown) -> str:
    part, row = _weakest(lacking)
    n_cases = sum(len(rows) for _, rows in lacking)
    opening = f"The data leave {count(n_cases, 'comparison')} open. "
    return opening + _case(results, claim, part, row, "In the weakest, " * (n_cases > 1))


def shortfall(results: Results, claim: Claim, part: Leads, against: pd.DataFrame) -> str:
    row = against.loc[against["mean"].idxmin()]
    opening = ""
    if len(part.cells) > 1 and _is_cell(part, row):
        rival = "" if _is_bound(part) else f" with {part.over}"
        opening = f"It is contradicted in {len(against)} of {len(part.cells)} comparisons{rival}. "
    return opening + _case(results, claim, part, row, "In the worst, " * (len(against) > 1))


def tally(results: Results, claim: Claim, found: Count) -> str:
    who = claim.subject or results.method_label(found.method)
    verbs = {"beats": "is clearly ahead of", "trend": "has clearly moved that way from"}
    verb = "scores" if _is_bound(found.part) else "is clearly no worse than"
    return (
        f"{who} {verbs.get(found.part.relation, verb)} "
        f"{found.part.over} in {found.n_true} of {count(found.n_cells, 'cell')}, and the opposite "
        f"is clear in {found.n_false}; the claim needs more than half."
    )


def _case(results: Results, claim: Claim, part: Leads, row: pd.Series, opening: str) -> str:
    return _sentence(opening + _observation(results, claim, part, row), [_need(claim, part, row)])


def _sentence(seen: str, needs: list[str]) -> str:
    asked = " and ".join(dict.fromkeys(filter(None, needs)))
    return f"{seen}; the claim needs {asked}." if asked else f"{seen}."


def _weakest(shown: Shown) -> tuple[Leads, pd.Series]:
    cases = [(part, row) for part, rows in shown for _, row in rows.iterrows()]
    return min(cases, key=lambda c: c[1]["mean"] - (0 if _is_bound(c[0]) else _reach(c[1])))


def _observation(results: Results, claim: Claim, part: Leads, row: pd.Series) -> str:
    who = claim.subject or results.method_label(row["method"])
    measure = results.label("metric", claim.metric)
    seen = f"{who} scores {_number(row['_own'])} ({measure}){_scope(results, part, row)}"
    if _is_bound(part):
        return seen + _spread(results, claim, row)
    seen += f", against {_number(row['_other'])} for {part.over}"
    if part.relation in ("trend", "step"):
        change = row["_own"] - row["_other"]
        gap = f"a {'rise' if change > 0 else 'fall'} of {_number(abs(change), 3)}"
    else:
        gap = f"a {'lead' if row['mean'] > 0 else 'shortfall'} of {_number(abs(row['mean']), 3)}"
        gap += f" against {claim.times:g} times that score" * (claim.times != 1)
    return f"{seen}: {gap if abs(row['mean']) > 1e-12 else 'a tie'}{_spread(results, claim, row)}"


def _scope(results: Results, part: Leads, row: pd.Series) -> str:
    """Where the row's numbers come from: one cell, or the mean of several."""
    cells = part.cells[part.cells["method"] == row["method"]]
    if _is_cell(part, row) or len(cells) == 1:
        named = results.place(row if len(cells) > 1 else cells.iloc[0], results.factors)
        suffix = ""
    else:
        fixed = [factor for factor in results.factors if cells[factor].nunique() == 1]
        named = results.place(cells.iloc[0], fixed)
        suffix = f" on average over {len(cells)} cells"
    return f" at {describe_levels(named)}" * bool(named) + suffix


def _spread(results: Results, claim: Claim, row: pd.Series) -> str:
    n = int(row["n"])
    over_sets = bool(results.config.benchmark) and results.factors[0] not in row
    if n == 1:
        return ""
    if claim.in_every_replicate:
        return f" in the worst of {n} replicates"
    if row["se"] <= 1e-12:
        return f" in all {n} {'data sets' if over_sets else 'replicates'}"
    seeds = all(unit.has_fixed_data for unit in results.manifest.units if not unit.absent)
    unit = " over data sets" if over_sets else " over seeds" * seeds
    return f", with a standard error{unit} of {_number(row['se'], 2)}"


def _need(claim: Claim, part: Leads, row: pd.Series) -> str:
    if _is_bound(part):
        return part.over + f", give or take {claim.margin:g}" * bool(claim.margin)
    if part.relation != "not worse" or claim.in_every_replicate:
        return ""
    allowed = f"a shortfall of more than {claim.margin:g}" if claim.margin else "any shortfall"
    low, high = (_number(row["mean"] + side * _reach(row), 2) for side in (-1, 1))
    interval = f" ({low} to {high})" * bool(_reach(row) > 1e-12)
    return f"the 95% interval of the lead{interval} to rule out {allowed}"


def _reach(row: pd.Series) -> float:
    """Half the width of the lead's 95% interval."""
    return float(stdtrit(row["n"] - 1, 0.975) * row["se"]) if row["n"] > 1 else 0.0


def _is_bound(part: Leads) -> bool:
    return part.relation in ("bound", "strict bound")


def _is_cell(part: Leads, row: pd.Series) -> bool:
    return set(part.cells.columns) <= set(row.index)


def _number(value: float, digits: int = 4) -> str:
    if abs(value) >= 10**digits:
        return f"{value:,.0f}"
    if 0 < abs(value) < 1e-5:
        return f"{value:.2g}"
    return np.format_float_positional(value + 0.0, digits, fractional=False, trim="-")
