import numpy as np
import pytest
from scipy import sparse
from sklearn import config_context
from sklearn.datasets import load_iris
from sklearn.metrics import adjusted_rand_score, silhouette_score
from sklearn.pipeline import make_pipeline

from sparseclust_cli import Auto, SpikeSlab
from sparseclust_cli.methods.auto.consensus import cosine_silhouette
from sparseclust_cli.numerics.arrays import unit_rows
from sparseclust_cli.numerics.matching import best_matching
from sparseclust_cli.preprocessing.adjustment import RemoveBatches
from sparseclust_cli.studies.generators.correlated import hidden_factors
from sparseclust_cli.studies.generators.populations import populations
from sparseclust_cli.studies.generators.sparse_means import sparse_gaussian


def fit(X, n_clusters=None, **arguments):
    return Auto(n_clusters, **{"random_state": 0, "n_draws": 39} | arguments).fit(X)


def groups(rng, sizes, shift=3, n_features=300):
    """Gaussian noise, in which each group has 15 raised features."""
    labels = np.repeat(np.arange(len(sizes)), sizes)
    raised = np.arange(n_features) // 15 == labels[:, None]
    return rng.normal(size=raised.shape) + shift * raised, labels


@pytest.mark.parametrize("family", ["white", "module", "counts", "intensities"])
def test_planted_groups_are_counted_and_found(family, rng):
    data = populations(rng, family=family, n_samples=60, n_groups=3, shift=2.5)
    model = fit(data.X)
    assert model.test_.p_value <= 0.05
    assert adjusted_rand_score(model.labels_, data.labels) == 1
    assert model.verdict_ == "separate"


def test_three_groups_of_ten_for_any_seed(rng):
    X, labels = groups(rng, [10] * 3, 2.5)
    assert all(adjusted_rand_score(fit(X, random_state=s).labels_, labels) == 1 for s in range(5))


@pytest.mark.parametrize("route", ["sparse", "consensus"])
def test_order_and_threads_change_nothing_even_in_noise(route, rng):
    X, rows, columns = rng.normal(size=(40, 120)), rng.permutation(40), rng.permutation(120)
    first, second = fit(X, 3, route=route), fit(X[rows][:, columns], 3, route=route, n_jobs=2)
    assert adjusted_rand_score(first.labels_[rows], second.labels_) == 1
    np.testing.assert_array_equal(first.test_.null_statistics, second.test_.null_statistics)
    np.testing.assert_allclose(first.feature_scores_[columns], second.feature_scores_, atol=1e-9)


def test_more_than_eight_clusters(rng):
    X, labels = groups(rng, [10] * 12, 4)
    assert adjusted_rand_score(fit(X).labels_, labels) == 1


