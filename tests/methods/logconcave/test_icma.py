import numpy as np
import pytest

from sparseclust_cli.methods.logconcave.icma import approximate_mle
from sparseclust_cli.numerics.log_concave import log_concave_mle
from sparseclust_cli.numerics.log_linear import masses


def test_the_approximate_log_concave_fit_nears_the_exact_one_from_below(rng):
    x, weights = np.sort(rng.gamma(2, size=400)), rng.random(400)
    weights /= weights.sum()
    fit = approximate_mle(x, weights)
    mass = masses(np.diff(fit.knots), fit.values).sum()
    assert mass == pytest.approx(1, abs=0.05)
    assert np.diff(fit.slopes).max() < 1e-6
    score = weights @ fit.logpdf(x) - np.log(mass)
    normal = -np.log(2 * np.pi * np.e * np.cov(x, aweights=weights, ddof=0)) / 2
    best = weights @ log_concave_mle(x, weights).logpdf(x)
    assert (normal + best) / 2 < score < best
