"""The report on one study: what was found, then the design, then the evidence."""

from collections.abc import Iterable, Iterator

import pandas as pd

from sparseclust_cli.common.errors import count
from sparseclust_cli.rendering.columns import fit_to_width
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
    plain,
    typeset,
)
from sparseclust_cli.studies.config.levels import replay_command
from sparseclust_cli.studies.report import comparison_page
from sparseclust_cli.studies.report.benchmark import about
from sparseclust_cli.studies.report.contents import Figures, Tables
from sparseclust_cli.studies.report.design import design_paragraph
from sparseclust_cli.studies.report.exhibits import Shown, ShownFigure, ShownTable
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.report.wording import duration, flat
from sparseclust_cli.studies.results.stored import REMARKS, REPLICATES
from sparseclust_cli.studies.results.summary import Results

#: Warnings and errors can differ in every fit, so only each method's commonest are listed.
_TEXTS_A_METHOD = 5
#: In characters. A wider table is split, so that a laptop shows it without scrolling sideways.
_PAGE_WIDTH = 128


class Notes:
    """Lets each note on how to read a table or figure be said once, where it first applies."""

    def __init__(self, said: Iterable[str] = ()) -> None:
        self._said = set(said)
        self._latest = ""

    def of(self, shown: Shown) -> list[Block]:
        # The first note says what an entry is. It is said again whenever that changes.
        first, *others = shown.notes or [""]
        fresh = [first] if first != self._latest else []
        fresh += [note for note in others if note not in self._said]
        self._latest = first
        self._said.update(others)
        text = " ".join(fresh).strip()
        return [Paragraph(Span(text, "muted"))] if text else []


def study_page(findings: Findings, tables: Tables, figures: Figures) -> list[Block]:
    results = findings.results
    config = results.config
    caveats = findings.caveats()
    notes = Notes(said=caveats)
    drawn = [*figures.thresholds, *figures.benchmarks, *figures.declared]

    def sections(*shown: ShownTable | ShownFigure | None) -> Iterator[Block]:
        for exhibit in filter(None, shown):
            yield Heading(exhibit.title)
            yield from _explained(exhibit, notes)

    page: list[Block] = [
        Heading(config.title or results.manifest.study, 1, anchor=results.folder.name),
    ]
    page += map(Paragraph, findings.paragraphs() or [_extent(results)])
    if caveats:
        page.append(Bullets(caveats, urgent=True))
    for leading in drawn[:1]:
        page += [_picture(leading), Paragraph(Span(_caption(leading), "muted"))]
        notes.of(leading)
    page += sections(*tables.thresholds, tables.ranking)
    page += _design(results)
    page += sections(*tables.benchmarks, *tables.declared, *drawn[1:])
    page += comparison_page.claims_sections(findings)
    if findings.tally:
        page += _against_the_paper(findings, figures.published, notes)
    if config.notes:
        page += [Heading("Notes"), Bullets([flat(note) for note in config.notes])]
    page += sections(tables.paired, tables.times)
    page += _credits(results)
    page += _not_given_k(results)
    page += _warnings(findings)
    page += _failures(results)
    page += _not_run(findings)
    page += _provenance(results)
    return page


def _extent(results: Results) -> str:
    return f"{count(results.n_fits, 'fit')} finished." if results.n_fits else "No fit has finished."


def _explained(shown: ShownTable | ShownFigure, notes: Notes) -> list[Block]:
    """A table with its notes above it, or a figure with its notes beneath."""
    if isinstance(shown, ShownFigure):
        return [_picture(shown), *notes.of(shown)]
    parts = fit_to_width(shown.grid, _PAGE_WIDTH, lambda cell: plain(typeset(cell)))
    return [*notes.of(shown), *(part.grid for part in parts)]


def _picture(shown: ShownFigure) -> Picture:
    return Picture(shown.path, shown.title, width=shown.size[0])


