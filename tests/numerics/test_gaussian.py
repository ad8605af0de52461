import numpy as np
import pytest
from scipy.stats import multivariate_normal

from sparseclust_cli.numerics import gaussian
from sparseclust_cli.numerics.em import DegenerateFit
from sparseclust_cli.numerics.gaussian import QuadraticTerms, Whitening


@pytest.fixture
def sample(rng):
    return rng.normal(size=(40, 4)) @ rng.normal(size=(4, 4)), rng.dirichlet([1, 1, 1], 40).T


def test_moments_match_numpy_even_far_from_the_origin(sample):
    X, posteriors = sample
    posteriors[:, :5] *= [0, 0, 0.5, 2, 3]
    counts, means, scatters = gaussian.weighted_moments(X + 1e7, posteriors)
    expected = np.array([w.sum() * np.cov(X.T, aweights=w, ddof=0) for w in posteriors])
    np.testing.assert_allclose(counts, posteriors.sum(axis=1))
    np.testing.assert_allclose(means - 1e7, [np.average(X, 0, w) for w in posteriors], atol=1e-7)
    np.testing.assert_allclose(scatters, expected, atol=1e-5)
    arguments = X + 1e7, posteriors, means
    np.testing.assert_allclose(gaussian.pooled_scatter(*arguments), expected.sum(0), atol=1e-5)
    np.testing.assert_allclose(
        gaussian.scatter_diagonals(*arguments), np.einsum("kjj->kj", expected), atol=1e-5
    )


@pytest.mark.parametrize("n_matrices", [1, 3])
@pytest.mark.parametrize("form", ["covariances", "precisions", "axes", "diagonal"])
def test_log_densities_match_scipy(sample, form, n_matrices):
    X, posteriors = sample
    _, means, covariances = gaussian.weighted_moments(X, posteriors)
    covariances = covariances[:n_matrices] * (np.eye(4) if form == "diagonal" else 1)
    variances = np.einsum("kjj->kj", covariances)
    whitening = {
        "covariances": Whitening.of_covariances(covariances),
        "precisions": Whitening.of_precisions(np.linalg.inv(covariances)),
        "axes": Whitening.of_variances(*np.linalg.eigh(covariances)),
        "diagonal": Whitening.of_variances(variances),
    }[form]
    expected = [
        multivariate_normal(means[k], covariances[k % n_matrices]).logpdf(X) for k in range(3)
    ]
    np.testing.assert_allclose(gaussian.log_densities(X, means, whitening), expected)
    np.testing.assert_allclose(
        whitening.covariances(), variances if form == "diagonal" else covariances
    )
    np.testing.assert_allclose(
        whitening.precision_diagonals(), np.einsum("kjj->kj", np.linalg.inv(covariances))
    )


def test_an_empty_component_and_a_singular_covariance_collapse(sample):
    X, posteriors = sample
    with pytest.raises(DegenerateFit, match="lost all"):
        gaussian.weighted_means(X, posteriors * [[1], [0], [1]])
    with pytest.raises(DegenerateFit, match="singular"):
        Whitening.of_covariances(np.ones((1, 2, 2)))
    assert gaussian.log_determinant(np.ones((2, 2))) == -np.inf


@pytest.mark.parametrize("n_features", [1, 4])
def test_moments_and_densities_are_those_of_numpy_and_scipy(rng, n_features):
    X, posteriors = 3 + rng.normal(size=(50, n_features)), rng.dirichlet(np.ones(3), 50).T
    terms = QuadraticTerms(X)
    counts, means, scatters = terms.moments(posteriors)
    covariances = scatters / counts[:, None, None]
    densities = terms.log_densities(means, Whitening.of_covariances(covariances))
    for weights, mean, covariance, density in zip(posteriors, means, covariances, densities):
        np.testing.assert_allclose(mean, np.average(X, axis=0, weights=weights))
        np.testing.assert_allclose(covariance, np.cov(X.T, aweights=weights, bias=True))
        np.testing.assert_allclose(density, multivariate_normal(mean, covariance).logpdf(X))


def test_a_table_whose_squares_would_cancel_is_declined(rng):
    X = rng.normal(size=(50, 3))
    assert QuadraticTerms.if_safe(X, 1e-3)
    assert QuadraticTerms.if_safe(1e5 * X, 1e-3) is None
    assert QuadraticTerms.if_safe(X, 1e-12) is None
