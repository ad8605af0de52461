"""The route for correlated features: a consensus of partitions by the samples' correlations.

On a log-like scale a feature's variance is evidence, and much of a sample's length is its quality.
So the samples are compared by their correlations over the most variable features. No one number of
features, and no one algorithm, suits every table: each of several votes. Nothing here is random.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import euclidean_distances

from sparseclust_cli.common.parallel import spread
from sparseclust_cli.methods.auto.routes import RoutePartition
from sparseclust_cli.numerics.arrays import (
    Floats,
    Ints,
    Mask,
    canonical_labels,
    correlation_rows,
    one_hot,
    unit_rows,
)
from sparseclust_cli.numerics.kmeans import hartigan
from sparseclust_cli.numerics.linalg import principal_scores, top_eigenpairs
from sparseclust_cli.numerics.matching import rand_indices
from sparseclust_cli.numerics.spaces import space_of
from sparseclust_cli.preprocessing.filters import most_variable
from sparseclust_cli.preprocessing.reduction import NEIGHBOURS, ReducedTable

BY_CONSENSUS = "silhouette times agreement"
#: The numbers of most variable features that vote, on both sides of the usual 2,000.
FEATURE_COUNTS = (200, 500, 1000, 2000, 5000)
#: The usual numbers in single-cell practice: components to keep, and to build a graph on.
_COMPONENTS = 50
_GRAPH_COMPONENTS = 20
#: In a small table a sample's neighbours are at most one in so many of the samples.
_SAMPLES_PER_NEIGHBOUR = 4
#: Every two samples share this much of a typical sample's links, which holds isolated ones in.
_REGULARISER = 0.05
#: Partitions that agree no better than chance are joined by so many undecided votes.
_DOUBT = 4


@dataclass
class ConsensusRoute:
    reduced: ReducedTable
    n_jobs: int = 1
    criterion = BY_CONSENSUS

    def shortlist(self, counts: list[int]) -> list[int]:
        return counts

    def partition(self, n_clusters: int) -> RoutePartition:
        """The partition that is nearest to all the embeddings' partitions."""
        votes = np.concatenate([embedding.partitions(n_clusters) for embedding in self._embeddings])
        members = one_hot(votes, n_clusters)  # (M, K, m)
        labels = _kmeans(members.reshape(-1, members.shape[-1]).T, n_clusters, votes)
        shares = _shares(members, labels)
        labels = shares.argmax(axis=0)
        agreement = np.mean([rand_indices(labels, vote)[1] for vote in votes]).clip(0)
        # A few partitions can be unanimous on a sample by chance, unless they agree throughout.
        doubt = _DOUBT * (1 - agreement) / (_DOUBT * (1 - agreement) + len(votes))
        score = cosine_silhouette(self._directions, labels) * agreement
        probabilities = (1 - doubt) * shares.T + doubt / n_clusters
        return RoutePartition(labels, probabilities, score=score, route="consensus")

    @cached_property
    def _embeddings(self) -> list["_Embedding"]:
        """An embedding for each number of most variable features; in a long table, of components."""
        X = self.reduced.X
        sketch = self.reduced.sketch
        if sketch:
            scores = sketch.profiles[self.reduced.rows].astype(np.float64)
            leading_half = scores[:, : math.ceil(scores.shape[1] / 2)]
            return spread(_Embedding.of, [(leading_half,), (scores,)], self.n_jobs)
        variances = X.var(axis=0)
        masks = {m.sum(): m for m in (most_variable(variances, size) for size in FEATURE_COUNTS)}
        return spread(_Embedding.of_features, [(X, mask) for mask in masks.values()], self.n_jobs)

    @cached_property
    def _directions(self) -> Floats:
        """Unit rows whose products are the cosines between samples, averaged over the embeddings."""
        return unit_rows(np.hstack([unit_rows(embedding.scores) for embedding in self._embeddings]))


