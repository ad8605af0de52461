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
    n_clusters : The most clusters. Of a range only the top counts.
    ridge : Added to each covariance's diagonal, after any standardising.
    exhaustive : Run every candidate to the end. By default one that cannot catch the best so far is
        abandoned, and `search_` and `tuning_` give the score that it had reached.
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
            for seeds in draws if count > 1 else draws[:1]:
                yield count, start_from(model.X, seeds[:count])
