"""Test a paper's claims against the replicates.

A claim is a set of leads that should be positive. It fails when the data contradict one beyond
noise, holds when they support it, and is otherwise undecided.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import count
from sparseclust_cli.report.contrasts import means, overall, paired, values_where
from sparseclust_cli.report.summary import Results, is_exact
from sparseclust_cli.report.verdicts import chance_limit, surprise
from sparseclust_cli.study.levels import describe_levels, selected
from sparseclust_cli.study.schema import Claim

Status = Literal["holds", "fails", "undecided", "not run"]
#: One-sided normal deviates: 1 in 200 to contradict, shared among a claim's cells, and 1 in 40 to
#: support.
_CONTRADICTS, _SUPPORTS = 2.576, 1.96


@dataclass(frozen=True)
class Tested:
    claim: Claim
    status: Status
    evidence: str
    #: Says so, if some cell has fewer replicates than planned.
    short_count: str = ""


@dataclass(frozen=True)
class _Leads:
    over: str
    #: Rows with the levels, mean, se and n: one for each cell, and one for each method overall.
    cells: pd.DataFrame
    totals: pd.DataFrame
    #: What support takes: a clear overall lead, every mean on the right side, or no contradiction.
    needs: Literal["lead", "side", "nothing"]


def assess_claim(results: Results, claim: Claim) -> Tested:
    parts = [part for part in _leads(results, claim) if len(part.cells)]
    if not parts:
        return Tested(claim, "not run", "")
    status, evidence = _judge(results, claim, parts)
    rivals = [{k: [v] for k, v in rival.items()} for rival in (*claim.beats, *claim.not_worse_than)]
    where = {**claim.where, "method": claim.method, "metric": [claim.metric]}
    # A cell in which every fit failed has no pairs, and shows only in the summary.
    cells = [
        *(part.cells for part in parts),
        *(results.short_cells(where | r) for r in ({}, *rivals)),
    ]
    fewest, planned = min(n for rows in cells for n in rows["n"]), results.config.replicates
    short = f"on as few as {fewest} of {planned} replicates" if fewest < planned else ""
    return Tested(claim, status, "; ".join(filter(None, [evidence, short])), short)


def _judge(results: Results, claim: Claim, parts: list[_Leads]) -> tuple[Status, str]:
    judged = [part.totals if claim.on_average else part.cells for part in parts]
    limit = chance_limit(sum(map(len, judged)), _CONTRADICTS)
    for part, rows in zip(parts, judged):
        for tested in (rows, part.totals):
            against = tested[_surprises(results, tested, -1, claim.margin) > limit]
            if len(against):
                return "fails", _shortfall(results, part, against)
    supported = all(_supported(results, claim, part, rows) for part, rows in zip(parts, judged))
    shown = [part for part in parts if part.over != _STEPS]
    evidence = "; ".join(_lead(part) for part in shown)
    return "holds" if supported else "undecided", evidence


_STEPS = "the step before"


def _leads(results: Results, claim: Claim) -> Iterator[_Leads]:
    where = {**claim.where, "method": claim.method}
    axes = [*results.factors, "method"]
    unit = results.config.benchmark.over if results.config.benchmark else "replicate"
    sign = -1 if results.manifest.metrics[claim.metric].better == "lower" else 1

    def leads(
        over: str, rows: pd.DataFrame, scale: int, needs: Literal["lead", "side", "nothing"]
    ) -> _Leads:
        rows = rows.assign(value=scale * rows["value"])
        return _Leads(over, means(rows, axes), overall(rows, unit), needs)

    for rival in claim.beats:
        yield leads(_name(rival), paired(results, claim.metric, where, rival), sign, "lead")
    for rival in claim.not_worse_than:
        yield leads(_name(rival), paired(results, claim.metric, where, rival), sign, "nothing")
    values = values_where(results, claim.metric, where)
    for bound, scale in ((claim.at_least, 1), (claim.at_most, -1)):
        if bound is not None:
            yield leads(f"{bound:g}", values.assign(value=values["value"] - bound), scale, "side")
    for factor, scale in ((claim.rises_with, 1), (claim.falls_with, -1)):
        levels = list(dict.fromkeys(values[factor].tolist())) if factor else []
        levels = levels if any(isinstance(level, str) for level in levels) else sorted(levels)
        for low, high in (
            [(levels[0], levels[-1]), *pairwise(levels)] if factor and levels[1:] else ()
        ):
            rows = paired(results, claim.metric, {**where, str(factor): [high]}, {str(factor): low})
            if (low, high) == (levels[0], levels[-1]):
                yield leads(f"{factor}={low}", rows, scale, "lead")
            else:
                yield leads(_STEPS, rows, scale, "nothing")
    if claim.not_worse_than_published:
        yield _over_published(results, claim, means(values, axes), sign)


def _over_published(results: Results, claim: Claim, ours: pd.DataFrame, sign: int) -> _Leads:
    """Each cell against the best number that the paper prints for any method there."""
    records = [r for r in results.manifest.published if r["levels"]["metric"] == claim.metric]
    rows = []
    for cell in ours.to_dict("records"):
        place = {factor: [level] for factor, level in results.place(cell, results.factors).items()}
        if here := [record for record in records if selected(place, record["levels"])]:
            best = max(here, key=lambda record: sign * record["mean"])
            lead = sign * (cell["mean"] - best["mean"])
            # Our spread is floored at the paper's, since a few perfect scores have none.
            error = max(cell["se"], (best["sd"] or 0) / np.sqrt(cell["n"]))
            rows.append(cell | {"mean": lead, "se": np.hypot(error, best["se"] or 0)})
    cells = pd.DataFrame(rows, columns=ours.columns)
    totals = cells.groupby("method", sort=False, as_index=False).agg(
        mean=("mean", "mean"), se=("se", lambda se: np.linalg.norm(se) / len(se)), n=("n", "min")
    )
    return _Leads("the best published", cells, totals, "nothing")


def _surprises(results: Results, rows: pd.DataFrame, sign: int, margin: float = 0.0) -> np.ndarray:
    cells = zip(rows["mean"], rows["se"], rows["n"])
    return np.array(
        [surprise(sign * m - margin - 1e-12, se, n, is_exact(results, n)) for m, se, n in cells]
    )


def _supported(results: Results, claim: Claim, part: _Leads, rows: pd.DataFrame) -> bool:
    if part.needs == "lead":
        return bool((_surprises(results, part.totals, 1) > _SUPPORTS).all())
    on_side = rows["mean"] >= -claim.margin - 1e-12
    enough = rows["n"] >= min(10, results.manifest.full_replicates)
    return bool((on_side | (enough & (part.needs == "nothing"))).all())


def _name(rival: dict[str, object]) -> str:
    return str(rival["method"]) if list(rival) == ["method"] else describe_levels(rival)


def _lead(part: _Leads) -> str:
    least = part.totals.loc[part.totals["mean"].idxmin()]
    who = f" for {least['method']}, the least" if len(part.totals) > 1 else ""
    return f"lead over {part.over}: {least['mean'] + 0.0:.3g} (se {least['se']:.2g}){who}"


def _shortfall(results: Results, part: _Leads, against: pd.DataFrame) -> str:
    worst = against.loc[against["mean"].idxmin()]
    where = describe_levels(results.place(worst))
    scope = (
        f"in {count(len(against), 'cell')} of {len(part.cells)}, most" if len(against) > 1 else ""
    )
    return " ".join(
        f"short of {part.over} {scope} by {-worst['mean']:.3g} (se {worst['se']:.2g}) at {where}".split()
    )
