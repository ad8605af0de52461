"""What the report's check objects to, and the stated reasons that it cannot vouch for."""

from collections.abc import Iterator, Sequence

from sparseclust_cli.common.errors import count, shorten
from sparseclust_cli.studies.config.levels import describe_levels
from sparseclust_cli.studies.report.evidence import Tested
from sparseclust_cli.studies.report.wording import flat
from sparseclust_cli.studies.results.summary import Results
from sparseclust_cli.studies.results.verdicts import DEPARTURES, chance_limit


def check_limit(results: Results) -> float:
    """The normal deviate beyond which chance does not explain a cell, among so many."""
    return chance_limit(int(results.cells["verdict"].isin(["matches", *DEPARTURES]).sum()))


def objections(results: Results, claims: Sequence[Tested]) -> Iterator[str]:
    manifest = results.manifest
    if manifest.state != "finished":
        yield f"the run is partial; resume it: {manifest.command}"
    if manifest.shard:
        yield f"this is only shard {manifest.shard}; merge the shards"
    if n_failed := len(results.failures):
        yield f"{count(n_failed, 'fit')} failed"
    yield from _unexplained(results)
    yield from drifted(results)
    for tested in claims:
        if tested.status == "fails" and not tested.claim.reason:
            yield f"claim fails: {flat(tested.claim.text)} {tested.evidence}"


def drifted(results: Results) -> Iterator[str]:
    """The known departures that have left their expected values."""
    cells = results.cells
    for cell in cells[cells["_drift"] > check_limit(results)].to_dict("records"):
        yield (
            f"{describe_levels(results.place(cell))}: our mean is {cell['mean']:.4g}, but this "
            f"known departure is expected to give {cell['expected']:g}"
        )


def doubtful_reasons(results: Results, claims: Sequence[Tested]) -> Iterator[str]:
    """Reasons that are unchecked or stale. They do not fail the check."""
    cells = results.cells
    if n := int((cells["reason"].notna() & cells["expected"].isna()).sum()):
        yield (
            f"Unchecked: {count(n, 'departure')} with a reason but no expected value. "
            "Any result there would pass the report's check, until the config gives one under 'expect'."
        )
    # A small run can miss what a reason explains, so only a whole one can call it stale.
    if not results.is_whole:
        return
    for tested in claims:
        if tested.status == "holds" and tested.claim.reason:
            yield (
                f'Stale reason: the claim "{flat(tested.claim.text)}" now holds, '
                "but the config still explains why it does not."
            )
    for index, verdicts in cells.groupby("_departure")["verdict"]:
        if (verdicts == "matches").all():
            reason = flat(results.config.departures[int(index)].reason)
            yield f'Stale reason: every cell of the departure "{shorten(reason)}" now matches.'


def _unexplained(results: Results) -> Iterator[str]:
    cells = results.cells
    unexplained = cells[cells["verdict"].isin(DEPARTURES) & cells["reason"].isna()]
    for cell in unexplained[unexplained["_evidence"] > check_limit(results)].to_dict("records"):
        yield (
            f"{describe_levels(results.place(cell))}: our mean is {cell['mean']:.4g} against the "
            f"published {cell['published']:g} ({cell['verdict']}), with no stated reason"
        )
