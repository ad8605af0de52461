"""The first step of every recipe, and the geometry that several share."""

import numpy as np

from sparseclust_cli.common.errors import InputError, count
from sparseclust_cli.methods.base import Clusterer, candidates
from sparseclust_cli.numerics.arrays import Floats, Ints, canonical_labels, count_distinct_rows
from sparseclust_cli.preprocessing.filters import MostVariable


class OnVariableFeatures(Clusterer):
    """A method that sees only the `n_features` most variable features. A subclass writes `_labels`."""

    n_features: int

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        kept = X[:, MostVariable(self.n_features).fit(X).get_support()]
        fewest = candidates(self.n_clusters)[0]
        distinct = count_distinct_rows(kept, fewest)
        if distinct < fewest:
            raise InputError(
                f"cannot form {fewest} clusters from the {count(distinct, 'distinct row')} that "
                "the most variable features leave; raise n_features"
            )
        self.labels_ = canonical_labels(self._labels(kept - kept.mean(axis=0), rng))

    def _labels(self, X: Floats, rng: np.random.Generator) -> Ints:
        """Cluster the rows of the kept and centred columns (n, m)."""
        raise NotImplementedError
