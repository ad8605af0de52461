import numpy as np

from sparseclust_cli.numerics.samples import folds, winsorize


def test_winsorizing_keeps_the_order_and_the_bulk(rng):
    X = rng.uniform(size=(50, 3))
    X[:2, 0] = 1e3, 1e6
    result = winsorize(X)
    np.testing.assert_array_equal(result[2:], X[2:])
    assert 1 < result[0, 0] < result[1, 0] < 6


def test_folds_hold_each_sample_once_unless_it_is_alone(rng):
    labels = np.repeat([0, 1, 2], [10, 5, 1])
    held = np.array(folds(labels, 5, rng))
    assert held.sum(axis=0).tolist() == [1] * 15 + [0]
    assert all(np.bincount(labels[mask]).tolist() == [2, 1] for mask in held)
