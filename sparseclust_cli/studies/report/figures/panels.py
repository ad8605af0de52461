"""Draw one panel of a study's figure. There is a function for each `kind`."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from sparseclust_cli.rendering.style import DIVERGING, Look, histogram, wrap
from sparseclust_cli.studies.config.schema import Figure

#: A heatmap with more rows than this leaves them unnamed.
MOST_NAMED_ROWS = 100
#: The first is solid and is drawn first, so a line that runs along another shows it through its gaps.
_DASHES: tuple[Any, ...] = (
    "-",
    (0, (4, 2.5)),
    (0, (1, 1.8)),
    (0, (6, 2.5, 1, 2.5)),
    (0, (2.2, 3.6)),
    (0, (5, 5)),
    (0, (1, 2, 1, 6)),
    (0, (3, 2, 3, 7)),
)
#: In points: how far apart neighbouring lines are set, and how far all of them may spread.
_NUDGE, _MOST_NUDGE = 3.6, 18.0


def dashes(index: int) -> Any:
    return _DASHES[index % len(_DASHES)]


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
    x = str(panel.spec.x)
    levels = panel.x_levels
    numeric = not any(isinstance(level, str | bool) for level in levels)
    for index, (level, style, rows) in enumerate(panel.groups()):
        # When the colours are the levels of x, each tick has one marker, which belongs on it.
        side = 0 if x == panel.spec.colour else index - (len(panel.looks) - 1) / 2
        places = {
            v: v if numeric else i + side * 0.6 / len(panel.looks) for i, v in enumerate(levels)
        }
        drawn_before = set(panel.axes.get_children())
        centre = _centres(rows, x, panel.spec.spread)
        panel.axes.errorbar(
            centre.index.map(places),
            centre["middle"],
            centre[["below", "above"]].to_numpy(float).T,
            color=style.colour,
            marker=style.marker,
            linestyle=dashes(index) if numeric else "none",
            elinewidth=1,
        )
        cells = panel.cells[panel.cells[panel.spec.colour] == level]
        _published(panel.axes, cells[x].map(places), cells["published"], style)
        if numeric:
            _nudge(panel, set(panel.axes.get_children()) - drawn_before, side)
    if numeric:
        panel.axes.margins(x=0.08)
    else:
        panel.axes.set_xticks(range(len(levels)), [_tick(panel, v) for v in levels])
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
    names = [wrap(panel.label(panel.spec.colour, level), 38) for level in panel.looks]
    panel.axes.set_yticks(range(len(names)), names)
    panel.axes.set_ylim(len(names) - 0.5, -0.5)
    panel.axes.grid(axis="y", color="0.92")
    panel.axes.set_axisbelow(True)


def curve(panel: Panel) -> None:
    """Curves averaged over replicates at each x, with a band."""
    for place, (_, style, rows) in enumerate(panel.groups()):
        for index, (_, series) in enumerate(rows.groupby("series", sort=False)):
            centre = _centres(series.assign(value=series["y"]), "x", panel.spec.spread)
            middle = centre["middle"]
            x = centre.index
            marker = style.marker if len(x) <= 30 else ""
            pattern = dashes(place + index * len(panel.looks))
            [drawn] = panel.axes.plot(
                x, middle, color=style.colour, marker=marker, linestyle=pattern
            )
            band = middle - centre["below"], middle + centre["above"]
            shade = panel.axes.fill_between(x, *band, color=style.colour, alpha=0.18, linewidth=0)
            if marker and panel.rows[panel.spec.colour].nunique() > 1:
                _nudge(panel, [drawn, shade], place - (len(panel.looks) - 1) / 2)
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
            pattern, width = ("--", 1.0) if part else ("-", 1.5)
            panel.axes.plot(series["x"], series["y"], pattern, color=style.colour, linewidth=width)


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
    filled = np.flatnonzero(~np.isnan(values).all(axis=1))
    named = filled if len(order) <= MOST_NAMED_ROWS else filled[:0]
    size = 6 if len(order) > 30 else None
    panel.axes.set_yticks(named, [wrap(order[row]) for row in named], fontsize=size)
    panel.axes.set_xticks([])


def _tick(panel: Panel, level: Any) -> str:
    """A name that the legend spells out needs only its abbreviation, if it gives one."""
    name = panel.label(str(panel.spec.x), level)
    short = re.search(r"\(([A-Z][A-Z\d-]+)\)$", name) if panel.spec.x == panel.spec.colour else None
    return short[1] if short else wrap(name, 12)


def _nudge(panel: Panel, artists: Iterable[Artist], side: float) -> None:
    """Move one line's parts a few points sideways, so that equal values do not cover each other."""
    points = side * min(_NUDGE, _MOST_NUDGE / max(len(panel.looks) - 1, 1))
    offset = ScaledTranslation(points / 72, 0, panel.axes.figure.dpi_scale_trans)
    for artist in artists:
        artist.set_transform(panel.axes.transData + offset)


def _centres(rows: pd.DataFrame, x: str, spread: str) -> pd.DataFrame:
    """By x, the middle of `value` and how far the bar reaches below and above it."""
    values = rows.groupby(x)["value"]
    if spread == "quartiles":
        middle = values.median()
        below = middle - values.quantile(0.25)
        above = values.quantile(0.75) - middle
    else:
        middle = values.mean()
        below = above = 2 * values.sem().fillna(0)
    return pd.DataFrame({"middle": middle, "below": below, "above": above})


def _published(axes: Axes, x: Any, y: Any, style: Look) -> None:
    axes.plot(x, y, style.marker, color=style.colour, markerfacecolor="none", markersize=8.5)


KINDS = {draw.__name__: draw for draw in (line, dots, curve, scatter, density, heatmap)}
