"""Draw one panel of a study's figure. There is a function for each `kind`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from sparseclust_cli.rendering.style import DIVERGING, Look, histogram, wrap
from sparseclust_cli.study.schema import Figure

_DASHES = ("-", "--", ":", "-.")


@dataclass(frozen=True)
class Panel:
    axes: Axes
    spec: Figure
    #: The replicates or curves to draw, and the summary cells that go with them.
    rows: pd.DataFrame
    cells: pd.DataFrame
    looks: dict[Any, Look]
    label: Callable[[str, Any], str]
    #: The levels of the x factor, over the whole figure.
    x_levels: list[Any]

    def groups(self) -> Iterator[tuple[Any, Look, pd.DataFrame]]:
        for level, style in self.looks.items():
            yield level, style, self.rows[self.rows[self.spec.colour] == level]


def line(panel: Panel) -> None:
    """Means against a factor, with error bars; hollow markers are the published values."""
    x, levels = str(panel.spec.x), panel.x_levels
    numeric = not any(isinstance(level, str | bool) for level in levels)
    for index, (level, style, rows) in enumerate(panel.groups()):
        shift = (index - (len(panel.looks) - 1) / 2) * 0.6 / len(panel.looks)
        places = {v: v if numeric else i + shift for i, v in enumerate(levels)}
        centre = _centres(rows, x, panel.spec.spread)
        panel.axes.errorbar(
            centre.index.map(places),
            centre["middle"],
            centre[["below", "above"]].to_numpy(float).T,
            color=style.colour,
            marker=style.marker,
            linestyle="-" if numeric else "none",
            elinewidth=1,
        )
        cells = panel.cells[panel.cells[panel.spec.colour] == level]
        _published(panel.axes, cells[x].map(places), cells["published"], style)
    if not numeric:
        panel.axes.set_xticks(range(len(levels)), [wrap(panel.label(x, v), 12) for v in levels])
        panel.axes.set_xlim(-0.5, len(levels) - 0.5)


def dots(panel: Panel) -> None:
    """A row for each method: every replicate, their mean, and the published value."""
    for row, (level, style, rows) in enumerate(panel.groups()):
        values = rows["value"].to_numpy(float)
        spread = np.linspace(-0.25, 0.25, len(values) + 2)[1:-1]
        faint = min(0.35, 20 / max(len(values), 1))
        panel.axes.scatter(values, row + spread, 7, color=style.colour, alpha=faint, linewidths=0)
        if len(values):
            panel.axes.plot(values.mean(), row, color=style.colour, marker=style.marker)
        published = panel.cells["published"][panel.cells[panel.spec.colour] == level]
        _published(panel.axes, published, [row] * len(published), style)
    names = [wrap(panel.label(panel.spec.colour, level), 28) for level in panel.looks]
    panel.axes.set_yticks(range(len(names)), names)
    panel.axes.set_ylim(len(names) - 0.5, -0.5)
    panel.axes.grid(axis="y", color="0.92")
    panel.axes.set_axisbelow(True)


def curve(panel: Panel) -> None:
    """Curves averaged over replicates at each x, with a band."""
    for _, style, rows in panel.groups():
        for index, (_, series) in enumerate(rows.groupby("series", sort=False)):
            centre = _centres(series.assign(value=series["y"]), "x", panel.spec.spread)
            middle, x = centre["middle"], centre.index
            marker = style.marker if len(x) <= 30 else ""
            dashes = _DASHES[index % len(_DASHES)]
            panel.axes.plot(x, middle, color=style.colour, marker=marker, linestyle=dashes)
            band = middle - centre["below"], middle + centre["above"]
            panel.axes.fill_between(x, *band, color=style.colour, alpha=0.18, linewidth=0)
    if (panel.rows["x"] % 1 == 0).all():
        panel.axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def scatter(panel: Panel) -> None:
    for _, style, rows in panel.groups():
        size = 16 if len(panel.rows) <= 300 else 7
        panel.axes.scatter(
            rows["x"], rows["y"], size, style.colour, marker=style.marker, linewidths=0
        )


def density(panel: Panel) -> None:
    """Fitted densities over the sample's histogram. A series called "mixture" is drawn solid."""
    is_sample = panel.rows["metric"] == panel.spec.histogram
    sample = panel.rows[is_sample]
    if len(sample):
        sample = sample[sample["method"] == sample["method"].iloc[0]]
        histogram(panel.axes, sample["x"].to_numpy())
    for _, style, rows in panel.groups():
        curves = rows[rows["metric"] != panel.spec.histogram].groupby("series", sort=False)
        for name, series in curves:
            part = name != "mixture" and "mixture" in curves.groups
            dashes, width = ("--", 1.0) if part else ("-", 1.5)
            panel.axes.plot(series["x"], series["y"], dashes, color=style.colour, linewidth=width)


def heatmap(panel: Panel) -> None:
    """A row for each series and a column for each x. Missing values are white, so they can divide."""
    order = panel.rows["series"].unique()
    table = panel.rows.groupby(["series", "x"])["y"].mean().unstack().loc[order]
    values = table.to_numpy(float)
    signed = np.nanmin(values) < 0
    reach = np.nanquantile(np.abs(values), 0.99 if signed else 1) or 1
    image = panel.axes.imshow(
        values,
        cmap=DIVERGING if signed else "Blues",
        vmin=-reach * signed,
        vmax=reach,
        aspect="auto",
        interpolation="nearest",
    )
    if not np.isin(values[~np.isnan(values)], (0, 1)).all():
        panel.axes.figure.colorbar(image, ax=panel.axes, shrink=0.8)
    few = len(order) <= 30
    panel.axes.set_yticks(range(len(order) * few), [wrap(name) for name in order] * few)
    panel.axes.set_xticks([])


def _centres(rows: pd.DataFrame, x: str, spread: str) -> pd.DataFrame:
    """By x, the middle of `value` and how far the bar reaches below and above it."""
    values = rows.groupby(x)["value"]
    if spread == "quartiles":
        middle = values.median()
        below, above = middle - values.quantile(0.25), values.quantile(0.75) - middle
    else:
        middle = values.mean()
        below = above = 2 * values.sem().fillna(0)
    return pd.DataFrame({"middle": middle, "below": below, "above": above})


def _published(axes: Axes, x: Any, y: Any, style: Look) -> None:
    axes.plot(x, y, style.marker, color=style.colour, markerfacecolor="none", markersize=8.5)


KINDS = {draw.__name__: draw for draw in (line, dots, curve, scatter, density, heatmap)}
