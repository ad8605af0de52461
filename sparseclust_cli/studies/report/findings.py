"""What a study's results come to."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from sparseclust_cli.common.errors import count, listing
from sparseclust_cli.studies.report import check
from sparseclust_cli.studies.report.claims import Tested, assess_claim
from sparseclust_cli.studies.report.tally import Tally, describe_claims, published_cells
from sparseclust_cli.studies.results.contrasts import overall, values_where
from sparseclust_cli.studies.results.summary import Results
from sparseclust_cli.studies.results.verdicts import DEPARTURES


@dataclass(frozen=True)
class Findings:
    results: Results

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

    @cached_property
    def tally(self) -> Tally:
        unattempted = sum(part.cells for part in self.results.config.not_run)
        return Tally.of(published_cells(self.results), unattempted)

    @property
    def departures(self) -> pd.DataFrame:
        return self.results.cells[self.results.cells["verdict"].isin(DEPARTURES)]

    @property
    def failures(self) -> pd.DataFrame:
        return self.results.fits[self.results.fits["status"] != "ok"]

    @property
    def main_metric(self) -> str | None:
        """The first metric that has values and a good direction."""
        present = set(self.results.cells["metric"][self.results.cells["n"] > 0])
        directed = (name for name, m in self.results.manifest.metrics.items() if m.better)
        return next((name for name in directed if name in present), None)

    def sentences(self) -> list[str]:
        """The finding, in a few lines."""
        own = "Our own claims" if self.repeats_a_paper else "Claims"
        claims = {"The paper's claims": self.papers_claims, own: self.own_claims}
        return [
            *self.caveats(),
            *self.tally.sentences(),
            *(f"{whose}: {describe_claims(tests)}." for whose, tests in claims.items() if tests),
            *self._ranking(),
        ]

    def calibrations(self) -> Iterator[str]:
        """For each choice that was made by agreement with the paper: why, and what tests it."""
        for index, cells in self.results.cells.groupby("_calibration"):
            calibration = self.results.config.calibration[int(index)]
            used, held_out = (cells[cells["role"] == role] for role in ("calibration", "held out"))
            text = " ".join(calibration.reason.split())
            text += f" Used in that choice: {Tally.of(used.assign(role='')).brief()}." * bool(
                len(used)
            )
            if len(held_out) and calibration.held_out:
                which = "; ".join(listing(levels) for levels in calibration.held_out.values())
                text += f" Held out, and so a true test ({which}): {Tally.of(held_out).brief()}."
            yield text

    def caveats(self) -> list[str]:
        manifest = self.results.manifest
        n_fits = len(self.results.fits)
        replicates = manifest.config.replicates
        planned = self.results.n_planned
        absent = dict.fromkeys(unit.absent for unit in manifest.units if unit.absent)
        lines = []
        if manifest.shard:
            lines.append(
                f"This is shard {manifest.shard}, one part of the study; `sparseclust merge` joins the parts."
            )
        if n_fits < planned:
            lines.append(f"This run is partial: {n_fits:,} of {planned:,} fits are done.")
        if replicates < manifest.full_replicates:
            lines.append(
                f"This run has {replicates} of the study's {manifest.full_replicates} replicates."
            )
        if len(self.failures):
            lines.append(f"{len(self.failures):,} of {count(n_fits, 'fit')} failed.")
        if absent:
            lines.append(f"Not run for lack of data: {count(len(absent), 'data set')}.")
        if n_drifted := len(list(check.drifted(self.results))):
            lines.append(
                f"{count(n_drifted, 'known departure')} no longer gave the value that the config expects."
            )
        return [*lines, *self._doubts(), *check.doubtful_reasons(self.results, self.claims)]

    def remarks(self, status: str) -> pd.DataFrame:
        return self.results.remarks[self.results.remarks["status"] == status]

    def _doubts(self) -> Iterator[str]:
        """What could make the numbers mislead."""
        results = self.results
        if results.untold:
            yield f"Not told K, the number of clusters: {listing(results.untold, most=20)}."
        undefined = results.cells.groupby("metric", sort=False)["_undefined"].sum()
        for metric, n in undefined[undefined > 0].items():
            yield f"{metric}: left out {count(n, 'value')} that came out NaN or infinite."
        if n_short := len(results.short_cells({})):
            yield (
                f"Fewer than the planned {count(results.config.replicates, 'replicate')} "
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

    def objections(self) -> list[str]:
        """Why `--check` fails; empty if it passes."""
        return list(check.objections(self.results, self.claims))

    def _ranking(self) -> list[str]:
        """Methods by their mean over the cells that all of them have."""
        if (metric := self.main_metric) is None:
            return []
        rows = values_where(self.results, metric, {})
        shared = rows.groupby([*self.results.factors, "replicate"], dropna=False)["method"]
        rows = rows[shared.transform("size") == rows["method"].nunique()]
        if rows["method"].nunique() < 2:
            return []
        entry = self.results.manifest.metrics[metric]
        ranked = overall(rows).sort_values("mean", ascending=entry.better == "lower", kind="stable")
        scores = zip(ranked["method"], ranked["mean"])
        order = "; ".join(f"{self.results.method_label(name)} {mean:.4g}" for name, mean in scores)
        fewest = rows.groupby([*self.results.factors, "method"], dropna=False).size().min()
        planned = self.results.config.replicates
        short = f" (on as few as {fewest} of {planned} replicates)" * int(fewest < planned)
        return [
            f"{entry.label}, averaged over the cells that all methods ran{short}, best first: {order}."
        ]
