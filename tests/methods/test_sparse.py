import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize
from scipy.spatial.distance import cdist
from sklearn.cluster import AgglomerativeClustering
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import COSA, SAS, InputError, RegularizedKMeans, SparseKMeans, SparseKMedoids
from sparseclust_cli.methods.sparse import tables
from sparseclust_cli.methods.sparse.regularized_kmeans import shrunken_centres
from sparseclust_cli.methods.sparse.sas import size_grid
from sparseclust_cli.methods.sparse.sparse_kmeans import bounded_weights
from sparseclust_cli.methods.sparse.tables import PermutedCopies, Tables
from sparseclust_cli.numerics.spaces import Subsets
from sparseclust_cli.studies.generators.sparse_means import sparse_bernoulli, sparse_gaussian
from tests.support import FIXTURES

SPARCL = json.loads((FIXTURES / "sparse_kmeans" / "fixed_bound.json").read_text())


@pytest.fixture
def data(rng):
    return sparse_gaussian(rng, n_features=100, n_informative=20, separation=2)


def explained(X, labels):
    within = sum(X[labels == k].var(axis=0) * (labels == k).sum() for k in np.unique(labels))
    return 1 - within / (len(X) * X.var(axis=0))


@pytest.mark.parametrize("expected", SPARCL["fits"], ids=lambda fit: str(fit["l1_bound"]))
def test_sparse_kmeans_agrees_with_sparcl(expected):
    model = SparseKMeans(3, bound=expected["l1_bound"], n_starts=100, random_state=0).fit(
        SPARCL["x"]
    )
    assert adjusted_rand_score(model.labels_, expected["labels"]) == 1
    np.testing.assert_allclose(model.weights_, expected["weights"], atol=2e-3)
    assert model.objective_ == pytest.approx(expected["objective"], rel=1e-3)


@given(st.integers(0, 1000), st.floats(1.01, 6))
def test_closed_form_weights_match_a_root_search(seed, bound):
    scores = np.random.default_rng(seed).exponential(size=25)

    def plain(threshold):
        kept = np.maximum(scores - threshold, 0)
        return kept / np.linalg.norm(kept)

    binding = plain(0).sum() > bound
    threshold = brentq(lambda t: plain(t).sum() - bound, 0, np.sort(scores)[-2]) if binding else 0
    np.testing.assert_allclose(bounded_weights(scores[None], bound)[0], plain(threshold), atol=1e-8)


def test_tied_top_scores_share_the_bound():
    np.testing.assert_allclose(
        bounded_weights(np.array([[3.0, 3, 3, 3, 1]]), 1.2), [[0.3] * 4 + [0]]
    )


def test_updated_gram_matrices_match_fresh_distances(rng, monkeypatch):
    monkeypatch.setattr(tables, "_STACK_BYTES", 2000)
    X = rng.normal(size=(10, 30)) * np.r_[1e3, np.ones(29)]
    supports = (rng.random((12, 30)) < 0.15) ^ (rng.random(30) < 0.6)
    table = Tables.numeric(X)
    found = np.concatenate([space.matrices for space in table.restricted(supports)]) * table.unit**2
    for matrix, support in zip(found, supports, strict=True):
        fresh = cdist(X[:, support], X[:, support], "sqeuclidean")
        np.testing.assert_allclose(matrix, fresh, atol=1e-4 * fresh.max())


@pytest.mark.parametrize("kind", ["numeric", "categorical"])
def test_feature_sets_that_share_a_table_have_their_own_distances(rng, kind):
    X, supports = rng.integers(3, size=(200, 12)).astype(float), rng.random((9, 12)) < 0.5
    supports[:, :2] = True, False
    table = getattr(Tables, kind)(X)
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


def test_the_gap_curve_is_the_same_with_and_without_stored_distances(rng, monkeypatch):
    X = rng.normal(size=(200, 24)) + 2.0 * (np.arange(200) % 2)[:, None] * (np.arange(24) < 6)
    shared = SAS(2, random_state=0).fit(X)
    monkeypatch.setattr(tables, "worth_storing", lambda *arguments: True)
    stored = SAS(2, random_state=0).fit(X)
    assert shared.support_[:6].all()
    # The copies are the same, but k-means starts from other rows.
    np.testing.assert_allclose(shared.tuning_.scores, stored.tuning_.scores, atol=0.08)


@pytest.mark.parametrize("n_levels", [2, 5])
def test_categorical_sums_of_squares_count_unequal_pairs(rng, n_levels):
    X, labels = 10.0 * rng.integers(n_levels, size=(15, 4)), np.arange(15) % 3
    table = Tables.categorical(X)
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
    table = Tables.numeric(np.tile(np.arange(30.0)[:, None], 40))
    copies = PermutedCopies(table, 5, rng)
    first, second = (np.concatenate([stack.columns for stack in copies]) for _ in range(2))
    np.testing.assert_array_equal(first, second)
    np.testing.assert_array_equal(np.sort(first, axis=3), np.repeat(table.columns, 5, axis=0))
    assert len(np.unique(first.reshape(200, 30), axis=0)) == 200


