import numpy as np
import pytest
from scipy import sparse, stats

from sparseclust_cli.numerics.matrices import block, content_order, group_moments, shifted
from sparseclust_cli.numerics.moderated import f_ratios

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
