"""The fewest features that place new samples as the whole table would.

Features are added one at a time to a linear discriminant, each time the one that most lowers a bound
on the confusion between clusters. A sample that helped to form the clusters is drawn towards its own,
so the accuracy is measured only on samples that a refit left out.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.analysis.profiles import Profiles
from sparseclust_cli.analysis.statistics.stability import FOLDS, Stability
from sparseclust_cli.common.thresholds import FEWEST_ASSAY_FEATURES
from sparseclust_cli.inference.classifier import Classifier
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, cluster_means
from sparseclust_cli.numerics.samples import folds

#: The search uses about so many samples, and takes at most so many features from so many candidates.
_ROWS = 1000
_LONGEST = 60
_CANDIDATES = 250
#: Few samples overstate some correlations and understate some variances, so the covariance gets a
#: ridge that weighs as much as this many samples.
_PRIOR_SAMPLES = 20
#: The signature is the shortest whose cross-validated accuracy is within this of the best.
TOLERANCE = 0.02


@dataclass(frozen=True)
class Signature:
    features: Ints  # (s,), in the order in which they were added
    #: At each length from 1, the share of a cluster's new samples that the list puts in it, averaged
    #: over the clusters. NaN if that could not be measured.
    accuracies: Floats

    @property
    def accuracy(self) -> float:
        return float(self.accuracies[len(self.features) - 1])


def find_signature(
    found: Clustering, stability: Stability | None, rng: np.random.Generator
) -> Signature | None:
    """Choose the signature. None if there are not two clusters with samples to spare."""
    rows, columns, X = found.sample(_ROWS)
    labels = found.labels[rows]
    sizes = np.bincount(labels, minlength=found.n_clusters)
    held_out = folds(labels, FOLDS, rng, found.subjects_of(rows))
    if np.count_nonzero(sizes > 1) < 2 or not sizes.all() or not held_out:
        return None
    longest = min(_LONGEST, X.shape[1])
    trials = [(_forward(X, labels, held, longest)[1], labels[held]) for held in held_out]
    accuracies = _balanced_accuracies(trials)
    length = 1 + int(np.argmax(accuracies >= accuracies.max() - TOLERANCE))
    features = columns[_forward(X, labels, np.zeros(len(X), dtype=bool), length)[0]]
    refits = list(stability.labels[: 2 * FOLDS, rows]) if stability else []
    with_held_out = [refit for refit in refits if refit.min() < 0 < refit.max()]
    if with_held_out:
        trials = [_on_left_out(X, refit, length) for refit in with_held_out]
        return Signature(features, _balanced_accuracies(trials))
    # Clusters with gaps between them would be the same without any one fold, so it serves as new.
    if found.verdict == "separate":
        return Signature(features, accuracies[:length])
    return Signature(features, np.full(length, np.nan))


def _on_left_out(X: Floats, refit: Ints, length: int) -> tuple[Ints, Ints]:
    """Where a refit's (m,) signature puts the samples that it lacked, and where `predict` would."""
    held = refit < 0
    labels = np.zeros_like(refit)
    labels[~held] = np.unique(refit[~held], return_inverse=True)[1]
    placed = Classifier.fit(X[~held], labels[~held]).place(X[held]).labels
    return _forward(X, labels, held, length)[1], placed


def _balanced_accuracies(trials: list[tuple[Ints, Ints]]) -> Floats:
    """The balanced accuracy at each length (s,), from pairs of guesses (h, s) and right answers (h,)."""
    guesses, answers = map(np.concatenate, zip(*trials))
    hits = (guesses == answers[:, None]).astype(float)
    return cluster_means(hits, answers, int(answers.max()) + 1)[np.unique(answers)].mean(axis=0)


def _forward(X: Floats, labels: Ints, held: Mask, length: int) -> tuple[Ints, Ints]:
    """The features (length,) chosen without the held rows, and those rows' clusters (h, length)."""
    training = np.flatnonzero(~held)
    profiles = Profiles.of(X, labels, int(labels.max()) + 1, training)
    ranks = np.argsort(np.argsort(-np.abs(profiles.effects), axis=1), axis=1).min(axis=0)
    pool = np.argsort(ranks, kind="stable")[:_CANDIDATES]
    values = X[np.ix_(held, pool)]
    means = profiles.means[:, pool]
    residuals = X[np.ix_(training, pool)] - means[labels[training]]
    covariance = residuals.T @ residuals / len(training)
    own = covariance.diagonal().copy()
    doubt = _PRIOR_SAMPLES / (_PRIOR_SAMPLES + len(training))
    floor = (own + np.median(own)) / 2 if X.shape[1] >= FEWEST_ASSAY_FEATURES else own
    covariance += np.diag(doubt * floor + 1e-6 * profiles.total_variances[pool] + 1e-300)
    first, second = np.triu_indices(len(means), 1)
    apart = np.zeros((len(first), 1))
    distances = np.zeros((len(values), len(means)))
    chosen: list[int] = []
    guesses = []
    for _ in range(length):
        variances = np.maximum(covariance.diagonal(), 1e-300)
        tried = apart + np.square(means[first] - means[second]) / variances
        bounds = logsumexp(-tried / 8, axis=0)  # Bhattacharyya's, summed over pairs of clusters
        bounds[chosen] = np.inf
        j = int(bounds.argmin())
        chosen.append(j)
        apart = tried[:, [j]]
        distances += np.square(values[:, [j]] - means[:, j]) / variances[j]
        guesses.append(distances.argmin(axis=1))
        # From here on each feature counts only for what the chosen ones do not already say.
        slopes = covariance[j] / variances[j]
        slopes[chosen] = 0
        values -= np.outer(values[:, j], slopes)
        means -= np.outer(means[:, j], slopes)
        covariance -= np.outer(covariance[j], slopes)
    return pool[chosen], np.transpose(guesses)
