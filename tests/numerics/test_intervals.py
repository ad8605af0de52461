import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sparseclust_cli.numerics.kmeans import intervals


def plain_lloyd(values, centres):
    for _ in range(100):
        labels = np.abs(values[:, None] - centres).argmin(axis=1)
        centres = np.array([values[labels == k].mean() for k in range(len(centres))])
    return labels


def test_each_row_ends_where_plain_lloyd_does(rng):
    values = rng.normal(size=(12, 80)) * rng.uniform(0.1, 10, size=(12, 1))
    seeds = np.array([rng.choice(80, 3, replace=False) for _ in values])
    for row, chosen, labels in zip(values, seeds, intervals(values, seeds)):
        np.testing.assert_array_equal(labels, plain_lloyd(row, np.sort(row[chosen])))


@given(st.integers(0, 1000), st.integers(1, 6), st.integers(1, 4))
def test_equal_values_leave_no_cluster_empty(seed, n_clusters, n_levels):
    rng = np.random.default_rng(seed)
    values = rng.integers(n_levels, size=(4, 6)).astype(float)
    seeds = np.array([rng.choice(6, n_clusters, replace=False) for _ in values])
    for labels in intervals(values, seeds):
        assert set(labels) == set(range(n_clusters))
