"""SPM-clust for tables in which few features matter, a problem that Wang (2016) leaves open."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Gt, Lt
from numpy.typing import ArrayLike
from scipy.special import chdtri

from sparseclust_cli.common.parameters import Count, Seed
from sparseclust_cli.methods.base import Columns, Selector, draw_seed
from sparseclust_cli.methods.baselines.kmeans import KMeans
from sparseclust_cli.methods.mixtures.bimodality import Bimodality
from sparseclust_cli.methods.mixtures.spm_clust import SPMClust
from sparseclust_cli.numerics.arrays import (
    Floats,
    Ints,
    Mask,
    cluster_means,
    count_distinct_rows,
    standardize,
)
from sparseclust_cli.numerics.kmeans import kmeans
from sparseclust_cli.preprocessing.transforms import Ranks


class _Selection(NamedTuple):
    """A fit on some of the features, and how well its clusters explain each feature."""

    model: SPMClust | KMeans
    weights: Floats  # (p,), 0 for the features that it did not see
    shares: Floats  # (p,), of each feature's variance in normal scores, between its clusters
    n_rounds: int
    settled: bool

    @property
    def kept(self) -> Mask:
        return self.weights > 0

    @property
    def explained(self) -> float:
        """The variance that the clusters explain in the kept features, in features' worth."""
        return float(self.shares[self.kept].sum())

    def explained_by(self, n_best: int) -> float:
        return float(np.sort(self.shares)[-n_best:].sum())


class SparseSPM(Selector):
    """Alternates between SPM-clust on some features and keeping those that its clusters differ in.

    It has two starts, and neither depends on the units of the columns. One is k-means on the normal
    scores of all the features, which finds clusters that many features share. The other is the set
    of features that have a gap, which finds clusters that only one or two features show.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    level : float, default=0.05
        A feature is kept if its normal scores differ between the clusters at this significance
        level, divided by the number of features. It is no error rate, since the clusters come from
        the same data.
    n_starts : int, default=10
        The number of k-means starts in each fit.
    max_iter : int, default=6
        The most fits from each start.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    support_ : ndarray of shape (n_features,)
        True for the selected features.
    feature_scores_ : ndarray of shape (n_features,)
        The share of the variance of each feature's normal scores that lies between the clusters.
    start_ : {"gaps", "all features"}
        The start that led to the result.
    n_iter_ : int
        The number of fits from that start.
    converged_ : bool
        Whether the kept features settled within `max_iter` fits.

    References
    ----------
    The method is this project's own answer to a problem that Wang leaves open.

    Wang, L. (2016). Some Topics on Model-Based Clustering. Dissertation, Colorado State University.
    Sections 2.5 and 5.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SparseSPM
    >>> X = np.random.default_rng(0).normal(size=(100, 20))
    >>> X[:40, :3] += 8
    >>> model = SparseSPM(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [40, 60]
    >>> model.get_support(indices=True)
    array([0, 1, 2])
    """

    standardize = True

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        level: Annotated[float, Gt(0), Lt(1)] = 0.05,
        n_starts: Count = 10,
        max_iter: Count = 6,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.level = level
        self.n_starts = n_starts
        self.max_iter = max_iter
        self.random_state = random_state

    def predict(self, X: ArrayLike) -> Ints:
        """The cluster (m,) of each new row (m, p)."""
        rows = self._scaled(self._read(X))
        return self._selection.model.predict(_weighted(rows, self._selection.weights))

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        self._columns = Columns.of(X)
        X = self._scaled(X)
        scores = standardize(np.asarray(Ranks().fit_transform(X)), ddof=0)
        select = partial(self._select, X, scores, draw_seed(rng))
        labels = kmeans(scores, self.n_clusters, rng, self.n_starts).labels
        best = select(self._weights(_between(scores, labels), len(X)))
        self.start_ = "all features"
        # Of independent features, any K clusters can explain up to K - 1 features' worth. A gap is
        # evidence of its own, so only the start without one has that taken off.
        rival = self._from_gaps(X, select)
        if rival and rival.explained > best.explained - (self.n_clusters - 1):
            best = rival
            self.start_ = "gaps"
        self._selection = best
        self.labels_ = best.model.labels_
        self.support_ = self._columns.widen(best.kept)
        self.feature_scores_ = self._columns.widen(best.shares)
        self.n_iter_ = best.n_rounds
        self.converged_ = best.settled

    def _from_gaps(self, X: Floats, select: Callable[[Floats], _Selection]) -> _Selection | None:
        """Start from the clearest gap, and add features until their gaps make K groups.

        A start of s features replaces the last only if its best s features are better explained.
        """
        gaps = Bimodality(X)
        if not gaps.any_is_clear:
            return None
        best = None
        start = np.zeros(X.shape[1], dtype=bool)
        shortlist = np.zeros(X.shape[1], dtype=bool)
        for size in range(1, self.n_clusters):
            eligible = shortlist if shortlist.any() else ~start
            start[np.where(eligible, gaps.scores, -np.inf).argmax()] = True
            found = select(start.astype(np.float64))
            if best and found.explained_by(size) <= best.explained_by(size):
                break
            # A weak gap in a feature that the clusters differ in beats a clearer one elsewhere.
            best = found
            shortlist = found.kept & gaps.likely & ~start
            if gaps.count_cells(start) >= self.n_clusters:
                break
        return best

    def _scaled(self, X: Floats) -> Floats:
        """The varying columns at unit variance. Centring could round small skewed values together."""
        return self._columns.keep(X) / self._columns.scale

    def _select(self, X: Floats, scores: Floats, seed: int, weights: Floats) -> _Selection:
        """Refit until the features with weight (p,) settle.

        The weights act only on SPM-clust's k-means start. Were they equal, one feature that was
        kept by chance could take that start over.
        """
        n_rounds = 0
        while True:
            if count_distinct_rows(X[:, weights > 0], self.n_clusters) < self.n_clusters:
                weights = np.ones(len(weights))
            # One feature's ranks say nothing of clusters, so SPM-clust would only drift from its start.
            method = SPMClust if np.count_nonzero(weights) > 1 else KMeans
            model = method(self.n_clusters, n_starts=self.n_starts, random_state=seed)
            shares = _between(scores, model.fit_predict(_weighted(X, weights)))
            wanted = self._weights(shares, len(X))
            n_rounds += 1
            settled = np.array_equal(wanted > 0, weights > 0)
            if settled or n_rounds == self.max_iter:
                return _Selection(model, weights, shares, n_rounds, settled)
            weights = wanted

    def _weights(self, shares: Floats, n_samples: int) -> Floats:
        """How far each share (p,) lies past the chi-square bar. The best always counts."""
        bar = chdtri(max(self.n_clusters - 1, 1), self.level / len(shares)) / n_samples
        if shares.max() > bar:
            return np.maximum(shares - bar, 0)
        return (shares == shares.max()).astype(np.float64)

    def _memory(self, n_samples: int, n_features: int) -> float:
        scanning = 8.0 * 600 * n_features
        return (
            scanning
            + 24.0 * n_samples * n_features
            + SPMClust(self.n_clusters)._memory(n_samples, n_features)
        )


def _weighted(X: Floats, weights: Floats) -> Floats:
    """The columns of X (n, p) that have weight, each times the root of it."""
    return X[:, weights > 0] * np.sqrt(weights[weights > 0])


def _between(scores: Floats, labels: Ints) -> Floats:
    """The share (p,) of each standardised column's variance that lies between the clusters."""
    sizes = np.bincount(labels)
    return sizes @ cluster_means(scores, labels, len(sizes)) ** 2 / len(labels)
