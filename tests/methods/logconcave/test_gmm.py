import numpy as np
import pytest
from scipy import stats

from sparseclust_cli import GMM, InputError
from sparseclust_cli.methods.logconcave.gmm import NormalsModel


@pytest.mark.parametrize(("gap", "outlier"), [(2, 0), (1e7, 0), (2, 60)])
def test_fast_gaussian_steps_match_the_plain_formulas(gap, outlier, rng):
    """The far gap would cancel in sums of powers, and the outlier's densities underflow."""
    z = np.append(rng.normal(size=50) + gap * rng.integers(2, size=50), outlier)
    parameters = [(0.3, 0.1, 1.2), (0.7, gap, 0.8)]
    log_joint = np.array([np.log(w) + stats.norm.logpdf(z, m, v**0.5) for w, m, v in parameters])
    log_density = np.logaddexp(*log_joint)
    posteriors, model = np.exp(log_joint - log_density), NormalsModel(z)
    with np.errstate(divide="ignore"):
        step = model.expect(parameters)
    np.testing.assert_allclose(step.posteriors, posteriors, atol=1e-12)
    assert step.log_likelihood == pytest.approx(log_density.sum(), 1e-12)
    plain = [
        (w.mean(), np.average(z, weights=w), np.cov(z, aweights=w, ddof=0)) for w in posteriors
    ]
    np.testing.assert_allclose(model.maximize(posteriors, None), plain, rtol=1e-9)


def test_one_gaussian_has_the_sample_moments(rng):
    X = rng.gamma(2, size=(50, 1))
    fit = GMM(1).fit(X)
    np.testing.assert_allclose([*fit.locations_, *fit.sds_], [X.mean(), X.std()])


def test_collapse_from_every_start_is_an_error_with_a_remedy():
    with pytest.raises(InputError, match=r"shrank on to one value.*repeated values"):
        GMM(random_state=0).fit(np.repeat([0.0, 1.0], 10)[:, None])


def test_a_random_start_copes_with_more_than_twenty_components(rng):
    fit = GMM(25, start="random", max_iter=1, random_state=0).fit(rng.normal(size=(500, 1)))
    assert fit.weights_.sum() == pytest.approx(1)
