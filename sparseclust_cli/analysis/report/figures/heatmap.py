"""The heatmap, with its bars of annotations.

It is laid out in inches on one set of axes, since ticks and automatic layout would take most of the
time that the report needs.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from sparseclust_cli.analysis.report.figures.parts import MOST_NAMES, Drawn, short_names
from sparseclust_cli.analysis.report.views.colourings import SHADES, Colouring, shade_codes, shades
from sparseclust_cli.analysis.report.views.heatmap import LIMIT, Heatmap
from sparseclust_cli.analysis.statistics.naming import shortened
from sparseclust_cli.common.errors import shorten
from sparseclust_cli.numerics.arrays import Ints
from sparseclust_cli.rendering.document import one_line
from sparseclust_cli.rendering.style import DIVERGING, UNMEASURED, drawing, look

#: In inches: the cells' width, a row's height, a bar's with its gap, a key's width, a letter's.
_WIDTH, _ROW, _BAR, _KEY, _LETTER = 7.0, 0.16, 0.22, 2.3, 0.078


def heatmap(view: Heatmap, sample_names: list[str], path: Path) -> Drawn:
    names = [shortened(one_line(name), 34) for name in view.names]
    columns = short_names(sample_names, view.samples, 22) if len(view.samples) <= MOST_NAMES else []
    clusters = [look(k).colour for k in range(view.labels.max() + 1)]
    top = _BAR * (1 + len(view.bars))
    bottom = top + _ROW * max(len(names), 6)
    margin = _LETTER * max(map(len, [*names, "cluster", *(_short(bar.name) for bar in view.bars)]))
    height = bottom + (0.15 + _LETTER * max(map(len, columns)) if columns else 0.35)
    scale = Colouring(
        "standard deviations from the mean",
        view.labels,
        shades(DIVERGING),
        [f"-{LIMIT}", f"+{LIMIT}"],
        True,
    )
    keys = _stacked([scale, *view.bars], height := max(height, 2.4 if view.bars else 0))
    left = -margin - 0.2
    right = _WIDTH + 0.2 + _KEY * (1 + keys[-1][0])
    with drawing(path, right - left, height + 0.1) as figure:
        figure.set_layout_engine(None)
        ax = figure.add_axes((0, 0, 1, 1))
        ax.set_axis_off()
        _strip(ax, "cluster", view.labels, clusters, 0)
        for index, bar in enumerate(view.bars, 1):
            _strip(ax, _short(bar.name), bar.codes, bar.palette, index * _BAR)
        codes = shade_codes(view.values, -LIMIT, LIMIT)
        _paint(ax, codes, scale.palette, (0, _WIDTH, bottom, top), UNMEASURED)
        _rule(ax, view, top, bottom)
        for name, y in zip(names, _middles(top, bottom, len(names))):
            ax.text(-0.06, y, name, ha="right", va="center", size=8)
        size = 8 if len(columns) <= 50 else 6
        for name, x in zip(columns, _middles(0, _WIDTH, len(columns))):
            ax.text(x, bottom + 0.06, name, ha="center", va="top", rotation=90, size=size)
        if not columns:
            words = "samples, by cluster" if len(clusters) > 1 else "samples"
            ax.text(_WIDTH / 2, bottom + 0.08, words, ha="center", va="top", size=9)
        for column, y, colouring in keys:
            _key(ax, colouring, _WIDTH + 0.2 + _KEY * column, y)
        ax.set(xlim=(left, right), ylim=(height, -0.1))
    return Drawn(view.caption)


def _paint(
    ax: Axes,
    codes: Ints,
    palette: Sequence[str],
    extent: tuple[float, float, float, float],
    missing: str = "white",
) -> None:
    """Codes (rows, columns) within the left, right, bottom and top."""
    colours = np.rint(255 * to_rgba_array([*palette, missing])).astype(np.uint8)
    cells = colours[np.minimum(codes.astype(int), len(palette))]
    ax.imshow(cells, extent=extent, aspect="auto", interpolation="nearest")


def _strip(ax: Axes, name: str, codes: Ints, palette: Sequence[str], y: float) -> None:
    _paint(ax, codes[None], palette, (0, _WIDTH, y + _BAR - 0.04, y))
    ax.text(-0.06, y + _BAR / 2 - 0.02, name, ha="right", va="center", size=8)


def _rule(ax: Axes, view: Heatmap, top: float, bottom: float) -> None:
    """Number the clusters, and draw lines between them and between their markers."""
    present, starts, sizes = np.unique(view.labels, return_index=True, return_counts=True)
    step = _WIDTH / len(view.labels)
    for k, x in zip(present, step * (starts + sizes / 2)):
        size = 8 if len(present) < 16 else 6
        ax.text(x, 0.095, str(k + 1), ha="center", va="center", color="w", weight="bold", size=size)
    ax.vlines(step * starts[1:], top, bottom, color="black", linewidth=0.8)
    ends = np.cumsum([len(group) for group in view.groups])
    ax.hlines(top + (bottom - top) * ends[:-1] / ends[-1], 0, _WIDTH, color="black", linewidth=0.5)


def _stacked(colourings: list[Colouring], height: float) -> list[tuple[int, float, Colouring]]:
    """Each key's column and top."""
    placed = []
    column = 0
    y = 0.0
    for each in colourings:
        needed = _ROW * (3 if each.is_scale else 1 + len(each.keys))
        if y and y + needed > height:
            column = column + 1
            y = 0.0
        placed.append((column, y, each))
        y += needed + 0.1
    return placed


def _key(ax: Axes, colouring: Colouring, x: float, y: float) -> None:
    title = _short(colouring.name, 34)
    ax.text(x, y + _ROW / 2, title, va="center", size=8, weight="bold" if len(title) < 28 else None)
    y += _ROW
    if colouring.is_scale:
        _paint(ax, np.arange(SHADES)[None], colouring.palette, (x, x + 1.9, y + 0.13, y))
        for text, across, side in zip(colouring.keys, (x, x + 1.9), ("left", "right")):
            ax.text(across, y + 1.4 * _ROW, text, ha=side, va="center", size=7.5)
        return
    places = _middles(y, y + _ROW * len(colouring.keys), len(colouring.keys))
    ax.scatter(0 * places + x + 0.07, places, 70, list(colouring.palette), marker="s", linewidths=0)
    for text, place in zip(colouring.keys, places):
        ax.text(x + 0.2, place, _short(text, 29), va="center", size=8)


def _middles(start: float, end: float, count: int) -> np.ndarray:
    return start + (end - start) * (np.arange(count) + 0.5) / max(count, 1)


def _short(text: str, width: int = 24) -> str:
    return shorten(one_line(text), width)
