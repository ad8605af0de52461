"""The samples in a plane, by principal components and by neighbours: the maps, and their drawing."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.analysis.findings import ClusterFindings
from sparseclust_cli.analysis.report.figures.parts import Drawn, short_names
from sparseclust_cli.analysis.statistics.tsne import tsne
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, batches, evenly_spread
from sparseclust_cli.numerics.linalg import left_singular_pairs, principal_scores
from sparseclust_cli.numerics.matrices import block
from sparseclust_cli.preprocessing.filters import most_variable
from sparseclust_cli.rendering.document import Spot, one_line
from sparseclust_cli.rendering.style import drawing, look, settle

#: The most samples that are shown, and the most samples and features that set the axes.
_POINTS = 20_000
_AXIS_ROWS = 3000
_FEATURES = 1000
#: Up to so many samples, the principal components show what a neighbour embedding would.
_FEW = 300
#: t-SNE's time grows with the square of its landmarks; this many take a third of a second.
_LANDMARKS = 800
#: The principal components that t-SNE starts from.
_COMPONENTS = 30
#: Up to so many samples are all named on a map; among more, only so many outliers.
_NAMED = 12
_NAMED_OUTLIERS = 8
#: Beyond so many points, none can be picked out with a pointer, and an editor would crawl under them.
_CROWD = 3000


class Map(NamedTuple):
    axes: tuple[str, str]
    points: Floats  # (m, 2)


@dataclass(frozen=True)
class Maps:
    """The maps, which are the same for every level, so that only the colours change."""

    samples: Ints  # (m,)
    maps: list[Map]
    caption: str

    @classmethod
    def of(cls, analysis: ClusterFindings) -> "Maps | None":
        found = analysis.found
        n_samples = len(analysis.found.labels)
        if found.X.shape[1] < 2:
            return None
        whole = n_samples <= _POINTS
        samples = np.arange(n_samples) if whole else np.sort(found.some_rows(_POINTS))
        features, scales, basis = _features(analysis)
        maps = [_components(found, samples, features, scales)]
        shown = "The samples" if whole else f"{len(samples):,} of the samples"
        caption = f"{shown} on the first two principal components of {basis}"
        if found.outliers[samples].any():
            caption += " An outlier that lies far outside is drawn at the edge."
        if len(found.inliers) > _FEW and (neighbours := _neighbour_map(analysis, samples)):
            maps.append(neighbours[0])
            caption += (
                f" The second map is {neighbours[1]}. It keeps neighbours together, but the sizes of "
                "its islands and the gaps between them mean little."
            )
        return cls(samples, maps, caption)


def _features(analysis: ClusterFindings) -> tuple[Ints, Floats, str]:
    """The columns to project, what to divide them by, and the words for them."""
    found = analysis.found
    variances = found.profiles.total_variances
    spreads = np.sqrt(np.where(variances > 0, variances, 1))
    if _is_sparse_fit(found):
        chosen = found.ranking[: min(found.support.sum(), _FEATURES)]
        words = (
            f"{len(chosen):,} selected features, standardised. These were chosen to fit the "
            f"{found.n_clusters} clusters, so the gaps look wider than new samples would show."
        )
        return chosen, spreads[chosen], words
    chosen = np.flatnonzero(most_variable(variances, _FEATURES))
    whole = len(chosen) == len(variances)
    which = "all features" if whole else f"the {len(chosen):,} most variable features"
    if analysis.method.prepares:
        return chosen, np.ones(len(chosen)), f"{which}."
    return chosen, spreads[chosen], f"{which}, standardised."


def _is_sparse_fit(found: Clustering) -> bool:
    by_all = found.details.route == "consensus"
    return not by_all and 2 <= found.support.sum() < len(found.support)


def _components(found: Clustering, samples: Ints, features: Ints, scales: Floats) -> Map:
    """The samples on two principal components, whose axes the inliers set."""
    X = block(found.X, found.some_rows(_AXIS_ROWS), features) / scales
    centre = X.mean(axis=0)
    X -= centre
    X = (X / (np.abs(X).max() or 1)).astype(np.float32)  # Faster, and must not overflow.
    values, vectors = left_singular_pairs(X.T, 2)
    axes = np.zeros((len(features), 2))
    shares = np.zeros(2)
    axes[:, : len(values)] = vectors
    shares[: len(values)] = values**2 / (np.square(X).sum() or 1)
    parts = (
        block(found.X, samples[part], features) for part in batches(len(samples), 8 * len(axes))
    )
    scores = np.vstack([part @ (axes / scales[:, None]) for part in parts]) - centre @ axes
    inliers = scores[np.isin(samples, found.inliers)]
    margin = 0.2 * np.ptp(inliers, axis=0)
    first, second = (
        f"{which} principal component ({share:.0%} of the variance)"
        for which, share in zip(("first", "second"), shares)
    )
    return Map((first, second), scores.clip(inliers.min(0) - margin, inliers.max(0) + margin))


def _neighbour_map(analysis: ClusterFindings, samples: Ints) -> tuple[Map, str] | None:
    """A map that keeps neighbours together, the file's own if it has one, and the words for it."""
    for pattern, method in (("umap", "UMAP"), ("t.?sne", "t-SNE")):
        for name, points in analysis.table.embeddings.items():
            is_plane = points.ndim == 2 and points.shape[1] == 2 and np.isfinite(points).all()
            if is_plane and re.search(pattern, name, re.IGNORECASE):
                own = Map((f"{method} 1", f"{method} 2"), points[samples].astype(float))
                return own, f"the file's own {method} ({name})"
    found = analysis.found
    if found.values.shape[1] <= 2:  # The first map has lost nothing.
        return None
    # By content and not by cluster, so that the map is a second opinion on the clusters.
    rows = evenly_spread(found.inliers[np.isin(found.inliers, samples)], _LANDMARKS)
    points = tsne(_leading_scores(analysis, samples), np.searchsorted(samples, rows))
    return Map(("t-SNE 1", "t-SNE 2"), points), "by t-SNE, on the leading principal components"


