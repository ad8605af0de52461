"""Draw how far each method is from the reference, data set by data set."""

from pathlib import Path

import numpy as np
import pandas as pd

from sparseclust_cli.rendering.style import Look, drawing, wrap
from sparseclust_cli.studies.report.benchmark import Comparison
from sparseclust_cli.studies.results.summary import Results


def draw_differences(
    results: Results, found: Comparison, margins: pd.Series, looks: dict[str, Look], path: Path
) -> None:
    """A row for each method, in order of its mean; `margins` are the half-widths of the bars."""
    differences = found.differences
    methods = differences.mean().sort_values(kind="stable").index
    spread = np.linspace(-0.28, 0.28, len(differences))
    with drawing(path, 7.5, 0.42 * len(methods) + 1.1) as canvas:
        axes = canvas.subplots()
        axes.axvline(0, color="0.55", linewidth=1, zorder=0)
        for row, method in enumerate(methods):
            gaps = differences[method]
            style = looks[method]
            axes.scatter(gaps, row + spread, 11, color=style.colour, alpha=0.4, linewidths=0)
            axes.errorbar(
                gaps.mean(), row, xerr=margins[method], color="black", marker="o", capsize=3
            )
        axes.set_yticks(range(len(methods)), [wrap(results.method_label(m), 30) for m in methods])
        axes.set_ylim(-0.6, len(methods) - 0.4)
        measure = results.label("metric", found.metric)
        axes.set_xlabel(
            wrap(f"{measure}, minus that of {results.method_label(found.reference)}", 60)
        )
