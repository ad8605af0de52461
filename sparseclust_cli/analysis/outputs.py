"""The files that `fit` writes."""

from pathlib import Path

import pandas as pd

from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.analysis.page import Analysis
from sparseclust_cli.common.disk import write_text
from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.spreadsheet import csv_text
from sparseclust_cli.data.reading.table import Table
from sparseclust_cli.rendering.formats import markdown

LABELS, FEATURES, STABILITY, REPORT = "labels.csv", "features.csv", "stability.csv", "report.md"


def check_folder(folder: Path, inputs: list[Path]) -> None:
    """Refuse before any work if the results would have nowhere to go, or would replace an input."""
    if any(path.is_file() for path in (folder, *folder.parents)):
        raise InputError(f"--out {folder}: that is a file, not a folder")
    for name in (LABELS, FEATURES, STABILITY, REPORT):
        if any((folder / name).resolve() == path.resolve() for path in inputs):
            raise InputError(
                f"{folder / name} is an input, and would be overwritten; pass another --out"
            )


def write_answer(folder: Path, table: Table, found: Clustering) -> None:
    for name in (STABILITY, REPORT):  # They would describe an earlier fit.
        (folder / name).unlink(missing_ok=True)
    labels = pd.DataFrame({"sample": table.samples, "cluster": found.labels + 1})
    if found.probabilities is not None:
        for k, column in enumerate(found.probabilities.T, 1):
            labels[f"probability_{k}"] = column.round(9)
    scores = [float(f"{score:.6g}") for score in found.scores]
    features = pd.DataFrame({"feature": table.features, "selected": found.support, "score": scores})
    write_text(folder / LABELS, csv_text(labels))
    write_text(folder / FEATURES, csv_text(features))


def write_report(folder: Path, analysis: Analysis) -> None:
    if analysis.stability and analysis.found.selects:
        shares = {
            "feature": analysis.table.features,
            "selected_share": analysis.stability.selection,
        }
        write_text(folder / STABILITY, csv_text(pd.DataFrame(shares).round(4)))
    write_text(folder / REPORT, markdown.render(analysis.page(folder), folder))
