import numpy as np

from sparseclust_cli.numerics.arrays import standardize
from sparseclust_cli.numerics.sparse_component import correlated_pair, sparse_component


def test_a_few_columns_that_move_together_are_found_among_noise(rng):
    noise, factor = rng.normal(size=(100, 400)), rng.normal(size=100)
    assert correlated_pair(standardize(noise)) is None
    X = standardize(noise + 1.5 * np.outer(factor, np.arange(400) < 5))
    assert abs(np.corrcoef(sparse_component(X, [correlated_pair(X)]), factor)[0, 1]) > 0.93
