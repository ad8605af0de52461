"""Test a claim against the replicates.

A claim is first turned into leads: differences that are positive where it is true. It fails when
they contradict it beyond chance, holds when they support it, and is otherwise undecided. Not being
contradicted is never support. `evidence.py` puts the outcome into sentences.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from sparseclust_cli.studies.config.levels import Where, selected
from sparseclust_cli.studies.config.schema import Claim
from sparseclust_cli.studies.results.contrasts import TIE, means, overall, paired, values_where
from sparseclust_cli.studies.results.measures import exact_rate_tail
from sparseclust_cli.studies.results.summary import Results, is_exact
from sparseclust_cli.studies.results.verdicts import chance_limit, surprise

Status = Literal["holds", "fails", "undecided", "not run"]
#: A trend compares a factor's last level with its first, and a step each with the one before.
Relation = Literal["beats", "not worse", "bound", "strict bound", "trend", "step"]

#: One-sided normal deviates: 1 in 200 to contradict, shared among a claim's cells, and 1 in 40 to
#: support.
_CONTRADICTS = 2.576
_SUPPORTS = 1.96
#: Fewer replicates than this may all tie by chance, unless they are all that the config plans.
_FEW = 10
#: On simulated data, one or two equal values settle nothing, whatever the config plans.
_FEWEST = 3


@dataclass(frozen=True)
class Leads:
    relation: Relation
    #: The rival's name, or for a bound what it asks, such as "at least 1".
    over: str
    #: One row for each cell, and one for each method over all its cells. Each has the levels, the
    #: lead's `mean`, `se` and `n`, and the two values compared, `_own` and `_other`.
    cells: pd.DataFrame
    totals: pd.DataFrame
    #: Whether the metric is an event, whose count over simulated data sets is binomial.
    is_rate: bool = False
    #: Whether a bound is an upper one.
    is_ceiling: bool = False

    @property
    def is_bound(self) -> bool:
        return self.relation in ("bound", "strict bound")

    def is_binomial(self, rows: pd.DataFrame) -> np.ndarray:
        """Which of its cells or totals are judged by the exact binomial test, and not by t."""
        has_one_cell_each = len(self.totals) == len(self.cells)
        are_cells = has_one_cell_each or set(self.cells.columns) <= set(rows.columns)
        # An average over cells is no count, but where it has no spread t would be infinite.
        return (self.is_rate and self.is_bound) & (are_cells | (rows["se"].to_numpy(float) <= TIE))


#: Some of a claim's leads, with the cells or the totals of each that are under discussion.
Cases = Sequence[tuple[Leads, pd.DataFrame]]


class CellCount(NamedTuple):
    """The cells in which one method clearly does, and clearly does not, what a claim says."""

    part: Leads
    method: str
    n_true: int
    n_false: int
    n_cells: int


class Judgement(NamedTuple):
    status: Status
    #: What decided it: the cases that contradict it, leave it open or support it; or a count.
    grounds: Cases | CellCount


def judge_claim(results: Results, claim: Claim, parts: list[Leads]) -> Judgement:
    """`parts` are the claim's `leads_of`."""
    if not parts:
        return Judgement("not run", [])
    if claim.in_most_cells:
        return _by_count(results, claim, parts)
    return _by_cells(results, claim, parts)


def _by_cells(results: Results, claim: Claim, parts: list[Leads]) -> Judgement:
    judged = [part.totals if claim.on_average else part.cells for part in parts]
    limit = chance_limit(sum(map(len, judged)), _CONTRADICTS)
    for part, rows in zip(parts, judged):
        for tested in (rows, part.totals):
            against = tested[_contradicted(results, claim, part, tested, limit)]
            if len(against):
                return Judgement("fails", [(part, against)])
    needed = [(part, _support_rows(claim, part)) for part in parts if part.relation != "step"]
    lacking = [(part, rows[~_supported(results, claim, part, rows)]) for part, rows in needed]
    lacking = [(part, rows) for part, rows in lacking if len(rows)]
    return Judgement("undecided", lacking) if lacking else Judgement("holds", needed)


def _by_count(results: Results, claim: Claim, parts: list[Leads]) -> Judgement:
    """Each method must be right in more than half of its cells, against each rival."""
    counts = []
    for part in (part for part in parts if part.relation != "step"):
        limit = chance_limit(len(part.cells), _CONTRADICTS)
        for method, rows in part.cells.groupby("method", sort=False):
            n_true = int(_supported(results, claim, part, rows).sum())
            n_false = int(_contradicted(results, claim, part, rows, limit).sum())
            counts.append(CellCount(part, str(method), n_true, n_false, len(rows)))
    for found in counts:
        if 2 * found.n_false >= found.n_cells:
            return Judgement("fails", found)
    least = min(counts, key=lambda found: found.n_true / found.n_cells)
    return Judgement("holds" if 2 * least.n_true > least.n_cells else "undecided", least)


def _support_rows(claim: Claim, part: Leads) -> pd.DataFrame:
    """A lead need only be clear overall, unless the claim says that it is there everywhere."""
    everywhere = claim.in_every_cell or claim.in_every_replicate
    pooled = claim.on_average or (part.relation in ("beats", "trend") and not everywhere)
    return part.totals if pooled else part.cells


