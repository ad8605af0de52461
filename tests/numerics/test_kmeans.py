import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from sparseclust_cli.numerics.kmeans import (
    _distinct_draws,
    hartigan,
    intervals,
    kmeans,
    kmeans_stack,
)
from sparseclust_cli.numerics.spaces import Distances, Points


def within(X, labels):
    return sum(((X[labels == k] - X[labels == k].mean(0)) ** 2).sum() for k in np.unique(labels))


def neighbours(labels, n_clusters):
    for i, k in itertools.product(range(len(labels)), range(n_clusters)):
        if k != labels[i] and (labels == labels[i]).sum() > 1:
            yield np.where(np.arange(len(labels)) == i, k, labels)


def plain_hartigan(X, labels, n_clusters):
    while within(
        X, best := min(neighbours(labels, n_clusters), key=lambda m: within(X, m))
    ) < within(X, labels):
        labels = best
    return labels


def centred_columns(tables):
    return np.ascontiguousarray((tables - tables.mean(axis=1, keepdims=True)).mT)


@given(
    st.integers(0, 1000),
    st.integers(5, 14),
    st.integers(1, 30),
    st.integers(1, 4),
    st.sampled_from([Points, Distances.from_columns]),
)
def test_no_single_move_improves_the_result(seed, n, p, n_clusters, space):
    rng = np.random.default_rng(seed)
    tables = rng.normal(size=(3, n, p)).round(seed % 3)  # Rounding makes ties and equal rows.
    result = kmeans_stack(space(centred_columns(tables)), n_clusters, rng, n_starts=2)
    for X, labels, reported in zip(tables, *result):
        assert len(np.unique(labels)) == n_clusters
        assert reported == pytest.approx(within(X, labels), abs=1e-9)
        assert all(within(X, moved) >= reported - 1e-9 for moved in neighbours(labels, n_clusters))


def test_a_large_batch_makes_the_moves_of_the_plain_version(rng):
    tables = rng.normal(size=(120, 10, 20))
    starts = rng.permuted(np.tile(np.arange(10) % 3, (120, 1)), axis=1)
    found = hartigan(Distances.from_columns(centred_columns(tables)), starts[:, None], 3).labels[
        :, 0
    ]
    for index in range(0, 120, 10):
        np.testing.assert_array_equal(found[index], plain_hartigan(tables[index], starts[index], 3))


def test_many_starts_reach_the_brute_force_optimum(rng):
    X = rng.normal(size=(8, 3))
    best = min(within(X, np.array(labels)) for labels in itertools.product(range(3), repeat=8))
    assert kmeans(X, 3, rng, n_starts=40).within == pytest.approx(best)


def test_tall_data_far_from_the_origin_end_at_their_nearest_centres(rng):
    X = rng.normal(size=(3000, 4)) + 1e8
    labels, _ = kmeans(X, 5, rng, n_starts=2)
    centres = [X[labels == k].mean(axis=0) for k in range(5)]
    np.testing.assert_array_equal(cdist(X, centres).argmin(axis=1), labels)


def test_seeds_are_uniform_over_subsets(rng):
    _, counts = np.unique(
        np.sort(_distinct_draws(20_000, 5, 3, rng), axis=0), axis=1, return_counts=True
    )
    np.testing.assert_allclose(counts, [2000] * 10, rtol=0.1)


@pytest.mark.parametrize("shape", [(1, 30, 4), (3, 30, 4), (3, 300, 40)])
def test_rows_from_coordinates_are_the_squared_distances(rng, shape):
    tables = rng.normal(size=shape)
    problems, points = np.array([0, 0, 2, 2, 2, 1]) % len(tables), rng.integers(30, size=6)
    expected = [
        cdist(tables[g, [i]], tables[g], "sqeuclidean")[0] for g, i in zip(problems, points)
    ]
    found = Points(centred_columns(tables)).rows(problems, points)
    np.testing.assert_allclose(found, expected, atol=1e-10)


def test_rounding_among_equal_rows_empties_no_cluster(rng):
    tables = rng.normal(size=(200, 3, 5)).repeat(10, axis=1).astype(np.float32)
    for space in (Points, Distances.from_columns):
        result = kmeans_stack(space(centred_columns(tables)), 8, rng)
        assert all(len(set(labels)) == 8 for labels in result.labels.tolist())
        np.testing.assert_allclose(result.within, 0, atol=1e-3)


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