def test_sas_ends_on_the_features_that_its_clusters_explain_best(data):
    model = SAS(3, n_selected=15, random_state=0).fit(data.X)
    shares = explained(data.X, model.labels_)
    assert model.converged_
    np.testing.assert_allclose(model.feature_scores_, shares, atol=1e-5)
    assert set(model.get_support(indices=True)) == set(np.argsort(-shares)[:15])
    np.testing.assert_array_equal(model.predict(data.X), model.labels_)


@pytest.mark.parametrize(
    "model",
    [
        SAS(3),
        SAS(3, search="golden"),
        SAS(3, null="rerun", n_permutations=3, grid_step=10),
        SAS(3, clusterer="pam"),
        SAS(
            3,
            n_selected=20,
            clusterer=AgglomerativeClustering(metric="precomputed", linkage="average"),
        ),
        SparseKMeans(3, bound=[3.0, 4.3]),
        COSA(3),
        RegularizedKMeans(3, penalty=0.15),
    ],
    ids=repr,
)
@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_clear_clusters_and_their_features_are_found_at_any_scale(data, model, scale):
    # SAS's gap peaks sharply only when the features share one variance.
    X = data.standardized().X if isinstance(model, SAS) else data.X
    model.set_params(random_state=0).fit(np.c_[X, np.full(60, 0.1)] * scale)
    assert adjusted_rand_score(model.labels_, data.labels) == 1
    assert (model.get_support() != np.r_[data.support, False]).sum() <= 3


@pytest.mark.parametrize(
    "model", [SAS(3, search="golden", n_permutations=2), SparseKMeans(3, bound=3.0)], ids=repr
)
def test_tall_tables_need_no_distance_matrix(rng, monkeypatch, model):
    monkeypatch.setattr(tables, "Distances", None)
    data = sparse_gaussian(rng, cluster_size=250, n_features=20, n_informative=10, separation=3)
    assert (
        adjusted_rand_score(model.set_params(random_state=0).fit_predict(data.X), data.labels) == 1
    )


@pytest.mark.parametrize("model", [SAS(3, dissimilarity="hamming"), SparseKMedoids(3)], ids=repr)
def test_text_levels(rng, model):
    data = sparse_bernoulli(rng, n_features=30, probability=0.95, background=0.05)
    words = pd.DataFrame(
        np.where(data.X == 1, "yes", rng.choice(["no", "unsure"], data.X.shape, p=[0.9, 0.1]))
    )
    labels = model.set_params(n_permutations=5, random_state=0).fit_predict(words)
    assert adjusted_rand_score(labels, data.labels) > 0.9


def test_sorted_rows_give_no_advantage_on_noise(rng):
    truth, model = np.repeat([0, 1, 2], 10), SAS(3, n_selected=2, dissimilarity="hamming")
    scores = [
        adjusted_rand_score(
            model.set_params(random_state=s).fit_predict(rng.integers(2, size=(30, 6))), truth
        )
        for s in range(60)
    ]
    assert abs(np.mean(scores)) < 0.02


def test_the_grid_is_the_authors():
    assert size_grid(500, None).tolist() == list(range(5, 500, 5))
    assert size_grid(30, None).tolist() == list(range(2, 30, 2))


def test_group_lasso_centres_match_a_general_optimiser(rng):
    sizes, means = np.array([3.0, 10, 40]), rng.normal(size=(3, 8))
    prices = np.geomspace(0.5, 200, 8)
    centres = shrunken_centres(sizes[:, None] * means, sizes, prices)
    assert 0 < centres.any(axis=0).sum() < 8
    for found, mean, price in zip(centres.T, means.T, prices):

        def cost(c, mean=mean, price=price):
            return sizes @ (c - mean) ** 2 / 2 + price * np.linalg.norm(c)

        assert cost(found) <= minimize(cost, mean, method="Nelder-Mead", tol=1e-9).fun + 1e-9


def test_cosa_weights_are_the_closed_form(data):
    model = COSA(3, penalty=0.3, random_state=0).fit(data.X)
    weights = np.exp(-(1 - explained(data.X, model.labels_)) / 0.3)
    np.testing.assert_allclose(model.weights_, weights / weights.sum(), rtol=1e-4)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (SparseKMeans(bound=1), "greater than 1"),
        (SAS(n_selected=101), "n_features=100"),
        (SAS(search="gird"), "did you mean 'grid'"),
        (SAS(n_clusters=True), "valid integer"),
    ],
    ids=repr,
)
def test_bad_parameters_are_named(data, model, message):
    with pytest.raises(InputError, match=message):
        model.fit(data.X)
