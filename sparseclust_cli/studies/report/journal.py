"""The parts of a report that go into someone's paper, each as a file of its own."""

from collections.abc import Iterator
from pathlib import Path

from sparseclust_cli.rendering import latex
from sparseclust_cli.rendering.document import Text, typeset, with_formulas
from sparseclust_cli.rendering.spreadsheet import csv_text
from sparseclust_cli.studies.report.contents import Figures, Tables
from sparseclust_cli.studies.report.design import design_paragraph
from sparseclust_cli.studies.report.exhibits import Shown, slug
from sparseclust_cli.studies.report.findings import Findings


def journal_files(
    findings: Findings, tables: Tables, figures: Figures
) -> Iterator[tuple[Path, str]]:
    """Each file's path and text. The figures must have been drawn as PDF."""
    results = findings.results
    folder = results.folder
    yield folder / "design.tex", _paragraph(design_paragraph(results))
    ranking = findings.ranking.sentences() if findings.ranking else []
    yield folder / "findings.tex", _paragraph(" ".join(ranking))
    for table in tables.all():
        grid = with_formulas(table.grid)
        label = _label("tab", results.manifest.study, table)
        yield (
            folder / "tables" / f"{table.stem}.tex",
            latex.table_fragment(grid, _caption(table), label, results.config.text_width),
        )
        yield folder / "tables" / f"{table.stem}.csv", csv_text(table.numbers)
    for figure in figures.all():
        label = _label("fig", results.manifest.study, figure)
        width, height = figure.size
        size = f"% Drawn at {width:.2f} by {height:.2f} inches, with 8 pt type.\n"
        fragment = latex.figure_fragment(f"{figure.stem}.pdf", _caption(figure), label)
        yield figure.path.with_suffix(".tex"), size + fragment


def _paragraph(text: str) -> str:
    return latex.text(typeset(text)) + "\n"


def _caption(shown: Shown) -> Text:
    subject = (shown.caption or shown.title).removesuffix(".")
    return typeset(" ".join([f"{subject}.", *shown.notes]))


def _label(kind: str, study: str, shown: Shown) -> str:
    """A stem that is no `id` starts with its number, and is the same in other studies."""
    has_id = shown.stem[0].isalpha()
    return f"{kind}:{shown.stem}" if has_id else f"{kind}:{slug(study)}-{shown.stem}"
