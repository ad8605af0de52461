"""The files that `fit` and `predict` write."""

import json
from operator import call
from pathlib import Path
from typing import Any

import pandas as pd

from sparseclust_cli import __version__
from sparseclust_cli.analysis import model
from sparseclust_cli.analysis.findings import ClusterFindings
from sparseclust_cli.analysis.report.folder import FileSet, OutputFolder
from sparseclust_cli.common.disk import write_text
from sparseclust_cli.common.parallel import spread
from sparseclust_cli.rendering.spreadsheet import csv_text

LABELS = "labels.csv"
FEATURES = "features.csv"
STABILITY = "stability.csv"
REPORT = "report.md"
LEVELS = "levels.csv"
MARKERS = "markers.csv"
SIGNATURE = "signature.csv"
PAGE = "report.html"
SUMMARY = "summary.json"
ASSOCIATIONS = "associations.csv"
ENRICHMENT = "enrichment.csv"
_FIGURES = (
    "heatmap projection quality consensus nesting components tuning scores pair_map graphs "
    "survival survival_k[0-9]*"
)
#: How a figure in each format begins, and how each file does that every level has.
_FORMATS = {"png": r"\x89PNG", "svg": r"<\?xml.*Matplotlib", "pdf": r"%PDF"}
_OF_A_LEVEL = {
    MARKERS: r"cluster,feature,direction,effect,effect_in_sd,",
    ASSOCIATIONS: r"annotation,test,p_value,p_adjusted,",
    ENRICHMENT: r"cluster,gene_set,effect,auc,",
}
FIT_FILES = FileSet(
    "fit",
    {
        LABELS: r"sample,cluster(,(probability_\d+|stability|outlier|duplicate_of|set_aside))*\n",
        FEATURES: r"feature,selected,score\b",
        LEVELS: r"sample(,k\d+){2,}\n",
        STABILITY: r"feature,selected_share(,symbol)?\n",
        SIGNATURE: r"feature,accuracy,mean_1,",
        model.FILE: r'\{"format": \d+, "sparseclust"',
        SUMMARY: r'\{\s*"sparseclust"',
        REPORT: r"# Clusters in [^\n]*, by ",
        PAGE: r"<!doctype html>.*<title>Clusters in ",
    }
    | _OF_A_LEVEL
    | {f"levels/k[0-9]*/{name}": start for name, start in _OF_A_LEVEL.items()}
    | {f"figures/{n}.{kind}": start for n in _FIGURES.split() for kind, start in _FORMATS.items()},
    always=(LABELS, FEATURES),
)
PREDICT_FILES = FileSet("predict", {LABELS: r"sample,cluster,outlier,distance\n"}, always=(LABELS,))


def write_answer(out: OutputFolder, analysis: ClusterFindings) -> None:
    """Write what is known as soon as the fit ends."""
    with out.replacing() as folder:
        _write_answer(folder, analysis)


def write_all(
    out: OutputFolder, analysis: ClusterFindings, cautions: list[str], n_jobs: int = 1
) -> None:
    with out.replacing() as folder:
        _write_answer(folder, analysis)
        # The model is mostly large array operations, which let the drawing go on beside them.
        tasks = [(write, folder, analysis, cautions) for write in (write_pages, _write_tables)]
        spread(call, tasks, n_jobs)


def write_pages(folder: Path, analysis: ClusterFindings, cautions: list[str]) -> None:
    from sparseclust_cli.analysis.report.page import page
    from sparseclust_cli.rendering import html, markdown
    from sparseclust_cli.rendering.document import on_paper

    blocks, script = page(analysis, cautions, folder)
    write_text(folder / REPORT, markdown.render(on_paper(blocks), folder))
    write_text(folder / PAGE, html.render(blocks, folder, script))
    if analysis.figures != "png":  # The page now holds its copies.
        for copy in folder.glob("figures/*.png"):
            copy.unlink()


def write_table(path: Path, frame: pd.DataFrame) -> None:
    """Write a CSV file to six significant digits, more than any of these figures can claim."""
    numbers = frame.select_dtypes(float).items()
    rounded = {
        name: [float(f"{value:.6g}") for value in column.tolist()] for name, column in numbers
    }
    write_text(path, csv_text(frame.assign(**rounded)))


def summary(analysis: ClusterFindings, cautions: list[str]) -> dict[str, Any]:
    """What summary.json holds."""
    agreement = analysis.stability.levels if analysis.stability else {}
    return {
        "sparseclust": __version__,
        "method": analysis.method.name,
        "seed": int(analysis.seed),
        "verdict": analysis.verdict,
        "p_value": analysis.p_value,
        "along_one_curve": analysis.along_one_curve,
        "n_clusters": analysis.n_clusters,
        "sizes": analysis.sizes.tolist(),
        "firmness": analysis.firmness,
        "levels": list(analysis.found.levels),
        "refit_agreement": {f"k{count}": round(value, 4) for count, value in agreement.items()},
        "n_samples": len(analysis.prepared.names),
        "n_set_aside": int((~analysis.prepared.kept).sum()),
        "n_features": len(analysis.table.features),
        "cautions": cautions,
    }


def _write_answer(folder: Path, analysis: ClusterFindings) -> None:
    write_text(folder / LABELS, csv_text(analysis.labels.round(9).round({"stability": 4})))
    write_table(folder / FEATURES, analysis.features)
    if len(analysis.found.levels) > 1:
        write_table(folder / LEVELS, analysis.levels)


def _write_tables(folder: Path, analysis: ClusterFindings, cautions: list[str]) -> None:
    if len(analysis.signature):
        write_table(folder / SIGNATURE, analysis.signature)
    for count in analysis.found.levels:
        place = folder if count == analysis.n_clusters else folder / "levels" / f"k{count}"
        _write_level(place, analysis.at_level(count))
    analysis.model.save(folder / model.FILE)
    if analysis.stability and analysis.found.selects:
        shares = {"selected_share": analysis.stability.selection.round(4)}
        frame = analysis.features[["feature"]].assign(**shares)
        write_table(folder / STABILITY, analysis.with_symbols(frame))
    write_text(folder / SUMMARY, json.dumps(summary(analysis, cautions), indent=2) + "\n")


def _write_level(folder: Path, level: ClusterFindings) -> None:
    write_table(folder / MARKERS, level.markers)
    if level.annotations or level.survival:
        write_table(folder / ASSOCIATIONS, level.associations)
    if level.gene_sets:
        write_table(folder / ENRICHMENT, level.enrichment)
