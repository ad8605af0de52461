"""What the figures share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from sparseclust_cli.common.errors import shorten
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.rendering.document import Spot, one_line
from sparseclust_cli.rendering.style import look

#: Samples are named on an axis while there are no more than this.
MOST_NAMES = 80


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
