"""The `report` and `show` commands."""

import shlex
from pathlib import Path

from sparseclust_cli.cli import console
from sparseclust_cli.common.errors import InputError, unknown
from sparseclust_cli.rendering.document import (
    Block,
    Bullets,
    Command,
    Heading,
    Paragraph,
    Span,
    spans,
    with_formulas,
)
from sparseclust_cli.studies.report import comparison_page, digest
from sparseclust_cli.studies.report.contents import Tables
from sparseclust_cli.studies.report.exhibits import ShownTable
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.report.study_page import Notes
from sparseclust_cli.studies.report.wording import flat
from sparseclust_cli.studies.results.stored import read_stored, study_folders
from sparseclust_cli.studies.results.summary import Results

#: What `report` may print for one study, so that a small terminal still shows the command.
_MOST_LINES = 20
_GAP = Paragraph("")


def report_folder(folder: Path, format: str, figures: str | None, check: bool) -> int:
    # Only reports need matplotlib, which is slow to import.
    from sparseclust_cli.studies.report.write import write_reports

    reports = write_reports(folder, format, figures)
    studies = reports.studies
    objections = [
        f"{findings.results.folder.name}: {text}"
        for findings in studies
        for text in (findings.objections() if check else ())
    ]
    ending: list[Block] = [Paragraph(Span(_what_was_written(reports.page, studies), "verbatim"))]
    if check:
        ending.append(Paragraph("Check failed." if objections else "Check passed."))
    if len(studies) == 1:
        screen = console.screen()
        console.show(digest.digest(studies[0], screen, _MOST_LINES - len(screen.lines(ending))))
    else:
        console.show([digest.overview(studies), _GAP, Paragraph(" ".join(digest.totals(studies)))])
    for text in objections:
        console.complain(text)
    console.show(ending)
    reports.raise_config_errors()
    return 1 if objections else 0


def _what_was_written(page: Path, studies: list[Findings]) -> str:
    own = studies[0].results.folder / f"report{page.suffix}"
    if len(studies) > 1:
        text = f"Wrote {page}, and a report in each study's folder"
    else:
        text = f"Wrote {own}" if page == own else f"Wrote {own} and {page}"
    if page.suffix == ".tex":
        text += ". For a paper, input design.tex and the files in tables/ and figures/"
    return f"{text}."


def show_folder(folder: Path, spread: str | None) -> None:
    """Print the tables of each study in the folder. Nothing is written."""
    spreads = ("sd", "se", "interval", "none")
    if spread and spread not in spreads:
        raise InputError(f"--spread: {unknown('spread', spread, spreads)}")
    for index, path in enumerate(study_folders(folder)):
        if index:
            console.say()
        findings = Findings(Results.of(read_stored(path)))
        console.show([with_formulas(block) for block in _full_tables(findings, spread)])


def _full_tables(findings: Findings, spread: str | None) -> list[Block]:
    results = findings.results
    caveats = findings.caveats()
    notes = Notes(said=caveats)
    blocks: list[Block] = [Heading(results.config.title or results.manifest.study)]
    blocks.append(Bullets(caveats, urgent=True))
    for table in Tables.of(findings, spread).all():
        blocks += [_GAP, Heading(table.title), _GAP, table.grid]
        if own := [*notes.of(table), *_star_note(table)]:
            blocks += [_GAP, *own]
    for block in comparison_page.misses_sections(findings):
        blocks += [_GAP, block]
    for heading, claims in findings.claims_by_source.items():
        items = [
            f"{tested.status.capitalize()}: {flat(tested.claim.text).removesuffix('.')}. {tested.evidence}".strip()
            for tested in claims
        ]
        blocks += [_GAP, Heading(heading), Bullets(items)]
    return blocks


def _star_note(table: ShownTable) -> list[Block]:
    parts = (part for row in table.grid.rows for cell in row for part in spans(cell))
    has_bold = any(isinstance(part, Span) and part.style == "strong" for part in parts)
    return [Paragraph("Here a star stands for bold.")] if has_bold else []


def next_steps(studies: list[Findings], out: Path) -> list[Block]:
    """What to type after a run."""
    target = studies[0].results.folder if len(studies) == 1 else out
    return [
        Paragraph("Next, see the full tables or write the report:"),
        Command(shlex.join(["sparseclust", "show", str(target)])),
        Command(shlex.join(["sparseclust", "report", str(out)])),
    ]
