import numpy as np
import pytest
from scipy.stats import multivariate_normal

from sparseclust_cli.numerics.gaussian import QuadraticTerms, Whitening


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
