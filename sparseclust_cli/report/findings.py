"""What a study's results come to, and what `--check` objects to."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from sparseclust_cli.common.errors import count, listing
from sparseclust_cli.report.claims import Tested, assess_claim
from sparseclust_cli.report.contrasts import overall, values_where
from sparseclust_cli.report.summary import Results
from sparseclust_cli.report.verdicts import DEPARTURES, chance_limit
from sparseclust_cli.study.levels import describe_levels

_JUDGED = ("matches", *DEPARTURES)


@dataclass(frozen=True)
class Findings:
    results: Results

    @cached_property
    def claims(self) -> list[Tested]:
        return [assess_claim(self.results, claim) for claim in self.results.config.claims]

    @property
    def departures(self) -> pd.DataFrame:
        return self.results.cells[self.results.cells["verdict"].isin(DEPARTURES)]

    @property
    def failures(self) -> pd.DataFrame:
        return self.results.fits[self.results.fits["status"] != "ok"]

    @property
    def check_limit(self) -> float:
        return chance_limit(int(self.results.cells["verdict"].isin(_JUDGED).sum()))

    @property
    def main_metric(self) -> str | None:
        """The first metric that has values and a good direction."""
        present = set(self.results.cells["metric"][self.results.cells["n"] > 0])
        directed = (name for name, m in self.results.manifest.metrics.items() if m.better)
        return next((name for name in directed if name in present), None)

    def sentences(self) -> list[str]:
        """The finding, in a few lines."""
        cells = describe_cells(self.results.cells)
        return [
            *self.caveats(),
            *([f"Published cells: {cells}."] if cells else []),
            *([f"Claims: {describe_claims(self.claims)}."] if self.claims else []),
            *self._ranking(),
        ]

    def caveats(self) -> list[str]:
        manifest, n_fits = self.results.manifest, len(self.results.fits)
        replicates = manifest.config.replicates
        planned = replicates * sum(not unit.absent for unit in manifest.units)
        absent = dict.fromkeys(unit.absent for unit in manifest.units if unit.absent)
        lines = []
        if manifest.shard:
            lines.append(f"This is shard {manifest.shard}; `sparseclust merge` joins the shards.")
        if n_fits < planned:
            lines.append(f"This run is partial: {n_fits:,} of {planned:,} fits are done.")
        if replicates < manifest.full_replicates:
            lines.append(
                f"It has {replicates} of the study's {manifest.full_replicates} replicates."
            )
        if len(self.failures):
            lines.append(f"{len(self.failures):,} of {count(n_fits, 'fit')} failed.")
        if absent:
            lines.append(f"Not run for lack of data: {count(len(absent), 'data set')}.")
        return [*lines, *self._doubts()]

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
        unexplained = self.departures[self.departures["reason"].isna()]
        beyond_chance = unexplained[unexplained["_evidence"] > self.check_limit]
        manifest = self.results.manifest
        return [
            *(
                [f"the run is partial; resume it: {manifest.command}"]
                * (manifest.state != "finished")
            ),
            *([f"this is only shard {manifest.shard}; merge the shards"] * bool(manifest.shard)),
            *([f"{count(len(self.failures), 'fit')} failed"] * bool(len(self.failures))),
            *(
                f"{describe_levels(self.results.place(cell))}: {cell['mean']:.4g} against the "
                f"published {cell['published']:g} ({cell['verdict']}), with no stated reason"
                for cell in beyond_chance.to_dict("records")
            ),
            *(
                f"claim fails: {tested.claim.text} ({tested.evidence})"
                for tested in self.claims
                if tested.status == "fails" and not tested.claim.reason
            ),
        ]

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
        order = ", ".join(f"{self.results.method_label(name)} {mean:.4g}" for name, mean in scores)
        fewest = rows.groupby([*self.results.factors, "method"], dropna=False).size().min()
        planned = self.results.config.replicates
        short = f" (on as few as {fewest} of {planned} replicates)" * int(fewest < planned)
        return [
            f"{entry.label}, averaged over the cells that all methods ran{short}, best first: {order}."
        ]


def describe_cells(cells: pd.DataFrame) -> str:
    """For example "76 of 80 match, 3 better, 1 worse"; empty if nothing was published."""
    counts = cells["verdict"][cells["published"].notna()].value_counts()
    judged = sum(counts.get(word, 0) for word in _JUDGED)
    others = (*DEPARTURES, "failed", "not run", "not judged")
    parts = [f"{counts.get('matches', 0)} of {judged} match"] if judged else []
    parts += [
        f"{counts[word]} {word.replace('differs', 'different')}"
        for word in others
        if word in counts
    ]
    return ", ".join(parts)


def describe_claims(claims: list[Tested]) -> str:
    statuses = [tested.status for tested in claims]
    others = {"fails": "failing", "undecided": "undecided", "not run": "not run"}
    parts = [f"{statuses.count(key)} {word}" for key, word in others.items() if key in statuses]
    if n_short := sum(bool(tested.short_count) for tested in claims):
        parts.append(f"{n_short} judged on fewer replicates than planned")
    return ", ".join([f"{statuses.count('holds')} of {len(claims)} hold", *parts]) if claims else ""
