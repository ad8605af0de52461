import numpy as np
import pytest
from scipy import stats

from sparseclust_cli import GMM, SP, SPEM, InputError
from sparseclust_cli.methods.logconcave.gmm import GaussianModel
from sparseclust_cli.methods.logconcave.sp import Asymmetry
from sparseclust_cli.methods.logconcave.sp_em import folded_kernel_estimate
from sparseclust_cli.studies.datasets.catalogue import load_named
from sparseclust_cli.studies.generators.location_mixtures import univariate_mixture


@pytest.mark.parametrize(("gap", "outlier"), [(2, 0), (1e7, 0), (2, 60)])
def test_fast_gaussian_steps_match_the_plain_formulas(gap, outlier, rng):
    """The far gap would cancel in sums of powers, and the outlier's densities underflow."""
    z = np.append(rng.normal(size=50) + gap * rng.integers(2, size=50), outlier)
    parameters = [(0.3, 0.1, 1.2), (0.7, gap, 0.8)]
    log_joint = np.array([np.log(w) + stats.norm.logpdf(z, m, v**0.5) for w, m, v in parameters])
    log_density = np.logaddexp(*log_joint)
    posteriors, model = np.exp(log_joint - log_density), GaussianModel(z)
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


def plain_asymmetry(z, locations, weight):
    """E|Y + Y'| - E|Y - Y'| for Y = X - Z, over all pairs."""
    y = (z - np.array(locations)[:, None]).ravel()
    chances = np.repeat([weight, 1 - weight], len(z)) / len(z)
    return chances @ (np.abs(y + y[:, None]) - np.abs(y - y[:, None])) @ chances


def test_asymmetry_matches_the_sum_over_all_pairs_at_the_best_weight(rng):
    z = np.sort(rng.beta(1, 3, 30).round(2))
    asymmetry = Asymmetry(z)
    for pair in rng.uniform(-0.2, 1.2, (20, 2)):
        value, weight = asymmetry.at(*pair)
        assert value == pytest.approx(plain_asymmetry(z, pair, weight), abs=1e-12)
        assert value <= min(plain_asymmetry(z, pair, p) for p in np.linspace(0, 1, 21)) + 1e-12
    rows, columns = np.triu_indices(7, 1)
    one_by_one = [asymmetry.at(i / 6, j / 6)[0] for i, j in zip(rows, columns)]
    np.testing.assert_allclose(asymmetry.on_grid(7)[rows, columns], one_by_one, atol=1e-12)


def test_sp_is_exact_on_shifted_copies_of_a_symmetric_sample(rng):
    half = rng.laplace(size=40)
    shape = np.append(half, -half)
    fit = SP().fit(np.concatenate([shape, shape + 2, shape + 2, shape + 2])[:, None])
    np.testing.assert_allclose([fit.weights_[0], *fit.locations_], [0.25, 0, 2], atol=1e-3)


def test_sp_fits_only_two_components(rng):
    with pytest.raises(InputError, match="n_clusters should be 2, not 3"):
        SP(3).fit(univariate_mixture(rng).X)


def test_binned_kernel_estimate_matches_the_plain_sum(rng):
    distances, weights, x = rng.exponential(size=60), rng.dirichlet(np.ones(60)), np.linspace(0, 7)
    kernels = stats.norm.pdf(x[:, None], distances, 0.3) + stats.norm.pdf(
        -x[:, None], distances, 0.3
    )
    binned = np.exp(folded_kernel_estimate(distances, weights, 0.3).logpdf(x))
    np.testing.assert_allclose(binned, kernels @ weights, atol=1e-4)


def test_sp_em_matches_mixtools_on_old_faithful():
    # mixtools 2.0.0: spEMsymloc(faithful$waiting, mu0 = c(55, 80), bw = 2)
    fit = SPEM(bandwidth=2, random_state=0).fit(load_named("faithful").X)
    np.testing.assert_allclose(
        [fit.weights_[0], *fit.locations_], [0.36014, 54.61131, 80.06335], atol=1e-3
    )
    assert fit.converged_
