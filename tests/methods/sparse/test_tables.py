import numpy as np
import pytest
from scipy.spatial.distance import cdist

from sparseclust_cli.methods.sparse import tables
from sparseclust_cli.methods.sparse.tables import PermutedCopies, TableStack
from sparseclust_cli.numerics.spaces import Subsets


def test_updated_gram_matrices_match_fresh_distances(rng, monkeypatch):
    monkeypatch.setattr(tables, "_STACK_BYTES", 2000)
    X = rng.normal(size=(10, 30)) * np.r_[1e3, np.ones(29)]
    supports = (rng.random((12, 30)) < 0.15) ^ (rng.random(30) < 0.6)
    table = TableStack.numeric(X)
    found = np.concatenate([space.matrices for space in table.restricted(supports)]) * table.unit**2
    for matrix, support in zip(found, supports, strict=True):
        fresh = cdist(X[:, support], X[:, support], "sqeuclidean")
        np.testing.assert_allclose(matrix, fresh, atol=1e-4 * fresh.max())


@pytest.mark.parametrize("kind", ["numeric", "categorical"])
def test_feature_sets_that_share_a_table_have_their_own_distances(rng, kind):
    X, supports = rng.integers(3, size=(200, 12)).astype(float), rng.random((9, 12)) < 0.5
    supports[:, :2] = True, False
    table = getattr(TableStack, kind)(X)
    [space] = table.restricted(supports)
    assert isinstance(space, Subsets)
    parts = [X[:, support] for support in supports]
    if kind == "numeric":
        plain = np.array([cdist(x, x, "sqeuclidean") for x in parts]) / table.unit**2
    else:
        plain = np.array([x.shape[1] * cdist(x, x, "hamming") for x in parts])
    members = (rng.random((9, 3, 200)) < 0.3).astype(np.float32)
    np.testing.assert_allclose(space.sums(members), members @ plain, rtol=1e-4, atol=1e-3)
    for size in (2, 20):
        problems, points = rng.integers(9, size=size), rng.integers(200, size=size)
        np.testing.assert_allclose(space.rows(problems, points), plain[problems, points], atol=1e-4)


@pytest.mark.parametrize("n_levels", [2, 5])
def test_categorical_sums_of_squares_count_unequal_pairs(rng, n_levels):
    X, labels = 10.0 * rng.integers(n_levels, size=(15, 4)), np.arange(15) % 3
    table = TableStack.categorical(X)
    groups = (X[labels == k] for k in range(3))
    dispersion = sum((g[:, None] != g).sum(axis=(0, 1)) / 2 / len(g) for g in groups)
    np.testing.assert_allclose(
        table.total - table.between(labels[None, None], 3)[0, 0], dispersion, rtol=1e-5
    )
    np.testing.assert_allclose(
        table.weighted(np.ones((1, 4))).matrices[0], 4 * cdist(X, X, "hamming"), atol=1e-5
    )


@pytest.mark.parametrize("budget", [2**27, 30_000])
def test_copies_shuffle_each_feature_separately_and_repeat(rng, monkeypatch, budget):
    monkeypatch.setattr(tables, "_COPIES_BYTES", budget)
    table = TableStack.numeric(np.tile(np.arange(30.0)[:, None], 40))
    copies = PermutedCopies(table, 5, rng)
    first, second = (np.concatenate([stack.columns for stack in copies]) for _ in range(2))
    np.testing.assert_array_equal(first, second)
    np.testing.assert_array_equal(np.sort(first, axis=3), np.repeat(table.columns, 5, axis=0))
    assert len(np.unique(first.reshape(200, 30), axis=0)) == 200


def three_groups(n_features, n_informative, shift=3.0, size=30):
    X = np.random.default_rng(0).standard_normal((3 * size, n_features))
    X[:, :n_informative] += shift * np.repeat([-1, 0, 1], size)[:, None]
    return X


@pytest.mark.parametrize("budget", [2**27, 20_000])
def test_a_range_of_the_copies_is_the_same_however_they_are_stacked(budget, monkeypatch):
    monkeypatch.setattr(tables, "_COPIES_BYTES", budget)
    copies = PermutedCopies(
        TableStack.numeric(three_groups(5, 2, size=6)), 11, np.random.default_rng(0)
    )
    whole = np.concatenate([stack.columns for stack in copies])
    for start, stop in [(0, 5), (5, 11), (3, 4)]:
        part = np.concatenate([stack.columns for stack in copies.among(range(start, stop))])
        np.testing.assert_array_equal(part, whole[start:stop])
