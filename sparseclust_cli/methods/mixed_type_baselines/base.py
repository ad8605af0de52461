"""What the baselines for mixed types share: telling categorical columns from numeric ones."""

import numpy as np

from sparseclust_cli.common.parameters import Count, Seed
from sparseclust_cli.methods.base import Clusterer
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, canonical_labels
from sparseclust_cli.preprocessing.kinds import few_valued


class RecodingClusterer(Clusterer):
    """A method that recodes numeric and categorical columns alike. A subclass writes `_labels`."""

    def __init__(self, n_clusters: Count = 2, *, random_state: Seed = None) -> None:
        self.n_clusters = n_clusters
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        self.labels_ = canonical_labels(self._labels(X, few_valued(X), rng))

    def _labels(self, X: Floats, discrete: Mask, rng: np.random.Generator) -> Ints:
        """Cluster the rows of X (n, p), of which the `discrete` columns (p,) are categorical."""
        raise NotImplementedError
