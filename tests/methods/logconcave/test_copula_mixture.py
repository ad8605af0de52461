import numpy as np
import pytest
from scipy import stats
from scipy.integrate import cumulative_trapezoid

from sparseclust_cli.methods.logconcave.copula_mixture import Copula, Margin


@pytest.mark.parametrize("truth", [stats.norm(0, 3), stats.laplace(0, 2), stats.uniform(-4, 8)])
def test_a_margin_is_a_log_concave_density_near_the_truth_with_matching_scores(rng, truth):
    margin = Margin.fit(truth.rvs(3000, random_state=rng), np.ones(3000))
    x = np.linspace(-100, 100, 200_001)
    logs, scores = margin.evaluate(x)
    assert np.isfinite(logs).all()
    assert np.diff(logs, 2).max() < 1e-9
    assert np.diff(scores).min() > 0
    cdf = cumulative_trapezoid(np.exp(logs), x, initial=0)
    np.testing.assert_allclose(stats.norm.cdf(scores), cdf, atol=1e-5)
    np.testing.assert_allclose(cdf, truth.cdf(x), atol=0.02)


def test_copulas_equal_scipys_densities(rng):
    R, scores = np.array([[1, 0.6, 0], [0.6, 1, -0.3], [0, -0.3, 1]]), rng.normal(size=(3, 20))
    normal = stats.multivariate_normal(cov=R).logpdf(scores.T) - stats.norm.logpdf(scores).sum(0)
    np.testing.assert_allclose(Copula(R, np.inf).logpdf(scores), normal)
    t = stats.t(4).ppf(stats.norm.cdf(scores))
    student = stats.multivariate_t(shape=R, df=4).logpdf(t.T) - stats.t(4).logpdf(t).sum(0)
    np.testing.assert_allclose(Copula(R, 4.0).logpdf(scores), student, atol=1e-3)
