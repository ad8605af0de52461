"""The usual way to find K, which the draft's two methods are measured against."""

from collections.abc import Iterator

import numpy as np

from sparseclust_cli.common.parameters import ClusterCounts, Count, Positive, Seed
from sparseclust_cli.methods.component_pruning.base import (
    UP_TO_FIFTEEN,
    CountFinder,
    PruningMixture,
    draw_seeds,
    start_from,
)
from sparseclust_cli.methods.mixtures.base import Contest
from sparseclust_cli.numerics.arrays import Floats


class EMBIC(CountFinder):
    """Full-covariance EM from every number of components up to the most; BIC chooses.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=(1, 2, ..., 15)
        The most clusters. Of a sequence only the largest counts.
    n_starts : int, default=3
        The number of k-means++ starts for each number of components.
    ridge : float, default=0.001
        Added to the diagonal of each covariance matrix, after any standardising.
    standardize : bool, default=True
        Scale the features to unit variance first. They are always centred.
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
    weights_ : ndarray of shape (n_clusters_,)
        The mixing proportions.
    means_ : ndarray of shape (n_clusters_, n_features)
        The mean of each component, in the data's units.
    log_likelihood_ : float
        The log-likelihood of the data under the fitted mixture.
    bic_ : float
        The BIC of the chosen fit; smaller is better.
    search_ : list of Candidate
        Every start that was tried, with its BIC after a refit by plain EM.
    tuning_ : Tuning
        The best BIC at each number of starting components.
    n_iter_ : int
        The number of EM iterations in the refit that was chosen.
    converged_ : bool
        Whether that refit converged.

    References
    ----------
    Dempster, A. P., Laird, N. M. and Rubin, D. B. (1977). Maximum likelihood from incomplete data
    via the EM algorithm. Journal of the Royal Statistical Society B, 1-38.

    Schwarz, G. (1978). Estimating the dimension of a model. The Annals of Statistics 6(2), 461-464.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import EMBIC
    >>> X = np.random.default_rng(0).normal(size=(200, 2))
    >>> X[:80] += 8
    >>> model = EMBIC(4, random_state=0).fit(X)
    >>> model.n_clusters_
    2
    >>> sorted(np.bincount(model.labels_).tolist())
    [80, 120]
    """

    _setting = "components at the start"

    def __init__(
        self,
        n_clusters: ClusterCounts = UP_TO_FIFTEEN,
        *,
        n_starts: Count = 3,
        ridge: Positive = 1e-3,
        standardize: bool = True,
        exhaustive: bool = False,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_starts = n_starts
        self.ridge = ridge
        self.standardize = standardize
        self.exhaustive = exhaustive
        self.random_state = random_state

    def _contest(self) -> Contest:
        return Contest(self.exhaustive)

    def _proposals(
        self, model: PruningMixture, most: int, rng: np.random.Generator
    ) -> Iterator[tuple[float, Floats]]:
        draws = [draw_seeds(model.X, most, rng) for _ in range(self.n_starts)]
        for count in range(1, most + 1):
            starts = draws if count > 1 else draws[:1]  # One cluster is the same from any seed.
            for seeds in starts:
                yield count, start_from(model.X, seeds[:count])