def _supported(results: Results, claim: Claim, part: Leads, rows: pd.DataFrame) -> np.ndarray:
    """Whether each row's 95% interval lies wholly on the claim's side."""
    lead = rows["mean"].to_numpy(float)
    if part.relation not in ("beats", "trend"):
        lead = lead + claim.margin
    may_tie = part.relation in ("bound", "not worse")
    is_right = lead >= -TIE if may_tie else lead > TIE
    needed = min(_FEW, results.manifest.full_replicates)
    enough = rows["n"].to_numpy() >= (needed if results.has_fixed_data else max(needed, _FEWEST))
    has_spread = rows["se"].to_numpy(float) > TIE
    supported = np.where(has_spread, _surprises(results, rows, lead) > _SUPPORTS, enough & is_right)
    successes = _successes(part, rows)
    # No interval can support "always" or "never". Enough replicates without an exception do.
    is_binomial = part.is_binomial(rows) & (successes - lead < 1 - TIE)
    exactly = -ndtri(exact_rate_tail(successes, rows["n"].to_numpy(), successes - lead))
    return np.where(is_binomial, exactly > _SUPPORTS, supported)


def _contradicted(
    results: Results, claim: Claim, part: Leads, rows: pd.DataFrame, limit: float
) -> np.ndarray:
    """Whether each row is on the wrong side by more than the normal deviate `limit`."""
    shortfall = -rows["mean"].to_numpy(float) - claim.margin
    n = rows["n"].to_numpy()
    is_constant = rows["se"].to_numpy(float) <= TIE
    failures = 1 - _successes(part, rows)
    exactly = -ndtri(exact_rate_tail(failures, n, failures - shortfall))
    if part.relation == "strict bound":
        # Being on the bound in every replicate is being on its wrong side.
        shortfall = np.where(is_constant, shortfall + 3 * TIE, shortfall)
    if claim.in_every_replicate:
        return shortfall > TIE
    deviates = _surprises(results, rows, shortfall)
    if part.is_rate:
        sign_test = -ndtri(0.5**n)
        deviates = np.where(is_constant, np.minimum(deviates, sign_test), deviates)
    return np.where(part.is_binomial(rows), exactly, deviates) > limit


def _successes(part: Leads, rows: pd.DataFrame) -> np.ndarray:
    """For a bound on a rate, the share of the replicates that speak for it."""
    rate = rows["_own"].to_numpy(float)
    return 1 - rate if part.is_ceiling else rate


def _surprises(results: Results, rows: pd.DataFrame, excess: np.ndarray) -> np.ndarray:
    """How far each row's excess is above zero, as a normal deviate."""
    deviates = []
    for size, se, n in zip(excess - TIE, rows["se"], rows["n"]):
        exact = is_exact(results, n) and (results.has_fixed_data or n >= _FEWEST)
        deviates.append(surprise(size, se, n, exact))
    return np.array(deviates)


def leads_of(results: Results, claim: Claim) -> list[Leads]:
    """The leads for each thing that the claim says, where the run has results for it."""
    where = {**claim.where, "method": claim.method}
    sign = -1 if results.manifest.metrics[claim.metric].better == "lower" else 1
    parts = [
        *_over_rivals(results, claim, where, sign),
        *_over_bounds(results, claim, where),
        *_along_factor(results, claim, where, claim.rises_with, 1),
        *_along_factor(results, claim, where, claim.falls_with, -1),
    ]
    if claim.not_worse_than_published:
        parts.append(_over_published(results, claim, where, sign))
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
    is_equality = claim.at_least == claim.at_most
    bounds: list[tuple[Relation, str, float | None, int]] = [
        ("bound", "exactly" if is_equality else "at least", claim.at_least, 1),
        ("strict bound", "more than", claim.more_than, 1),
        ("bound", "exactly" if is_equality else "at most", claim.at_most, -1),
        ("strict bound", "less than", claim.less_than, -1),
    ]
    for relation, words, bound, sign in bounds:
        if bound is not None:
            rows = results.once_each(values_where(results, claim.metric, where))
            rows = rows.assign(
                _own=rows["value"], _other=bound, value=sign * (rows["value"] - bound)
            )
            leads = _summarised(results, claim, relation, f"{words} {bound:g}", rows)
            yield replace(leads, is_ceiling=sign < 0)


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
    unit = results.sampling_unit
    sides = {side: rows.assign(value=rows[side]) for side in ("_own", "_other")}
    cells = means(rows, axes).assign(**{k: means(v, axes)["mean"] for k, v in sides.items()})
    totals = overall(rows, results.factors, unit)
    for side, own in sides.items():
        totals[side] = overall(own, results.factors, unit)["mean"]
    if claim.in_every_replicate and len(rows):
        # One replicate on the wrong side settles it, so there is no error to allow for.
        worst = rows.loc[rows.groupby(axes, sort=False, dropna=False)["value"].idxmin()]
        cells[["mean", "_own", "_other"]] = worst[["value", "_own", "_other"]].to_numpy(float)
        cells["se"] = 0.0
    is_sampled = not (results.has_fixed_data or claim.in_every_replicate)
    return Leads(relation, over, cells, totals, is_sampled and results.is_rate(claim.metric))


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
    who = results.labels.method(rival["method"]) if "method" in rival else "the same method"
    return f"{who} at {results.labels.place(levels)}" if levels else who
