import numpy as np
import pytest
from scipy import stats

from sparseclust_cli import Dataset
from sparseclust_cli.studies.generators.correlated import correlated_partners, rare_weak
from sparseclust_cli.studies.generators.graphical import chain_precision
from sparseclust_cli.studies.generators.sparse_means import sparse_bernoulli, sparse_gaussian
from sparseclust_cli.studies.metrics.partition import fisher_error


def class_means(data):
    return np.array([data.X[data.labels == k].mean(axis=0) for k in range(data.n_clusters)])


@pytest.mark.parametrize("covariance", ["identity", "diagonal", "rotated"])
def test_means_step_on_randomly_placed_features(rng, covariance):
    data = sparse_gaussian(
        rng, cluster_size=3000, n_features=20, n_informative=5, covariance=covariance
    )
    np.testing.assert_allclose(
        np.diff(class_means(data), axis=0), [0.7 * data.support] * 2, atol=0.2
    )
    assert not data.support[:5].all()
    assert (np.diff(data.labels) < 0).any()


def test_rotated_covariances_keep_their_eigenvalues(rng):
    data = sparse_gaussian(
        rng, cluster_size=40_000, n_features=4, n_informative=1, covariance="rotated"
    )
    for k in range(3):
        matrix = np.cov(data.X[data.labels == k].T)
        np.testing.assert_allclose(
            np.linalg.eigvalsh(matrix), np.linspace(k + 1, k + 2, 4), rtol=0.03
        )
        assert np.abs(np.triu(matrix, 1)).max() > 0.1


def test_each_binary_cluster_has_five_features_of_its_own(rng):
    means = class_means(sparse_bernoulli(rng, cluster_size=2000, n_features=30, probability=0.8))
    np.testing.assert_allclose(np.sort(means), [[0.1] * 25 + [0.8] * 5] * 3, atol=0.04)
    assert (means > 0.5).sum(axis=0).max() == 1


def test_rare_features_are_as_rare_as_stated(rng):
    assert rare_weak(rng, n_samples=5, n_features=100_000, v=0.4).support.sum() == pytest.approx(
        1000, rel=0.1
    )


@pytest.mark.parametrize(("screened", "distance"), [(True, 2), (False, 2 / np.sqrt(1 - 0.8**2))])
def test_fishers_error_is_the_theory(rng, screened, distance):
    data = correlated_partners(rng, cluster_size=20_000, correlation=0.8, screened=screened)
    assert fisher_error(data, None) == pytest.approx(stats.norm.cdf(-distance / 2), abs=0.006)


def test_chain_samples_have_their_precisions(rng):
    data = chain_precision(rng, n_samples=60_000, n_features=5)
    found = [np.linalg.inv(np.cov(data.X[data.labels == k].T)) for k in range(3)]
    np.testing.assert_allclose(found, data.truth["precisions"], atol=0.04)


def test_a_support_may_be_a_mask_or_positions():
    for support in ([1, 3], [False, True, False, True], [0, 1, 0, 1]):
        assert Dataset(np.zeros((2, 4)), support=support).support.tolist() == [
            False,
            True,
            False,
            True,
        ]
    with pytest.raises(ValueError, match="mask of 4"):
        Dataset(np.zeros((2, 4)), support=[7])
