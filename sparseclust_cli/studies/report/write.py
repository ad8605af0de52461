"""Write the reports of a results folder."""

from pathlib import Path

from sparseclust_cli.common.disk import write_text
from sparseclust_cli.common.errors import InputError, unknown
from sparseclust_cli.rendering import html, latex, markdown
from sparseclust_cli.rendering.document import Block, Picture
from sparseclust_cli.rendering.style import assign_looks
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.report.index_page import index_page
from sparseclust_cli.studies.report.study_page import study_page
from sparseclust_cli.studies.results.stored import read_stored, study_folders
from sparseclust_cli.studies.results.summary import Results

_FORMATS = {"markdown": markdown, "html": html, "latex": latex}


def write_reports(folder: Path, format: str = "markdown") -> tuple[Path, list[Findings]]:
    """Render each study and the index. Returns the page to open first, and what was found."""
    if format not in _FORMATS:
        raise InputError(unknown("format", format, _FORMATS))
    writer = _FORMATS[format]
    studies = [Findings(Results.of(read_stored(path))) for path in study_folders(folder)]
    looks = assign_looks(list(findings.results.config.methods) for findings in studies)
    pages: list[Block] = []
    for findings in studies:
        results = findings.results
        page = study_page(findings, looks)
        path = results.folder / f"report{writer.SUFFIX}"
        write_text(path, writer.render(page, results.folder))
        results.write_summary()
        _remove_outdated_figures(results.folder, page)
        pages += page
    if studies[0].results.folder != folder:
        path = folder / f"index{writer.SUFFIX}"
        index = index_page(studies, writer.SUFFIX, folder)
        write_text(path, writer.render(index + pages if writer is html else index, folder))
    return path, studies


def _remove_outdated_figures(folder: Path, page: list[Block]) -> None:
    current = {block.path for block in page if isinstance(block, Picture)}
    for path in set((folder / "figures").glob("[0-9]*-*.png")) - current:
        path.unlink()
