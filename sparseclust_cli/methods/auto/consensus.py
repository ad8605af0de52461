"""A consensus of partitions in the correlation geometry, for tables whose features are correlated.

On a log-like scale a feature's variance is evidence, and much of a sample's length is its quality.
So the samples are compared by their correlations over the most variable features. No one number of
features, and no one algorithm, suits every table: each of several votes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import euclidean_distances

from sparseclust_cli.common.parallel import spread
from sparseclust_cli.numerics.arrays import (
    Floats,
    Ints,
    Mask,
    canonical_labels,
    correlation_rows,
    one_hot,
    unit_rows,
)
from sparseclust_cli.numerics.kmeans import hartigan, kmeans_stack
from sparseclust_cli.numerics.linalg import principal_scores, top_eigenpairs
from sparseclust_cli.numerics.matching import rand_indices
from sparseclust_cli.numerics.spaces import space_of
from sparseclust_cli.preprocessing.filters import most_variable

FEATURE_COUNTS = (200, 500, 1000, 2000, 5000)
_COMPONENTS, _LEVELLED_COMPONENTS, _NEIGHBOURS, _STARTS = 50, 20, 10, 5
#: Every two samples share this much of a typical sample's links, which holds stray ones in.
_REGULARISER = 0.05
#: Partitions that agree no better than chance are joined by so many undecided votes.
_DOUBT = 4


@dataclass(frozen=True)
class Vote:
    labels: Ints  # (n,)
    shares: Floats  # (n, K), of the partitions that put each sample in each cluster
    #: The partitions' mean adjusted Rand index with the labels.
    agreement: float


@dataclass(frozen=True)
class Ensemble:
    """Several views of one table, from which partitions into up to `most` clusters are cheap."""

    views: list["_View"]
    n_jobs: int

    @classmethod
    def of(cls, X: Floats, most: int, n_jobs: int = 1) -> "Ensemble":
        """A view for each number of most variable features of X (n, p)."""
        variances = X.var(axis=0)
        masks = {m.sum(): m for m in (most_variable(variances, size) for size in FEATURE_COUNTS)}
        return cls(spread(_View.of, [(X, mask, most) for mask in masks.values()], n_jobs), n_jobs)

    @classmethod
    def of_scores(cls, scores: Floats, most: int, n_jobs: int = 1) -> "Ensemble":
        """A view for the leading half of the principal scores (n, r), and one for all."""
        spaces = (scores[:, :rank] for rank in (-(-scores.shape[1] // 2), None))
        # They are not levelled: in so long a table that would only raise the noise.
        return cls(spread(_View.of_scores, [(s, s, most) for s in spaces], n_jobs), n_jobs)

    @property
    def middle(self) -> "_View":
        return self.views[len(self.views) // 2]

    def eigengap(self, n_clusters: int) -> float:
        """Large if the neighbour graphs fall into just so many weakly joined pieces."""
        values = np.mean([view.spectrum[0] for view in self.views], axis=0)
        return float(values[n_clusters - 1] - values[min(n_clusters, len(values) - 1)])

    def vote(self, n_clusters: int, rng: np.random.Generator) -> Vote:
        """The partition that is nearest to all the views' partitions."""
        tasks = [(view, n_clusters, r) for view, r in zip(self.views, rng.spawn(len(self.views)))]
        partitions = np.concatenate(spread(_View.partitions, tasks, self.n_jobs))
        members = one_hot(partitions, n_clusters)  # (M, K, n)
        votes = members.reshape(-1, members.shape[-1]).T
        labels = canonical_labels(_best_kmeans(votes, n_clusters, rng, partitions))
        overlaps = one_hot(labels, n_clusters) @ members.mT
        matched = [
            member[linear_sum_assignment(overlap, maximize=True)[1]]
            for member, overlap in zip(members, overlaps)
        ]
        # The consensus itself has half a vote, which breaks ties. Then each sample takes the
        # cluster with the most votes, unless that would empty one.
        shares = (np.sum(matched, axis=0) + one_hot(labels, n_clusters) / 2) / (len(matched) + 0.5)
        if len(np.unique(shares.argmax(axis=0))) < n_clusters:
            shares = (shares + 1.001 * one_hot(labels, n_clusters)) / 2.001
        labels = shares.argmax(axis=0)
        agreement = np.mean([rand_indices(labels, other)[1] for other in partitions])
        # A few partitions can be unanimous on a sample by chance, unless they agree throughout.
        doubt = _DOUBT * (1 - agreement) / (_DOUBT * (1 - agreement) + len(partitions))
        return Vote(labels, (1 - doubt) * shares.T + doubt / n_clusters, float(agreement))