def _caption(shown: Shown) -> str:
    return " ".join([f"{shown.title.removesuffix('.')}.", *shown.notes])


def _design(results: Results) -> Iterator[Block]:
    if blocks := [*paragraphs(results.config.description), *paragraphs(design_paragraph(results))]:
        yield Heading("Design")
        yield from blocks


def _against_the_paper(
    findings: Findings, figure: ShownFigure | None, notes: Notes
) -> Iterator[Block]:
    blocks = _explained(figure, notes) if figure else []
    blocks += paragraphs(" ".join(findings.tally.details()))
    blocks += comparison_page.misses_sections(findings)
    blocks += comparison_page.calibration_section(findings)
    if blocks:
        yield Heading("Our results against the published ones")
        yield from blocks


def _credits(results: Results) -> Iterator[Block]:
    benchmark = results.config.benchmark
    if benchmark and benchmark.about:
        rows = []
        for level in results.manifest.factors[benchmark.over]:
            facts = about(benchmark, level)
            rows.append([results.labels.level(benchmark.over, level), facts.kind, facts.credit])
        yield Heading("The data sets")
        yield Grid(["Data set", "Kind", "Credit"], rows, n_labels=3)


def _not_given_k(results: Results) -> Iterator[Block]:
    if results.not_given_k:
        yield Heading("Methods that were not told K")
        yield Paragraph(
            "Each chose a number itself or used its default, which may put it at a disadvantage."
        )
        yield Bullets([f"{name}: {why}." for name, why in results.not_given_k.items()])


def _warnings(findings: Findings) -> Iterator[Block]:
    warned = findings.remarks("warning")
    if len(warned):
        yield Heading("Warnings")
        yield from _commonest(warned, "reason", "Warning", REMARKS)


def _failures(results: Results) -> Iterator[Block]:
    failures = results.fits[results.fits["status"] != "ok"]
    if failures.empty:
        return
    first = failures.to_dict("records")[0]
    yield Heading("Failures")
    yield from _commonest(failures, "error", "Error", REPLICATES)
    yield Paragraph(
        "Failed fits are left out of the means; where only a metric failed, the other metrics count. "
        "This replays one, with its traceback:"
    )
    yield Command(
        replay_command(results.manifest.base_command, results.place(first), first["replicate"])
    )


def _commonest(rows: pd.DataFrame, column: str, heading: str, file: str) -> Iterator[Block]:
    """How many fits of each method gave each text."""
    kinds = rows.groupby(["method", column], sort=False).size()
    kinds = kinds.sort_values(ascending=False, kind="stable")
    shown = kinds.groupby("method", sort=False).head(_TEXTS_A_METHOD)
    lines: list[list[Text]] = [
        [method, f"{n:,}", Span(text, "verbatim")] for (method, text), n in shown.items()
    ]
    yield Grid(["Method", "Fits", heading], lines, n_labels=3)
    if len(shown) < len(kinds):
        yield Paragraph(f"{file} has {count(len(kinds) - len(shown), 'more text')}.")


def _not_run(findings: Findings) -> Iterator[Block]:
    manifest = findings.results.manifest
    lacking = [f"{part.name}: {flat(part.reason)}" for part in manifest.config.not_run]
    lacking += dict.fromkeys(unit.absent for unit in manifest.units if unit.absent)
    lacking += [f"{obstacle}." for obstacle in findings.obstacles if not obstacle.is_error]
    if lacking:
        yield Heading("Not run")
        yield Bullets(lacking)


def _provenance(results: Results) -> Iterator[Block]:
    manifest = results.manifest
    machine = manifest.machine
    yield Heading("Rerun")
    yield Command(manifest.command)
    yield Paragraph(
        f"Fitting took {duration(manifest.wall_seconds)} on {machine['processor'] or machine['system']}, "
        f"{count(machine['cores'], 'core')}. The code's digest is {manifest.code['digest'][:10]}."
    )
