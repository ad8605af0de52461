"""What a study's results come to. The terminal, the page and the index all say it from here."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from sparseclust_cli.common.errors import count, listing
from sparseclust_cli.studies.config.levels import Where
from sparseclust_cli.studies.config.schema import FigureSpec, TableSpec
from sparseclust_cli.studies.report import check, exhibits
from sparseclust_cli.studies.report.evidence import Tested, assess_claim
from sparseclust_cli.studies.report.exhibits import Obstacle
from sparseclust_cli.studies.report.ranking import Ranking
from sparseclust_cli.studies.report.tally import Tally, describe_claims, published_cells
from sparseclust_cli.studies.report.thresholds import Thresholds
from sparseclust_cli.studies.report.wording import flat, joined
from sparseclust_cli.studies.results.summary import Results, rows_where
from sparseclust_cli.studies.results.verdicts import DEPARTURES


@dataclass(frozen=True)
class Findings:
    results: Results
    #: The figures that only the attempt to draw them showed to be impossible.
    undrawn: list[Obstacle] = field(default_factory=list)

    @cached_property
    def claims(self) -> list[Tested]:
        return [assess_claim(self.results, claim) for claim in self.results.config.claims]

    @property
    def repeats_a_paper(self) -> bool:
        return bool(self.results.config.paper or self.results.config.published)

    @property
    def papers_claims(self) -> list[Tested]:
        return [tested for tested in self.claims if self.repeats_a_paper and not tested.claim.ours]

    @property
    def own_claims(self) -> list[Tested]:
        return [tested for tested in self.claims if tested.claim.ours or not self.repeats_a_paper]

    @property
    def claims_by_source(self) -> dict[str, list[Tested]]:
        """The paper's claims and our own, each under its heading, if there are any."""
        own = "Our own claims" if self.repeats_a_paper else "Claims"
        groups = {"The paper's claims": self.papers_claims, own: self.own_claims}
        return {heading: claims for heading, claims in groups.items() if claims}

    @cached_property
    def tally(self) -> Tally:
        unattempted = sum(part.cells for part in self.results.config.not_run)
        return Tally.of(published_cells(self.results), unattempted)

    @property
    def departures(self) -> pd.DataFrame:
        return self.results.cells[self.results.cells["verdict"].isin(DEPARTURES)]

    @cached_property
    def main_metric(self) -> str | None:
        """The first metric that has values and a good direction."""
        results = self.results
        present = set(results.cells["metric"][results.cells["n"] > 0])
        preferred = results.config.benchmark.metric if results.config.benchmark else []
        for name in (*preferred, *results.manifest.metrics):
            if name in present and results.manifest.metrics[name].better:
                return name
        return None

    @cached_property
    def ranking(self) -> Ranking | None:
        return Ranking.of(self.results, self.main_metric) if self.main_metric else None

    @cached_property
    def tables(self) -> list[tuple[TableSpec, Obstacle | None]]:
        """The tables to show, each with what keeps it from being shown, if anything does."""
        tables = enumerate(exhibits.declared_tables(self.results), 1)
        return [(table, exhibits.obstacle_to(self.results, table, i)) for i, table in tables]

    @cached_property
    def figures(self) -> list[tuple[FigureSpec, Obstacle | None]]:
        """The figures to show, each with what keeps it from being shown, if anything does."""
        figures = enumerate(exhibits.declared_figures(self.results), 1)
        return [(figure, exhibits.obstacle_to(self.results, figure, i)) for i, figure in figures]

    @cached_property
    def thresholds(self) -> list[Thresholds]:
        return Thresholds.all_of(self.results)

    @property
    def obstacles(self) -> list[Obstacle]:
        found = [obstacle for _, obstacle in (*self.tables, *self.figures) if obstacle]
        for index, rows in enumerate(self.results.thresholds_by_entry, 1):
            if rows.empty:
                reason = "this run has no numbers for it"
                found.append(Obstacle(f"The config's threshold {index}", reason, is_error=False))
        return found + self.undrawn

    def paragraphs(self) -> list[str]:
        """What was found, in a sentence or two each on the methods, the published values and claims."""
        paragraphs = [
            " ".join(self.ranking.sentences()) if self.ranking else "",
            f"{self.tally.headline()} {self.tally.calibration()}".strip(),
            self.claims_sentence(),
        ]
        return [text for text in paragraphs if text]

    def claims_sentence(self) -> str:
        groups = self.claims_by_source.items()
        return " ".join(f"{whose}: {describe_claims(claims)}." for whose, claims in groups)

    def calibrations(self) -> Iterator[str]:
        """For each choice that was made by agreement with the paper: why, and what tests it."""
        for index, cells in self.results.cells.groupby("_calibration"):
            calibration = self.results.config.calibration[int(index)]
            used = cells[cells["role"] == "calibration"]
            held_out = cells[cells["role"] == "held out"]
            text = flat(calibration.reason)
            if len(used):
                text += f" Used in that choice: {Tally.of(used).brief()}."
            if len(held_out) and calibration.held_out:
                which = "; ".join(listing(levels) for levels in calibration.held_out.values())
                text += f" Held out, and so a true test ({which}): {Tally.of(held_out).brief()}."
            yield text

    def caveats(self) -> list[str]:
        """What could make the numbers mislead, the gravest first."""
        errors = [f"{obstacle}." for obstacle in self.obstacles if obstacle.is_error]
        return [
            *errors,
            *self._on_failures(),
            *self.noise_notes({}),
            *self._on_extent(),
            *(caveat for found in self.thresholds for caveat in found.caveats()),
            *self._on_fits(),
            *check.doubtful_reasons(self.results, self.claims),
        ]

    def noise_notes(self, where: Where) -> Iterator[str]:
        """How the samples that a method left out of every cluster were scored."""
        results = self.results
        fits = results.fits_where(where)["method"].value_counts()
        for method, rows in self.remarks("noise", where).groupby("method", sort=False):
            share = rows["value"].sum() / max(fits.get(method, 0), len(rows))
            amount = "under 1%" if share < 0.01 else f"{share:.0%}"
            is_split = any(
                "scoring of noise" in unit.depends_on
                for unit in results.manifest.units
                if unit.method == method
            )
            scoring = "Each is scored as a cluster of its own."
            if not is_split:
                scoring = "They are scored together as one more cluster, which can flatter it."
            yield (
                f"{results.labels.method(method)} labelled {amount} of the samples as noise (-1). "
                f"{scoring}"
            )

    def remarks(self, status: str, where: Where | None = None) -> pd.DataFrame:
        remarks = rows_where(self.results.remarks, where or {})
        return self.results.once_each(remarks[remarks["status"] == status])

    def objections(self) -> list[str]:
        """Why the report's check fails; empty if it passes."""
        return list(check.objections(self.results, self.claims))

    def _on_failures(self) -> Iterator[str]:
        results = self.results
        if len(results.failures):
            share = f"{len(results.failures):,} of {count(results.n_fits, 'fit')}"
            yield f"{share} failed: {joined(self._what_failed(), 5)}."
            if self.ranking and self.ranking.shortest and len(self.ranking.scores) > 1:
                yield (
                    "The ranking leaves out, for every method, the data sets on which any has no "
                    "score. So it can differ from a method's own means."
                )
        if n_drifted := len(list(check.drifted(results))):
            departures = count(n_drifted, "known departure")
            yield f"{departures} no longer gave the value that the config expects."

    def _what_failed(self) -> list[str]:
        """The methods that failed, and the metrics that failed on fits which were sound."""
        failures = self.results.failures
        metrics = failures["error"].str.extract(r"^in (the metric .+?): ")[0]
        methods = failures["method"].map(self.results.labels.method)
        return list(metrics.fillna(methods).unique())

    def _on_extent(self) -> Iterator[str]:
        """How much of the study this run is."""
        results = self.results
        manifest = results.manifest
        if manifest.shard:
            yield f"This is shard {manifest.shard} of the study; `sparseclust merge` joins the parts."
        if results.n_fits < results.n_planned:
            done = f"{results.n_fits:,}" if results.n_fits else "none"
            yield f"This run is partial: {done} of {results.n_planned:,} fits are done."
        if results.config.replicates < manifest.full_replicates:
            full = manifest.full_replicates
            yield f"This run has {results.config.replicates} of the study's {full} replicates."
        if absent := {unit.absent for unit in manifest.units if unit.absent}:
            yield f"Not run for lack of data: {count(len(absent), 'data set')}."
        if n_lacking := sum(not obstacle.is_error for obstacle in self.obstacles):
            yield f"{n_lacking} of the tables and figures cannot be shown; the report names them."

    def _on_precision(self) -> Iterator[str]:
        """Where the standard error that was asked for was not reached, or could not be."""
        results = self.results
        for metric, target in results.config.until_se.items():
            cells = rows_where(results.cells, {"metric": [metric]})
            if results.n_fits and not cells["n"].any():
                yield f"until_se names {metric}, which has no values, so it added no replicates."
            missed = cells[
                (cells["se"] > target) & (cells["_planned"] == results.config.replicates)
            ]
            if len(missed):
                yield (
                    f"{results.labels.metric(metric)}: after {count(results.config.replicates, 'replicate')}, "
                    f"{len(missed):,} of {count(len(cells), 'mean')} still had a standard error above "
                    f"{target:g}. The largest is {missed['se'].max():.3g}."
                )

    def _on_fits(self) -> Iterator[str]:
        results = self.results
        yield from self._on_precision()
        if results.not_given_k:
            yield f"Not told K, the number of clusters: {listing(results.not_given_k, most=20)}."
        undefined = (
            results.once_each(results.cells).groupby("metric", sort=False)["_undefined"].sum()
        )
        for metric, n in undefined[undefined > 0].items():
            yield f"{metric}: left out {count(n, 'value')} that came out NaN or infinite."
        if n_short := len(results.short_cells({})):
            yield (
                f"Fewer than the planned {results.planned_in_words} "
                f"stand behind {n_short:,} of {count(len(results.cells), 'mean')}."
            )
        warned = self.remarks("warning").drop(columns="reason").drop_duplicates()
        if len(warned):
            yield f"{count(len(warned), 'fit')} gave warnings: {listing(warned['method'].unique())}."
        for origin, fits in self.remarks("kept").groupby("reason", sort=False):
            yield (
                f"Kept from other code, and not recomputed: {count(len(fits), 'fit')} of "
                f"{listing(fits['method'].unique())}, stored under {origin}."
            )
