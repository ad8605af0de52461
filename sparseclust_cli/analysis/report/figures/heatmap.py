"""The heatmap of each cluster's own markers, with bars of annotations: what it shows, and its drawing.

It is laid out in inches on one set of axes, since ticks and automatic layout would take most of the
time that the report needs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from sparseclust_cli.analysis.findings import ClusterFindings
from sparseclust_cli.analysis.report.figures.parts import (
    MOST_NAMES,
    SHADES,
    Colouring,
    Drawn,
    shade_codes,
    shades,
    short_names,
)
from sparseclust_cli.analysis.statistics.markers import (
    best_markers,
    measured,
    shortened,
    with_level,
)
from sparseclust_cli.common.errors import shorten
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.linalg import principal_scores
from sparseclust_cli.rendering.document import one_line
from sparseclust_cli.rendering.style import DIVERGING, LEVEL_COLOURS, UNMEASURED, drawing, look

#: The most features, samples and bars of annotations that are shown.
_FEATURES = 48
_SAMPLES = 600
_BARS = 5
#: The colours span so many standard deviations each way.
LIMIT = 3
#: In inches: the cells' width, a row's height, a bar's with its gap, a key's width, a letter's.
_WIDTH = 7.0
_ROW = 0.16
_BAR = 0.22
_KEY = 2.3
_LETTER = 0.078


class Row(NamedTuple):
    feature: int
    #: The raw value of which the row is the indicator; None for a measurement.
    level: float | None

    def name(self, analysis: ClusterFindings) -> str:
        level = np.nan if self.level is None else self.level
        return with_level(analysis.feature_names[self.feature], analysis.table, self.feature, level)


def values_of(analysis: ClusterFindings, samples: Ints, rows: list[Row]) -> Floats:
    """Prepared values or indicators (m, q), with NaN where nothing was measured."""
    features = np.array([row.feature for row in rows], dtype=np.intp)
    levels = np.array([row.level for row in rows], dtype=float)
    return measured(analysis.table, analysis.found.X, samples, features, levels)


@dataclass(frozen=True)
class Heatmap:
    #: The samples (m,) from the left, and each one's cluster.
    samples: Ints
    labels: Ints
    #: From the top, in a group for each cluster.
    groups: list[list[Row]]
    names: list[str]
    #: In standard deviations (q, m); NaN where nothing was measured.
    values: Floats
    bars: list[Colouring]
    caption: str

    @classmethod
    def of(cls, analysis: ClusterFindings, annotations: list[Colouring]) -> "Heatmap":
        """`annotations` colour every sample, in the order of the analysis's own."""
        found = analysis.found
        groups = _own_markers(analysis)
        rows = [row for group in groups for row in group]
        n_samples = len(found.labels)
        samples = np.arange(n_samples) if n_samples <= _SAMPLES else found.some_rows(_SAMPLES)
        values = _standardised(analysis, samples, rows)
        along: Floats = np.zeros(len(samples))
        if found.n_clusters == 1:
            along = principal_scores(np.nan_to_num(values), 1)[:, 0]
        order = np.lexsort((along, found.outliers[samples], found.labels[samples]))
        samples = samples[order]
        names = [row.name(analysis) for row in rows]
        bars = [replace(bar, codes=bar.codes[samples]) for bar in _bars(analysis, annotations)]
        caption = _caption(analysis, samples, rows, values)
        return cls(
            samples=samples,
            labels=found.labels[samples],
            groups=groups,
            names=names,
            values=values[order].T,
            bars=bars,
            caption=caption,
        )


def _standardised(analysis: ClusterFindings, samples: Ints, rows: list[Row]) -> Floats:
    profiles = analysis.found.profiles
    values = values_of(analysis, samples, rows)
    features = [row.feature for row in rows]
    centres = profiles.centre[features]
    variances = profiles.total_variances[features]
    for j, row in enumerate(rows):
        if row.level is not None and len(known := values[~np.isnan(values[:, j]), j]):
            centres[j] = known.mean()
            variances[j] = known.var()
    return ((values - centres) / np.sqrt(np.where(variances > 0, variances, 1))).clip(-LIMIT, LIMIT)


def _own_markers(analysis: ClusterFindings) -> list[list[Row]]:
    """For each cluster some features, or levels, that no other has a better claim to."""
    found = analysis.found

    def row(cluster: int, feature: int) -> Row:
        level = analysis.marked_levels[cluster, feature]
        return Row(int(feature), None if np.isnan(level) else float(level))

    if found.n_clusters == 1:
        return [
            [row(0, j) for j in np.argsort(-found.profiles.total_variances, kind="stable")[:30]]
        ]
    each = int(np.clip(_FEATURES // found.n_clusters, 2, 15))
    best = best_markers(found, found.n_clusters * each, raised_first=True)
    # A feature that marks nothing is shown only if the cluster has no other, or no cluster has any.
    wanted = (np.take_along_axis(found.marks, best, axis=1) != 0) | found.is_doubted
    wanted[:, :3] = True
    groups: list[list[Row]] = [[] for _ in best]
    taken: set[Row] = set()
    for place, k in np.argwhere(wanted.T):
        if len(groups[k]) < each and (claimed := row(k, best[k, place])) not in taken:
            groups[k].append(claimed)
            taken.add(claimed)
    return [group for group in groups if group]


def _bars(analysis: ClusterFindings, colourings: list[Colouring]) -> list[Colouring]:
    """The annotations that can be told apart by colour, those nearest to the clusters first."""
    strengths = [-each.strength(analysis.found.labels) for each in analysis.annotations]
    ranked = (colourings[index] for index in np.argsort(strengths, kind="stable"))
    return [each for each in ranked if len(each.keys) <= len(LEVEL_COLOURS)][:_BARS]


def _caption(analysis: ClusterFindings, samples: Ints, rows: list[Row], values: Floats) -> str:
    found = analysis.found
    whole = len(samples) == len(found.labels)
    shown = "every sample" if whole else f"{len(samples):,} of the samples"
    if found.n_clusters == 1:
        text = f"The {len(rows)} most variable features in {shown}, ordered by their main trend."
    else:
        text = (
            f"The features that differ most in each cluster in turn, from the top, in {shown}. The "
            "values are the prepared ones, standardised by feature."
        )
        if found.is_doubted:
            text += " These are not markers: noise that is cut in this way shows such blocks too."
        if found.outliers[samples].any():
            text += " Outliers come last in their cluster."
    if any(row.level is not None for row in rows):
        text += " The row for a level of a category is red in the samples that have that level."
    if np.isnan(values).any():
        text += " Missing values are grey."
    return text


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
    if view.bars:
        height = max(height, 2.4)
    keys = _stacked([scale, *view.bars], height)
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
