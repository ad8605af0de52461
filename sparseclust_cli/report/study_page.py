"""The report on one study: the finding first, then the evidence."""

import re
from collections.abc import Iterator

import pandas as pd

from sparseclust_cli.common.errors import count
from sparseclust_cli.rendering.document import (
    Block,
    Bullets,
    Command,
    Grid,
    Heading,
    Paragraph,
    Picture,
    Span,
    Text,
    paragraphs,
)
from sparseclust_cli.rendering.style import Look
from sparseclust_cli.report import tables
from sparseclust_cli.report.benchmark_page import benchmark_sections, credits_section
from sparseclust_cli.report.figures.study import declared_figures, draw_figure
from sparseclust_cli.report.findings import Findings, describe_cells
from sparseclust_cli.report.summary import Results
from sparseclust_cli.study.levels import describe_levels, replay_command

_MAX_FAILURES = 10


def study_page(findings: Findings, looks: dict[str, Look]) -> list[Block]:
    """The page's blocks. Its figures are drawn on the way."""
    results = findings.results
    config, manifest = results.config, results.manifest
    return [
        Heading(config.title or manifest.study, 1, anchor=results.folder.name),
        Bullets(findings.sentences() or [f"{count(len(results.fits), 'fit')} finished."]),
        *paragraphs(config.description),
        *benchmark_sections(results, looks),
        *_tables(results),
        *_figures(results, looks),
        *_claims(findings),
        *_departures(findings),
        *_notes(results),
        *_paired(findings),
        *_timing(results),
        *credits_section(results),
        *_failures(findings),
        *_provenance(results),
    ]


def _tables(results: Results) -> Iterator[Block]:
    for table in tables.declared_tables(results):
        if grid := tables.result_table(results, table):
            cells = tables.cells_of(results, table)
            low, high = cells["n"][cells["n"] > 0].agg(["min", "max"]).fillna(0).astype(int)
            replicates = f"{low} to {high} replicates" if low < high else count(high, "replicate")
            note = f"Our mean (sd) over {replicates}" if high > 1 else "Our value"
            if tally := describe_cells(cells):
                note += f", then the paper's and the verdict: {tally}"
            yield from (Heading(tables.title_of(results, table)), Paragraph(note + "."), grid)


def _figures(results: Results, looks: dict[str, Look]) -> Iterator[Block]:
    for index, spec in enumerate(declared_figures(results), 1):
        title = tables.title_of(results, spec)
        stem = re.sub(r"[^a-z0-9]+", "-", (spec.name or spec.metric[0]).lower())[:40].strip("-")
        path = results.folder / "figures" / f"{index}-{stem}.png"
        if (note := draw_figure(results, spec, looks, path)) is not None:
            yield from (Heading(title), Picture(path, title), *paragraphs(note))


def _claims(findings: Findings) -> Iterator[Block]:
    rows: list[list[Text]] = []
    for tested in findings.claims:
        reason = tested.claim.reason if tested.status != "holds" else None
        status = Span(tested.status, "strong") if tested.status == "fails" else tested.status
        why = ". ".join(filter(None, [tested.evidence, " ".join((reason or "").split())]))
        rows.append([" ".join(tested.claim.text.split()), status, why])
    if rows:
        yield from (Heading("Claims"), Grid(["claim", "finding", "evidence"], rows, 3))


def _departures(findings: Findings) -> Iterator[Block]:
    results, departures = findings.results, findings.departures
    if not len(departures):
        return
    yield Heading("Departures from the published values")
    for reason, cells in departures.groupby("reason", sort=False, dropna=False):
        if pd.isna(reason):
            reason = "No reason is known."
            if (cells["_evidence"] <= findings.check_limit).all():
                reason += " Chance may explain it, given the number of cells and replicates."
        rows = [
            [
                describe_levels(results.place(cell)),
                f"{cell['mean']:.4g}",
                f"{cell['published']:g}",
                "" if pd.isna(cell["z"]) else f"{cell['z']:+.1f}",
                cell["verdict"],
            ]
            for cell in cells.to_dict("records")
        ]
        yield from (*paragraphs(str(reason)), Grid(["cell", "ours", "paper", "z", "verdict"], rows))


def _notes(results: Results) -> Iterator[Block]:
    if notes := results.config.notes:
        yield from (Heading("Notes"), Bullets([" ".join(note.split()) for note in notes]))


def _timing(results: Results) -> Iterator[Block]:
    if len(results.fits):
        yield from (Heading("Time per fit"), tables.timing_table(results))


def _paired(findings: Findings) -> Iterator[Block]:
    results, metric = findings.results, findings.main_metric
    if metric is None or results.config.benchmark:
        return
    ran = set(
        results.cells["method"][(results.cells["metric"] == metric) & (results.cells["n"] > 0)]
    )
    reference = next(m for m in (results.config.reference, *results.config.methods) if m in ran)
    if grid := tables.paired_table(results, metric, str(reference)):
        yield Heading("Paired differences")
        yield Paragraph(
            f"{results.label('metric', metric)} of each method less that of "
            f"{results.method_label(str(reference))} on the same data: mean (standard error). "
            + _what_bold_means(results)
        )
        yield grid


def _what_bold_means(results: Results) -> str:
    fixed = {unit.has_fixed_data for unit in results.manifest.units if not unit.absent}
    drawn = "Bold marks a difference beyond three standard errors on simulated data. "
    seeds = (
        "On a fixed data set the standard error is over seeds. It does not say which method would "
        "do better on other data, so no such difference is bold."
    )
    return (drawn * (False in fixed) + seeds * (True in fixed)).strip()


def _failures(findings: Findings) -> Iterator[Block]:
    results, failures = findings.results, findings.failures
    yield Heading("Failures")
    if not len(failures):
        yield Paragraph("No fit failed.")
        return
    kinds = failures.groupby(["method", "error"], sort=False).size().sort_values(ascending=False)
    rows = [[name, f"{n:,}", error] for (name, error), n in kinds.head(_MAX_FAILURES).items()]
    first = failures.to_dict("records")[0]
    yield Grid(["method", "fits", "error"], rows, 3)
    yield Paragraph("Failed fits are left out of the means. This replays one, with its traceback:")
    yield Command(
        replay_command(results.manifest.base_command, results.place(first), first["replicate"])
    )


def _provenance(results: Results) -> Iterator[Block]:
    manifest = results.manifest
    if absent := list(dict.fromkeys(unit.absent for unit in manifest.units if unit.absent)):
        yield from (Heading("Not run"), Bullets(absent))
    libraries = ", ".join(f"{name} {number}" for name, number in manifest.libraries.items())
    machine = manifest.machine
    yield from (Heading("Rerun"), Command(manifest.command))
    yield Paragraph(
        f"Seed {manifest.config.seed}. sparseclust {manifest.code['version']} "
        f"(code {manifest.code['digest'][:10]}), {libraries}. Fitting took "
        f"{duration(manifest.wall_seconds)} on {machine['processor'] or machine['system']}, "
        f"{count(machine['cores'], 'core')}."
    )


def duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.1f} min"
