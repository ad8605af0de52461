import itertools

import numpy as np
import pytest

import sparseclust_cli as sc


def test_aggregation_is_the_best_of_all_subsets(rng):
    X = rng.normal(size=(30, 6))
    halves = np.array_split(X[np.random.default_rng(3).permutation(30)], 2)

    def score(subset):
        first, second = (np.cov(half[:, subset].T) for half in halves)
        vector = np.linalg.eigh(first)[1][:, -1]
        return vector @ second @ vector

    found = sc.Aggregation(n_selected=2, random_state=3).fit(X).get_support(indices=True)
    assert tuple(found) == max(itertools.combinations(range(6), 2), key=score)
    with pytest.raises(sc.InputError, match=r"10\^11.4 sets .* max_subsets"):
        sc.Aggregation(n_selected=5).fit(rng.normal(size=(10, 500)))
