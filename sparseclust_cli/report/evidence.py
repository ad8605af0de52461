"""Say in sentences what the data show about a claim."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from sparseclust_cli.common.errors import count
from sparseclust_cli.report.leads import Leads
from sparseclust_cli.report.summary import Results
from sparseclust_cli.study.levels import describe_levels
from sparseclust_cli.study.schema import Claim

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
    row, opening = against.loc[against["mean"].idxmin()], ""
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
        named, suffix = results.place(row if len(cells) > 1 else cells.iloc[0], results.factors), ""
    else:
        fixed = [factor for factor in results.factors if cells[factor].nunique() == 1]
        named, suffix = results.place(cells.iloc[0], fixed), f" on average over {len(cells)} cells"
    return f" at {describe_levels(named)}" * bool(named) + suffix


def _spread(results: Results, claim: Claim, row: pd.Series) -> str:
    n, over_sets = int(row["n"]), bool(results.config.benchmark) and results.factors[0] not in row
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
