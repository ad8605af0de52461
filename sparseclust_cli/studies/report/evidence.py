"""Say in sentences what the data show about a claim."""

from dataclasses import dataclass

import pandas as pd
from scipy.special import betaincinv, stdtrit

from sparseclust_cli.common.errors import count
from sparseclust_cli.studies.config.schema import Claim
from sparseclust_cli.studies.report.claims import (
    Cases,
    CellCount,
    Leads,
    Status,
    judge_claim,
    leads_of,
)
from sparseclust_cli.studies.report.wording import significant
from sparseclust_cli.studies.results.contrasts import TIE
from sparseclust_cli.studies.results.measures import TAIL
from sparseclust_cli.studies.results.summary import Results


@dataclass(frozen=True)
class Tested:
    claim: Claim
    status: Status
    evidence: str
    #: Whether some cell has fewer replicates than planned.
    is_short: bool = False
    #: Whether the estimate that the evidence quotes is on the wrong side, clearly or not.
    leans_against: bool = False


def assess_claim(results: Results, claim: Claim) -> Tested:
    parts = leads_of(results, claim)
    status, grounds = judge_claim(results, claim, parts)
    if status == "not run":
        return Tested(claim, status, "")
    writer = _Evidence(results, claim)
    if isinstance(grounds, CellCount):
        text = writer.count(grounds)
    else:
        write = {"holds": writer.support, "undecided": writer.doubt, "fails": writer.shortfall}
        text = write[status](grounds)
    shortest = _shortest_cell(results, claim, parts)
    if shortest:
        text += " This rests on as few as {} of {} replicates.".format(*shortest)
    leans_against = status == "fails"
    if status == "undecided" and not isinstance(grounds, CellCount):
        leans_against = _weakest(grounds)[1]["mean"] < -TIE
    return Tested(claim, status, text, is_short=bool(shortest), leans_against=leans_against)


def _shortest_cell(results: Results, claim: Claim, parts: list[Leads]) -> tuple[int, int] | None:
    """Of the cells that lack some replicates, the fewest that one has, and how many it should."""
    own = {**claim.where, "method": claim.method, "metric": [claim.metric]}
    sides = [own]
    for rival in (*claim.beats, *claim.not_worse_than):
        sides.append(own | {factor: [level] for factor, level in rival.items()})
    # A cell in which every fit failed has no pairs, and shows only in the summary.
    cells = [*(part.cells for part in parts), *map(results.short_cells, sides)]
    counts = (pair for rows in cells for pair in zip(rows["n"], results.planned(rows)))
    return min(((int(n), int(planned)) for n, planned in counts if n < planned), default=None)


