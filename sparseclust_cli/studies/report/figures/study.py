"""Lay a study's figure out as panels with a shared legend."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from sparseclust_cli.rendering.style import Look, drawing, look, wrap
from sparseclust_cli.studies.config.schema import Figure
from sparseclust_cli.studies.report.figures.panels import KINDS, MOST_NAMED_ROWS, Panel, dashes
from sparseclust_cli.studies.results.summary import Results, rows_where

_OF_NUMBERS = ("line", "dots")
_MAX_PANELS = 24


def declared_figures(results: Results) -> list[Figure]:
    """The config's figures, or else one for each of its first metrics and each curve."""
    factors = list(results.manifest.factors)
    # A benchmark draws its own figures of numbers.
    numbers = [] if results.config.benchmark else results.cells["metric"].unique().tolist()[:3]
    layout: dict[str, Any] = {"x": factors[0]} if factors else {"kind": "dots"}
    return results.config.figures or [
        *(Figure(metric=[metric], **layout) for metric in numbers),
        *(Figure(kind="curve", metric=[metric]) for metric in results.curves["metric"].unique()),
    ]


def draw_figure(
    results: Results, spec: Figure, method_looks: dict[str, Look], path: Path
) -> str | None:
    """Write the figure, and return a note on how to read it; None if there is nothing to draw."""
    rows = _rows(results, spec)
    own = rows[rows["metric"] != spec.histogram]
    if not len(own):
        return None
    axes = _panel_axes(results, spec, own)
    present = set(own[axes].itertuples(index=False, name=None)) if axes else {()}
    keys = results.in_order(axes, present, spec.metric)
    shown = keys[:_MAX_PANELS]
    levels = _levels(results, rows, spec.colour)
    looks = {
        v: method_looks[v] if spec.colour == "method" else look(i) for i, v in enumerate(levels)
    }
    cells = rows_where(results.cells, {**spec.where, "metric": spec.metric})
    cells = cells[cells["_evidence"].notna() & cells["verdict"].ne("not judged").fillna(False)]
    x_levels = _levels(results, rows, spec.x) if spec.x in rows else []
    numeric = not any(isinstance(level, str | bool) for level in x_levels)
    joined = spec.kind == "curve" or (spec.kind == "line" and numeric)
    n_columns = _n_columns(shown)
    n_rows = math.ceil(len(shown) / n_columns)
    n_lines = own["series"].nunique() if spec.kind == "heatmap" else len(levels)
    with drawing(path, *_size(spec, n_rows, n_columns, n_lines)) as canvas:
        shared = spec.kind == "dots" or (len(spec.metric) == 1 and spec.kind == "line")
        grid = canvas.subplots(n_rows, n_columns, squeeze=False, sharey=shared).ravel()
        for index, (ax, key) in enumerate(zip(grid, shown)):
            here = {axis: [level] for axis, level in zip(axes, key)}
            sample = {"metric": [*here.get("metric", spec.metric), spec.histogram]}
            part = rows_where(rows, here | sample)
            KINDS[spec.kind](
                Panel(ax, spec, part, rows_where(cells, here), looks, results.label, x_levels)
            )
            edges = index % n_columns == 0, index + n_columns >= len(shown)
            _annotate(ax, results, spec, dict(zip(axes, key)), x_levels, *edges)
        for unused in grid[len(shown) :]:
            unused.remove()
        if spec.kind not in ("dots", "heatmap") and spec.colour not in axes:
            _legend(canvas, results, spec, looks, joined, published=bool(len(cells)))
    cut = f" The first {len(shown)} of {len(keys)} panels are shown." * (len(keys) > len(shown))
    nudged = spec.kind == "line" and numeric and len(looks) > 1 and spec.colour not in axes
    aside = " The lines are set slightly apart sideways, so that none hides another." * nudged
    return (_reading_note(spec, rows, bool(len(cells))) + aside + cut).strip()


def _rows(results: Results, spec: Figure) -> pd.DataFrame:
    where = {**spec.where, "metric": [*spec.metric, *filter(None, [spec.histogram])]}
    if spec.kind in _OF_NUMBERS:
        rows = rows_where(results.replicates, where)
        rows = rows[rows["value"].notna()]
    else:
        rows = rows_where(results.curves, where)
        if len(rows) and (spec.replicate is not None or spec.kind != "curve"):
            rows = rows[rows["replicate"] == (spec.replicate or rows["replicate"].min())]
    return rows if spec.colour in rows else rows.iloc[:0]


def _panel_axes(results: Results, spec: Figure, rows: pd.DataFrame) -> list[str]:
    """The declared panels, and any other axis that varies: unlike cells are never averaged."""
    used = (*spec.panels, spec.x, spec.colour if spec.kind != "heatmap" else None)
    others = [a for a in ("metric", *results.factors, "method") if a in rows and a not in used]
    declared = [axis for axis in spec.panels if axis in rows]
    return [*(axis for axis in others if rows[axis].nunique() > 1), *declared]


