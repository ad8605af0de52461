"""Figures of what a method itself found. Each function draws one, and returns its caption or None."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.ticker import MaxNLocator

from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.analysis.report.figures.parts import short_names, thinned
from sparseclust_cli.methods.auto.consensus import BY_CONSENSUS
from sparseclust_cli.methods.auto.models import BY_FIT
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.matrices import block
from sparseclust_cli.rendering.style import COLOURS, drawing, histogram, look

_MAX_NODES = 30
_MEANINGS = {
    BY_CONSENSUS: (
        " The silhouette is high if samples are much nearer to their own cluster than to the next. "
        "The agreement is that between the partitions that voted."
    ),
    BY_FIT: " That is the log-likelihood of each sample in its own cluster, less a penalty for each cluster.",
}


def tuning(found: Clustering, names: list[str], path: Path) -> str | None:
    if (search := found.tuning) is None:
        return None
    x = np.asarray(search.values)
    geometric = x.min() > 0 and len(x) > 2 and np.median(x) < 0.25 * x.max()
    titles = (search.parameter, search.criterion)
    _curve(path, x, search.scores, chosen=search.chosen, titles=titles, log_x=geometric)
    across = (
        "number of clusters" if search.parameter == "clusters" else f"value of {search.parameter}"
    )
    return (
        f"The {search.criterion} at each {across} that was fitted. The line marks the choice."
        + _MEANINGS.get(search.criterion, "")
    )


def scores(found: Clustering, names: list[str], path: Path) -> str | None:
    if found.tuning is not None or len(names) < 2 or not (n_kept := int(found.support.sum())):
        return None
    ranks = np.arange(1.0, len(names) + 1)
    titles = ("features, by rank", "score")
    _curve(
        path,
        ranks,
        found.scores[found.ranking],
        chosen=n_kept,
        titles=titles,
        log_x=len(names) > 300,
    )
    return (
        f"The scores in features.csv, from the highest down. The {n_kept:,} left of the line are "
        "selected."
    )


def _curve(
    path: Path, x: Floats, y: Floats, *, chosen: float, titles: tuple[str, str], log_x: bool
) -> None:
    with drawing(path, 6.5, 3.2) as figure:
        ax = figure.subplots()
        ax.plot(x, y, color=COLOURS[0], marker="o" if len(x) <= 40 else "")
        ax.axvline(chosen, color="0.3", linestyle="--", linewidth=1)
        ax.set(xlabel=titles[0], ylabel=titles[1])
        if log_x:
            ax.set_xscale("log")
            ax.xaxis.set_major_formatter("{x:g}")
            ax.xaxis.set_minor_formatter("")
        elif (x % 1 == 0).all():
            ax.xaxis.set_major_locator(MaxNLocator(integer=True))


def pair_map(found: Clustering, names: list[str], path: Path) -> str | None:
    details = found.details
    if (
        details.pairwise_support is None
        or not len(details.cluster_pairs)
        or not found.support.any()
    ):
        return None
    top = found.ranking[: min(found.support.sum(), 60)]
    separates = details.pairwise_support[:, top].T
    order = np.lexsort(~separates.T[::-1])
    pairs = [f"{first + 1} and {second + 1}" for first, second in details.cluster_pairs]
    with drawing(path, min(3 + 0.6 * len(pairs), 11), 1.3 + 0.17 * max(len(top), 6)) as figure:
        ax = figure.subplots()
        ax.pcolormesh(
            separates[order], cmap="Blues", vmin=0, vmax=1.3, edgecolors="white", linewidth=0.5
        )
        ax.set_xticks(np.arange(len(pairs)) + 0.5, pairs, rotation=90 if len(pairs) > 6 else 0)
        ax.set_yticks(np.arange(len(top)) + 0.5, short_names(names, top[order]), fontsize=8)
        ax.set(xlabel="pair of clusters", ylim=(len(top), 0))
    return (
        f"Which of the top {len(top)} features separate which pair of clusters: dark where they do."
    )


def graphs(found: Clustering, names: list[str], path: Path) -> str | None:
    if (partial := found.details.partial_correlations) is None or len(names) < 2:
        return None
    partial = partial[: found.n_clusters] * (1 - np.eye(len(names)))
    nodes = np.sort(np.argsort(-np.square(partial).sum(axis=(0, 1)), kind="stable")[:_MAX_NODES])
    angles = np.linspace(0, 360, len(nodes), endpoint=False)
    places = np.exp(1j * np.radians(angles))
    n_columns = min(len(partial), 3)
    n_rows = -(-len(partial) // n_columns)
    with drawing(path, 3.8 * n_columns, 4 * n_rows) as figure:
        for k, matrix in enumerate(partial[:, nodes][:, :, nodes]):
            ax = figure.add_subplot(n_rows, n_columns, k + 1)
            for ends in np.argwhere(np.triu(matrix)):
                strength = matrix[tuple(ends)]
                style = {"color": COLOURS[int(strength > 0)], "linewidth": 0.2 + 6 * abs(strength)}
                ax.plot(places[ends].real, places[ends].imag, **style)
            ax.scatter(places.real, places.imag, 14, "black", zorder=3)
            for name, place, angle in zip(short_names(names, nodes, 12), 1.06 * places, angles):
                left = 90 < angle < 270
                turn = {"rotation": angle - 180 if left else angle, "rotation_mode": "anchor"}
                ax.text(
                    place.real,
                    place.imag,
                    name,
                    ha="right" if left else "left",
                    va="center",
                    size=7,
                    **turn,
                )
            ax.set(title=f"cluster {k + 1}", xlim=(-1.6, 1.6), ylim=(-1.6, 1.6), aspect="equal")
            ax.axis("off")
    return (
        f"Each cluster's graph on the {len(nodes)} best-connected features. A line is a nonzero partial "
        "correlation: orange if positive, blue if negative, and wider if stronger."
    )


def components(found: Clustering, names: list[str], path: Path) -> str | None:
    if len(names) != 1:
        return None
    values = block(found.X)[:, 0]
    grid = np.linspace(
        values.min() - 0.08 * np.ptp(values), values.max() + 0.08 * np.ptp(values), 600
    )
    densities = found.details.densities(grid) if found.details.densities else None
    with drawing(path, 6.5, 3.8) as figure:
        ax = figure.subplots()
        histogram(ax, values)
        if densities is not None:
            ax.plot(grid, densities.sum(axis=0), color="black", linewidth=0.9, label="mixture")
        for k in range(found.n_clusters):
            members = values[thinned(np.flatnonzero(found.labels == k), 300)]
            ax.plot(
                members,
                0 * members,
                "|",
                color=look(k).colour,
                clip_on=False,
                label=f"cluster {k + 1}",
            )
            if densities is not None:
                ax.plot(grid, densities[k], "--", color=look(k).colour)
        ax.set(xlabel=short_names(names, np.array([0]), 60)[0], ylabel="density")
        figure.legend(loc="outside right upper")
    return (
        "The histogram, with the fitted components."
        if densities is not None
        else "The histogram and the clusters."
    )


FIGURES: dict[str, Callable[[Clustering, list[str], Path], str | None]] = {
    "Components": components,
    "Tuning curve": tuning,
    "Feature scores": scores,
    "Pairs of clusters": pair_map,
    "Graphs": graphs,
}
