"""Write the reports of a results folder."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from sparseclust_cli.common.disk import write_text
from sparseclust_cli.common.errors import InputError, unknown
from sparseclust_cli.rendering import html, latex, markdown
from sparseclust_cli.rendering.document import FIGURE_FORMATS, Block, with_formulas
from sparseclust_cli.rendering.style import Look, TooSmall, assign_looks
from sparseclust_cli.studies.report import benchmark
from sparseclust_cli.studies.report.contents import (
    Figures,
    Tables,
    with_cautions,
    with_short_counts,
)
from sparseclust_cli.studies.report.exhibits import Obstacle, may_blame_config
from sparseclust_cli.studies.report.figures.comparisons import benchmark_figure, published_figure
from sparseclust_cli.studies.report.figures.folder import FigureFolder
from sparseclust_cli.studies.report.figures.study import study_figure
from sparseclust_cli.studies.report.figures.thresholds import threshold_figure
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.report.index_page import index_page
from sparseclust_cli.studies.report.journal import journal_files
from sparseclust_cli.studies.report.study_page import study_page
from sparseclust_cli.studies.results.stored import (
    WRITTEN,
    read_stored,
    reported_files,
    study_folders,
)
from sparseclust_cli.studies.results.summary import Results

_SUFFIXES = {"markdown": markdown.SUFFIX, "html": html.SUFFIX, "latex": latex.SUFFIX}


class Reports(NamedTuple):
    #: The page to open first.
    page: Path
    studies: list[Findings]

    def raise_config_errors(self) -> None:
        """Refuse the tables and figures that could not be made. All else has been written."""
        errors = [
            f"{findings.results.folder}: {obstacle}"
            for findings in self.studies
            for obstacle in findings.obstacles
            if obstacle.is_error
        ]
        if errors:
            raise InputError(
                "\n".join([*errors, "Mend the config and run it again; that costs no fit."])
            )


def write_reports(folder: Path, format: str = "markdown", figures: str | None = None) -> Reports:
    """Write each study's report, and an index if the folder is not one study's own."""
    if format not in _SUFFIXES:
        raise InputError(unknown("format", format, _SUFFIXES))
    figures = figures or ("pdf" if format == "latex" else "png")
    if figures not in FIGURE_FORMATS:
        raise InputError(unknown("format of figures", figures, FIGURE_FORMATS))
    studies = [Findings(Results.of(read_stored(path))) for path in study_folders(folder)]
    looks = assign_looks(list(findings.results.config.methods) for findings in studies)
    pages = [_write_study(findings, looks, format, f".{figures}") for findings in studies]
    suffix = _SUFFIXES[format]
    if studies[0].results.folder == folder:
        return Reports(folder / f"report{suffix}", studies)
    index = index_page(studies, suffix, folder)
    if format == "html":  # One page holds everything, so that it can be sent on alone.
        index += [block for page in pages for block in page]
    _write_page(folder / f"index{suffix}", index)
    return Reports(folder / f"index{suffix}", studies)


def _write_study(
    findings: Findings, looks: dict[str, Look], format: str, figure_suffix: str
) -> list[Block]:
    """Write one study's page and files, and return the page's blocks."""
    folder = findings.results.folder
    earlier = reported_files(folder)
    # A paper may include these files, so a format that was once asked for is kept up to date.
    suffixes = {".png", figure_suffix, *(path.suffix for path in earlier)}
    for_journal = format == "latex" or ".tex" in suffixes
    if for_journal:
        suffixes.add(".pdf")
    suffixes &= {f".{name}" for name in FIGURE_FORMATS}
    tables = Tables.of(findings)
    figures = _draw(findings, FigureFolder(folder / "figures", looks, figure_suffix, suffixes))
    page = study_page(findings, tables, figures)
    _write_page(folder / f"report{_SUFFIXES[format]}", page)
    findings.results.write_summary()
    written = {figure.path.with_suffix(suffix) for figure in figures.all() for suffix in suffixes}
    for path, text in journal_files(findings, tables, figures) if for_journal else ():
        write_text(path, text)
        written.add(path)
    for outdated in earlier - written:
        outdated.unlink(missing_ok=True)
    names = sorted(str(PurePosixPath(path.relative_to(folder))) for path in written)
    write_text(folder / WRITTEN, "\n".join(names) + "\n")
    return page


def _draw(findings: Findings, folder: FigureFolder) -> Figures:
    results = findings.results
    benchmarks = []
    for index, found in enumerate(benchmark.comparisons(results), 1):
        with _noting_if_too_small(findings, f"The benchmark's figure {index}"):
            if figure := benchmark_figure(results, found, index, folder):
                benchmarks.append(with_short_counts(results, {"metric": [found.metric]}, figure))
    declared = []
    for index, (spec, obstacle) in enumerate(findings.figures, 1):
        if obstacle:
            continue
        with _noting_if_too_small(findings, f"The config's figure {index}"):
            figure = study_figure(results, spec, index, folder)
            figure = with_short_counts(results, {**spec.where, "metric": spec.metric}, figure)
            declared.append(with_cautions(findings, spec, figure))
    thresholds = []
    for entry in findings.thresholds:
        with _noting_if_too_small(findings, f"The figure of the config's threshold {entry.index}"):
            thresholds.append(threshold_figure(entry, folder))
    return Figures(thresholds, benchmarks, declared, published_figure(results, folder))


@contextmanager
def _noting_if_too_small(findings: Findings, name: str) -> Iterator[None]:
    try:
        yield
    except TooSmall as size:
        reason = f"its labels leave no room in {size}; give it a larger size, or fewer panels"
        findings.undrawn.append(Obstacle(name, reason, may_blame_config(findings.results)))


def _write_page(path: Path, blocks: Sequence[Block]) -> None:
    blocks = [with_formulas(block) for block in blocks]
    if path.suffix == html.SUFFIX:
        text = html.render(blocks, path.parent, more_style=html.RESULTS_STYLE)
    else:
        writer = latex if path.suffix == latex.SUFFIX else markdown
        text = writer.render(blocks, path.parent)
    write_text(path, text)
