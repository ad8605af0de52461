"""The maps of the samples, coloured by cluster."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from sparseclust_cli.analysis.findings import Findings
from sparseclust_cli.analysis.report.figures.parts import Drawn, short_names
from sparseclust_cli.analysis.report.views.maps import Maps
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask
from sparseclust_cli.rendering.document import Spot, one_line
from sparseclust_cli.rendering.style import drawing, look, settle

_NAMED = 12
_NAMED_OUTLIERS = 8
#: Beyond so many points, none can be picked out with a pointer, and an editor would crawl under them.
_CROWD = 3000


def projection(analysis: Findings, view: Maps, path: Path) -> Drawn:
    found = analysis.found
    names = analysis.table.samples
    rows = view.samples
    labels = found.labels[rows]
    far = found.outliers[rows]
    size = 34 if len(rows) < 200 else 14 if len(rows) < 1000 else 6 if len(rows) < 5000 else 2
    named = np.arange(len(rows)) if len(rows) <= _NAMED else np.flatnonzero(far)[:_NAMED_OUTLIERS]
    with drawing(path, *((8, 5.4) if len(view.maps) == 1 else (11, 4.8))) as figure:
        panels = figure.subplots(1, len(view.maps), squeeze=False)[0]
        for ax, (axes, points) in zip(panels, view.maps):
            _scatter(ax, points, labels, far, size)
            ax.set(xlabel=axes[0], ylabel=axes[1])
        for ax in panels[1:]:
            ax.set(xticks=[], yticks=[])
        first = panels[0]
        scores = view.maps[0].points
        _write_names(first, short_names(names, rows[named], 20), scores[named])
        first.margins(0.12 if len(named) else 0.05)
        if found.n_clusters > 1 or far.any():
            figure.legend(
                handles=first.get_legend_handles_labels()[0],
                loc="outside right upper",
                markerscale=np.sqrt(34 / size),
                ncols=1 + (found.n_clusters > 20),
            )
        settle(figure)
        first.autoscale_view()
        places = (first.transData + figure.transFigure.inverted()).transform(scores)
    spots = [
        Spot(x, 1 - y, f"{one_line(names[i])}: cluster {k + 1}")
        for (x, y), i, k in zip(places if len(rows) <= _CROWD else (), rows, labels)
    ]
    return Drawn(view.caption, spots)


def _scatter(ax: Axes, points: Floats, labels: Ints, far: Mask, size: float) -> None:
    for k in range(labels.max() + 1):
        x, y = points[(labels == k) & ~far].T
        colour, marker = look(k)
        dots = ax.scatter(x, y, size, colour, marker=marker, linewidths=0, label=f"cluster {k + 1}")
        dots.set_rasterized(len(points) > _CROWD)
    if far.any():
        x, y = points[far].T
        ax.scatter(x, y, 1.5 * size, "0.2", marker="x", linewidths=1.2, label="outlier")


def _write_names(axes: Axes, names: list[str], points: Floats) -> None:
    """Beside their points, each moved down past any earlier one that it would cover."""
    span = np.maximum(np.array(axes.dataLim.size), 1e-300)
    taken: list[Floats] = []
    for index in np.argsort(-points[:, 1]):
        place = points[index].copy()
        while any((np.abs(place - other) < span * [0.2, 0.04]).all() for other in taken):
            place[1] -= 0.01 * span[1]
        taken.append(place)
        line = {"arrowstyle": "-", "color": "0.6", "linewidth": 0.5, "relpos": (0, 0.5)}
        beside = (place[0] + 0.03 * span[0], place[1])
        axes.annotate(
            names[index], tuple(points[index]), beside, size=8, va="center", arrowprops=line
        )
