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
    paragraphs,
)
from sparseclust_cli.rendering.style import Look
from sparseclust_cli.studies.config.levels import Where, replay_command
from sparseclust_cli.studies.report import tables
from sparseclust_cli.studies.report.benchmark_page import benchmark_sections, credits_section
from sparseclust_cli.studies.report.comparison_page import comparison_sections
from sparseclust_cli.studies.report.figures.study import declared_figures, draw_figure
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.report.tally import Tally
from sparseclust_cli.studies.results.stored import REMARKS, REPLICATES
from sparseclust_cli.studies.results.summary import Results

_TEXTS_A_METHOD = 5


def study_page(findings: Findings, looks: dict[str, Look]) -> list[Block]:
    """The page's blocks. Its figures are drawn on the way."""
    results = findings.results
    config = results.config
    manifest = results.manifest
    return [
        Heading(config.title or manifest.study, 1, anchor=results.folder.name),
        Bullets(findings.sentences() or [f"{count(len(results.fits), 'fit')} finished."]),
        *paragraphs(config.description),
        *benchmark_sections(results, looks),
        *(_short_note(results, {"metric": config.benchmark.metric}) if config.benchmark else ()),
        *_tables(results),
        *_figures(results, looks),
        *comparison_sections(findings),
        *_notes(results),
        *_paired(findings),
        *_timing(results),
        *credits_section(results),
        *_untold(results),
        *_warnings(findings),
        *_failures(findings),
        *_provenance(results),
    ]


def _tables(results: Results) -> Iterator[Block]:
    for table in tables.declared_tables(results):
        if grid := tables.result_table(results, table):
            cells = tables.cells_of(results, table)
            low, high = cells["n"][cells["n"] > 0].agg(["min", "max"]).fillna(0).astype(int)
            replicates = f"{low} to {high} replicates" if low < high else count(high, "replicate")
            yield Heading(tables.title_of(results, table))
            yield from (Paragraph(_table_note(cells, replicates if high > 1 else "")), grid)


def _table_note(cells: pd.DataFrame, replicates: str) -> str:
    ours = f"our mean over {replicates}, with its standard deviation in parentheses"
    note = f"Each entry is {ours if replicates else 'our value from one replicate'}."
    if cells["published"].notna().any():
        note += " Below it are the paper's value and our verdict."
    if counts := Tally.of(cells).brief():
        note += f" In all: {counts}."
    if (cells["role"] == "diagnostic").any():
        note += " An entry marked diagnostic is a second look at a value, and is not counted."
    return note


def _figures(results: Results, looks: dict[str, Look]) -> Iterator[Block]:
    for index, spec in enumerate(declared_figures(results), 1):
        title = tables.title_of(results, spec)
        stem = re.sub(r"[^a-z0-9]+", "-", (spec.name or spec.metric[0]).lower())[:40].strip("-")
        path = results.folder / "figures" / f"{index}-{stem}.png"
        if (note := draw_figure(results, spec, looks, path)) is not None:
            yield from (Heading(title), Picture(path, title), *paragraphs(note))
            yield from _short_note(results, {**spec.where, "metric": spec.metric})


def _short_note(results: Results, where: Where) -> Iterator[Block]:
    """For means that are shown without their counts."""
    fewest = results.short_cells(where).groupby("method", sort=False)["n"].min()
    if len(fewest):
        counts = ", ".join(f"{results.method_label(str(name))} {n}" for name, n in fewest.items())
        yield Paragraph(
            f"Some of these means have fewer than the planned {results.config.replicates} "
            f"replicates. The fewest for each method are: {counts}."
        )


def _notes(results: Results) -> Iterator[Block]:
    if notes := results.config.notes:
        yield from (Heading("Notes"), Bullets([" ".join(note.split()) for note in notes]))


def _timing(results: Results) -> Iterator[Block]:
    if len(results.fits):
        yield from (Heading("Time per fit"), tables.timing_table(results))


def _paired(findings: Findings) -> Iterator[Block]:
    results = findings.results
    metric = findings.main_metric
    if metric is None or results.config.benchmark:
        return
    ran = set(
        results.cells["method"][(results.cells["metric"] == metric) & (results.cells["n"] > 0)]
    )
    reference = next(m for m in (results.config.reference, *results.config.methods) if m in ran)
    if grid := tables.paired_table(results, metric, str(reference)):
        yield Heading("Paired differences")
        yield Paragraph(
            f"Each entry is a method's score ({results.label('metric', metric)}) minus that of "
            f"{results.method_label(str(reference))} on the same data. It is the mean over "
            "replicates, with its standard error in parentheses. " + _what_bold_means(results)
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


def _untold(results: Results) -> Iterator[Block]:
    if results.untold:
        yield Heading("Methods that were not told K")
        yield Paragraph(
            "These methods were not given the number of clusters, K. Each chose a number itself "
            "or used its default, which may put it at a disadvantage."
        )
        yield Bullets([f"{name}: {why}." for name, why in results.untold.items()])


def _warnings(findings: Findings) -> Iterator[Block]:
    if len(warned := findings.remarks("warning")):
        yield from (Heading("Warnings"), *_tally(warned, "reason", "warning", REMARKS))


def _tally(rows: pd.DataFrame, column: str, heading: str, file: str) -> Iterator[Block]:
    """How many fits of each method gave each text, the commonest first."""
    kinds = rows.groupby(["method", column], sort=False).size()
    kinds = kinds.sort_values(ascending=False, kind="stable")
    shown = kinds.groupby("method", sort=False).head(_TEXTS_A_METHOD)
    yield Grid(
        ["method", "fits", heading], [[m, f"{n:,}", text] for (m, text), n in shown.items()], 3
    )
    if len(shown) < len(kinds):
        yield Paragraph(f"{file} has {count(len(kinds) - len(shown), 'more text')}.")


def _failures(findings: Findings) -> Iterator[Block]:
    results = findings.results
    failures = findings.failures
    yield Heading("Failures")
    if not len(failures):
        yield Paragraph("No fit failed.")
        return
    first = failures.to_dict("records")[0]
    yield from _tally(failures, "error", "error", REPLICATES)
    yield Paragraph(
        "Failed fits are left out of the means; where only a metric failed, the other metrics count. "
        "This replays one, with its traceback:"
    )
    yield Command(
        replay_command(results.manifest.base_command, results.place(first), first["replicate"])
    )


def _provenance(results: Results) -> Iterator[Block]:
    manifest = results.manifest
    absent = dict.fromkeys(unit.absent for unit in manifest.units if unit.absent)
    omitted = (f"{part.name}: {' '.join(part.reason.split())}" for part in manifest.config.not_run)
    if lacking := [*omitted, *absent]:
        yield from (Heading("Not run"), Bullets(lacking))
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
