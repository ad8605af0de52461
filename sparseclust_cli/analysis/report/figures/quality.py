"""The samples' quality, cluster by cluster."""

from pathlib import Path

import numpy as np
from matplotlib.ticker import LogLocator, PercentFormatter

from sparseclust_cli.analysis.findings import Findings
from sparseclust_cli.analysis.report.figures.parts import Drawn, cluster_colours
from sparseclust_cli.common.errors import listing
from sparseclust_cli.numerics.arrays import evenly_spread
from sparseclust_cli.rendering.style import drawing

_POINTS = 2000


def quality(analysis: Findings, path: Path) -> Drawn | None:
    measures = analysis.quality
    labels = analysis.found.labels
    if not measures:
        return None
    rows = evenly_spread(np.arange(len(labels)), _POINTS)
    clusters = np.arange(labels.max() + 1)
    # Steps of the golden ratio spread the points evenly across their cluster's strip.
    across = labels[rows] + 0.6 * (np.arange(len(rows)) * 0.618034 % 1 - 0.5)
    width = float(np.clip(1.6 + 0.35 * len(clusters), 2.8, 10))
    n_columns = int(np.clip(12 // width, 1, len(measures)))
    n_rows = -(-len(measures) // n_columns)
    with drawing(path, width * n_columns, 2.9 * n_rows) as figure:
        for place, measure in enumerate(measures, 1):
            ax = figure.add_subplot(n_rows, n_columns, place)
            size = 16 if len(rows) < 300 else 4
            ax.scatter(across, measure.values[rows], size, cluster_colours(labels)[rows], lw=0)
            ax.hlines(measure.medians(labels), clusters - 0.4, clusters + 0.4, color="black")
            ax.set_xticks(clusters, [str(k + 1) for k in clusters])
            ax.set(xlabel="cluster", title=measure.name)
            if measure.is_share:
                ax.yaxis.set_major_formatter(PercentFormatter(1))
                continue
            if measure.values.max() > 10 * measure.values.min() > 0:
                ax.set_yscale("log")
                ax.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
                ax.yaxis.set_minor_formatter("")
            ax.yaxis.set_major_formatter(
                "{x:,.0f}" if 10 < measure.values.max() < 1e9 else "{x:.3g}"
            )
    return Drawn(
        f"Each sample's {listing(m.name for m in measures)}, with a bar at each cluster's median. "
        "A cluster that stands apart here may be one of damaged or shallow samples."
    )
