"""Draw one panel of a study's figure. There is a function for each `kind`.

Colour is never the only difference between two methods: markers and dashes repeat it, for print in
grey and for colour-blind readers.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from sparseclust_cli.rendering.formulas import in_unicode
from sparseclust_cli.rendering.style import DIVERGING, Look, histogram, typeset
from sparseclust_cli.studies.config.schema import FigureSpec
from sparseclust_cli.studies.report.figures.folder import CHARACTER
from sparseclust_cli.studies.report.wording import decimals_for, fixed
from sparseclust_cli.studies.results import measures
from sparseclust_cli.studies.results.summary import Results

#: A heatmap of curves with more rows than this leaves them unnamed.
MOST_NAMED_ROWS = 100
#: Its lightness rises steadily, so it reads the same in grey and to colour-blind readers.
SEQUENTIAL = "cividis"
#: In inches: the height that a nested loop gives to each factor's steps and their name.
LOOP_STRIP = 0.33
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
_NUDGE = 2.4
_MOST_NUDGE = 8.0
#: With more levels than this the spread shrinks, to stay a small part of the step between them.
_ROOMY_LEVELS = 5
#: On a line with more points than this, markers would run together.
_MOST_MARKERS = 30


def dashes(index: int) -> Any:
    return _DASHES[index % len(_DASHES)]


def is_numeric(levels: Sequence[Any]) -> bool:
    return bool(levels) and not any(isinstance(level, str | bool) for level in levels)


@dataclass(frozen=True, kw_only=True)
class Panel:
    axes: Axes
    results: Results
    spec: FigureSpec
    #: The replicates or curves to draw, and the summary's cells that have a published value.
    rows: pd.DataFrame
    published: pd.DataFrame
    #: For each level of the factor that sets the colour.
    looks: dict[Any, Look]
    #: The levels of each factor along the panel's sides, over the whole figure.
    levels: dict[str, list[Any]]
    #: In inches, roughly.
    width: float
    height: float
    #: For a heatmap of numbers, the range of its colours.
    colour_range: tuple[float, float] = (0, 1)

    def groups(self) -> Iterator[tuple[Any, Look, pd.DataFrame]]:
        for level, style in self.looks.items():
            yield level, style, self.rows[self.rows[self.spec.colour] == level]

    def published_for(self, level: Any) -> pd.DataFrame:
        return self.published[self.published[self.spec.colour] == level]


def centres(rows: pd.DataFrame, axes: list[str], spec: FigureSpec) -> pd.DataFrame:
    """For each combination of `axes`, the `_middle` of `value`, and its bar's `_low` and `_high`."""
    found = measures.summarise(rows, axes, spec.measure)
    middle = found["mean"]
    if spec.spread == "quartiles":
        values = rows.groupby(axes, sort=False, dropna=False)["value"]
        low, middle, high = (values.quantile(share).to_numpy() for share in (0.25, 0.5, 0.75))
    elif spec.spread == "interval":
        low = found["_low"].fillna(middle)
        high = found["_high"].fillna(middle)
    else:
        reach = 0 if spec.spread == "none" else found[spec.spread].fillna(0)
        low = middle - reach
        high = middle + reach
    return found[axes].assign(_middle=middle, _low=low, _high=high).sort_values(axes)


def line(panel: Panel) -> None:
    """Estimates against a factor, with error bars; hollow markers are the published values."""
    x = str(panel.spec.x)
    levels = panel.levels[x]
    numeric = is_numeric(levels)
    room = min(1, _ROOMY_LEVELS / len(levels))
    for index, (level, style, rows) in enumerate(panel.groups()):
        # When the colours are the levels of x, each tick has one marker, which belongs on it.
        side = 0 if x == panel.spec.colour else index - (len(panel.looks) - 1) / 2
        shift = side * 0.7 / len(panel.looks)
        places = {v: v if numeric else place + shift for place, v in enumerate(levels)}
        drawn_before = set(panel.axes.get_children())
        points = centres(rows.dropna(subset=x), [x], panel.spec)
        reaches = [points["_middle"] - points["_low"], points["_high"] - points["_middle"]]
        panel.axes.errorbar(
            points[x].map(places),
            points["_middle"],
            np.maximum(np.array(reaches, float), 0),
            color=style.colour,
            marker=style.marker,
            linestyle=dashes(index) if numeric else "none",
            elinewidth=0.7,
        )
        published = panel.published_for(level)
        _hollow(panel.axes, published[x].map(places), published["published"], style)
        if numeric:
            _nudge(panel, set(panel.axes.get_children()) - drawn_before, side * room)
    if numeric:
        panel.axes.margins(x=0.1)
    else:
        _name_ticks(panel, x, np.arange(len(levels)))
        panel.axes.set_xlim(-0.5, len(levels) - 0.5)
    _scale_to_values(panel, "value")
    _mark_no_bias(panel)


