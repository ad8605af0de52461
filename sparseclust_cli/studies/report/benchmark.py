"""Compare methods over a collection of data sets.

Each data set counts once, by its mean over the replicates. Standard errors are over data sets,
since only they say how a difference would carry over to another table.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import count, listing
from sparseclust_cli.rendering.document import Grid, Span, Text
from sparseclust_cli.studies.config.levels import spelling
from sparseclust_cli.studies.config.schema import About, Benchmark
from sparseclust_cli.studies.report.exhibits import ShownTable
from sparseclust_cli.studies.report.wording import decimals_for, fixed, significant
from sparseclust_cli.studies.results import contrasts, measures
from sparseclust_cli.studies.results.summary import Results, rows_where


@dataclass(frozen=True)
class Comparison:
    """One metric, at one combination of the levels of the other factors."""

    metric: str
    levels: dict[str, Any]
    #: Data sets by methods, for the sets on which every method has a value.
    scores: pd.DataFrame
    #: The same for the time of a fit.
    seconds: pd.DataFrame
    #: The kind of each of those sets.
    kinds: pd.Series
    reference: str
    #: The sets on which only some methods have a value.
    incomplete: list[Any]

    @property
    def differences(self) -> pd.DataFrame:
        """Each other method's score less the reference's, on each data set."""
        return self.scores.drop(columns=self.reference).sub(self.scores[self.reference], axis=0)

    @property
    def mean_differences(self) -> pd.DataFrame:
        """By method, their `measures.summarise` over the data sets, and whether it is `_clear`."""
        rows = self.differences.rename_axis(columns="method").stack().rename("value").reset_index()
        found = measures.summarise(rows, ["method"]).set_index("method")
        return found.assign(_clear=contrasts.holm(contrasts.p_values(found)))

    def title(self, results: Results) -> str:
        title = f"{results.labels.metric(self.metric)} over {count(len(self.scores), 'data set')}"
        return f"{title} ({results.labels.place(self.levels)})" if self.levels else title


def comparisons(results: Results) -> Iterator[Comparison]:
    if not (benchmark := results.config.benchmark):
        return
    for metric in benchmark.metric:
        rows = rows_where(results.replicates, {"metric": [metric]}).dropna(subset="value")
        others = [f for f in results.factors if f != benchmark.over and rows[f].notna().any()]
        keys = set(rows[others].itertuples(index=False, name=None)) if others else {()}
        for key in results.in_order(others, keys):
            levels = dict(zip(others, key))
            here = rows_where(rows, {factor: [level] for factor, level in levels.items()})
            scores, seconds = (_by_set(results, benchmark, here, v) for v in ("value", "seconds"))
            whole = scores.notna().all(axis=1)
            if whole.any():
                kinds = scores.index[whole].to_series().map(lambda s: about(benchmark, s).kind)
                reference = next(m for m in (results.config.reference, *scores) if m in scores)
                yield Comparison(
                    metric=metric,
                    levels=levels,
                    scores=scores[whole],
                    seconds=seconds[whole],
                    kinds=kinds,
                    reference=str(reference),
                    incomplete=scores.index[~whole].tolist(),
                )


def about(benchmark: Benchmark, level: Any) -> About:
    known = {spelling(name): facts for name, facts in benchmark.about.items()}
    return known.get(spelling(level), About())


def _by_set(results: Results, benchmark: Benchmark, rows: pd.DataFrame, value: str) -> pd.DataFrame:
    table = rows.groupby([benchmark.over, "method"])[value].mean().unstack()
    return table[[name for name in results.config.methods if name in table]]


def comparison_table(results: Results, found: Comparison, index: int) -> ShownTable:
    by_kind = found.scores.groupby(found.kinds)
    sizes = by_kind.size().sort_values(ascending=False, kind="stable")
    means = {f"All ({len(found.scores)})": found.scores.mean()}
    if len(sizes) > 1:
        means |= {f"{kind} ({n})": by_kind.mean().loc[kind] for kind, n in sizes.items()}
    decimals = decimals_for(found.scores.mean().abs().max())
    differences = found.mean_differences
    rows: list[list[Text]] = []
    for method in found.scores:
        row: list[Text] = [results.labels.method(method)]
        row += [fixed(mean[method], decimals) for mean in means.values()]
        if method == found.reference:
            row += ["", ""]
        else:
            row += [_difference(differences.loc[method], decimals), _wins(found, method)]
        rows.append([*row, significant(found.seconds[method].median(), 2)])
    header = [results.labels.factor("method"), *means]
    header += ["Difference", "Higher / tied / lower", "Median seconds"]
    numbers = pd.DataFrame(means).assign(
        difference=differences["mean"],
        se=differences["se"],
        significant=differences["_clear"],
        median_seconds=found.seconds.median(),
    )
    return ShownTable(
        stem=f"0-benchmark-{index}",
        title=found.title(results),
        notes=list(_notes(results, found)),
        grid=Grid(header, rows),
        numbers=numbers.rename_axis("method").reset_index(),
    )


def _difference(found: pd.Series, decimals: int) -> Text:
    text = fixed(found["mean"], decimals, sign="+")
    if found["n"] > 1:
        text += f" ({fixed(found['se'], decimals)})"
    return Span(text, "strong") if found["_clear"] else text


def _wins(found: Comparison, method: str) -> str:
    """The data sets on which the method scores higher than the reference, the same, and lower."""
    differences = found.differences[method]
    signs = np.sign(differences.where(differences.abs() > contrasts.TIE, 0))
    return " / ".join(str((signs == sign).sum()) for sign in (1, 0, -1))


def _notes(results: Results, found: Comparison) -> Iterator[str]:
    yield "Each data set counts once, and the number of sets of each kind is in parentheses."
    if not found.differences.empty:
        yield (
            f"The difference is a method's score minus that of {results.labels.method(found.reference)} "
            "on the same data set: its mean, and its standard error over data sets."
        )
    if len(found.scores) > 1 and not found.differences.empty:
        which = "Bold marks those that are" if found.mean_differences["_clear"].any() else "None is"
        yield (
            f"{which} significant by a paired t test at the 5% level, with Holm's "
            "correction for the number of methods."
        )
    if found.incomplete:
        yield f"Left out, because some method has no result there: {listing(found.incomplete, 20)}."
