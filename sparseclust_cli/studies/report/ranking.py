"""The methods in order of their score over the whole study."""

from dataclasses import dataclass

import pandas as pd

from sparseclust_cli.common.errors import count
from sparseclust_cli.rendering.document import Grid, Text
from sparseclust_cli.studies.report.exhibits import ShownTable, complete_blocks
from sparseclust_cli.studies.report.wording import decimals_for, fixed, joined
from sparseclust_cli.studies.results.contrasts import best_and_tied, means, over_cells
from sparseclust_cli.studies.results.summary import Results

#: A sentence names this many methods before it counts the rest.
_MOST_NAMED = 4


@dataclass(frozen=True)
class Ranking:
    results: Results
    metric: str
    #: Best first: each method's `mean`, `se` and `n`, and whether it is `_best` or `_tied` with it.
    scores: pd.DataFrame
    #: The cells in which every method has a value, and those in which any has.
    n_cells: int
    n_scored_cells: int
    #: The replicates that all methods share, in the cell that has the fewest.
    fewest: int
    #: The same where some of those planned are lacking, with the number that was planned.
    shortest: tuple[int, int] | None

    @classmethod
    def of(cls, results: Results, metric: str) -> "Ranking | None":
        """None if the methods have no data in common, on which alone they can be compared."""
        scored = results.replicates[results.replicates["metric"] == metric].dropna(subset="value")
        rows = complete_blocks(results, scored) if scored["method"].nunique() > 1 else scored
        if rows.empty:
            return None
        benchmark = results.config.benchmark
        unit = benchmark.over if benchmark else "replicate"
        by_unit = over_cells(rows, results.factors, ["method"], unit)
        sign = 1 if results.manifest.metrics[metric].better == "lower" else -1
        losses = by_unit.assign(value=sign * by_unit["value"])
        marks = best_and_tied(losses, [], unit, is_fixed=results.has_fixed_data and not benchmark)
        scores = means(by_unit, ["method"]).merge(marks)
        if not benchmark:
            scores["se"] = scores["method"].map(_standard_errors(results, rows))
        sizes = rows.groupby([*results.factors, "method"], dropna=False).size()
        planned = results.planned(sizes.reset_index(name="_size"))
        return cls(
            results=results,
            metric=metric,
            scores=scores.sort_values("mean", ascending=sign > 0, kind="stable"),
            n_cells=len(sizes) // len(scores),
            n_scored_cells=len(scored[[*results.factors, "metric"]].drop_duplicates()),
            fewest=int(sizes.min()),
            shortest=min(
                ((n, whole) for n, whole in zip(sizes, planned) if n < whole), default=None
            ),
        )

    @property
    def has_errors(self) -> bool:
        return bool(self.scores["n"].min() > 1)

    @property
    def scope(self) -> str:
        """What the means are over, as in "20 settings"."""
        if self.n_cells < self.n_scored_cells:
            scope = f"the {count(self.n_cells, 'setting')} that all methods ran"
        elif self.n_cells > 1:
            scope = count(self.n_cells, "setting")
        else:
            return count(self.fewest, "seed" if self.results.has_fixed_data else "replicate")
        if self.shortest:
            scope += " (as few as {} of {} replicates)".format(*self.shortest)
        return scope

    @property
    def error_name(self) -> str:
        if self.results.config.benchmark:
            return "standard error over data sets"
        if self.results.has_fixed_data:
            return "standard error over seeds"
        return "Monte Carlo standard error"

    def sentences(self) -> list[str]:
        labels = self.results.labels
        scores = self.scores
        first = scores.iloc[0]
        last = scores.iloc[-1]
        opening = f"{labels.metric(self.metric)}, as a mean over {self.scope}"
        error = f" ({self.error_name} {self._number(first['se'])})" if self.has_errors else ""
        top = f"{self._number(first['mean'])}{error}"
        best = [labels.method(name) for name in scores["method"][scores["_best"]]]
        if len(best) == len(scores):
            who = f"{best[0]} scores" if len(best) == 1 else "all the methods score"
            return [f"{opening}: {who} {top}."]
        verb = "does" if len(best) == 1 else "do"
        sentences = [
            f"{opening}: {joined(best, _MOST_NAMED)} {verb} best with {top}, and "
            f"{labels.method(last['method'])} worst with {self._number(last['mean'])}."
        ]
        tied = [labels.method(name) for name in scores["method"][scores["_tied"]]]
        if tied and self.has_errors:
            sentences.append(f"The lead over {joined(tied, _MOST_NAMED)} could be chance.")
        return sentences

    def table(self) -> ShownTable:
        labels = self.results.labels
        columns = ["mean", "se"] if self.has_errors else ["mean"]
        rows: list[list[Text]] = [
            [labels.method(row["method"]), *(self._number(row[column]) for column in columns)]
            for row in self.scores.to_dict("records")
        ]
        notes = [f"SE is the {self.error_name}."] if self.has_errors else []
        numbers = self.scores[["method", *columns, "n"]].rename(columns={"mean": "estimate"})
        numbers.insert(1, "metric", self.metric)
        return ShownTable(
            stem="0-ranking",
            title=f"{labels.metric(self.metric)}, mean over {self.scope}",
            notes=notes,
            grid=Grid([labels.factor("method"), "Mean", "SE"][: len(columns) + 1], rows),
            numbers=numbers,
        )

    def _number(self, value: float) -> str:
        errors = self.scores["se"][self.scores["se"] > 0]
        return fixed(value, decimals_for(self.scores["mean"].abs().max(), errors.min()))


def _standard_errors(results: Results, rows: pd.DataFrame) -> pd.Series:
    """By method, that of its mean over the cells.

    Cells with different settings of the data are independent, so their variances add. Cells that
    share their data are summed within each replicate first.
    """
    place = [*results.manifest.factors, "method"]
    settings = [unit.depends_on.get("data settings", "") for unit in results.manifest.units]
    rows = rows.merge(results.units[place].assign(_data=settings), on=place)
    cells = rows.groupby([*results.factors, "method"], dropna=False)["value"]
    shares = (rows["value"] - cells.transform("mean")) / cells.transform("size")
    sums = shares.groupby([rows["method"], rows["_data"], rows["replicate"]]).sum()
    by_data = sums.groupby(["method", "_data"])
    variances = (by_data.var() * by_data.size()).groupby("method").sum()
    return variances**0.5 / (cells.ngroups / len(variances))