@dataclass(frozen=True)
class _Embedding:
    """The samples in three sets of coordinates, each of which gives one vote."""

    scores: Floats  # (m, r), principal scores of the rows' correlation profiles
    #: The leading scores halfway to whitened, so that one broad factor does not drown the next.
    half_whitened: Floats
    #: The leading eigenvectors of their neighbour graph.
    spectral: Floats
    #: Ward's trees on the scores and on the half-whitened scores.
    trees: tuple[Floats, Floats]

    @classmethod
    def of_features(cls, X: Floats, features: Mask) -> "_Embedding":
        profiles = correlation_rows(X[:, features]).astype(np.float32)
        return cls.of(principal_scores(profiles, min(_COMPONENTS, len(X) - 1)).astype(np.float64))

    @classmethod
    def of(cls, scores: Floats) -> "_Embedding":
        leading = scores[:, :_GRAPH_COMPONENTS]
        strengths = np.linalg.norm(leading, axis=0)
        half_whitened = unit_rows(
            leading / np.sqrt(np.maximum(strengths, 1e-6 * strengths[0] + 1e-300))
        )
        links = _neighbour_graph(half_whitened)
        links += _REGULARISER * links.mean()
        roots = np.sqrt(links.sum(axis=1))
        spectral = top_eigenpairs(links / np.outer(roots, roots), min(_COMPONENTS, len(scores)))[1]
        return cls(
            scores,
            half_whitened,
            spectral,
            (linkage(scores, "ward"), linkage(half_whitened, "ward")),
        )

    def partitions(self, n_clusters: int) -> list[Ints]:
        """Run k-means from Ward's partitions in each of the three sets of coordinates."""
        starts = np.array([ward_labels(tree, n_clusters) for tree in self.trees])
        return [
            _kmeans(self.scores, n_clusters, starts[:1]),
            _kmeans(self.half_whitened, n_clusters, starts[1:]),
            _kmeans(unit_rows(self.spectral[:, :n_clusters]), n_clusters, starts),
        ]


def ward_labels(tree: Floats, n_clusters: int) -> Ints:
    """Cut a tree by the order of its merges and not their height, so ties leave so many clusters."""
    ranked = np.c_[tree[:, :2], np.arange(len(tree)), tree[:, 3]]
    return canonical_labels(fcluster(ranked, n_clusters, "maxclust"))


def cosine_silhouette(directions: Floats, labels: Ints) -> float:
    """The mean silhouette of unit rows (m, d) under one minus the cosine, in linear time."""
    members = one_hot(labels, int(labels.max()) + 1)
    sizes = members.sum(axis=1)
    own = members.T > 0
    distances = (sizes - directions @ (members @ directions).T) / np.maximum(sizes - own, 1)
    inside = distances[own]
    outside = np.where(own, np.inf, distances).min(axis=1)
    widths = (outside - inside) / np.maximum(np.maximum(inside, outside), 1e-12)
    return float(np.mean(widths * (sizes[labels] > 1)))


def _kmeans(X: Floats, n_clusters: int, starts: Ints) -> Ints:
    """The best partition (m,) of X (m, d) that any of the starts (R, m) leads to."""
    space = space_of(np.ascontiguousarray((X - X.mean(axis=0)).T, dtype=np.float32)[None])
    found = hartigan(space, starts[None], n_clusters)
    return found.labels[0, found.within.argmin()]


def _shares(members: Floats, labels: Ints) -> Floats:
    """The share (K, m) of the votes (M, K, m) for each cluster, named after the labels (m,)."""
    own = one_hot(labels, members.shape[1])
    matched = [vote[linear_sum_assignment(own @ vote.T, maximize=True)[1]] for vote in members]
    # The consensus itself has half a vote, which breaks ties, or all of them if a cluster would empty.
    votes = np.sum(matched, axis=0) + own / 2
    if len(np.unique(votes.argmax(axis=0))) < len(own):
        votes += len(members) * own
    return votes / votes.sum(axis=0)


def _neighbour_graph(points: Floats) -> Floats:
    """Links (m, m) between near neighbours, on each one's own scale (Zelnik-Manor and Perona 2004)."""
    n_neighbours = min(max(len(points) // _SAMPLES_PER_NEIGHBOUR, 2), NEIGHBOURS, len(points) - 1)
    squares = euclidean_distances(points.astype(np.float32), squared=True)
    reach = np.partition(squares, n_neighbours, axis=1)[:, n_neighbours] + 1e-9
    near = squares <= reach[:, None]
    links = np.exp(-squares / np.sqrt(np.outer(reach, reach))) * (near | near.T)
    np.fill_diagonal(links, 0)
    return links
