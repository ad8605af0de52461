"""Test a paper's claims against the replicates.

A claim fails when the data contradict it beyond noise, holds when they support it, and is otherwise
undecided. Not being contradicted is never support.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from sparseclust_cli.report import evidence
from sparseclust_cli.report.leads import Leads, leads_of
from sparseclust_cli.report.summary import Results, is_exact
from sparseclust_cli.report.verdicts import chance_limit, surprise
from sparseclust_cli.study.schema import Claim

Status = Literal["holds", "fails", "undecided", "not run"]
#: One-sided normal deviates: 1 in 200 to contradict, shared among a claim's cells, and 1 in 40 to
#: support.
_CONTRADICTS, _SUPPORTS = 2.576, 1.96
#: Differences this small are rounding error.
_TIE = 1e-12
#: Fewer replicates than this may all tie by chance.
_FEW = 10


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


def _by_cells(results: Results, claim: Claim, parts: list[Leads]) -> tuple[Status, str]:
    judged = [part.totals if claim.on_average else part.cells for part in parts]
    limit = chance_limit(sum(map(len, judged)), _CONTRADICTS)
    for part, rows in zip(parts, judged):
        for tested in (rows, part.totals):
            against = tested[_contradicted(results, claim, part, tested, limit)]
            if len(against):
                return "fails", evidence.shortfall(results, claim, part, against)
    shown = [(part, _support_rows(claim, part)) for part in parts if part.relation != "step"]
    lacking = [(part, rows[~_supported(results, claim, part, rows)]) for part, rows in shown]
    if lacking := [(part, rows) for part, rows in lacking if len(rows)]:
        return "undecided", evidence.doubt(results, claim, lacking)
    return "holds", evidence.support(results, claim, shown)


def _by_count(results: Results, claim: Claim, parts: list[Leads]) -> tuple[Status, str]:
    """Each method must be right in more than half of its cells, against each rival."""
    counts = []
    for part in (part for part in parts if part.relation != "step"):
        limit = chance_limit(len(part.cells), _CONTRADICTS)
        for method, rows in part.cells.groupby("method", sort=False):
            n_true = int(_supported(results, claim, part, rows).sum())
            n_false = int(_contradicted(results, claim, part, rows, limit).sum())
            counts.append(evidence.Count(part, str(method), n_true, n_false, len(rows)))
    if false := [c for c in counts if 2 * c.n_false >= c.n_cells]:
        return "fails", evidence.tally(results, claim, false[0])
    least = min(counts, key=lambda c: c.n_true / c.n_cells)
    status: Status = "holds" if 2 * least.n_true > least.n_cells else "undecided"
    return status, evidence.tally(results, claim, least)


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
    fewest, planned = min(n for rows in cells for n in rows["n"]), results.config.replicates
    return f"on as few as {fewest} of {planned} replicates" if fewest < planned else ""
