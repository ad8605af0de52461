"""The files that `fit` writes."""

from collections.abc import Iterable
from operator import call
from pathlib import Path

import pandas as pd

from sparseclust_cli.analysis import model
from sparseclust_cli.analysis.result import Analysis
from sparseclust_cli.common.disk import write_text
from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parallel import spread
from sparseclust_cli.common.spreadsheet import csv_text

LABELS, FEATURES, STABILITY, REPORT = "labels.csv", "features.csv", "stability.csv", "report.md"
LEVELS, MARKERS, SIGNATURE, PAGE = "levels.csv", "markers.csv", "signature.csv", "report.html"
_LATER = (LEVELS, STABILITY, MARKERS, SIGNATURE, model.FILE, REPORT, PAGE)


def check_folder(
    folder: Path, inputs: list[Path], names: Iterable[str] = (LABELS, FEATURES, *_LATER)
) -> None:
    """Refuse before any work if the results would have nowhere to go, or would replace an input."""
    if any(path.is_file() for path in (folder, *folder.parents)):
        raise InputError(f"--out {folder}: that is a file, not a folder")
    for name in names:
        if any((folder / name).resolve() == path.resolve() for path in inputs):
            raise InputError(
                f"{folder / name} is an input, and would be overwritten; pass another --out"
            )


def write_answer(folder: Path, analysis: Analysis) -> None:
    """What is known as soon as the fit ends."""
    for name in _LATER:  # They would describe an earlier fit.
        (folder / name).unlink(missing_ok=True)
    _write_labels(folder, analysis)
    write_table(folder / FEATURES, analysis.features)
    if len(analysis.found.levels) > 1:
        write_table(folder / LEVELS, analysis.levels)


def write_report(folder: Path, analysis: Analysis, n_jobs: int = 1) -> Path:
    """All the rest. Returns the HTML page's path."""
    # The model is mostly large array operations, which let the drawing go on beside them.
    spread(call, [(_write_pages, folder, analysis), (_write_tables, folder, analysis)], n_jobs)
    return folder / PAGE


def _write_pages(folder: Path, analysis: Analysis) -> None:
    from sparseclust_cli.analysis.page import page  # matplotlib is slow to load.
    from sparseclust_cli.rendering.formats import html, markdown

    blocks = page(analysis, folder)
    write_text(folder / REPORT, markdown.render(blocks, folder))
    write_text(folder / PAGE, html.render(blocks, folder))


def _write_tables(folder: Path, analysis: Analysis) -> None:
    if len(analysis.signature):
        write_table(folder / SIGNATURE, analysis.signature)
    write_table(folder / MARKERS, analysis.markers)
    analysis.model.save(folder / model.FILE)
    if analysis.stability:
        _write_labels(folder, analysis)
        if analysis.found.selects:
            shares = {"selected_share": analysis.stability.selection.round(4)}
            write_table(folder / STABILITY, analysis.features[["feature"]].assign(**shares))


def write_table(path: Path, frame: pd.DataFrame) -> None:
    """To six significant digits, which is more than any of these figures can claim."""
    numbers = frame.select_dtypes(float)
    write_text(path, csv_text(frame.assign(**numbers.map(lambda value: float(f"{value:.6g}")))))


def _write_labels(folder: Path, analysis: Analysis) -> None:
    write_text(folder / LABELS, csv_text(analysis.labels.round(9).round({"stability": 4})))
