"""How firm the clusters are, and how those of different numbers nest."""

from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection

from sparseclust_cli.analysis.findings import Findings
from sparseclust_cli.analysis.report.figures.parts import (
    MOST_NAMES,
    Drawn,
    cluster_bar,
    name_samples,
    short_names,
)
from sparseclust_cli.numerics.arrays import Floats, Ints, cluster_means, one_hot
from sparseclust_cli.numerics.matching import contingency
from sparseclust_cli.rendering.style import drawing, look

_SAMPLES = 400


def consensus(analysis: Findings, path: Path) -> Drawn | None:
    found = analysis.found
    stability = analysis.stability
    if stability is None:
        return None
    rows = found.some_rows(_SAMPLES)
    rows = rows[np.lexsort((rows, -np.nan_to_num(stability.samples[rows]), found.labels[rows]))]
    refits = stability.labels[:, rows]
    members = one_hot(refits, int(refits.max()) + 1).reshape(-1, len(rows))
    drawn = (refits >= 0).astype(float)
    together = members.T @ members / np.where((both := drawn.T @ drawn) > 0, both, np.nan)
    side = 4.5 if len(rows) <= 20 else 8.5 if len(rows) <= MOST_NAMES else 6.5
    with drawing(path, side + 1.2, side) as figure:
        top, ax = figure.subplots(2, height_ratios=[0.22, side])
        cluster_bar(top, found.labels[rows])
        image = ax.imshow(
            together, cmap="Blues", vmin=0, vmax=1, aspect="auto", interpolation="nearest"
        )
        name_samples(ax, analysis.table.samples, rows)
        named = rows if len(rows) <= MOST_NAMES else rows[:0]
        ax.set_yticks(
            range(len(named)),
            short_names(analysis.table.samples, named, 22),
            size=8 if len(rows) <= 50 else 6.5,
        )
        ax.spines[:].set_visible(True)
        figure.colorbar(image, ax=ax, shrink=0.6, label="share of refits in the same cluster")
    shown = "" if len(rows) == len(found.ordinary) else f", for {len(rows):,} of the samples"
    return Drawn(
        f"How often two samples fall in one cluster, among the refits that hold both{shown}. Firm "
        "clusters are solid dark squares. Within each, the least stable samples come last."
    )


def nesting(analysis: Findings, path: Path) -> Drawn | None:
    levels = analysis.found.levels
    if len(levels) < 2:
        return None
    labellings = list(levels.values())
    places = _places(labellings)
    n_samples = len(labellings[0])
    with drawing(
        path, np.clip(2.5 + 0.55 * max(levels), 6, 12), 0.4 + 1.05 * len(levels)
    ) as figure:
        ax = figure.subplots()
        for row, (above, below) in enumerate(pairwise(labellings)):
            flows = contingency(above, below)
            sources, targets = np.nonzero(flows > 0.03 * flows.sum(axis=0))
            ends = zip(places[row][sources], places[row + 1][targets])
            lines = [[(start, row), (end, row + 1)] for start, end in ends]
            widths = 0.5 + 14 * flows[sources, targets] / n_samples
            ax.add_collection(LineCollection(lines, linewidths=widths, color="0.7", zorder=1))
        for row, (count, labels) in enumerate(levels.items()):
            is_chosen = count == analysis.n_clusters
            for k, (x, size) in enumerate(zip(places[row], np.bincount(labels))):
                box = {
                    "boxstyle": "round",
                    "facecolor": look(k).colour if is_chosen else "0.35",
                    "linewidth": 0,
                }
                ax.text(
                    x,
                    row,
                    f"{k + 1}\n({size:,})",
                    ha="center",
                    va="center",
                    color="white",
                    size=8 if count <= 20 else 6,
                    bbox=box,
                    in_layout=False,
                )
        names = [
            ("one group" if count == 1 else f"{count} clusters")
            + "\n(chosen)" * (count == analysis.n_clusters)
            for count in levels
        ]
        ax.set_yticks(range(len(levels)), names)
        ax.set(xticks=[], xlim=(0, 1), ylim=(len(levels) - 0.6, -0.4))
        ax.tick_params(length=0)
        ax.spines[:].set_visible(False)
    return Drawn(
        "Each box is a cluster, with its size in brackets. A line joins clusters that share samples, "
        "and is wider the more they share. Where the levels nest, each box has one line from above."
    )


def _places(labellings: list[Ints]) -> list[Floats]:
    """Each level's clusters (K,) between 0 and 1, ordered so as to lie under their parents."""
    places = []
    positions = labellings[0].astype(float)
    for labels in labellings:
        count = int(labels.max()) + 1
        parents = cluster_means(positions[:, None], labels, count)[:, 0]
        places.append((np.argsort(np.argsort(parents, kind="stable")) + 0.5) / count)
        positions = places[-1][labels]
    return places
