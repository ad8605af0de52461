"""Clustering by sparse principal components (Cai and Zhang 2016, Algorithm 1)."""

from typing import Literal

import numpy as np

from sparseclust_cli.common.parameters import Count, NonNegative, Seed
from sparseclust_cli.methods.base import Selector
from sparseclust_cli.methods.spectral import if_pca
from sparseclust_cli.numerics.arrays import (
    Floats,
    Mask,
    canonical_labels,
    largest,
    standardize,
    unit_noise,
)
from sparseclust_cli.numerics.kmeans import kmeans
from sparseclust_cli.numerics.linalg import left_singular_pairs


class SPCA(Selector):
    """k-means on sparse principal scores, found by a regression between two noisy copies of the data.

    The printed algorithm's misprints are corrected. Its screening by variances, which it only cites,
    is recalled from Cai, Ma and Wu (2013) and was not checked against that paper.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    start : {"variances", "if_pca"}, default="variances"
        The features behind the first estimate. "variances" takes those of large variance. It
        assumes that all share one noise level, so do not standardise them first. "if_pca" is the
        start of the paper's Theorem 2: it standardises the table, and takes what IF-PCA would keep.
    alpha : float, default=1.0
        How far a variance must stand out, in the start by variances.
    n_null : int, default=400000
        The number of simulated normal samples behind the p-values, in the start by IF-PCA.
    beta : float, default=1.0
        The weight, in the penalty on the number of features kept, of the term that grows with the
        log of the number of features.
    delta : float, default=0.2
        That whole penalty is multiplied by (1 + delta)^2.
    orthonormal_scores : bool, default=False
        Whiten the scores before k-means, as the paper's text does.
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
        The sum of each feature's squared coefficients in the regression.

    References
    ----------
    Cai, T. T. and Zhang, L. (2016). Discussion of "Influential feature PCA for high dimensional
    clustering". Algorithm 1.

    Cai, T. T., Ma, Z. and Wu, Y. (2013). Sparse PCA: optimal rates and adaptive estimation. The
    Annals of Statistics 41(6), 3074-3110.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SPCA
    >>> X = np.random.default_rng(0).normal(size=(60, 20))
    >>> X[:20, :3] += 8
    >>> model = SPCA(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    >>> model.get_support(indices=True)
    array([0, 1, 2])
    """

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        start: Literal["variances", "if_pca"] = "variances",
        alpha: NonNegative = 1.0,
        n_null: Count = 400_000,
        beta: NonNegative = 1.0,
        delta: NonNegative = 0.2,
        orthonormal_scores: bool = False,
        n_starts: Count = 30,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.start = start
        self.alpha = alpha
        self.n_null = n_null
        self.beta = beta
        self.delta = delta
        self.orthonormal_scores = orthonormal_scores
        self.n_starts = n_starts
        self.random_state = random_state

    @property
    def standardize(self) -> bool:  # type: ignore[override]
        return self.start == "if_pca"

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        W = standardize(X) if self.start == "if_pca" else unit_noise(X)
        noise = rng.standard_normal(W.shape)  # W + noise and W - noise have independent noise.
        first = W + noise
        screened = first[:, self._screen(W, first, rng)]
        _, pilot = left_singular_pairs(screened, max(self.n_clusters - 1, 1))
        coefficients = (W - noise).T @ pilot / np.sqrt(2)
        self.feature_scores_ = np.einsum("jr,jr->j", coefficients, coefficients)
        self.support_ = largest(self.feature_scores_, self._count(pilot.shape[1]), rng)
        scores = W[:, self.support_] @ np.linalg.qr(coefficients[self.support_]).Q
        if self.orthonormal_scores:
            scores = np.linalg.qr(scores).Q
        self.labels_ = canonical_labels(kmeans(scores, self.n_clusters, rng, self.n_starts).labels)

    def _screen(self, W: Floats, first: Floats, rng: np.random.Generator) -> Mask:
        """The features (p,) behind the first estimate. `first` is W (n, p) with noise added."""
        if self.start == "if_pca":  # As in the theorem, it sees the data without the added noise.
            kept, scores, _ = if_pca.screen(W, self.n_null, rng)
            return kept | largest(scores, self.n_clusters, rng)
        squares = np.einsum("ij,ij->j", first, first) / len(first)
        cut = 2 * (1 + self.alpha * np.sqrt(np.log(max(first.shape)) / len(first)))
        return largest(squares, max(int((squares >= cut).sum()), self.n_clusters), rng)

    def _count(self, rank: int) -> int:
        """How many of the largest rows to keep, by penalised least squares."""
        squares = np.sort(self.feature_scores_)[::-1]
        logs = self.beta * (1 + np.log(len(squares) / np.arange(1, len(squares) + 1)))
        penalties = (1 + self.delta) ** 2 * (rank + np.sqrt(2 * rank * logs) + logs)
        return max(int((penalties - squares).cumsum().argmin()) + 1, rank)

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 40.0 * n_samples * n_features
