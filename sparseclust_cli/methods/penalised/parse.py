"""PARSE, whose penalty is one over each nonzero difference between two cluster means.

For one feature, sort the means and let each of the K - 1 gaps between neighbours be open or closed.
Each such pattern is a convex problem in its open gaps. With `h = n_k n_l / n`, and d and x the
differences of the pair before and after shrinking, the objective is a sum over pairs:

    h (x - d)^2 / 2 + strength / x     (no second term where x is 0).

Letting every pair choose its own x gives a lower bound in closed form. So does any pattern with one
open gap, exactly. Newton's method is left with the few patterns that the bound cannot rule out.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from sparseclust_cli.methods.penalised.base import PenalisedMixture
from sparseclust_cli.methods.penalised.model import Penalty, between_squares, pairs_of, subsets
from sparseclust_cli.numerics.arrays import Floats, Ints

_MAX_NEWTON_STEPS = 50
#: Convergence is quadratic, so a step this small, relative to the gaps, leaves about its square.
_LAST_STEP = 3e-3
#: Keeps rounding from ruling a pattern out by its own starting cost.
_SLACK = 1e-9
#: Two blocks of means stay apart while the strength is below this times their mass times the cube
#: of their distance. There the minimum in `_open_gap` costs as much as fusing them.
_FUSION_CONSTANT = 16 / 27


class PairwiseReciprocal(Penalty):
    """The sum of 1 / |difference| over the pairs of means that differ."""

    def values(self, means: Floats) -> Floats:
        gaps = np.abs(pairs_of(len(means)).signs @ means)
        return (1 / np.where(gaps > self.resolution, gaps, np.inf)).sum(axis=0)

    def shrink(self, means: Floats, counts: Floats, strengths: Floats) -> Floats:
        """The best fusion of neighbours. Only a tiny cluster can do better by changing places."""
        shrunk = np.full(means.shape, counts @ means / counts.sum())
        if len(counts) == 1:
            return shrunk
        live = np.flatnonzero(strengths < _ceiling(means, counts))
        order = means.T[live].argsort(axis=1)
        columns = live[:, None]
        sizes = counts[order]
        gaps = _best_gaps(means[order, columns], sizes, strengths[columns])
        offsets = gaps @ _gap_indicators(len(counts)).below
        offsets -= np.vecdot(offsets, sizes)[:, None] / counts.sum()
        shrunk[order, columns] += offsets
        return shrunk

    def critical(self, counts: Floats) -> Floats:
        """The largest strength at which some cut into two blocks beats fusing them all."""
        order = self.pilot.T.argsort(axis=1)
        ordered = np.take_along_axis(self.pilot.T, order, axis=1)
        masses, distances = _two_blocks(ordered, counts[order])
        n_split_pairs = _gap_indicators(len(counts)).spans.sum(axis=0)
        strengths = _FUSION_CONSTANT * masses * distances**3 / n_split_pairs
        return strengths.max(axis=1, initial=0)


class PARSE(PenalisedMixture):
    """Fuses close cluster means and leaves distant ones alone (Wang 2016, chapter 3).

    The clusters are Gaussian, with one diagonal covariance. The penalty on each centred feature is
    the sum of 1 / |difference| over the pairs of cluster means that differ.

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
    Wang, L. (2016). Some Topics on Model-Based Clustering. Dissertation, Colorado State University.
    Chapter 3.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import PARSE
    >>> X = np.random.default_rng(0).normal(size=(100, 8))
    >>> X[:40, :3] += 8
    >>> model = PARSE(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [40, 60]
    >>> model.get_support(indices=True)
    array([0, 1, 2])
    """

    _penalty = PairwiseReciprocal

    def _work_per_feature(self, n_clusters: int) -> float:
        return 2.0**n_clusters * n_clusters**2 + super()._work_per_feature(n_clusters)


class _GapIndicators(NamedTuple):
    """Indicators for K sorted clusters and their G = K - 1 gaps."""

    below: Floats  # (G, K), whether the gap is below the cluster
    spans: Floats  # (pairs, G), whether the gap is between the pair
    neighbours: Ints  # (G,), the pairs that span one gap
    outer_spans: Floats  # (pairs, G * G)
    patterns: Floats  # (patterns, G), the open gaps of every pattern with at least two
    split: Floats  # (patterns, pairs), whether the pair's means differ


@cache
def _gap_indicators(n_clusters: int) -> _GapIndicators:
    """The indicators for so many clusters, which every M step shares."""
    below = np.triu(np.ones((n_clusters - 1, n_clusters)), 1)
    spans = pairs_of(n_clusters).signs @ below.T
    outer_spans = (spans[:, :, None] * spans[:, None, :]).reshape(len(spans), (n_clusters - 1) ** 2)
    patterns = subsets(n_clusters - 1)
    patterns = patterns[patterns.sum(axis=1) > 1]
    neighbours = np.flatnonzero(spans.sum(axis=1) == 1)
    split = np.minimum(patterns @ spans.T, 1)
    return _GapIndicators(
        below=below,
        spans=spans,
        neighbours=neighbours,
        outer_spans=outer_spans,
        patterns=patterns,
        split=split,
    )


def _ceiling(means: Floats, counts: Floats) -> Floats:
    """A strength (p,) from which fusing all the means is best. It spares most noise features."""
    squares = between_squares(means, counts)
    reach = (1 / np.sort(counts)[:2]).sum()
    return _FUSION_CONSTANT / (len(counts) - 1) * squares * np.sqrt(squares * reach)


def _best_gaps(means: Floats, sizes: Floats, strengths: Floats) -> Floats:
    """The gaps (m, K - 1) after shrinking, for sorted means and sizes (m, K) and strengths (m, 1).

    Costs are relative to that of fusing everything.
    """
    indicators = _gap_indicators(means.shape[1])
    pairs = pairs_of(means.shape[1])
    best, lowest = _best_cut(means, sizes, strengths * indicators.spans.sum(axis=0))
    masses = sizes[:, pairs.first] * sizes[:, pairs.second] / sizes.sum(axis=1, keepdims=True)
    distances = means @ pairs.signs.T
    pair_gaps, pair_costs = _open_gap(masses, distances, strengths)
    starts = pair_gaps[:, None, indicators.neighbours] * indicators.patterns  # (m, patterns, K - 1)
    forces = strengths[:, :, None] * indicators.split
    # A pattern is worth solving only if its lower bound beats every cost already reached.
    reached = _costs(starts @ indicators.spans.T, masses[:, None], distances[:, None], forces)
    bar = np.minimum(lowest, reached.min(axis=1, keepdims=True, initial=0) * (1 - _SLACK))
    feature, pattern = np.nonzero(pair_costs @ indicators.split.T < bar)
    if len(feature):
        terms = masses[feature], distances[feature], forces[feature, pattern]
        gaps = _newton(indicators, starts[feature, pattern], *terms)
        costs = _costs(gaps @ indicators.spans.T, *terms)
        np.minimum.at(lowest[:, 0], feature, costs)
        won = costs == lowest[feature, 0]
        best[feature[won]] = gaps[won]
    return best


def _best_cut(means: Floats, sizes: Floats, strengths: Floats) -> tuple[Floats, Floats]:
    """The best gaps (m, K - 1) with at most one open, and their cost (m, 1)."""
    gaps, costs = _open_gap(*_two_blocks(means, sizes), strengths)
    lowest = costs.min(axis=1, keepdims=True, initial=0)
    return gaps * np.eye(gaps.shape[1])[costs.argmin(axis=1)] * (lowest < 0), lowest


def _two_blocks(means: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """For a cut at each gap (m, K - 1), the blocks' `n_a n_b / n` and the distance of their means."""
    above = _gap_indicators(means.shape[1]).below.T
    sums = sizes * means
    below = 1 - above
    upper = sizes @ above
    lower = sizes @ below
    distances = sums @ above / upper - sums @ below / lower
    return upper * lower / (upper + lower), np.maximum(distances, 0)


def _open_gap(masses: Floats, distances: Floats, strengths: Floats) -> tuple[Floats, Floats]:
    """The x > 0 that minimises `mass (x - d)^2 / 2 + strength / x`, and its cost less that of x = 0.

    It is the real root of `x^2 (x - d) = strength / mass`, by Cardano's formula.
    """
    third = distances / 3
    half = strengths / (2 * masses)
    cube = third * third * third
    root = np.cbrt(cube + half + np.sqrt(half * (half + 2 * cube)))
    x = third + root + third * third / root
    return x, masses * x * (x / 2 - distances) + strengths / x


def _costs(x: Floats, masses: Floats, distances: Floats, strengths: Floats) -> Floats:
    """Sum over the pairs (..., pairs) at differences x. A fused pair has x and strength 0."""
    return (masses * x * (x / 2 - distances) + strengths / (x + (x == 0))).sum(axis=-1)


def _newton(
    indicators: _GapIndicators, gaps: Floats, masses: Floats, distances: Floats, strengths: Floats
) -> Floats:
    """Minimise `_costs` over the nonzero gaps (B, G) of B problems. The other arrays are (B, pairs)."""
    n_problems, n_gaps = gaps.shape
    is_open = np.sign(gaps)
    closed = gaps == 0
    both_open = is_open[:, :, None] * is_open[:, None, :]
    padding = closed[:, :, None] * np.eye(n_gaps)
    fused = strengths == 0
    for _ in range(_MAX_NEWTON_STEPS):
        x = gaps @ indicators.spans.T
        apart = x + fused
        push = strengths / (apart * apart)
        slopes = (masses * (x - distances) - push) @ indicators.spans * is_open
        curvatures = (masses + 2 * push / apart) @ indicators.outer_spans
        hessians = curvatures.reshape(n_problems, n_gaps, n_gaps) * both_open + padding
        steps = np.linalg.solve(hessians, slopes[:, :, None])[:, :, 0]
        shares = steps / (gaps + closed)
        # No gap may lose more than half of itself, which keeps the order.
        gaps = gaps - steps / np.maximum(2 * shares.max(axis=1, keepdims=True), 1)
        if np.abs(shares).max() < _LAST_STEP:
            break
    return gaps
