"""The mixture that all the penalties share, and what a penalty must supply to it.

The mixture is of K Gaussians with one diagonal covariance. A `Penalty` acts only on their means.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints, one_hot
from sparseclust_cli.numerics.em import EMFit, EMModel, Step, StoppingRule, run_em
from sparseclust_cli.numerics.gaussian import LOG_TWO_PI, MIN_COUNT

#: Means this close, in standard deviations of their feature, are equal.
EQUAL = 1e-5
#: A feature that the clusters explain entirely, as a binary one can be, keeps this share of its
#: variance. It also hides the rounding error of expanding the squares.
_MIN_VARIANCE_SHARE = 1e-6


class Penalty:
    """A sum over features of a function of the K means.

    Adaptive penalties take their weights from `pilot` (K, p), the means of the unpenalised fit.
    `spread` (p,) holds the features' standard deviations.
    """

    def __init__(self, pilot: Floats, spread: Floats) -> None:
        self.pilot = pilot
        self.resolution = EQUAL * spread

    def values(self, means: Floats) -> Floats:
        """The penalty (p,) of each column of means (K, p)."""
        raise NotImplementedError

    def shrink(self, means: Floats, counts: Floats, strengths: Floats) -> Floats:
        """The M step: for each feature, minimise `counts @ (mu - means)^2 / 2 + strength * penalty`.

        Means are (K, p), counts (K,) and strengths (p,), which are positive.
        """
        raise NotImplementedError

    def critical(self, counts: Floats) -> Floats:
        """Roughly the strength (p,) at which `shrink` makes the pilot's means all equal."""
        raise NotImplementedError


class Pairs(NamedTuple):
    """The pairs k < l of K clusters."""

    first: Ints
    second: Ints
    #: (pairs, K), +1 at `second` and -1 at `first`, so that it takes means to their differences.
    signs: Floats


@cache
def pairs_of(n_clusters: int) -> Pairs:
    """All the pairs among so many clusters."""
    first, second = np.triu_indices(n_clusters, 1)
    identity = np.eye(n_clusters)
    return Pairs(first, second, identity[second] - identity[first])


def subsets(size: int) -> Floats:
    """The indicators (2^size, size) of all subsets, the empty one first."""
    return (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(float)


def between_squares(means: Floats, counts: Floats) -> Floats:
    """Each feature's sum of squares (p,) between the clusters."""
    return counts @ np.square(means - counts @ means / counts.sum())


class Diagonal(NamedTuple):
    """The parameters of K Gaussians that share one diagonal covariance."""

    weights: Floats  # (K,)
    means: Floats  # (K, p)
    variances: Floats  # (p,)

    def discriminants(self, columns: Floats) -> Floats:
        """Log of weight times density (K, n) at columns (p, n), less what all components share."""
        slopes = self.means / self.variances
        used = (self.means != self.means[0]).any(axis=0)
        scores = slopes.compress(used, axis=1) @ columns.compress(used, axis=0)
        scores += (np.log(self.weights) - np.vecdot(slopes, self.means) / 2)[:, None]
        return scores


@dataclass(frozen=True)
class Sample:
    """A table, and the summaries of it that every fit needs."""

    X: Floats  # (n, p), centred, with no constant column

    @cached_property
    def columns(self) -> Floats:
        return np.ascontiguousarray(self.X.T)

    @cached_property
    def mean_squares(self) -> Floats:
        return np.einsum("np,np->p", self.X, self.X) / len(self.X)

    @cached_property
    def spread(self) -> Floats:
        """The standard deviations (p,)."""
        return np.sqrt(self.mean_squares * len(self.X) / (len(self.X) - 1))


@dataclass(frozen=True)
class PenalisedModel(EMModel[Diagonal]):
    """Each M step updates the variances about the previous means, and then the means."""

    sample: Sample
    rule: Penalty | None = None
    strength: float = 0.0

    def start(self, labels: Ints, n_clusters: int) -> Step[Diagonal]:
        """The means of a partition (n,), with the features' whole variances."""
        counts, means = self._moments(one_hot(labels, n_clusters))
        return self.expect(Diagonal(counts / len(labels), means, self.sample.spread**2))

    def fit(self, start: Step[Diagonal], tol: float, max_iter: int) -> EMFit[Diagonal]:
        return run_em(self, start, self.stopping_rule(tol), max_iter)

    def stopping_rule(self, tol: float) -> StoppingRule:
        """Stop when the relative changes of the parameters add up to less than `tol`."""
        unit = self.sample.spread.mean()

        def settled(before: Step[Diagonal], after: Step[Diagonal]) -> bool:
            old = before.parameters
            new = after.parameters
            change = np.abs(new.means - old.means).sum() / (np.abs(old.means).sum() + unit)
            if change < tol:
                change += np.abs(new.variances - old.variances).sum() / old.variances.sum()
                change += np.abs(new.weights - old.weights).sum()
            return change < tol

        return settled

    def maximize(self, posteriors: Floats, previous: Diagonal | None) -> Diagonal:
        counts, means = self._moments(posteriors)
        weights = counts / posteriors.shape[1]
        centres = previous.means if previous else means
        totals = self.sample.mean_squares
        variances = totals - weights @ (centres * (2 * means - centres))
        variances = np.maximum(variances, _MIN_VARIANCE_SHARE * totals)
        if self.rule and self.strength:
            means = self.rule.shrink(means, counts, self.strength * variances)
        return Diagonal(weights, means, variances)

    def log_joint(self, parameters: Diagonal) -> Floats:
        """Each sample gets the average of the part that the components share.

        That changes neither the posteriors nor the log-likelihood, and saves a pass over the data.
        """
        variances = parameters.variances
        shared = (self.sample.mean_squares / variances + np.log(variances) + LOG_TWO_PI).sum()
        return parameters.discriminants(self.sample.columns) - shared / 2

    def penalty(self, parameters: Diagonal) -> float:
        if self.rule is None:
            return 0.0
        return self.strength * float(self.rule.values(parameters.means).sum())

    def classification_likelihood(self, parameters: Diagonal) -> float:
        """The log-likelihood with every sample given to its likeliest component."""
        return float(self.log_joint(parameters).max(axis=0).sum())

    def count_parameters(self, means: Floats) -> int:
        """Weights, variances, and each feature's distinct nonzero means."""
        resolution = EQUAL * self.sample.spread
        with_zero = np.sort(np.vstack([means, np.zeros_like(resolution)]), axis=0)
        distinct = np.count_nonzero(np.diff(with_zero, axis=0) > resolution)
        return len(means) - 1 + len(resolution) + int(distinct)

    def _moments(self, posteriors: Floats) -> tuple[Floats, Floats]:
        # A strong penalty may empty a component. The fit goes on, and the search sets it aside.
        counts = np.maximum(posteriors.sum(axis=1), MIN_COUNT)
        return counts, (posteriors / counts[:, None]) @ self.sample.X
