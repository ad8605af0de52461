"""The sections of a study's report that set it beside its paper: claims, misses, calibration."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from sparseclust_cli.rendering.document import (
    Block,
    Bullets,
    Grid,
    Heading,
    Paragraph,
    Span,
    Text,
    paragraphs,
)
from sparseclust_cli.studies.report.check import check_limit
from sparseclust_cli.studies.report.evidence import Tested
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.report.wording import flat, significant
from sparseclust_cli.studies.results.summary import Results

#: What a group of misses is headed, by how much is known of their cause.
_CAUSES = {
    "shown": "Not matched, for a reason that we have shown",
    "suspected": "Not matched, for a reason that we suspect",
    "unknown": "Not matched, for an unknown reason",
}


def claims_sections(findings: Findings) -> Iterator[Block]:
    for heading, claims in findings.claims_by_source.items():
        rows = [_claim_row(findings.results, tested) for tested in claims]
        yield Heading(heading)
        yield Grid(["Claim", "Finding", "Evidence"], rows, n_labels=3)


def _claim_row(results: Results, tested: Tested) -> list[Text]:
    evidence = tested.evidence
    # A reason says why the whole study goes against the claim. Beside a part of the study, or beside
    # evidence that favours the claim, it might be untrue.
    if tested.claim.reason and tested.leans_against and results.is_whole:
        evidence += f" {flat(tested.claim.reason)}"
    elif tested.claim.reason and tested.status == "fails":
        evidence += " The config does not expect it to hold."
    status = Span(tested.status, "alert") if tested.status == "fails" else tested.status
    return [flat(tested.claim.text), status, evidence]


def misses_sections(findings: Findings) -> Iterator[Block]:
    """The published values that we do not match, grouped by their reason."""
    results = findings.results
    misses = findings.departures
    if misses.empty:
        return
    if misses["z"].notna().any():
        yield Paragraph("Below, z is our mean less the published one, in standard errors.")
    # A reason explains the value that the config expects, and no other.
    side = misses["mean"] - misses["published"]
    is_across = side * (misses["expected"] - misses["published"]) < 0
    is_unexpected = (misses["_drift"] > check_limit(results)) | is_across
    misses = misses.assign(
        reason=misses["reason"].mask(is_unexpected),
        cause=misses["cause"].mask(is_unexpected, "unknown"),
        _unexpected=is_unexpected,
    )
    for (cause, reason), cells in misses.groupby(["cause", "reason"], sort=False, dropna=False):
        yield Heading(_CAUSES[cause], 3)
        if not pd.isna(reason):
            yield from paragraphs(str(reason))
        elif (cells["_evidence"] <= check_limit(results)).all():
            yield Paragraph("Chance may explain this, given the number of values and replicates.")
        yield _misses_grid(results, cells)


def _misses_grid(results: Results, cells: pd.DataFrame) -> Grid:
    records = cells.to_dict("records")
    columns: dict[str, list[Any]] = {
        "Value": [miss_name(results, cell) for cell in records],
        "Ours": [significant(cell["mean"]) for cell in records],
        "Paper": [f"{cell['published']:g}" for cell in records],
        "z": ["" if pd.isna(cell["z"]) else f"{cell['z']:+.1f}" for cell in records],
        "Verdict": cells["verdict"].tolist(),
        "The config expects": [
            Span(f"{cell['expected']:g}", "alert") if cell["_unexpected"] else ""
            for cell in records
        ],
    }
    filled = {heading: column for heading, column in columns.items() if any(column)}
    return Grid(list(filled), list(zip(*filled.values())))


def miss_name(results: Results, cell: dict[str, Any]) -> str:
    """Which published value this is. The metric is named only if several were published."""
    metrics = {record["levels"]["metric"] for record in results.manifest.published}
    axes = ["method", *results.factors, *(["metric"] if len(metrics) > 1 else [])]
    name = results.labels.place(results.place(cell, axes))
    return f"{name} (a second look)" if str(cell["role"]) == "diagnostic" else name


def calibration_section(findings: Findings) -> Iterator[Block]:
    if texts := list(findings.calibrations()):
        yield Heading("Settings that we inferred from the published values", 3)
        yield Bullets(texts)