def dots(panel: Panel) -> None:
    """A row for each method: every replicate, their mean, and the published value."""
    for row, (level, style, rows) in enumerate(panel.groups()):
        values = rows["value"].to_numpy(float)
        jitter = np.linspace(-0.25, 0.25, len(values) + 2)[1:-1]
        faint = min(0.35, 20 / max(len(values), 1))
        panel.axes.scatter(values, row + jitter, 5, color=style.colour, alpha=faint, linewidths=0)
        if len(values):
            panel.axes.plot(
                values.mean(), row, color=style.colour, marker=style.marker, markersize=4.5
            )
        published = panel.published_for(level)["published"]
        _hollow(panel.axes, published, [row] * len(published), style)
    _name_rows(panel, list(panel.looks))


def ranks(panel: Panel) -> None:
    """A row for each method: its mean rank. `value` is its rank, averaged within a replicate."""
    points = centres(panel.rows, ["method"], panel.spec).set_index("method")
    for row, (method, style) in enumerate(panel.looks.items()):
        if method in points.index:
            middle, low, high = points.loc[method]
            panel.axes.plot([low, high], [row, row], color=style.colour)
            panel.axes.plot(middle, row, color=style.colour, marker=style.marker, markersize=4.5)
    _name_rows(panel, list(panel.looks))
    panel.axes.set_xlim(0.75, len(panel.looks) + 0.25)
    panel.axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def nested_loop(panel: Panel) -> None:
    """Every cell in a row, with the factors' levels as steps beneath (Rücker and Schwarzer 2014)."""
    factors = list(panel.levels)
    present = set(panel.rows[factors].itertuples(index=False, name=None))
    cells = pd.DataFrame(panel.results.in_order(factors, present), columns=factors)
    edges = np.arange(len(cells) + 1)
    for index, (_, style, rows) in enumerate(panel.groups()):
        if rows.empty:
            continue
        points = cells.merge(centres(rows, factors, panel.spec), how="left")
        middle, low, high = (points[name].to_numpy(float) for name in ("_middle", "_low", "_high"))
        ends = np.repeat(edges, 2)[1:-1]
        panel.axes.plot(ends, np.repeat(middle, 2), color=style.colour, linestyle=dashes(index))
        panel.axes.fill_between(
            ends, np.repeat(low, 2), np.repeat(high, 2), color=style.colour, alpha=0.15, linewidth=0
        )
        every = -(-len(cells) // _MOST_MARKERS)
        panel.axes.plot(
            edges[:-1] + 0.5,
            middle,
            style.marker,
            color=style.colour,
            markevery=(index % every, every),
            markersize=3,
        )
    _scale_to_values(panel, "value")
    _mark_no_bias(panel)
    panel.axes.set(xlim=(0, len(cells)), xticks=[])
    _loop_steps(panel, cells)


def _loop_steps(panel: Panel, cells: pd.DataFrame) -> None:
    """Make room under the lines, and there draw a staircase for each factor."""
    axes = panel.axes
    strip = min(LOOP_STRIP / panel.height, 0.6 / len(panel.levels))
    bottom, top = axes.get_ylim()
    ticks = [tick for tick in axes.get_yticks() if bottom <= tick <= top]
    scale = axes.yaxis.get_transform()
    low, high = scale.transform(np.array([bottom, top]))
    floor = high - (high - low) / (1 - strip * len(panel.levels))
    axes.set_yticks(ticks)
    axes.set_ylim(scale.inverted().transform(np.array([floor]))[0], top)
    axes.spines["left"].set_bounds(bottom, top)
    axes.spines["bottom"].set_visible(False)
    labels = panel.results.labels
    ends = np.repeat(np.arange(len(cells) + 1), 2)[1:-1]
    along = axes.get_xaxis_transform()
    for depth, (factor, levels) in enumerate(reversed(panel.levels.items())):
        height = cells[factor].map(levels.index).to_numpy(float) / max(len(levels) - 1, 1)
        steps = strip * (depth + 0.05 + 0.4 * np.repeat(height, 2))
        axes.plot(ends, steps, color="0.35", linewidth=0.8, transform=along)
        names = [labels.level(factor, level) for level in levels]
        if len(names) > 3 and len(in_unicode(", ".join(names))) > panel.width / CHARACTER - 12:
            names = [names[0], "...", names[-1]]
        text = typeset(f"{labels.factor(factor)}: {', '.join(names)}", 500)
        axes.text(0.005, strip * (depth + 0.5), text, transform=axes.transAxes, va="bottom")


def heatmap(panel: Panel) -> None:
    """A measure over two factors, with its value printed in each cell that has room."""
    x, y = panel.levels
    across = panel.levels[x]
    up = panel.levels[y]
    points = centres(panel.rows, [y, x], panel.spec).set_index([y, x])["_middle"]
    values = np.array([[points.get((row, column), np.nan) for column in across] for row in up])
    low, high = panel.colour_range
    panel.axes.pcolormesh(values, cmap=SEQUENTIAL, vmin=low, vmax=high)
    decimals = decimals_for(max(abs(low), abs(high))) - 1
    texts = {place: fixed(v, decimals) for place, v in np.ndenumerate(values) if not np.isnan(v)}
    longest = max(map(len, texts.values()), default=0)
    if longest * CHARACTER < panel.width / len(across) and panel.height / len(up) > 0.11:
        for (row, column), text in texts.items():
            ink = "white" if values[row, column] < (low + high) / 2 else "black"
            panel.axes.text(
                column + 0.5, row + 0.5, text, ha="center", va="center", color=ink, size=7
            )
    _name_ticks(panel, x, np.arange(len(across)) + 0.5)
    every = -(-len(up) // max(int(panel.height / 0.12), 1))
    names = [typeset(panel.results.labels.level(y, level), 28) for level in up]
    panel.axes.set_yticks(np.arange(len(up))[::every] + 0.5, names[::every])
    if not is_numeric(up):
        panel.axes.set_ylim(len(up), 0)
    panel.axes.spines[:].set_visible(False)
    panel.axes.tick_params(length=0)


def curve(panel: Panel) -> None:
    """Curves averaged over replicates at each x, with a band."""
    for place, (_, style, rows) in enumerate(panel.groups()):
        for index, (_, series) in enumerate(rows.groupby("series", sort=False)):
            points = centres(series.assign(value=series["y"]), ["x"], panel.spec)
            x = points["x"]
            marker = style.marker if len(x) <= _MOST_MARKERS else ""
            pattern = dashes(place + index * len(panel.looks))
            [drawn] = panel.axes.plot(
                x, points["_middle"], color=style.colour, marker=marker, linestyle=pattern
            )
            band = panel.axes.fill_between(
                x, points["_low"], points["_high"], color=style.colour, alpha=0.18, linewidth=0
            )
            if marker and panel.rows[panel.spec.colour].nunique() > 1:
                _nudge(panel, [drawn, band], place - (len(panel.looks) - 1) / 2)
    _scale_to_values(panel, "y")
    if (panel.rows["x"] % 1 == 0).all() and not panel.spec.log_x:
        panel.axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))


