"""The kernels under the default method, against plain versions and closed forms."""

import numpy as np
import pytest
from scipy import sparse, stats
from scipy.spatial.distance import cdist

from sparseclust_cli.numerics.arrays import standardize
from sparseclust_cli.numerics.graphs import nearest
from sparseclust_cli.numerics.matrices import block, content_order, group_moments, shifted
from sparseclust_cli.numerics.moderated import f_ratios
from sparseclust_cli.numerics.samples import folds, winsorize
from sparseclust_cli.numerics.sparse_component import correlated_pair, sparse_component

either_storage = pytest.mark.parametrize("stored", [np.asarray, sparse.csr_array])


@either_storage
def test_group_moments_and_f_ratios_match_the_textbook(stored, rng):
    X, labels = rng.poisson(0.7, (50, 9)).astype(float), rng.integers(3, size=50)
    groups, sizes = [X[labels == k] for k in range(3)], np.bincount(labels)
    means, variances = group_moments(stored(X), labels, 3)
    np.testing.assert_allclose(means, [group.mean(axis=0) for group in groups])
    np.testing.assert_allclose(variances, [group.var(axis=0) for group in groups])
    ratios = f_ratios(means, sizes @ variances / 47, sizes)
    np.testing.assert_allclose(ratios, stats.f_oneway(*groups).statistic)


@either_storage
def test_the_order_by_content_undoes_any_shuffle_even_of_tied_totals(stored, rng):
    X = rng.integers(2, size=(40, 60)).astype(float)
    tables = X, rng.permutation(rng.permutation(X), axis=1)
    np.testing.assert_array_equal(*(T[np.ix_(*content_order(stored(T)))] for T in tables))


def test_nearest_matches_all_distances(rng):
    points, others = rng.normal(size=(30, 4)), rng.normal(size=(50, 4))
    squares = cdist(points, others, "sqeuclidean")
    indices, found = nearest(points, others, 5)
    np.testing.assert_array_equal(indices, np.argsort(squares)[:, :5])
    np.testing.assert_allclose(found, np.sort(squares)[:, :5])


def test_a_shifted_sparse_table_has_the_moments_of_the_dense_one(rng):
    X, design, shifts = (
        rng.poisson(0.7, (50, 9)) * 1.0,
        rng.normal(size=(50, 3)),
        rng.normal(size=(3, 9)),
    )
    labels, lazy = rng.integers(3, size=50), shifted(sparse.csr_array(X), design, shifts)
    np.testing.assert_allclose(block(lazy[5:9], columns=[1, 4]), (X - design @ shifts)[5:9, [1, 4]])
    np.testing.assert_allclose(
        group_moments(lazy, labels, 3), group_moments(X - design @ shifts, labels, 3)
    )


def test_a_few_columns_that_move_together_are_found_among_noise(rng):
    noise, factor = rng.normal(size=(100, 400)), rng.normal(size=100)
    assert correlated_pair(standardize(noise)) is None
    X = standardize(noise + 1.5 * np.outer(factor, np.arange(400) < 5))
    assert abs(np.corrcoef(sparse_component(X, [correlated_pair(X)]), factor)[0, 1]) > 0.93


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
