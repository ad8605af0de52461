import numpy as np
import pytest
from scipy.integrate import quad

from sparseclust_cli.numerics.log_concave import decay_moments
from sparseclust_cli.numerics.log_linear import LogLinear, centroids, masses, split_weights

RISES = [0, 1e-12, 1e-5, 9e-4, 2e-3, 0.049, 0.051, 1, 40]


def moment(rise, power):
    return quad(lambda t: t**power * np.exp(rise * t), 0, 1, epsabs=0, epsrel=1e-13)[0]


@pytest.mark.parametrize("rate", RISES)
def test_decay_moments_match_quadrature_on_both_sides_of_the_series(rate):
    np.testing.assert_allclose(decay_moments(rate), [moment(-rate, k) for k in range(3)], 1e-10)


@pytest.mark.parametrize("rise", RISES + [-rise for rise in RISES[1:]])
def test_mass_and_centroid_match_quadrature(rise):
    values = np.array([0.0, rise])
    assert masses(np.array([3.0]), values)[0] == pytest.approx(3 * moment(rise, 0), 1e-12)
    assert centroids(values)[0] == pytest.approx(moment(rise, 1) / moment(rise, 0), 1e-11)


def test_cdf_and_mean_match_quadrature_and_quantile_inverts_cdf():
    density = LogLinear.normalized(np.array([-1, 0, 0.5, 2, 3]), np.array([-9, 1, 1, 0, -900.0]))

    def integral(function, end):
        kinks = density.knots[density.knots < end]
        return quad(lambda t: function(t) * np.exp(density.logpdf(t)), -1, end, points=kinks)[0]

    x = np.array([-0.9, -0.2, 0, 0.3, 1.1, 2, 2.002])
    np.testing.assert_allclose(density.cdf(x), [integral(np.ones_like, t) for t in x], atol=1e-7)
    assert density.location == pytest.approx(integral(lambda t: t, 2.05), abs=1e-7)
    np.testing.assert_allclose(density.quantile(density.cdf(x)), x, atol=1e-9)
    assert density.cdf(np.array([-np.inf, -1, 3, 7])).tolist() == [0, 0, 1, 1]
    np.testing.assert_allclose(density.quantile(np.array([0.0, 1.0])), [-1, 3])


def test_split_weights_shares_by_nearness():
    shares = split_weights(np.array([0, 1.25, 2]), np.array([1.0, 4, 2]), 3)
    assert shares.tolist() == [1, 3, 3]