def scatter(panel: Panel) -> None:
    size = 10 if len(panel.rows) <= 300 else 4
    for _, style, rows in panel.groups():
        panel.axes.scatter(
            rows["x"], rows["y"], size, style.colour, marker=style.marker, linewidths=0
        )


def density(panel: Panel) -> None:
    """Fitted densities over the sample's histogram. The parts of a "mixture" are drawn thin."""
    sample = panel.rows[panel.rows["metric"] == panel.spec.histogram]
    if len(sample):
        sample = sample[sample["method"] == sample["method"].iloc[0]]
        histogram(panel.axes, sample["x"].to_numpy())
    is_alone = panel.rows[panel.spec.colour].nunique() == 1
    for index, (_, style, rows) in enumerate(panel.groups()):
        curves = rows[rows["metric"] != panel.spec.histogram].groupby("series", sort=False)
        for name, series in curves:
            is_part = name != "mixture" and "mixture" in curves.groups
            pattern = dashes(is_part if is_alone else index)
            width = 0.7 if is_part else 1.3
            panel.axes.plot(
                series["x"], series["y"], linestyle=pattern, color=style.colour, linewidth=width
            )


def heatmap_of_curves(panel: Panel) -> None:
    """A row for each series and a column for each x. Missing values are white, so they can divide."""
    order = panel.rows["series"].unique()
    table = panel.rows.groupby(["series", "x"])["y"].mean().unstack().loc[order]
    values = table.to_numpy(float)
    is_signed = np.nanmin(values) < 0
    reach = np.nanquantile(np.abs(values), 0.99 if is_signed else 1) or 1
    image = panel.axes.imshow(
        values,
        cmap=DIVERGING if is_signed else "Blues",
        vmin=-reach if is_signed else 0,
        vmax=reach,
        aspect="auto",
        interpolation="nearest",
    )
    if not np.isin(values[~np.isnan(values)], (0, 1)).all():
        panel.axes.figure.colorbar(image, ax=panel.axes, shrink=0.8)
    filled = np.flatnonzero(~np.isnan(values).all(axis=1))
    named = filled if len(order) <= MOST_NAMED_ROWS else filled[:0]
    size = 6 if len(order) > 30 else None
    panel.axes.set_yticks(named, [typeset(order[row]) for row in named], fontsize=size)
    panel.axes.set_xticks([])