@dataclass(frozen=True)
class _Evidence:
    results: Results
    claim: Claim

    def support(self, cases: Cases) -> str:
        """The narrowest case of each thing that the claim says."""
        groups: dict[str, list[tuple[Leads, pd.DataFrame]]] = {}
        for part, rows in cases:
            groups.setdefault(part.over if part.is_bound else part.relation, []).append(
                (part, rows)
            )
        needs: dict[str, list[str]] = {}
        for group in groups.values():
            part, row = _weakest(group)
            n_cases = sum(len(rows) for _, rows in group)
            seen = self._observation(part, row)
            if n_cases > 1:
                seen = f"In the closest of {n_cases} comparisons, {seen}"
            needs.setdefault(seen, []).append(self._need(part, row))
        return " ".join(_sentence(seen, asked) for seen, asked in needs.items())

    def doubt(self, cases: Cases) -> str:
        part, row = _weakest(cases)
        n_cases = sum(len(rows) for _, rows in cases)
        text = _sentence(self._observation(part, row), [self._need(part, row)])
        if n_cases > 1:
            text = f"The data leave {n_cases} comparisons open. In the weakest, {text}"
        if row["se"] <= TIE and not _is_binomial(part, row):
            is_tie = abs(row["mean"]) <= TIE and part.relation in ("beats", "trend")
            text += "" if is_tie else f" {count(int(row['n']), 'replicate')} cannot settle that."
        elif row["mean"] + _reach(row) + self.claim.margin < 0 and not _is_binomial(part, row):
            text += (
                " That speaks against the claim, but to refute it takes a chance of 1 in 200, "
                "shared among all its comparisons."
            )
        return text

    def shortfall(self, cases: Cases) -> str:
        [(part, against)] = cases
        row = against.loc[against["mean"].idxmin()]
        text = _sentence(self._observation(part, row), [self._need(part, row)])
        if len(against) > 1:
            text = f"In the worst, {text}"
        if len(part.cells) > 1 and _is_cell(part, row):
            rival = "" if part.is_bound else f" with {part.over}"
            share = f"{len(against)} of {len(part.cells)} comparisons{rival}"
            text = f"It is contradicted in {share}. {text}"
        return text

    def count(self, found: CellCount) -> str:
        verbs = {
            "beats": "is clearly ahead of",
            "trend": "has clearly moved that way from",
            "not worse": "is clearly no worse than",
        }
        verb = verbs.get(found.part.relation, "clearly scores")
        cells = f"{found.n_true or 'none'} of {count(found.n_cells, 'cell')}"
        opposite = f", and the opposite is clear in {found.n_false}" if found.n_false else ""
        return (
            f"{self._who(found.method)} {verb} {found.part.over} in {cells}{opposite}; "
            "the claim needs more than half."
        )

    def _who(self, method: str) -> str:
        return self.claim.subject or self.results.labels.method(method)

    def _observation(self, part: Leads, row: pd.Series) -> str:
        metric = self.results.labels.metric(self.claim.metric)
        score = f"{significant(row['_own'])} ({metric})"
        seen = f"{self._who(row['method'])} scores {score}{self._scope(part, row)}"
        if not part.is_bound:
            rival = f"{significant(row['_other'])} for {part.over}"
            seen += f", against {rival}: {self._difference(part, row)}"
        return seen + self._spread(row)

    def _difference(self, part: Leads, row: pd.Series) -> str:
        if abs(row["mean"]) <= TIE:
            return "a tie"
        if part.relation in ("trend", "step"):
            change = row["_own"] - row["_other"]
            return f"a {'rise' if change > 0 else 'fall'} of {significant(abs(change), 3)}"
        side = "lead" if row["mean"] > 0 else "shortfall"
        text = f"a {side} of {significant(abs(row['mean']), 3)}"
        if self.claim.times != 1:
            text += f" against {self.claim.times:g} times that score"
        return text

    def _scope(self, part: Leads, row: pd.Series) -> str:
        """Where the row's numbers come from: one cell, or the mean of several."""
        results = self.results
        cells = part.cells[part.cells["method"] == row["method"]]
        if _is_cell(part, row):
            levels = results.place(row, results.factors)
        else:
            shared = [factor for factor in results.factors if cells[factor].nunique() == 1]
            levels = results.place(cells.iloc[0], shared)
        # A factor that tunes only other methods says nothing of this one.
        unrelated = [name for name, tuned in results.tuned_by.items() if row["method"] not in tuned]
        if part.is_bound:
            levels = {name: level for name, level in levels.items() if name not in unrelated}
        scope = f" at {results.labels.place(levels)}" if levels else ""
        if len(cells) > 1 and not _is_cell(part, row):
            scope += f" on average over {len(cells)} cells"
        return scope

    def _spread(self, row: pd.Series) -> str:
        n = int(row["n"])
        benchmark = self.results.config.benchmark
        is_over_sets = benchmark is not None and benchmark.over not in row
        if n == 1:
            return ""
        if self.claim.in_every_replicate:
            return f" in the worst of {n} replicates"
        if row["se"] <= TIE:
            return f" in all {n} {'data sets' if is_over_sets else 'replicates'}"
        unit = ""
        if is_over_sets:
            unit = " over data sets"
        elif self.results.has_fixed_data:
            unit = " over seeds"
        return f", with a standard error{unit} of {significant(row['se'], 2)}"

    def _need(self, part: Leads, row: pd.Series) -> str:
        """What the claim asks of these numbers, where that is not plain from them."""
        margin = self.claim.margin
        reach = _reach(row)
        if part.is_bound:
            bound = f"{part.over}, give or take {margin:g}" if margin else part.over
            low, high = _interval_of_score(part, row)
            if high - low <= TIE or self.claim.in_every_replicate:
                return bound
            digits = _telling_digits(low, high)
            interval = f"{significant(low, digits)} to {significant(high, digits)}"
            exact = "exact " if _is_binomial(part, row) else ""
            return f"all of the {exact}95% interval ({interval}) to be {bound}"
        if part.relation != "not worse" or self.claim.in_every_replicate:
            return ""
        allowed = f"a shortfall of more than {margin:g}" if margin else "any shortfall"
        interval = ""
        if reach > TIE:
            interval = (
                f" ({significant(row['mean'] - reach, 2)} to {significant(row['mean'] + reach, 2)})"
            )
        return f"the 95% interval of the lead{interval} to rule out {allowed}"


def _sentence(seen: str, needs: list[str]) -> str:
    asked = " and ".join(dict.fromkeys(filter(None, needs)))
    return f"{seen}; the claim needs {asked}." if asked else f"{seen}."


def _weakest(cases: Cases) -> tuple[Leads, pd.Series]:
    """The case whose interval reaches furthest to the wrong side."""
    rows = [(part, row) for part, frame in cases for _, row in frame.iterrows()]
    return min(rows, key=lambda case: case[1]["mean"] - _reach(case[1]))


def _reach(row: pd.Series) -> float:
    """Half the width of the lead's 95% interval."""
    return float(stdtrit(row["n"] - 1, 1 - TAIL) * row["se"]) if row["n"] > 1 else 0.0


def _interval_of_score(part: Leads, row: pd.Series) -> tuple[float, float]:
    """The 95% interval by which a bound was judged: Student's, or Clopper and Pearson's."""
    score = row["_own"]
    is_always_or_never = score in (0, 1) and score == row["_other"]
    if not _is_binomial(part, row) or is_always_or_never:
        return score - _reach(row), score + _reach(row)
    events = score * row["n"]
    others = row["n"] - events
    low = betaincinv(events, others + 1, TAIL) if events else 0.0
    high = betaincinv(events + 1, others, 1 - TAIL) if others else 1.0
    return low, high


def _telling_digits(low: float, high: float) -> int:
    """The significant digits that keep an interval's ends apart, and never fewer than three."""
    return next((d for d in range(3, 9) if significant(low, d - 1) != significant(high, d - 1)), 9)


def _is_binomial(part: Leads, row: pd.Series) -> bool:
    return bool(part.is_binomial(row.to_frame().T)[0])


def _is_cell(part: Leads, row: pd.Series) -> bool:
    return set(part.cells.columns) <= set(row.index)
