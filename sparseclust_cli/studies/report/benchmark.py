"""Compare methods over a collection of data sets.

Each data set counts once, by its mean over the replicates. Standard errors are over data sets,
since only they say how a difference would carry over to another table.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sparseclust_cli.studies.config.levels import spelling
from sparseclust_cli.studies.config.schema import About, Benchmark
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


def comparisons(results: Results, benchmark: Benchmark) -> Iterator[Comparison]:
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
                incomplete = scores.index[~whole].tolist()
                yield Comparison(
                    metric, levels, scores[whole], seconds[whole], kinds, str(reference), incomplete
                )


def about(benchmark: Benchmark, level: Any) -> About:
    known = {spelling(name): facts for name, facts in benchmark.about.items()}
    return known.get(spelling(level), About())


def _by_set(results: Results, benchmark: Benchmark, rows: pd.DataFrame, value: str) -> pd.DataFrame:
    table = rows.groupby([benchmark.over, "method"])[value].mean().unstack()
    return table[[name for name in results.config.methods if name in table]]
