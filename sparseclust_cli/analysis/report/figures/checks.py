"""Figures that check the clusters: the samples' quality, the refits, the nesting, and survival."""

from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import LogLocator, MaxNLocator, PercentFormatter

from sparseclust_cli.analysis.findings import ClusterFindings
from sparseclust_cli.analysis.report.figures.parts import (
    MOST_NAMES,
    Drawn,
    cluster_bar,
    cluster_colours,
    name_samples,
    short_names,
)
from sparseclust_cli.analysis.statistics.survival import Outcomes
from sparseclust_cli.common.errors import listing, shorten
from sparseclust_cli.numerics.arrays import Floats, Ints, cluster_means, evenly_spread, one_hot
from sparseclust_cli.numerics.matching import contingency
from sparseclust_cli.rendering.document import one_line
from sparseclust_cli.rendering.style import COLOURS, drawing, look

#: The most samples in the figure of quality, and in the consensus matrix.
_POINTS = 2000
_SAMPLES = 400
#: More ticks on one curve would only thicken it.
_TICKS = 300


def quality(analysis: ClusterFindings, path: Path) -> Drawn | None:
    measures = analysis.quality
    labels = analysis.found.labels
    if not measures:
        return None
    rows = evenly_spread(np.arange(len(labels)), _POINTS)
    clusters = np.arange(labels.max() + 1)
    # Steps of the golden ratio spread the points evenly across their cluster's strip.
    across = labels[rows] + 0.6 * (np.arange(len(rows)) * 0.618034 % 1 - 0.5)
    width = float(np.clip(1.6 + 0.35 * len(clusters), 2.8, 10))
    n_columns = int(np.clip(12 // width, 1, len(measures)))
    n_rows = -(-len(measures) // n_columns)
    with drawing(path, width * n_columns, 2.9 * n_rows) as figure:
        for place, measure in enumerate(measures, 1):
            ax = figure.add_subplot(n_rows, n_columns, place)
            size = 16 if len(rows) < 300 else 4
            ax.scatter(across, measure.values[rows], size, cluster_colours(labels)[rows], lw=0)
            ax.hlines(measure.medians(labels), clusters - 0.4, clusters + 0.4, color="black")
            ax.set_xticks(clusters, [str(k + 1) for k in clusters])
            ax.set(xlabel="cluster", title=measure.name)
            if measure.is_share:
                ax.yaxis.set_major_formatter(PercentFormatter(1))
                continue
            if measure.values.max() > 10 * measure.values.min() > 0:
                ax.set_yscale("log")
                ax.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
                ax.yaxis.set_minor_formatter("")
            ax.yaxis.set_major_formatter(
                "{x:,.0f}" if 10 < measure.values.max() < 1e9 else "{x:.3g}"
            )
    return Drawn(
        f"Each sample's {listing(m.name for m in measures)}, with a bar at each cluster's median. "
        "A cluster that stands apart here may be one of damaged or shallow samples."
    )


def consensus(analysis: ClusterFindings, path: Path) -> Drawn | None:
    found = analysis.found
    stability = analysis.stability
    if stability is None:
        return None
    rows = found.some_rows(_SAMPLES)
    rows = rows[np.lexsort((rows, -np.nan_to_num(stability.samples[rows]), found.labels[rows]))]
    refits = stability.labels[:, rows]
    members = one_hot(refits, int(refits.max()) + 1).reshape(-1, len(rows))
    drawn = (refits >= 0).astype(float)
    both = drawn.T @ drawn
    together = members.T @ members / np.where(both > 0, both, np.nan)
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
    shown = "" if len(rows) == len(found.inliers) else f", for {len(rows):,} of the samples"
    return Drawn(
        f"How often two samples fall in one cluster, among the refits that hold both{shown}. Firm "
        "clusters are solid dark squares. Within each, the least stable samples come last."
    )


def nesting(analysis: ClusterFindings, path: Path) -> Drawn | None:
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
            + ("\n(chosen)" if count == analysis.n_clusters else "")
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


def survival(outcomes: Outcomes, columns: list[str], path: Path) -> Drawn:
    n_clusters = outcomes.n_clusters
    last = outcomes.times.max(initial=0) or 1
    moments = np.array(MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(0, last))
    moments = moments[(moments >= 0) & (moments <= last)]
    below = 0.19 * n_clusters + 0.05
    names = [f"cluster {k + 1}" for k in range(n_clusters)] if n_clusters > 1 else ["all"]
    with drawing(path, 8, 4.3 + below) as figure:
        ax, table = figure.subplots(2, height_ratios=[3.4, below])
        for k, at_risk in enumerate(outcomes.at_risk(moments)):
            times, shares = outcomes.curve(k)
            colour = look(k).colour
            dashes = ("-", "--", ":")[k // len(COLOURS) % 3]
            ax.step(times, shares, where="post", color=colour, linestyle=dashes, label=names[k])
            censored = np.unique(outcomes.times[(outcomes.clusters == k) & ~outcomes.events])
            censored = censored[evenly_spread(np.arange(len(censored)), _TICKS)]
            ax.plot(censored, shares[times.searchsorted(censored, "right") - 1], "|", color=colour)
            for moment, number in zip(moments, at_risk):
                table.text(moment, k, f"{number:,}", ha="center", va="center", size=9)
        time, event = (shorten(one_line(name), 40) for name in columns)
        span = (-0.04 * last, 1.03 * last)
        ax.set(xlim=span, xticks=moments, xlabel=time, ylim=(0, 1.03), ylabel=f"free of '{event}'")
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        table.set(xlim=span, xticks=[], ylim=(n_clusters - 0.5, -0.5))
        table.set_yticks(range(n_clusters), names, size=9)
        table.set_title("number at risk", loc="left")
        table.tick_params(length=0)
        table.spines[:].set_visible(False)
        if n_clusters > 1:
            figure.legend(loc="outside right upper")
    return Drawn(
        "Kaplan-Meier curves, with a tick at each censored time. The numbers at risk are of those who "
        "were still followed, and had not had the event before that time."
    )
