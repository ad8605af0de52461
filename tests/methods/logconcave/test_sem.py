import json

import numpy as np
import pytest

from sparseclust_cli import GMM, LCM, SEM, SLC
from sparseclust_cli.methods.logconcave.base import Symmetric
from sparseclust_cli.methods.logconcave.sem import best_location
from sparseclust_cli.numerics.log_concave import log_concave_mle
from sparseclust_cli.numerics.log_linear import LogLinear
from sparseclust_cli.studies.generators.location_mixtures import univariate_mixture
from tests.support import FIXTURES

TRACE = json.loads((FIXTURES / "logconcave" / "mixture_em_trace.json").read_text())
TRACE_X = np.array(TRACE["x"])[:, None]


def test_sem_follows_the_trace_built_on_r_solvers():
    fit = SEM(tol=0, max_iter=10, random_state=0).fit(TRACE_X)
    expected = [TRACE["start"]["log_likelihood"], *TRACE["sem"]["log_likelihood"]]
    np.testing.assert_allclose(fit.log_likelihoods_, expected, atol=0.02)
    np.testing.assert_allclose(fit.weights_, TRACE["sem"]["pi"], atol=1e-3)
    np.testing.assert_allclose(fit.locations_, TRACE["sem"]["mu"], atol=1e-3)
    assert (fit.n_iter_, fit.converged_) == (10, False)


def test_lcm_follows_the_trace_built_on_r_solvers():
    fit = LCM(tol=0, max_iter=5, random_state=0).fit(TRACE_X)
    np.testing.assert_allclose(fit.log_likelihoods_[1:], TRACE["lcm"]["log_likelihood"], atol=0.02)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("kind", "n_seeds"), [(SEM, 90), (LCM, 24), (SLC, 12)])
def test_the_likelihood_never_falls(kind, n_seeds):
    """Rounding makes ties, and the wider gaps make posteriors that all but vanish."""
    for seed in range(n_seeds):
        n_clusters = 2 if kind is SLC else 2 + seed % 2
        X = univariate_mixture(
            np.random.default_rng(seed),
            n_samples=150,
            weights=[1] * n_clusters,
            locations=[1.5, 4, 9][seed % 3] * np.arange(n_clusters),
            families="laplace" if seed % 5 < 2 else "normal",
        ).X.round(1 if seed % 4 < 2 else 12)
        seeded = {} if kind is SLC else {"start": "quantile", "random_state": seed}
        values = kind(n_clusters, tol=0, max_iter=10, **seeded).fit(X).log_likelihoods_
        assert np.diff(values).min() > -1e-6
        assert values[-1] > values[0]


@pytest.mark.parametrize("kind", [SEM, LCM])
def test_the_same_seed_starts_from_the_same_gaussian_fit(kind):
    X = np.random.default_rng(0).laplace(size=(100, 1))
    starts = [GMM(3, start="random", random_state=s).fit(X).log_likelihood_ for s in range(4)]
    refined = [kind(3, start="random", max_iter=1, random_state=s).fit(X) for s in range(4)]
    assert np.ptp(starts) > 0.1
    np.testing.assert_allclose([fit.log_likelihoods_[0] for fit in refined], starts)


def test_best_location_beats_every_kink_that_keeps_all_points_in_the_support(rng):
    moved = 0
    for _ in range(60):
        x, weights, location = np.sort(rng.laplace(size=25)), rng.random(25), rng.normal(0, 0.5)
        half = log_concave_mle(np.sort(np.abs(x - location)), rng.random(25), monotone=True)
        best = best_location(x, weights, Symmetric(location, half))
        kinks = (x[:, None] + np.append(half.knots, -half.knots)).ravel()
        distances = np.abs(x - np.append(kinks, best)[:, None]) * (1 - 1e-12)
        values = half.logpdf(distances) @ weights
        assert values[-1] >= values.max() - 1e-7
        moved += abs(best - location) > 1e-3
    assert moved > 10


def test_a_flat_component_moves_to_the_middle_of_its_points():
    flat = Symmetric(1.0, LogLinear.normalized(np.array([0.0, 4.0]), np.zeros(2)))
    assert best_location(np.array([-3.0, 0, 2]), np.ones(3), flat) == pytest.approx(-0.5)
