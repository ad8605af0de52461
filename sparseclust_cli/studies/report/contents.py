"""Every table and figure of one study's report, made once for the page and for the files."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

from sparseclust_cli.studies.config.levels import Where
from sparseclust_cli.studies.config.schema import Exhibit, TableSpec
from sparseclust_cli.studies.report import benchmark, tables
from sparseclust_cli.studies.report.exhibits import Shown, ShownFigure, ShownTable, held_note
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.report.wording import joined
from sparseclust_cli.studies.results.summary import Results, rows_where

AnyShown = TypeVar("AnyShown", bound=Shown)


@dataclass(frozen=True)
class Tables:
    ranking: ShownTable | None
    thresholds: list[ShownTable]
    benchmarks: list[ShownTable]
    declared: list[ShownTable]
    paired: ShownTable | None
    times: ShownTable | None

    @classmethod
    def of(cls, findings: Findings, spread: str | None = None) -> "Tables":
        """`spread` replaces that of the config's tables, wherever their measure has it."""
        results = findings.results
        comparisons = enumerate(benchmark.comparisons(results), 1)
        # A benchmark compares the methods over its data sets instead.
        metric = None if results.config.benchmark else findings.main_metric
        paired = tables.paired_table(results, metric) if metric else None
        ranking = findings.ranking
        return cls(
            ranking=_with_noise_notes(findings, ranking.table())
            if ranking and len(ranking.scores) > 1
            else None,
            thresholds=[found.table() for found in findings.thresholds],
            benchmarks=[benchmark.comparison_table(results, found, i) for i, found in comparisons],
            declared=[
                with_cautions(
                    findings, table, tables.result_table(results, _with(table, spread), index)
                )
                for index, (table, obstacle) in enumerate(findings.tables, 1)
                if not obstacle
            ],
            paired=paired and _with_noise_notes(findings, paired),
            times=tables.timing_table(results),
        )

    def all(self) -> list[ShownTable]:
        every = [
            self.ranking,
            *self.thresholds,
            *self.benchmarks,
            *self.declared,
            self.paired,
            self.times,
        ]
        return [table for table in every if table]


@dataclass(frozen=True)
class Figures:
    thresholds: list[ShownFigure]
    benchmarks: list[ShownFigure]
    declared: list[ShownFigure]
    published: ShownFigure | None

    def all(self) -> list[ShownFigure]:
        every = [*self.thresholds, *self.benchmarks, *self.declared, self.published]
        return [figure for figure in every if figure]


def _with(table: TableSpec, spread: str | None) -> TableSpec:
    lacks_it = spread == "sd" and table.measure not in ("mean", "bias")
    return table if spread is None or lacks_it else table.model_copy(update={"spread": spread})


def with_cautions(findings: Findings, exhibit: Exhibit, shown: AnyShown) -> AnyShown:
    """A caption travels without the page's cautions, so it must carry those that concern it."""
    results = findings.results
    first, *others = shown.notes
    notes = [f"{first} {held_note(results, exhibit)}".strip(), *others]
    notes += [*findings.noise_notes(exhibit.where), *_unscored(results, exhibit)]
    return replace(shown, notes=notes)


def _with_noise_notes(findings: Findings, table: ShownTable) -> ShownTable:
    return replace(table, notes=[*table.notes, *findings.noise_notes({})])


def _unscored(results: Results, exhibit: Exhibit) -> Iterator[str]:
    """The methods that ran, but are absent because a metric does not apply to them."""
    ran = set(results.fits_where(exhibit.where)["method"])
    cells = rows_where(results.cells, exhibit.where)
    for metric in exhibit.metric:
        scored = set(cells["method"][cells["metric"] == metric])
        absent = [name for name in results.config.methods if name in ran - scored]
        if scored and absent:
            methods = joined(map(results.labels.method, absent))
            yield f"{results.labels.metric(metric)} does not apply to {methods}."


def with_short_counts(results: Results, where: Where, shown: AnyShown) -> AnyShown:
    """For means that are shown without their counts: say if some have too few replicates."""
    fewest = results.short_cells(where).groupby("method", sort=False)["n"].min()
    if fewest.empty:
        return shown
    counts = ", ".join(f"{results.labels.method(name)} {n or 'none'}" for name, n in fewest.items())
    note = (
        f"Some of these means have fewer than the planned {results.planned_in_words}. "
        f"The fewest for each method are: {counts}."
    )
    return replace(shown, notes=[*shown.notes, note])
