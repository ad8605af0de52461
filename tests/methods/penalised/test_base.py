import numpy as np
import pytest
from scipy.stats import norm

from sparseclust_cli import AHPGMM, APFP, APL1, PARSE, L1Mixture, LInfinityMixture
from sparseclust_cli.numerics.matching import best_matching, count_mismatches
from sparseclust_cli.studies.generators.pairwise_means import pairwise_means

every_estimator = pytest.mark.parametrize(
    "kind", [PARSE, APFP, APL1, L1Mixture, LInfinityMixture, AHPGMM]
)
SMALL = {"n_lambdas": 8, "n_starts": 10, "random_state": 0}


@pytest.fixture
def data(rng):
    return pairwise_means(rng)


def test_parse_finds_the_count_and_what_separates_each_pair_with_its_defaults(data):
    fitted = PARSE([1, 2, 3, 4, 5], random_state=0).fit(data.X)
    assert fitted.tuning_.chosen == 4 and count_mismatches(data.labels, fitted.labels_) == 0
    assert (fitted.support_ != data.support).sum() <= 1
    true = best_matching(fitted.labels_, data.labels)
    means = data.truth["means"]
    expected = [means[true[a]] != means[true[b]] for a, b in fitted.cluster_pairs_]
    assert (fitted.pairwise_support_ != expected).mean() < 0.005


@every_estimator
def test_the_default_grid_brackets_a_good_fit_in_any_units(kind, data, rng):
    fitted = kind(4, **SMALL).fit(data.X)
    assert count_mismatches(data.labels, fitted.labels_) == 0
    assert fitted.support_[data.support].all() and fitted.support_.mean() < 0.5
    assert fitted.tuning_.values[0] < fitted.lambda_ < fitted.tuning_.values[-1]
    mixed = kind(4, **SMALL).fit(1e3 + data.X * 10 ** rng.uniform(-4, 8, 220))
    np.testing.assert_array_equal(mixed.pairwise_support_, fitted.pairwise_support_)
    small, large = (kind(4, standardize=False, **SMALL).fit(data.X * f) for f in (1e-30, 1e30))
    np.testing.assert_array_equal(small.pairwise_support_, large.pairwise_support_)
    assert small.support_[data.support].all() and small.support_.mean() < 0.5


def test_reported_parameters_give_the_posteriors_and_skip_constant_columns(rng):
    X = 50 + 3 * pairwise_means(rng, variance=4).X
    padded = np.c_[np.full(80, 2.0), X]
    fitted = APFP(4, **SMALL).fit(padded)
    assert (fitted.means_[:, 0] == 2).all() and not fitted.support_[0]
    np.testing.assert_array_equal(fitted.feature_scores_ > 0, fitted.support_)
    densities = norm(fitted.means_[:, 1:], np.sqrt(fitted.variances_[1:])).logpdf(X[:, None])
    joint = fitted.weights_ * np.exp(densities.sum(axis=2) + 700)
    expected = joint / joint.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(fitted.predict_proba(padded), expected, atol=1e-9)
    np.testing.assert_array_equal(fitted.predict(padded), fitted.labels_)


def test_fits_that_empty_a_cluster_are_a_last_resort(rng):
    noise = rng.normal(size=(50, 30))
    both = PARSE(3, lambdas=[0, 1e4], **SMALL).fit(noise)
    assert both.search_[1].score < both.search_[0].score
    assert (both.lambda_, both.search_[1].problem) == (0, "a cluster is empty")
    alone = PARSE(3, lambdas=1e4, **SMALL).fit(noise)
    assert alone.n_clusters_ == 1 and alone.pairwise_support_.shape == (0, 30)


@every_estimator
def test_one_cluster_wins_on_noise_and_a_binary_feature_does_no_harm(kind, rng):
    assert kind([1, 2], **SMALL).fit(rng.normal(size=(60, 20))).n_clusters_ == 1
    labels = np.arange(40) % 2
    X = np.c_[labels, rng.normal(size=(40, 3)) + 5 * labels[:, None]]
    for table in (X, X[:, :1]):
        np.testing.assert_array_equal(kind(2, **SMALL).fit(table).labels_, labels)