def _levels(results: Results, rows: pd.DataFrame, axis: Any) -> list[Any]:
    present = zip(rows[axis].dropna().unique().tolist())
    return [level for (level,) in results.in_order([axis], present)]


def _n_columns(keys: Sequence[tuple[Any, ...]]) -> int:
    """With two axes of panels, the last runs across."""
    across = len({key[-1] for key in keys}) if len(keys[0]) > 1 else 0
    if 1 < across <= 5 and len(keys) % across == 0:
        return across
    return len(keys) if len(keys) <= 4 else 4 if len(keys) % 4 == 0 or len(keys) > 9 else 3


def _size(spec: Figure, n_rows: int, n_columns: int, n_lines: int) -> tuple[float, float]:
    width = {1: 6.5, 2: 8.5}.get(n_columns, 10.5)
    if spec.kind == "dots":
        return width, n_rows * (0.27 * n_lines + 0.8) + 0.3
    if spec.kind == "heatmap" and 30 < n_lines <= MOST_NAMED_ROWS:
        return width + 1, n_rows * (0.1 * n_lines + 0.6) + 0.5
    tall = n_columns == 1 or spec.kind == "heatmap"
    return width, n_rows * (3.6 if tall and n_rows == 1 else 2.7) + 0.5


def _annotate(
    ax: Axes,
    results: Results,
    spec: Figure,
    place: dict[str, Any],
    x_levels: list[Any],
    left: bool,
    bottom: bool,
) -> None:
    names = (
        results.label(axis, level) if isinstance(level, str) else f"{axis} = {level}"
        for axis, level in place.items()
        if axis != "metric" or spec.y_label  # Otherwise the metric labels the y axis.
    )
    ax.set_title(wrap(", ".join(names), 28))
    measure = results.label("metric", place.get("metric", spec.metric[0]))
    if bottom or "metric" in place:
        ax.set_xlabel(wrap(spec.x_label or (measure if spec.kind == "dots" else spec.x or "")))
    if spec.kind != "dots" and (left or "metric" in place):
        ax.set_ylabel(wrap(spec.y_label or measure, 28))
    for logged, scale, axis in (
        (spec.log_x, ax.set_xscale, ax.xaxis),
        (spec.log_y, ax.set_yscale, ax.yaxis),
    ):
        if logged:
            scale("log")
            low, high = sorted(axis.get_view_interval())
            axis.set_major_locator(LogLocator(subs=(1,) if high > 40 * low else (1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_locator(NullLocator())
    if x_levels and not any(isinstance(level, str | bool) for level in x_levels):
        _tick_levels(ax, x_levels, spec.log_x)


def _tick_levels(ax: Axes, levels: list[Any], logged: bool) -> None:
    if len(levels) <= 6:
        ax.set_xticks(levels, [f"{level:g}" for level in levels])
    elif not logged and all(isinstance(level, int) for level in levels):
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))


def _legend(
    canvas: Canvas,
    results: Results,
    spec: Figure,
    looks: dict[Any, Look],
    joined: bool,
    published: bool,
) -> None:
    if len(looks) < 2 and not published:
        return
    handles = []
    names = []
    for index, (level, style) in enumerate(looks.items()):
        marker = "" if spec.kind == "density" else style.marker
        pattern: Any = dashes(index) if joined else "none" if marker else "-"
        handles.append(Line2D([], [], color=style.colour, marker=marker, linestyle=pattern))
        named = isinstance(level, str)
        names.append(
            wrap(results.label(spec.colour, level) if named else f"{spec.colour} = {level}", 48)
        )
    if published:
        hollow: dict[str, Any] = {"markerfacecolor": "none", "markersize": 8.5, "linestyle": "none"}
        handles.append(Line2D([], [], color="0.3", marker="o", **hollow))
        names.append("published")
    fitting = max(int(canvas.get_figwidth() / (0.85 + 0.072 * max(map(len, names)))), 1)
    n_columns = math.ceil(len(names) / math.ceil(len(names) / fitting))
    canvas.legend(handles, names, loc="outside lower center", ncols=n_columns, handlelength=3.2)
    # The legend's rows get room of their own, and do not squeeze the panels.
    canvas.set_figheight(canvas.get_figheight() + 0.2 * (math.ceil(len(names) / n_columns) - 1))


def _reading_note(spec: Figure, rows: pd.DataFrame, published: bool) -> str:
    several = rows["replicate"].nunique() > 1
    spread = (
        "Each point is a median over replicates, and its bar or band joins the quartiles."
        if spec.spread == "quartiles"
        else "Each point is a mean over replicates, plus or minus two standard errors."
    )
    if spec.kind == "dots":
        spread = "Faint dots are replicates, and the solid marker is their mean."
    note = spread if several else "This shows one replicate." * (spec.kind not in _OF_NUMBERS)
    return (note + " Hollow markers are the published values." * published).strip()