def test_nested_groups_give_both_levels(rng):
    X, fine = groups(rng, [15] * 4)
    X[:, -60:] += 3 * (fine // 2)[:, None]
    levels = fit(X).levels_
    assert adjusted_rand_score(levels[2], fine // 2) == adjusted_rand_score(levels[4], fine) == 1


def test_outliers_and_copies_are_named_and_use_up_no_cluster(rng):
    X, labels = groups(rng, [15] * 3)
    model = fit(np.r_[X, 2 ** X[:1] * 30, X[20:21] + 0.01 * rng.normal(size=300)], 3)
    assert np.flatnonzero(model.outliers_).tolist() == [45]
    copies = np.flatnonzero(model.duplicate_of_ >= 0)
    assert sorted([*copies, *model.duplicate_of_[copies]]) == [20, 46]
    assert adjusted_rand_score(model.labels_[:45], labels) == 1
    assert model.support_[:45].all()


def test_three_in_a_hundred_are_a_group_and_not_outliers(rng):
    X, labels = groups(rng, [49, 48, 3], 4)
    model = fit(X)
    assert adjusted_rand_score(model.labels_, labels) == 1
    assert not model.outliers_.any()


def test_three_against_three_get_their_features(rng):
    X, labels = groups(rng, [3, 3], 8)
    model = fit(X, n_draws=None)
    assert adjusted_rand_score(model.labels_, labels) == 1
    assert model.support_[:30].all()
    assert model.support_[30:].mean() < 0.05


def test_weak_sparse_signals_take_the_sparse_route_and_lose_nothing(rng):
    gaps = []
    for _ in range(6):
        data = sparse_gaussian(rng, separation=0.7)
        ours, rival = fit(data.X, 3, n_draws=0), SpikeSlab(3, random_state=0).fit(data.X)
        assert ours.route_ == "sparse"
        gaps.append(
            np.subtract(*(adjusted_rand_score(m.labels_, data.labels) for m in (ours, rival)))
        )
    assert np.mean(gaps) > -0.02


@pytest.mark.parametrize("method", [Auto(3, n_draws=0), SpikeSlab(3)], ids=repr)
def test_a_few_measurements_among_noise_columns_are_never_lost(method, rng):
    X, species = load_iris(return_X_y=True)
    for seed in range(8):
        table = np.c_[X, rng.normal(size=(150, 500))]
        labels = method.set_params(random_state=seed).fit_predict(table)
        assert adjusted_rand_score(labels, species) > 0.5


@pytest.mark.parametrize("route", ["sparse", "consensus"])
def test_stated_probabilities_are_about_as_often_right(route, rng):
    stated, right = [], []
    for _ in range(10):
        data = sparse_gaussian(rng, n_features=100, separation=0.5)
        model = fit(data.X, 3, n_draws=0, route=route)
        names = best_matching(model.labels_, data.labels)
        stated.extend(model.probabilities_.max(axis=1))
        right.extend(names[k] == label for k, label in zip(model.labels_, data.labels))
    stated, right = np.array(stated), np.array(right)
    for half in (stated > np.median(stated), stated <= np.median(stated)):
        assert stated[half].mean() == pytest.approx(right[half].mean(), abs=0.1)


def test_a_long_sparse_table_keeps_its_rare_group_and_agrees_with_the_dense_one(rng):
    labels = np.repeat([0, 1, 2], [1800, 1170, 30])
    rates = 0.2 * np.where(np.arange(400) // 40 == labels[:, None], 12, 1)
    X = rng.poisson(rates * rng.uniform(0.6, 1.6, (3000, 1))).astype(float)
    model = fit(sparse.csr_matrix(X))
    assert model.route_ == "consensus"
    assert len(set(model.levels_[3][-30:])) == 1
    assert adjusted_rand_score(model.levels_[3], labels) > 0.995
    assert adjusted_rand_score(model.levels_[3], fit(X, 3, n_draws=0).labels_) > 0.995
    assert (model.predict(X[::10]) == model.labels_[::10]).all()


def test_a_group_too_rare_for_an_even_sample_is_among_the_landmarks(rng):
    X, labels = groups(rng, [3000, 2988, 12], 4, 60)
    assert adjusted_rand_score(fit(X, 3, n_draws=0, route="consensus").labels_, labels) == 1


def test_rare_markers_of_a_long_count_table_are_not_crowded_out_by_common_genes(rng):
    labels, rates = np.arange(1100) % 2, np.r_[np.geomspace(0.02, 0.4, 4000), np.full(2100, 1.2)]
    raised = np.outer(labels, np.isin(np.arange(6100), np.arange(1000, 4000, 30)))
    X = rng.poisson(rates * np.where(raised, 4, 1)) * 1.0
    assert (
        adjusted_rand_score(
            fit(sparse.csr_array(X), 2, n_draws=0, preparation="counts").labels_, labels
        )
        > 0.9
    )


def test_the_consensus_is_the_same_for_every_seed(rng):
    X = populations(rng, family="factors", n_samples=60).X
    first, second = (fit(X, range(2, 9), route="consensus", random_state=s) for s in (0, 1))
    assert first.levels_.keys() == second.levels_.keys()
    assert all((first.levels_[k] == second.levels_[k]).all() for k in first.levels_)


def test_the_silhouette_is_scikit_learns(rng):
    X, labels = unit_rows(rng.normal(size=(40, 6))), np.r_[rng.integers(3, size=39), 3]
    assert cosine_silhouette(X, labels) == pytest.approx(
        silhouette_score(X, labels, metric="cosine")
    )


def test_long_tilted_clusters_in_few_columns(rng):
    labels = np.arange(240) % 3
    X = 6 * rng.normal(size=(240, 1)) + rng.normal(0, 0.4, (240, 3)) + 3 * np.eye(3)[labels]
    model = fit(X, range(2, 7))
    assert model.route_ == "mixture"
    assert adjusted_rand_score(model.labels_, labels) > 0.95


def test_a_few_close_samples_win_no_covariance_of_their_own(rng):
    counts = [
        fit(groups(rng, [12, 12], 5, 16)[0][:, 13:], range(2, 6), n_draws=0).n_clusters_
        for _ in range(12)
    ]
    assert np.mean(np.equal(counts, 2)) > 0.9


def test_a_narrow_table_is_not_misled_by_its_noise_columns(rng):
    tables = [
        sparse_gaussian(rng, n_features=48, n_informative=4, separation=1.6) for _ in range(10)
    ]
    ours, alone = (
        np.mean([adjusted_rand_score(model.fit_predict(d.X), d.labels) for d in tables])
        for model in (Auto(3, n_draws=0, random_state=0), SpikeSlab(3, random_state=0))
    )
    assert ours > alone - 0.03


def test_a_looser_group_and_a_slightly_noisier_sample_are_no_outliers(rng):
    X = rng.normal(size=(50, 2000))
    for scales in (np.where(np.arange(50) < 10, 3, 1), np.where(np.arange(50) < 1, 1.4, 1)):
        assert not fit(X * scales[:, None], 1, n_draws=0).outliers_.any()


def test_a_lone_wild_value_makes_no_cluster(rng):
    X, labels = groups(rng, [20] * 3, 2.5)
    X[np.arange(0, 60, 5), np.arange(100, 112)] = 300
    assert (
        adjusted_rand_score(
            fit(X, 3, n_draws=0, route="consensus", preparation="none").labels_, labels
        )
        == 1
    )


def test_clusters_beneath_many_broad_factors(rng):
    tables = [hidden_factors(rng, n_factors=8, separation=0.8, loading=0.5) for _ in range(8)]
    ours, plain = (
        np.mean([adjusted_rand_score(model.fit_predict(d.X), d.labels) for d in tables])
        for model in (Auto(3, n_draws=0, random_state=0), SpikeSlab(3, random_state=0))
    )
    assert ours > plain + 0.1


def test_a_table_correlated_in_many_ways_takes_the_consensus_route(rng):
    decaying = rng.normal(size=(60, 60)) / np.arange(1, 61) ** 0.7 @ rng.normal(size=(60, 2000))
    many = rng.normal(size=(100, 14)) @ rng.normal(size=(14, 400))
    for X in (decaying[:30], many):
        assert fit(X + rng.normal(size=X.shape), 2, n_draws=0).route_ == "consensus"


def test_a_table_of_mostly_zeros_is_not_taken_for_gaussian_even_when_scaled(rng):
    X = np.log1p(rng.poisson(0.4, (60, 300)) * rng.uniform(1, 2, (60, 300)))
    for table in (X, (X - X.mean(axis=0)) / X.std(axis=0)):
        assert fit(table, 2, n_draws=0, preparation="none").route_ == "consensus"


def test_the_habits_of_scikit_learn_users(rng):
    X, labels = groups(rng, [15] * 3)
    with config_context(transform_output="pandas"):
        model = Auto(np.arange(2, 5), n_jobs=-1, random_state=0).fit(X)
        assert adjusted_rand_score(model.predict(X), labels) == 1
    pipeline = make_pipeline(RemoveBatches(), Auto(3, n_draws=0))
    pipeline.fit(X, removebatches__batch=np.arange(45) % 2)
    assert adjusted_rand_score(pipeline.predict(X), labels) > 0.9