@dataclass(frozen=True)
class _View:
    scores: Floats  # (n, r), principal scores of the rows' correlation profiles
    #: The leading scores halfway to whitened, so that one broad factor does not drown the next.
    levelled: Floats
    #: The leading eigenvalues and eigenvectors of their neighbour graph.
    spectrum: tuple[Floats, Floats]
    tree: Floats

    @classmethod
    def of(cls, X: Floats, features: Mask, most: int) -> "_View":
        profiles = correlation_rows(X[:, features]).astype(np.float32)
        scores = principal_scores(profiles, min(max(_COMPONENTS, most), len(X) - 1))
        scores = scores.astype(np.float64)
        leading = scores[:, : max(_LEVELLED_COMPONENTS, most // 2)]
        strengths = np.linalg.norm(leading, axis=0)
        levelled = unit_rows(leading / np.sqrt(np.maximum(strengths, 1e-6 * strengths[0] + 1e-300)))
        return cls.of_scores(scores, levelled, most)

    @classmethod
    def of_scores(cls, scores: Floats, levelled: Floats, most: int) -> "_View":
        links = _neighbour_graph(levelled)
        links += _REGULARISER * links.mean()
        roots = np.sqrt(links.sum(axis=1))
        spectrum = top_eigenpairs(links / np.outer(roots, roots), min(most + 1, len(scores)))
        return cls(scores, levelled, spectrum, linkage(scores, "ward"))

    def partitions(self, n_clusters: int, rng: np.random.Generator) -> list[Ints]:
        """By Ward's linkage, and by k-means on the scores, the levelled scores and the graph."""
        embedded = unit_rows(self.spectrum[1][:, :n_clusters].astype(np.float64))
        spaces = self.scores, self.levelled, embedded
        ward = ward_labels(self.tree, n_clusters)
        return [ward, *(_best_kmeans(space, n_clusters, rng, ward[None]) for space in spaces)]


def _best_kmeans(X: Floats, n_clusters: int, rng: np.random.Generator, starts: Ints) -> Ints:
    """From random starts and from the given ones (R, n). With many clusters, random ones miss."""
    space = space_of(np.ascontiguousarray((X - X.mean(axis=0)).T, dtype=np.float32)[None])
    best = kmeans_stack(space, n_clusters, rng, _STARTS)
    if len(starts := starts[[len(np.unique(start)) == n_clusters for start in starts]]):
        given = hartigan(space, starts[None], n_clusters)
        if given.within.min() < best.within[0]:
            return given.labels[0, given.within.argmin()].astype(np.intp)
    return best.labels[0].astype(np.intp)


def ward_labels(tree: Floats, n_clusters: int) -> Ints:
    return canonical_labels(fcluster(tree, n_clusters, "maxclust"))


def _neighbour_graph(points: Floats) -> Floats:
    """Links (n, n) between near neighbours, on each one's own scale (Zelnik-Manor and Perona 2004)."""
    n_neighbours = min(max(len(points) // 4, 2), _NEIGHBOURS, len(points) - 1)
    squares = euclidean_distances(points.astype(np.float32), squared=True)
    reach = np.partition(squares, n_neighbours, axis=1)[:, n_neighbours] + 1e-9
    near = squares <= reach[:, None]
    links = np.exp(-squares / np.sqrt(np.outer(reach, reach))) * (near | near.T)
    np.fill_diagonal(links, 0)
    return links
