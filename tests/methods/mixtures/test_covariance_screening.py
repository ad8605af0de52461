import numpy as np
import pytest
from scipy.stats import multivariate_normal

from sparseclust_cli import CovarianceScreening
from sparseclust_cli.methods.mixtures.feature_search import DiscriminantModel, forward_selection
from sparseclust_cli.numerics.arrays import cluster_means, one_hot, standardize
from sparseclust_cli.numerics.matching import count_mismatches
from sparseclust_cli.studies.generators.correlated import correlated_partners


@pytest.fixture
def three_classes(rng):
    labels = rng.integers(3, size=120)
    X = rng.normal(size=(120, 9)) @ rng.normal(size=(9, 9)) + rng.normal(size=(3, 9))[labels]
    return standardize(X, ddof=0), labels


@pytest.mark.parametrize("price", [0, 12, 1e6])
def test_forward_selection_equals_a_search_by_wilks_lambda(three_classes, price):
    Z, labels = three_classes
    means = cluster_means(Z, labels, 3)

    def gain(features):
        total, within = Z[:, features], (Z - means[labels])[:, features]
        return 60 * np.log(np.linalg.det(total.T @ total) / np.linalg.det(within.T @ within))

    path = []
    for _ in range(7):
        path.append(max(set(range(9)) - set(path), key=lambda j: gain([*path, j])))
    size = max(range(1, 8), key=lambda s: gain(path[:s]) - price * s)
    links = means * np.sqrt(np.bincount(labels) / 120)[:, None]
    assert forward_selection(Z, links, price, 1, 7).tolist() == path[:size]


def test_the_likelihood_is_the_mixtures_less_one_gaussians(three_classes):
    Z, labels = three_classes
    model = DiscriminantModel(Z, np.array([4, 1, 6]))
    kept, means = Z[:, [4, 1, 6]], cluster_means(Z[:, [4, 1, 6]], labels, 3)
    within = np.cov((kept - means[labels]).T, ddof=0)
    densities = [multivariate_normal(mean, within).pdf(kept) for mean in means]
    single = multivariate_normal(cov=np.cov(kept.T, ddof=0)).logpdf(kept).sum()
    found = model.expect(model.maximize(one_hot(labels, 3), None)).log_likelihood
    assert found == pytest.approx(
        np.log(np.bincount(labels) / 120 @ densities).sum() - single, abs=0.01
    )


@pytest.mark.parametrize("noise", ["independent", "pairs", "chain", "factors", "common_factors"])
def test_it_finds_the_partners_and_nears_fishers_rule(rng, noise):
    data = correlated_partners(rng, correlation=0.9, n_noise=80, noise=noise)
    oracle = np.mean((data.X @ data.truth["discriminant"] > 0) != data.labels)
    model = CovarianceScreening(2, random_state=0).fit(data.X)
    assert oracle < 0.025
    assert count_mismatches(data.labels, model.labels_) / 1000 < oracle + 0.015
    needed = np.argsort(-np.abs(data.truth["discriminant"]))[:10]
    assert model.support_[needed].all()
    assert model.support_.sum() <= 15
    np.testing.assert_array_equal(model.predict(data.X[:50]), model.labels_[:50])


def test_repeated_columns_and_three_clusters(rng):
    labels = rng.integers(3, size=400)
    X = rng.normal(size=(400, 30))
    X[:, :2] = X[:, 2:4] + 0.2 * X[:, :2] + 1.2 * np.eye(3)[labels, :2]
    model = CovarianceScreening(3, random_state=0).fit(np.hstack([X, X[:, :6]]))
    assert count_mismatches(labels, model.labels_) < 10
