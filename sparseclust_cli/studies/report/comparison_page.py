"""The sections of a study's report that set it beside its paper: claims, mismatches, calibration."""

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
from sparseclust_cli.studies.config.levels import describe_levels
from sparseclust_cli.studies.report.check import check_limit
from sparseclust_cli.studies.report.claims import Tested
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.results.summary import Results

_DEPARTURES = (
    "Each of these is a departure: our mean differs from the published value by more than chance "
    "or the stated tolerance allows. The column z is that difference in standard errors. The "
    "expected value is what an earlier run gave, and the report's check fails if we leave it."
)


def comparison_sections(findings: Findings) -> Iterator[Block]:
    own = "Our own claims" if findings.repeats_a_paper else "Claims"
    yield from _claims("The paper's claims", findings.papers_claims)
    yield from _claims(own, findings.own_claims)
    yield from _departures(findings)
    if texts := list(findings.calibrations()):
        yield Heading("Values that were used to choose our settings")
        yield Paragraph(
            "The tables mark these values as calibration. A match there is no confirmation, since "
            "our settings were chosen to give it."
        )
        yield Bullets(texts)


def _claims(title: str, claims: list[Tested]) -> Iterator[Block]:
    rows: list[list[Text]] = []
    for tested in claims:
        reason = tested.claim.reason if tested.status != "holds" else None
        status = Span(tested.status, "strong") if tested.status == "fails" else tested.status
        why = " ".join([*tested.evidence.split(), *(reason or "").split()])
        rows.append([" ".join(tested.claim.text.split()), status, why])
    if rows:
        yield from (Heading(title), Grid(["claim", "finding", "evidence"], rows, 3))


def _departures(findings: Findings) -> Iterator[Block]:
    results = findings.results
    departures = findings.departures
    if not len(departures):
        return
    yield from (Heading("Published values that we do not match"), Paragraph(_DEPARTURES))
    for (cause, reason), cells in departures.groupby(["cause", "reason"], sort=False, dropna=False):
        if pd.isna(reason):
            reason = "No reason is stated."
            if (cells["_evidence"] <= check_limit(results)).all():
                reason += " Chance may explain it, given the number of cells and replicates."
        yield Heading(f"Cause {cause}", 3)
        yield from paragraphs(str(reason))
        rows = [_departure_row(results, cell) for cell in cells.to_dict("records")]
        yield Grid(["cell", "ours", "paper", "z", "verdict", "expected"], rows)


def _departure_row(results: Results, cell: dict[str, Any]) -> list[Text]:
    expected: Text = "" if pd.isna(cell["reason"]) else "unchecked"
    if not pd.isna(cell["expected"]):
        expected = f"{cell['expected']:g}"
        if cell["_drift"] > check_limit(results):
            expected = Span(f"{expected}, which we have left", "strong")
    return [
        describe_levels(results.place(cell)),
        f"{cell['mean']:.4g}",
        f"{cell['published']:g}",
        "" if pd.isna(cell["z"]) else f"{cell['z']:+.1f}",
        cell["verdict"] + " (diagnostic)" * (str(cell["role"]) == "diagnostic"),
        expected,
    ]
