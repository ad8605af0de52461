"""IF-PCA, SPCA, sparse PCA and the classical baselines."""

import itertools

import numpy as np
import pytest
from scipy import stats
from sklearn import cluster, datasets
from sklearn.metrics import adjusted_rand_score

import sparseclust_cli as sc
from sparseclust_cli.common import memory
from sparseclust_cli.methods.spectral.if_pca import higher_criticism, ks_scores
from sparseclust_cli.studies.generators.correlated import rare_weak
from sparseclust_cli.studies.generators.sparse_means import sparse_spike

DIRECTION_METHODS = [
    sc.DiagonalThresholding,
    sc.CovarianceThresholding,
    sc.TruncatedPCA,
    sc.SDP,
    sc.Iterative2Means,
    sc.Aggregation,
]


def test_ks_scores_match_scipy(rng):
    samples = rng.exponential(size=(5, 30))
    expected = [np.sqrt(30) * stats.kstest(stats.zscore(row), "norm").statistic for row in samples]
    np.testing.assert_allclose(ks_scores(samples), expected)


def test_higher_criticism_matches_a_plain_loop(rng):
    p, n = 200, 40
    p_values = np.sort(np.r_[rng.random(170), rng.random(30) / 20])

    def score(j):
        excess = j / (p + 1) - p_values[j - 1]
        return np.sqrt(p) * excess / np.sqrt(j / (p + 1) + max(np.sqrt(n) * excess, 0))

    eligible = [j for j in range(1, 101) if p_values[j - 1] > np.log(p) / p]
    assert higher_criticism(p_values, n).chosen == max(eligible, key=score)
    assert higher_criticism(np.zeros(p), n).chosen == 100


@pytest.mark.parametrize("model", [sc.IFPCA(n_null=20_000), sc.SPCA()], ids=repr)
def test_screening_finds_strong_rare_features(rng, model):
    data = rare_weak(rng, n_features=1000, r=20, v=0.5)
    model.set_params(random_state=0).fit(np.c_[data.X, np.ones(145)])
    assert adjusted_rand_score(model.labels_, data.labels) == 1
    assert model.support_[:-1][data.support].mean() > 0.7
    assert model.support_.mean() < 0.2


@pytest.mark.parametrize("method", DIRECTION_METHODS)
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_sparse_pca_recovers_a_strong_spike_at_any_scale(rng, method, scale):
    data = sparse_spike(rng, n_samples=200, n_features=30, n_informative=3, norm=6)
    model = method(n_selected=3, random_state=0).fit(scale * data.X)
    np.testing.assert_array_equal(model.support_, data.support)
    assert abs(model.direction_ @ data.truth["direction"]) > 0.98
    assert adjusted_rand_score(model.labels_, data.labels) > 0.95
    np.testing.assert_array_equal(model.predict(scale * data.X), model.labels_)


def test_thresholding_to_nothing_does_not_favour_the_first_features(rng):
    X = rng.normal(size=(50, 20))
    picks = [
        sc.CovarianceThresholding(n_selected=5, random_state=s).fit(X).support_ for s in range(60)
    ]
    assert np.sort(np.mean(picks, axis=0))[-2] < 0.5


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


@pytest.mark.parametrize("linkage", ["ward", "complete", "average", "single"])
def test_linkage_agrees_with_scikit_learn(rng, linkage):
    X = rng.normal(size=(40, 3))
    theirs = cluster.AgglomerativeClustering(5, linkage=linkage).fit_predict(X)
    assert adjusted_rand_score(sc.Linkage(5, linkage=linkage).fit_predict(X), theirs) == 1


@pytest.mark.parametrize(
    "model",
    [
        sc.Linkage(),
        sc.Linkage(criterion="gap"),
        sc.Spectral(),
        sc.Spectral(criterion="silhouette"),
        sc.KMeans(criterion="silhouette"),
    ],
    ids=repr,
)
def test_each_rule_finds_four_blobs(model):
    X, truth = datasets.make_blobs(80, centers=12 * np.eye(4), random_state=0)
    model.set_params(n_clusters=range(2, 8), random_state=0).fit(X)
    assert model.tuning_.chosen == 4
    assert adjusted_rand_score(model.labels_, truth) == 1


def test_spectral_follows_curved_clusters():
    X, truth = datasets.make_moons(150, noise=0.04, random_state=0)
    assert adjusted_rand_score(sc.Spectral(random_state=0).fit_predict(X), truth) == 1


@pytest.mark.parametrize(
    ("model", "shape"), [(sc.SDP(), (4, 20_000)), (sc.Linkage(), (50_000, 2))], ids=str
)
def test_too_large_a_fit_is_refused_with_its_estimate(rng, monkeypatch, model, shape):
    monkeypatch.setattr(memory, "available_memory", lambda: 4e9)
    with pytest.raises(
        sc.InputError, match=r"would need about 2\d\.\d GB of memory, and 4\.0 GB is free"
    ):
        model.fit(rng.normal(size=shape))