def _leading_scores(analysis: ClusterFindings, samples: Ints) -> Floats:
    found = analysis.found
    if analysis.options.embedding:
        return principal_scores(block(found.values, samples), _COMPONENTS)
    if found.reduced and found.reduced.sketch and not _is_sparse_fit(found):
        return found.reduced.sketch.scores[samples].astype(float)
    features, scales, _ = _features(analysis)
    return principal_scores(block(found.X, samples, features) / scales, _COMPONENTS)


def projection(analysis: ClusterFindings, view: Maps, path: Path) -> Drawn:
    found = analysis.found
    names = analysis.table.samples
    rows = view.samples
    labels = found.labels[rows]
    far = found.outliers[rows]
    size = 34 if len(rows) < 200 else 14 if len(rows) < 1000 else 6 if len(rows) < 5000 else 2
    named = np.arange(len(rows)) if len(rows) <= _NAMED else np.flatnonzero(far)[:_NAMED_OUTLIERS]
    with drawing(path, *((8, 5.4) if len(view.maps) == 1 else (11, 4.8))) as figure:
        panels = figure.subplots(1, len(view.maps), squeeze=False)[0]
        for ax, (axes, points) in zip(panels, view.maps):
            _scatter(ax, points, labels, far, size)
            ax.set(xlabel=axes[0], ylabel=axes[1])
        for ax in panels[1:]:
            ax.set(xticks=[], yticks=[])
        first = panels[0]
        scores = view.maps[0].points
        _write_names(first, short_names(names, rows[named], 20), scores[named])
        first.margins(0.12 if len(named) else 0.05)
        if found.n_clusters > 1 or far.any():
            figure.legend(
                handles=first.get_legend_handles_labels()[0],
                loc="outside right upper",
                markerscale=np.sqrt(34 / size),
                ncols=1 + (found.n_clusters > 20),
            )
        settle(figure)
        first.autoscale_view()
        places = (first.transData + figure.transFigure.inverted()).transform(scores)
    spots = [
        Spot(x, 1 - y, f"{one_line(names[i])}: cluster {k + 1}")
        for (x, y), i, k in zip(places if len(rows) <= _CROWD else (), rows, labels)
    ]
    return Drawn(view.caption, spots)


def _scatter(ax: Axes, points: Floats, labels: Ints, far: Mask, size: float) -> None:
    for k in range(labels.max() + 1):
        x, y = points[(labels == k) & ~far].T
        colour, marker = look(k)
        dots = ax.scatter(x, y, size, colour, marker=marker, linewidths=0, label=f"cluster {k + 1}")
        dots.set_rasterized(len(points) > _CROWD)
    if far.any():
        x, y = points[far].T
        ax.scatter(x, y, 1.5 * size, "0.2", marker="x", linewidths=1.2, label="outlier")


def _write_names(axes: Axes, names: list[str], points: Floats) -> None:
    """Beside their points, each moved down past any earlier one that it would cover."""
    span = np.maximum(np.array(axes.dataLim.size), 1e-300)
    taken: list[Floats] = []
    for index in np.argsort(-points[:, 1]):
        place = points[index].copy()
        while any((np.abs(place - other) < span * [0.2, 0.04]).all() for other in taken):
            place[1] -= 0.01 * span[1]
        taken.append(place)
        line = {"arrowstyle": "-", "color": "0.6", "linewidth": 0.5, "relpos": (0, 0.5)}
        beside = (place[0] + 0.03 * span[0], place[1])
        axes.annotate(
            names[index], tuple(points[index]), beside, size=8, va="center", arrowprops=line
        )
