"""The figures that a config does not ask for: ours against the paper's, and a benchmark's."""

import math

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from sparseclust_cli.rendering.style import typeset
from sparseclust_cli.studies.report.benchmark import Comparison
from sparseclust_cli.studies.report.exhibits import ShownFigure
from sparseclust_cli.studies.report.figures.folder import CHARACTER, PAGE_WIDTH, FigureFolder
from sparseclust_cli.studies.results.summary import Results
from sparseclust_cli.studies.results.verdicts import DEPARTURES

#: In inches. Three such panels fill the page's width.
_SQUARE = 2.15
_MOST_PANELS = 12


def published_figure(results: Results, folder: FigureFolder) -> ShownFigure | None:
    """Our means against the published ones, with a panel for each metric."""
    cells = results.cells
    is_counted = cells["role"].fillna("") != "diagnostic"
    cells = cells[cells["verdict"].isin(["matches", *DEPARTURES]) & is_counted]
    if cells.empty:
        return None
    metrics = cells["metric"].value_counts(sort=False).nlargest(_MOST_PANELS).index
    metrics = [name for name in results.manifest.metrics if name in metrics]
    n_columns = 2 if len(metrics) == 4 else min(len(metrics), 3)
    n_rows = math.ceil(len(metrics) / n_columns)
    side = 3.0 if n_columns < 3 else _SQUARE
    size = (side * n_columns, side * n_rows + 0.3)
    with folder.drawing("0-published", size) as canvas:
        grid = canvas.subplots(n_rows, n_columns, squeeze=False).ravel()
        handles: dict[str, Artist] = {}
        for axes, metric in zip(grid, metrics):
            _against_published(axes, cells[cells["metric"] == metric])
            axes.set_title(typeset(results.labels.metric(metric), int((side - 0.5) / CHARACTER)))
            handles |= {str(h.get_label()): h for h in axes.get_legend_handles_labels()[0]}
        for unused in grid[len(metrics) :]:
            unused.remove()
        canvas.legend(handles=list(handles.values()), loc="outside lower center", ncols=2)
    notes = ["Each point is a published value, and those on the line are equal to ours."]
    if len(metrics) < cells["metric"].nunique():
        notes.append(f"Only the {len(metrics)} metrics with the most values are drawn.")
    return ShownFigure(
        stem="0-published",
        title="Our results against the published ones",
        notes=notes,
        path=folder.file("0-published"),
        size=size,
    )


def _against_published(axes: Axes, cells: pd.DataFrame) -> None:
    matched = cells[cells["verdict"] == "matches"]
    missed = cells[cells["verdict"] != "matches"]
    if len(matched):
        axes.plot(
            matched["published"],
            matched["mean"],
            "o",
            color="#0072B2",
            markerfacecolor="none",
            label="Matched",
        )
    if len(missed):
        axes.plot(
            missed["published"],
            missed["mean"],
            "X",
            color="#D55E00",
            markeredgecolor="black",
            markeredgewidth=0.4,
            markersize=6,
            label="Not matched",
        )
    low = min(axes.get_xlim()[0], axes.get_ylim()[0])
    high = max(axes.get_xlim()[1], axes.get_ylim()[1])
    axes.plot([low, high], [low, high], color="0.6", linewidth=0.7, zorder=0)
    axes.set(xlim=(low, high), ylim=(low, high), xlabel="Published", ylabel="Ours")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


def benchmark_figure(
    results: Results, found: Comparison, index: int, folder: FigureFolder
) -> ShownFigure | None:
    """How far each method is from the reference, data set by data set."""
    if found.differences.empty or len(found.scores) < 2:
        return None
    labels = results.labels
    means = found.mean_differences.sort_values("mean", kind="stable")
    jitter = np.linspace(-0.28, 0.28, len(found.scores))
    stem = f"0-benchmark-{index}"
    size = (results.config.text_width or PAGE_WIDTH, 0.32 * len(means) + 0.8)
    with folder.drawing(stem, size) as canvas:
        axes = canvas.subplots()
        axes.axvline(0, color="0.55", linewidth=0.8, zorder=0)
        for row, (method, mean) in enumerate(means.iterrows()):
            colour = folder.looks[method].colour
            axes.scatter(
                found.differences[method], row + jitter, 8, color=colour, alpha=0.4, linewidths=0
            )
            reach = mean["_high"] - mean["mean"]
            axes.errorbar(mean["mean"], row, xerr=reach, color="black", marker="o", capsize=2)
        axes.set_yticks(range(len(means)), [typeset(labels.method(name)) for name in means.index])
        axes.set_ylim(-0.6, len(means) - 0.4)
        reference = labels.method(found.reference)
        axes.set_xlabel(typeset(f"{labels.metric(found.metric)}, minus that of {reference}", 64))
    return ShownFigure(
        stem=stem,
        title=found.title(results),
        notes=["Each faint dot is a data set, and the marker is their mean with its 95% interval."],
        path=folder.file(stem),
        size=size,
    )
