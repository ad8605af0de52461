"""The adaptive pairwise fusion penalty (Guo, Levina, Michailidis and Zhu 2010), solved exactly."""

import numpy as np

from sparseclust_cli.methods.penalised.base import PenalisedMixture
from sparseclust_cli.methods.penalised.model import Penalty, pairs_of, subsets
from sparseclust_cli.numerics.arrays import Floats

#: A split must gain this share of the feature's scale, or it is rounding error.
_LEAST_GAIN = 1e-10


class PairwiseFusion(Penalty):
    """The sum over pairs of clusters of |difference of means| / |difference of pilots|."""

    def __init__(self, pilot: Floats, spread: Floats) -> None:
        super().__init__(pilot, spread)
        self._signs = pairs_of(len(pilot)).signs
        self._ends = np.abs(self._signs)
        self._subsets = subsets(len(pilot))
        #: For each subset and pair, +1 or -1 if the pair's second or first member alone is inside.
        self._leaving = self._subsets @ self._signs.T
        self._crossing = np.abs(self._leaving)
        self.weights = 1 / np.maximum(np.abs(self._signs @ pilot), self.resolution)

    def values(self, means: Floats) -> Floats:
        return (self.weights * np.abs(self._signs @ means)).sum(axis=0)

    def shrink(self, means: Floats, counts: Floats, strengths: Floats) -> Floats:
        """Start with all clusters fused, and split groups at their minimum cuts.

        Once a subset is known to lie above the rest, the pairs across the cut pull with constant
        force, so they move into the linear term and the two sides become separate problems.
        """
        sums = counts[:, None] * means
        ties = strengths * self.weights  # (pairs, p), zero once a pair is split
        noise = _LEAST_GAIN * np.abs(sums).sum(axis=0)
        levels = np.full(means.shape, sums.sum(axis=0) / counts.sum())
        live = np.arange(means.shape[1])
        current = levels
        for _ in range(len(counts) - 1):
            costs = self._subsets @ (counts[:, None] * current - sums) + self._crossing @ ties
            splits = np.flatnonzero(costs.min(axis=0) < -noise[live])
            if not len(splits):
                break
            live = live[splits]
            sums = sums[:, splits]
            ties = ties[:, splits]
            pulls = ties * self._leaving[costs[:, splits].argmin(axis=0)].T
            sums -= self._signs.T @ pulls
            ties -= np.abs(pulls)
            current = levels[:, live] = self._group_levels(sums, counts, ties > 0)
        return levels

    def critical(self, counts: Floats) -> Floats:
        excess = counts[:, None] * (self.pilot - counts @ self.pilot / counts.sum())
        ratios = (self._subsets[1:-1] @ excess) / (self._crossing[1:-1] @ self.weights)
        return ratios.max(axis=0, initial=0)

    def _group_levels(self, sums: Floats, counts: Floats, joined: np.ndarray) -> Floats:
        """For each cluster (K, m), the sum over its group divided by the group's count."""

        def group_totals(values: Floats) -> Floats:
            # Each joined pair adds both its members, and so counts the cluster itself once more.
            return self._ends.T @ (joined * (self._ends @ values)) + (1 - partners) * values

        partners = self._ends.T @ joined
        return group_totals(sums) / group_totals(counts[:, None])


class APFP(PenalisedMixture):
    """Fuses cluster means by an adaptive L1 penalty on their differences (Guo et al. 2010).

    The clusters are Gaussian, with one diagonal covariance. The penalty on each centred feature is
    the sum of |difference| over the pairs of cluster means, each divided by its size in the
    unpenalised fit.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=2
        The number of clusters, or several from which `criterion` chooses.
    lambdas : float, sequence of float or None, default=None
        The strength of the penalty, or a list to choose from. By default `n_lambdas` values in
        equal ratios, from one that chance differences survive to one that removes every feature.
    n_lambdas : int, default=20
        The number of strengths to try, if `lambdas` is None.
    criterion : {"auto", "gic", "bic"}, default="auto"
        Chooses the number of clusters and lambda. With n samples and p features, a parameter costs
        log(log n) log p under "gic", log n under "bic", and the larger of the two under "auto".
    standardize : bool, default=True
        Scale the features to unit variance first. They are always centred.
    n_starts : int, default=100
        The number of k-means starts for each number of clusters. Every lambda begins from the best.
    tol : float, default=1e-5
        EM stops when the relative changes of the means and the variances, and the change of the
        weights, add up to less than this.
    max_iter : int, default=99
        The most EM iterations.
    exhaustive : bool, default=False
        Run every candidate to the end. By default one that cannot catch the best so far is
        abandoned, and `search_` and `tuning_` give the score that it had reached.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    support_ : ndarray of shape (n_features,)
        True for the features whose means differ between some pair of clusters.
    feature_scores_ : ndarray of shape (n_features,)
        The variance of each feature's fitted means over its variance within clusters.
    cluster_pairs_ : list of tuple of int
        The pairs (k, l) of labels with k < l.
    pairwise_support_ : ndarray of shape (n_pairs, n_features)
        Whether each feature's means differ between each of those pairs.
    weights_ : ndarray of shape (n_clusters_,)
        The mixing proportions.
    means_ : ndarray of shape (n_clusters_, n_features)
        The mean of each component, in the data's units.
    variances_ : ndarray of shape (n_features,)
        The variances that the components share, in the data's units.
    lambda_ : float
        The chosen strength.
    score_ : float
        Its value of the criterion; smaller is better.
    log_likelihood_ : float
        The log-likelihood without the penalty, of the columns after any standardising.
    search_ : list of Candidate
        Every number of clusters and lambda that was tried, with its score and whether it left a
        cluster empty.
    tuning_ : Tuning or None
        The criterion at each number of clusters or, if that was given, at each lambda. None if both
        were given.
    n_iter_ : int
        The number of EM iterations.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    Guo, J., Levina, E., Michailidis, G. and Zhu, J. (2010). Pairwise variable selection for
    high-dimensional model-based clustering. Biometrics 66(3), 793-804.

    Wang, L. (2016). Some Topics on Model-Based Clustering. Dissertation, Colorado State University.
    Chapter 3, which this code follows.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import APFP
    >>> X = np.random.default_rng(0).normal(size=(100, 8))
    >>> X[:40, :3] += 8
    >>> model = APFP(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [40, 60]
    >>> model.get_support(indices=True)
    array([0, 1, 2])
    """

    _penalty = PairwiseFusion

    def _work_per_feature(self, n_clusters: int) -> float:
        return 2.0**n_clusters * (3 + n_clusters) + super()._work_per_feature(n_clusters)
