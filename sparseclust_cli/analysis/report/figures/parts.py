"""What the figures share: names on axes, strips of clusters, and a colour for each sample."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb

from sparseclust_cli.analysis.statistics.associations import Annotation
from sparseclust_cli.common.errors import shorten
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.rendering.document import Spot, one_line
from sparseclust_cli.rendering.style import LEVEL_COLOURS, look

#: Samples are named on an axis while there are no more than this.
MOST_NAMES = 80
#: The shades of a scale, which are more than an eye tells apart.
SHADES = 65
#: The code of no value.
MISSING = 255
#: Each numeric annotation gets a hue of its own. All run from light to dark, which needs no hue.
_HUES = ("Purples", "Greens", "Oranges", "Blues", "RdPu")
#: The ends of a scale, so that a few extreme samples do not wash out the rest.
_ENDS = (0.01, 0.99)


class Drawn(NamedTuple):
    caption: str
    spots: Sequence[Spot] = ()


def short_names(names: list[str], chosen: Ints, width: int = 28) -> list[str]:
    return [shorten(one_line(names[index]), width) for index in chosen]


def thinned(rows: Ints, most: int) -> Ints:
    return rows[:: -(-len(rows) // most)]


def cluster_colours(labels: Ints) -> Floats:
    return np.array([to_rgb(look(k).colour) for k in range(labels.max() + 1)])[labels]


def cluster_bar(axes: Axes, labels: Ints) -> None:
    """A strip of sorted labels (m,), each run with its number on it."""
    axes.imshow(cluster_colours(labels)[None], aspect="auto", interpolation="nearest")
    present, starts, sizes = np.unique(labels, return_index=True, return_counts=True)
    for k, middle in zip(present, starts + (sizes - 1) / 2):
        axes.text(
            middle,
            0,
            str(k + 1),
            ha="center",
            va="center_baseline",
            color="white",
            weight="bold",
            size=8,
        )
    strip(axes, "cluster")


def strip(axes: Axes, name: str) -> None:
    axes.set_yticks([0], [name], fontsize=8)
    axes.set_xticks([])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def name_samples(axes: Axes, names: list[str], rows: Ints) -> None:
    if len(rows) <= MOST_NAMES:
        size = 8 if len(rows) <= 50 else 6.5
        axes.set_xticks(range(len(rows)), short_names(names, rows, 22), rotation=90, fontsize=size)
    else:
        axes.set_xticks([])
        axes.set_xlabel("samples, by cluster")


@dataclass(frozen=True)
class Colouring:
    name: str
    #: Each sample's place (m,) in the palette, or `MISSING`.
    codes: Ints
    palette: Sequence[str]
    #: The name of each colour, or for a scale those of its two ends.
    keys: list[str]
    is_scale: bool


@cache
def shades(name: str, start: float = 0) -> tuple[str, ...]:
    return tuple(map(to_hex, colormaps[name](np.linspace(start, 1, SHADES))))


def shade_codes(values: Floats, low: float, high: float) -> Ints:
    places = np.rint(((values - low) / (high - low or 1)).clip(0, 1) * (SHADES - 1))
    return np.where(np.isnan(values), MISSING, places).astype(np.uint8)


def by_scale(name: str, values: Floats, palette: Sequence[str]) -> Colouring:
    # Among many ties, a sort is quicker than `np.quantile`.
    known = np.sort(values[~np.isnan(values)]) if not np.isnan(values).all() else np.zeros(1)
    low, high = known[np.rint(np.multiply(_ENDS, len(known) - 1)).astype(int)]
    if low == high:  # A rare feature is all in its extremes.
        low = known.min()
        high = known.max()
    keys = [
        f"{_number(low)} or less" if low > known.min() else _number(low),
        f"{_number(high)} or more" if high < known.max() else _number(high),
    ]
    return Colouring(name, shade_codes(values, low, high), palette, keys, True)


def by_feature(name: str, values: Floats, is_level: bool) -> Colouring:
    if not is_level:
        return by_scale(name, values, shades("viridis_r"))
    codes = np.where(np.isnan(values), MISSING, values).astype(np.uint8)
    return Colouring(name, codes, ("#FFCC55", "#002288"), ["no", "yes"], False)


def by_annotations(annotations: list[Annotation], rows: Ints) -> list[Colouring]:
    """Colour by each annotation, from where the last left the palette, so that few colours repeat."""
    colourings = []
    n_colours = 0
    n_scales = 0
    for each in annotations:
        if each.is_numeric:
            hue = shades(_HUES[n_scales % len(_HUES)], 0.2)
            colourings.append(by_scale(each.name, each.values[rows], hue))
            n_scales += 1
            continue
        places = (n_colours + np.arange(len(each.levels))) % len(LEVEL_COLOURS)
        codes = np.where(each.known, each.codes, MISSING)[rows].astype(np.uint8)
        palette = tuple(LEVEL_COLOURS[place] for place in places)
        colourings.append(Colouring(each.name, codes, palette, each.levels, False))
        n_colours += len(each.levels)
    return colourings


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:z.3g}"