def _name_rows(panel: Panel, levels: list[Any]) -> None:
    labels = panel.results.labels
    names = [typeset(labels.setting(panel.spec.colour, level), 38) for level in levels]
    panel.axes.set_yticks(range(len(names)), names)
    panel.axes.set_ylim(len(names) - 0.5, -0.5)
    panel.axes.grid(axis="y", color="0.92")
    panel.axes.set_axisbelow(True)


def _name_ticks(panel: Panel, factor: str, places: np.ndarray) -> None:
    """Name the levels along x: level where they fit, and slanted where they would collide."""
    names = [panel.results.labels.level(factor, level) for level in panel.levels[factor]]
    if factor == panel.spec.colour:
        # A name that the legend spells out needs only its abbreviation, if it gives one.
        names = [re.sub(r".*\(([A-Z][A-Z\d-]+)\)$", r"\1", name) for name in names]
    room = int(panel.width / len(names) / CHARACTER)
    longest_word = max(len(word) for name in names for word in in_unicode(name).split() or [""])
    if longest_word <= room and max(len(in_unicode(name)) for name in names) <= 2.5 * room:
        panel.axes.set_xticks(places, [typeset(name, room) for name in names])
    elif is_numeric(panel.levels[factor]):
        every = -(-(longest_word + 1) * len(names) // max(int(panel.width / CHARACTER), 1))
        panel.axes.set_xticks(places[::every], [typeset(name) for name in names[::every]])
    else:
        slanted = [typeset(name, 40) for name in names]
        panel.axes.set_xticks(places, slanted, rotation=40, ha="right", rotation_mode="anchor")


def _nudge(panel: Panel, artists: Iterable[Artist], side: float) -> None:
    """Move one line's parts a few points sideways, so that equal values do not cover each other."""
    points = side * min(_NUDGE, _MOST_NUDGE / max(len(panel.looks) - 1, 1))
    offset = ScaledTranslation(points / 72, 0, panel.axes.figure.dpi_scale_trans)
    for artist in artists:
        artist.set_transform(panel.axes.transData + offset)


def _scale_to_values(panel: Panel, column: str) -> None:
    """An interval from two or three replicates can dwarf them all. Let it run off the panel."""
    values = np.r_[panel.rows[column], panel.published["published"]]
    values = values[np.isfinite(values)]
    if panel.spec.measure in ("mean", "bias") and not panel.spec.log_y and len(values):
        low, high = panel.axes.dataLim.intervaly
        panel.axes.dataLim.intervaly = (max(low, values.min()), min(high, values.max()))


def _mark_no_bias(panel: Panel) -> None:
    if panel.spec.measure == "bias" and not panel.spec.log_y:
        panel.axes.axhline(0, color="0.7", linewidth=0.6, zorder=0)


def _hollow(axes: Axes, x: Any, y: Any, style: Look) -> None:
    axes.plot(x, y, style.marker, color=style.colour, markerfacecolor="none", markersize=6.5)


KINDS: dict[str, Callable[[Panel], None]] = {
    "line": line,
    "dots": dots,
    "ranks": ranks,
    "nested_loop": nested_loop,
    "heatmap": heatmap,
    "curve": curve,
    "scatter": scatter,
    "density": density,
    "heatmap of curves": heatmap_of_curves,
}
