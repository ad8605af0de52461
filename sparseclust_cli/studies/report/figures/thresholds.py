"""Draw each method's threshold against another factor."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from sparseclust_cli.rendering.formulas import in_unicode
from sparseclust_cli.rendering.style import Look, typeset
from sparseclust_cli.studies.report.exhibits import ShownFigure
from sparseclust_cli.studies.report.figures.folder import CHARACTER, LINE, PAGE_WIDTH, FigureFolder
from sparseclust_cli.studies.report.figures.panels import dashes, is_numeric
from sparseclust_cli.studies.report.thresholds import Thresholds
from sparseclust_cli.studies.results.summary import rows_where
from sparseclust_cli.studies.results.thresholds import is_geometric

_MOST_PANELS = 12
#: The share of the axis over which the methods' markers are spread, so that none hides another.
_SPREAD = 0.05


def threshold_figure(found: Thresholds, folder: FigureFolder) -> ShownFigure:
    """The last of the other factors runs along x, and any more get panels."""
    results = found.results
    *paneled, x = found.factors or ["method"]
    present = set(found.rows[paneled].itertuples(index=False, name=None)) or {()}
    keys = results.in_order(paneled, present)[:_MOST_PANELS]
    methods = [name for name in results.config.methods if name in set(found.rows["method"])]
    names = [] if x == "method" else [results.labels.method(name) for name in methods]
    n_columns = min(len(keys), 3)
    n_rows = math.ceil(len(keys) / n_columns)
    given = found.spec.size or []
    widest = results.config.text_width or PAGE_WIDTH
    width = given[0] if given else min(widest, 5.0 * n_columns)
    longest = max((len(in_unicode(name)) for name in names), default=0)
    across = max(int(width / (0.62 + 0.9 * CHARACTER * longest)), 1)
    height = n_rows * (3.0 if n_columns == 1 else 2.2) + LINE * math.ceil(len(names) / across) + 0.2
    size = (width, given[1] if len(given) == 2 else height)
    with folder.drawing(found.naming["stem"], size) as canvas:
        grid = canvas.subplots(n_rows, n_columns, squeeze=False, sharey=True).ravel()
        for axes, key in zip(grid, keys):
            place = dict(zip(paneled, key))
            rows = rows_where(found.rows, {axis: [level] for axis, level in place.items()})
            _panel(axes, found, rows, x, {name: folder.looks[name] for name in methods})
            axes.set_title(typeset(results.labels.place(place)))
        for axes in grid[::n_columns]:
            axes.set_ylabel(typeset(found.quantity, 40 if n_columns == 1 else 28))
        for unused in grid[len(keys) :]:
            unused.remove()
        if names:
            looks = enumerate(folder.looks[name] for name in methods)
            handles = [
                Line2D([], [], color=s.colour, marker=s.marker, linestyle=dashes(i))
                for i, s in looks
            ]
            canvas.legend(
                handles,
                map(typeset, names),
                loc="outside lower center",
                ncols=across,
                handlelength=3.2,
            )
    notes = [found.method_note()]
    if found.leaves_the_grid:
        notes.append(
            "An arrow marks a threshold or an interval that goes beyond the levels that were run."
        )
    if len(present) > len(keys):
        notes.append(f"The first {len(keys)} of {len(present)} panels are shown.")
    return ShownFigure(
        **found.naming, notes=notes, path=folder.file(found.naming["stem"]), size=size
    )


def _panel(
    axes: Axes, found: Thresholds, rows: pd.DataFrame, x: str, looks: dict[str, Look]
) -> None:
    results = found.results
    levels = [level for (level,) in results.in_order([x], zip(found.rows[x].unique().tolist()))]
    places = _places(levels)
    low, high = found.grid
    for index, (method, style) in enumerate(looks.items()):
        own = rows[rows["method"] == method]
        side = 0 if x == "method" else (index - (len(looks) - 1) / 2) / len(looks)
        at = own[x].map(places).to_numpy(float) + side * (
            _SPREAD if is_numeric(levels) else 0.5 / len(levels)
        )
        order = np.argsort(at)
        pattern = dashes(index) if is_numeric(levels) else "none"
        axes.plot(
            at[order],
            own["estimate"].to_numpy()[order],
            color=style.colour,
            marker=style.marker,
            linestyle=pattern,
        )
        axes.vlines(
            at,
            own["lower"].clip(low, high),
            own["upper"].clip(low, high),
            color=style.colour,
            linewidth=0.7,
        )
        is_below = (own["status"] == "below the grid") | (own["lower"] == -math.inf)
        is_above = (own["status"] == "above the grid") | (own["upper"] == math.inf)
        for is_beyond, edge, arrow in (
            (is_below, low, r"$\downarrow$"),
            (is_above, high, r"$\uparrow$"),
        ):
            beyond = at[is_beyond.to_numpy()]
            axes.plot(
                beyond,
                [edge] * len(beyond),
                linestyle="none",
                marker=arrow,
                markersize=7,
                color=style.colour,
            )
    names = [typeset(results.labels.level(x, level), 30) for level in levels]
    is_crowded = not is_numeric(levels) and len(levels) > 3
    slant: dict[str, Any] = (
        {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    )
    axes.set_xticks(list(places.values()), names, **slant)
    axes.set_xlabel("" if x == "method" else typeset(results.labels.factor(x)))
    axes.margins(x=0.08)
    if not found.rows["estimate"].nunique() > 1:  # Nothing else would give the axis a range.
        axes.update_datalim([(0, low), (0, high)], updatex=False)
    if is_geometric(results.manifest.factors[found.spec.over]):
        axes.set_yscale("log")
        is_narrow = high < 10 * low
        axes.yaxis.set_major_locator(
            LogLocator(subs=(1, 1.5, 2, 3, 4, 5, 7) if is_narrow else (1, 2, 5))
        )
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_locator(NullLocator())
    axes.autoscale_view()


def _places(levels: list[Any]) -> dict[Any, float]:
    """Each level's place along x, from 0 to 1. It is logarithmic if they are spaced so, or span tenfold."""
    values = np.array(levels, float) if is_numeric(levels) else np.arange(len(levels), dtype=float)
    if is_numeric(levels) and (is_geometric(levels) or 0 < 10 * values.min() <= values.max()):
        values = np.log(values)
    return dict(zip(levels, (values - values.min()) / (np.ptp(values) or 1)))
