"""Influential features PCA with higher-criticism thresholding (Jin and Wang 2016)."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from sparseclust_cli.common.parameters import Count, Seed
from sparseclust_cli.methods.base import Selector, Tuning
from sparseclust_cli.methods.spectral.spectral_gem import singular_vector_labels
from sparseclust_cli.numerics.arrays import Floats, Mask, batches, largest, standardize
from sparseclust_cli.numerics.samples import distance_to_uniform

#: The scaled distance has all but reached its limit law here, and step 4 rescales what is left.
_MAX_NULL_SAMPLES = 500


class IFPCA(Selector):
    """Keeps the features that look least normal, then clusters their leading singular vectors.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    n_null : int, default=400000
        The number of simulated normal samples behind the p-values. The table has a fixed seed, as a
        table of a distribution should, and is built once for each sample size.
    n_starts : int, default=30
        The number of k-means starts, of which the best is kept.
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
        Kolmogorov-Smirnov scores, rescaled to the null's mean and spread.
    tuning_ : Tuning
        Higher criticism against the number of features kept.

    References
    ----------
    Jin, J. and Wang, W. (2016). Influential feature PCA for high dimensional clustering.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import IFPCA
    >>> X = np.random.default_rng(0).normal(size=(100, 200))
    >>> X[:40, :10] += 10
    >>> model = IFPCA(2, n_null=10_000, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [40, 60]
    >>> bool(model.support_[:10].all())
    True
    """

    standardize = True

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        n_null: Count = 400_000,
        n_starts: Count = 30,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_null = n_null
        self.n_starts = n_starts
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        W = standardize(X)
        self.support_, self.feature_scores_, self.tuning_ = screen(W, self.n_null, rng)
        kept = W[:, self.support_]
        self.labels_ = singular_vector_labels(kept, self.n_clusters, rng, self.n_starts)

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 40.0 * n_samples * n_features + 16.0 * self.n_null


def screen(W: Floats, n_null: int, rng: np.random.Generator) -> tuple[Mask, Floats, Tuning]:
    """The features (p,) of standardised W (n, p) that look least normal, their scores, and the search."""
    varying = W.any(axis=0) if W.any() else np.ones(W.shape[1], dtype=bool)
    null = null_scores(min(len(W), _MAX_NULL_SAMPLES), n_null)
    scores = ks_scores(W.T[varying])
    scores = (scores - scores.mean()) / (scores.std() or 1) * null.std() + null.mean()
    p_values = 1 - np.searchsorted(null, np.sort(scores)[::-1], side="right") / len(null)
    tuning = higher_criticism(p_values, len(W))
    kept = np.zeros(W.shape[1], dtype=bool)
    all_scores = np.zeros(W.shape[1])
    kept[varying] = largest(scores, int(tuning.chosen), rng)
    all_scores[varying] = scores
    return kept, all_scores, tuning


def ks_scores(samples: Floats) -> Floats:
    """sqrt(n) times the Kolmogorov distance to N(0, 1) of each standardised row (m, n)."""
    n_values = samples.shape[1]
    ordered = np.sort(samples, axis=1)
    ordered -= ordered.mean(axis=1, keepdims=True)
    sd = np.sqrt(np.einsum("mn,mn->m", ordered, ordered) / n_values)
    ordered /= np.where(sd > 0, sd, 1)[:, None]
    return np.sqrt(n_values) * distance_to_uniform(ndtr(ordered, out=ordered))


@lru_cache(maxsize=32)
def null_scores(n_samples: int, n_draws: int) -> Floats:
    """Sorted scores (n_draws,) of normal samples."""
    rng = np.random.default_rng(n_samples)
    sizes = (part.stop - part.start for part in batches(n_draws, 8 * n_samples, 2**19))
    return np.sort(np.concatenate([ks_scores(rng.standard_normal((m, n_samples))) for m in sizes]))


def higher_criticism(p_values: Floats, n_samples: int) -> Tuning:
    """Choose how many of the rising p-values (p,) to keep; half of them if none qualifies."""
    n_features = len(p_values)
    ranks = np.arange(1.0, (n_features + 1) // 2 + 1)
    p_values = p_values[: len(ranks)]
    quantiles = ranks / (n_features + 1)
    excess = quantiles - p_values
    scores = np.sqrt(n_features) * excess
    scores /= np.sqrt(quantiles + np.maximum(np.sqrt(n_samples) * excess, 0))
    eligible = p_values > np.log(n_features) / n_features
    # Searching from the end gives ties, and the case of none eligible, to the most features.
    chosen = len(ranks) - np.where(eligible, scores, -np.inf)[::-1].argmax()
    scores[~eligible] = np.nan
    return Tuning("features kept", "higher criticism", ranks, scores, float(chosen))
