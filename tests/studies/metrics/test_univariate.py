from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from sparseclust_cli import SEM, Dataset
from sparseclust_cli.studies.generators.location_mixtures import univariate_mixture
from sparseclust_cli.studies.metrics import univariate


@pytest.mark.parametrize("name", ["pi_1", "mu_1", "mu_2", "log_likelihood"])
def test_a_trace_ends_at_its_estimate(name, rng):
    data = univariate_mixture(rng, n_samples=100)
    fit = SEM(start="random", max_iter=4, random_state=1).fit(data.X)
    trace = getattr(univariate, f"{name}_trace")(data, fit)
    assert trace.x[-1] == fit.n_iter_
    assert trace.y[-1] == pytest.approx(getattr(univariate, name)(data, fit))


def test_gains_are_read_from_the_trace():
    fit = SimpleNamespace(log_likelihoods_=np.array([-10, -4, -4.5, -2]))
    assert univariate.least_gain(None, fit) == -0.5
    assert univariate.early_gain(None, fit, iterations=1) == 0.75
    assert univariate.early_gain(None, fit, iterations=8) == 1


def test_density_error_is_the_total_variation_between_shifted_normals(rng):
    data = univariate_mixture(rng, weights=[1], locations=[0])
    fit = SimpleNamespace(component_densities=lambda x: stats.norm.pdf(x[None], 1))
    expected = 2 * stats.norm.cdf(0.5) - 1
    assert univariate.density_error(data, fit) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("name", sorted({*univariate.__all__} - {"sample_values"}))
def test_does_not_apply_to_other_methods(name):
    assert getattr(univariate, name)(Dataset(np.ones((3, 1))), object()) is None
