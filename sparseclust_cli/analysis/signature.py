"""The fewest features that reproduce the clusters on held-out samples.

Features are added one at a time to a linear discriminant, each time the one that most lowers a bound
on the confusion between clusters. The choosing is repeated inside every fold, so the accuracy owes
nothing to the held-out samples but their part in forming the clusters.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.analysis.profiles import Profiles
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, cluster_means
from sparseclust_cli.numerics.samples import folds

_ROWS, _FOLDS, _LONGEST, _CANDIDATES = 1000, 5, 60, 250
#: The signature is the shortest whose accuracy is within this of the best at any length.
TOLERANCE = 0.02


@dataclass(frozen=True)
class Signature:
    features: Ints  # (s,), in the order in which they were added
    #: On held-out samples, at each length from 1: the mean over clusters of the share recovered.
    accuracies: Floats

    @property
    def accuracy(self) -> float:
        return float(self.accuracies[len(self.features) - 1])


def find_signature(found: Clustering, rng: np.random.Generator) -> Signature | None:
    """None if there are not two clusters with samples to spare."""
    rows, columns, X = found.sample(_ROWS)
    labels = found.labels[rows]
    sizes = np.bincount(labels, minlength=found.n_clusters)
    if np.count_nonzero(sizes > 1) < 2 or not sizes.all():
        return None
    longest = min(_LONGEST, X.shape[1])
    hits = np.zeros((len(X), longest))
    for held in folds(labels, _FOLDS, rng):
        hits[held] = _forward(X, labels, held, longest)[1] == labels[held, None]
    accuracies = cluster_means(hits, labels, len(sizes))[sizes > 1].mean(axis=0)
    length = 1 + int(np.argmax(accuracies >= accuracies.max() - TOLERANCE))
    return Signature(
        columns[_forward(X, labels, np.zeros(len(X), dtype=bool), length)[0]], accuracies
    )


def _forward(X: Floats, labels: Ints, held: Mask, length: int) -> tuple[Ints, Ints]:
    """The features (length,) chosen without the held rows, and those rows' clusters (h, length)."""
    training = np.flatnonzero(~held)
    profiles = Profiles.of(X, labels, int(labels.max()) + 1, training)
    ranks = np.argsort(np.argsort(-np.abs(profiles.effects), axis=1), axis=1).min(axis=0)
    pool = np.argsort(ranks, kind="stable")[:_CANDIDATES]
    values, means = X[np.ix_(held, pool)], profiles.means[:, pool]
    residuals = X[np.ix_(training, pool)] - means[labels[training]]
    covariance = residuals.T @ residuals / len(training)
    # Few samples overstate some correlations and understate some variances.
    own, doubt = covariance.diagonal().copy(), 20 / (20 + len(training))
    floor = (own + np.median(own)) / 2 if X.shape[1] >= 50 else own
    covariance += np.diag(doubt * floor + 1e-6 * profiles.total_variances[pool] + 1e-300)
    first, second = np.triu_indices(len(means), 1)
    apart, distances = np.zeros((len(first), 1)), np.zeros((len(values), len(means)))
    chosen: list[int] = []
    verdicts = []
    for _ in range(length):
        variances = np.maximum(covariance.diagonal(), 1e-300)
        tried = apart + np.square(means[first] - means[second]) / variances
        bounds = logsumexp(-tried / 8, axis=0)  # Bhattacharyya's, summed over pairs of clusters
        bounds[chosen] = np.inf
        chosen.append(j := int(bounds.argmin()))
        apart = tried[:, [j]]
        distances += np.square(values[:, [j]] - means[:, j]) / variances[j]
        verdicts.append(distances.argmin(axis=1))
        # From here on each feature counts only for what the chosen ones do not already say.
        slopes = covariance[j] / variances[j]
        slopes[chosen] = 0
        values -= np.outer(values[:, j], slopes)
        means -= np.outer(means[:, j], slopes)
        covariance -= np.outer(covariance[j], slopes)
    return pool[chosen], np.transpose(verdicts)
