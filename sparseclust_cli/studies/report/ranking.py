"""The methods in order of their score over the whole study."""

from dataclasses import dataclass

import pandas as pd

from sparseclust_cli.common.errors import count
from sparseclust_cli.rendering.document import Grid, Text
from sparseclust_cli.studies.report.exhibits import ShownTable, complete_blocks
from sparseclust_cli.studies.report.wording import decimals_for, fixed, joined
from sparseclust_cli.studies.results.contrasts import (
    FAMILY_LEVEL,
    best_and_tied,
    means,
    over_cells,
    p_values,
)
from sparseclust_cli.studies.results.summary import Results

#: A sentence names this many methods before it counts the rest.
_MOST_NAMED = 4


@dataclass(frozen=True)
class Ranking:
    results: Results
    metric: str
    #: Best first: each method's `mean`, `se` and `n`, and whether it is `_best` or `_tied` with it.
    scores: pd.DataFrame
    #: The settings of the data in which every method has a value, and those in which any has.
    n_cells: int
    n_scored_cells: int
    #: The factors that tune a method, over whose levels the means also run.
    tuning: list[str]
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
        unit = results.sampling_unit
        by_unit = over_cells(rows, results.factors, ["method"], unit)
        sign = 1 if results.manifest.metrics[metric].better == "lower" else -1
        losses = by_unit.assign(value=sign * by_unit["value"])
        marks = best_and_tied(losses, [], unit, is_fixed=results.has_fixed_data and not benchmark)
        scores = means(by_unit, ["method"]).merge(marks)
        if not benchmark:
            scores["se"] = scores["method"].map(_errors(results, rows)["se"])
            if not results.has_fixed_data and scores["n"].min() > 1:
                scores["_tied"] = _tied_with_the_best(results, rows, scores)
        sizes = rows.groupby([*results.factors, "method"], dropna=False).size()
        planned = results.planned(sizes.reset_index(name="_size"))
        settings = [name for name in results.factors if name not in results.tuned_by]
        return cls(
            results=results,
            metric=metric,
            scores=scores.sort_values("mean", ascending=sign > 0, kind="stable"),
            n_cells=len(rows[[*settings, "metric"]].drop_duplicates()),
            n_scored_cells=len(scored[[*settings, "metric"]].drop_duplicates()),
            tuning=[name for name in results.tuned_by if rows[name].nunique() > 1],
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
            scope = count(self.fewest, "seed" if self.results.has_fixed_data else "replicate")
        if self.tuning:
            scope += f" and all levels of {joined(map(self.results.labels.factor, self.tuning))}"
        if self.shortest and self.n_scored_cells > 1:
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
            sentences.append(
                f"A paired test does not tell the best from {joined(tied, _MOST_NAMED)} (5% level, with "
                "Bonferroni's correction for all pairs)."
            )
        return sentences

    def table(self) -> ShownTable:
        labels = self.results.labels
        columns = ["mean", "se"] if self.has_errors else ["mean"]
        rows: list[list[Text]] = [
            [labels.method(row["method"]), *(self._number(row[column]) for column in columns)]
            for row in self.scores.to_dict("records")
        ]
        notes = [f"SE is the {self.error_name}."] if self.has_errors else []
        if self.shortest:
            notes.append("A data set on which any method has no value is left out for all.")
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


def _tied_with_the_best(results: Results, rows: pd.DataFrame, scores: pd.DataFrame) -> pd.Series:
    """As `best_and_tied`, but with the degrees of freedom of all the independent cells."""
    leader = scores["method"][scores["_best"]].iloc[0]
    block = [*results.factors, "replicate"]
    leading = rows[rows["method"] == leader][[*block, "value"]].rename(columns={"value": "_other"})
    pairs = rows.merge(leading, on=block)
    errors = _errors(results, pairs.assign(value=pairs["value"] - pairs["_other"]))
    behind = pd.DataFrame(
        {
            "mean": scores["mean"] - scores["mean"][scores["_best"]].iloc[0],
            "se": scores["method"].map(errors["se"]),
            "n": scores["method"].map(errors["df"]) + 1,
        }
    )
    n_pairs = len(scores) * (len(scores) - 1) / 2
    return ~scores["_best"] & (p_values(behind) > FAMILY_LEVEL / max(n_pairs, 1))


def _errors(results: Results, rows: pd.DataFrame) -> pd.DataFrame:
    """By method, the `se` of its mean over the cells, and Satterthwaite's `df` for that.

    Cells with different settings of the data are independent, so their variances add. Cells that
    share their data are summed within each replicate first.
    """
    place = [*results.manifest.factors, "method"]
    # Only this part of the data's identity, since the methods' seeds derive from it alone.
    settings = [unit.depends_on.get("data settings", "") for unit in results.manifest.units]
    rows = rows.merge(results.units[place].assign(_data=settings), on=place)
    cells = rows.groupby([*results.factors, "method"], dropna=False)["value"]
    shares = (rows["value"] - cells.transform("mean")) / cells.transform("size")
    sums = shares.groupby([rows["method"], rows["_data"], rows["replicate"]]).sum()
    by_data = sums.groupby(["method", "_data"])
    parts = by_data.var() * by_data.size()
    variances = parts.groupby("method").sum()
    df = variances**2 / (parts**2 / (by_data.size() - 1)).groupby("method").sum()
    df = df.fillna((by_data.size() - 1).groupby("method").sum())
    return pd.DataFrame({"se": variances**0.5 / (cells.ngroups / len(variances)), "df": df})
