import json

import numpy as np
import pytest
from scipy.optimize import minimize

from sparseclust_cli.numerics.em import DegenerateFit
from sparseclust_cli.numerics.log_concave import carrying_weight, log_concave_mle
from tests.support import FIXTURES

FILES = {False: "weighted_log_concave", True: "weighted_monotone_log_concave"}
R_CASES = [
    pytest.param(case, monotone, id=f"{name}-{case['name']}")
    for monotone, name in FILES.items()
    for case in json.loads((FIXTURES / "logconcave" / f"{name}.json").read_text())["cases"]
]
either_kind = pytest.mark.parametrize("monotone", [False, True])


def awkward_sample(seed, monotone):
    """Rising values with heavy tails, ties or near ties, and weights over many magnitudes."""
    rng = np.random.default_rng(seed)
    draw = [rng.normal, rng.standard_cauchy, rng.random, rng.exponential][seed % 4]
    x = np.append(draw(size=rng.choice([2, 5, 20, 200])), [0, 1])
    x = x.round(1) if seed % 3 == 0 else np.append(x, x[:2] + 1e-9)
    weights = np.exp(-rng.choice([0, 3, 20]) * rng.random(len(x)))
    return np.sort(np.abs(x) if monotone else x), weights


def mean_log_likelihood(density, x, weights):
    x, weights = carrying_weight(x, weights)
    return np.average(density.logpdf(x), weights=weights)


def mean_excess(density, t):
    """The mean of max(x - t, 0), by Gauss-Legendre rules on cells that shrink toward each knot."""
    near = 0.5 ** np.arange(45)
    shares = np.concatenate([near, 1 - near])[:, None]
    edges = np.unique(np.maximum(density.knots[:-1] + shares * np.diff(density.knots), t))
    nodes, node_weights = np.polynomial.legendre.leggauss(12)
    halves = np.diff(edges)[:, None] / 2
    s = edges[:-1, None] + halves * (1 + nodes)
    return np.sum(halves * node_weights * (s - t) * np.exp(density.logpdf(s)))


@pytest.mark.parametrize(("case", "monotone"), R_CASES)
def test_matches_r_logcondens(case, monotone):
    x, weights = np.array(case["x"], float), np.array(case["w"], float)
    log_density = log_concave_mle(np.sort(x), weights[x.argsort()], monotone).logpdf(x)
    mean = np.average(log_density, weights=weights)
    assert mean == pytest.approx(case["mean_log_likelihood"], abs=1e-6)
    if case["name"] != "tiny_weights":
        np.testing.assert_allclose(log_density, case["log_density_at_x"], atol=5e-3)


@either_kind
def test_meets_the_optimality_conditions_of_theorem_6(monotone):
    """No bend raises the likelihood, and straightening one that is there does not either."""
    for seed in range(36):
        x, weights = carrying_weight(*awkward_sample(seed, monotone))
        fit = log_concave_mle(x, weights, monotone)
        slopes = np.append([0] * monotone, fit.slopes)
        assert (np.diff(slopes) <= 1e-6 * np.abs(slopes).max()).all()
        assert fit.support == (0 if monotone else x[0], x[-1])
        bends = fit.knots[monotone:]
        places = np.append(bends, x[:: len(x) // 12 + 1])
        rates = [
            mean_excess(fit, t) - np.average(np.maximum(x - t, 0), weights=weights) for t in places
        ]
        assert max(rates) < 1e-7 * np.ptp(x)
        assert min(rates[: len(bends)]) > -1e-7 * np.ptp(x)


@either_kind
def test_matches_a_general_constrained_optimiser(monotone, rng):
    x = np.append(0, np.sort(rng.gamma(1.5, size=11)))
    weights, lengths = rng.dirichlet(np.ones(12)), np.diff(x)
    fine = np.linspace(0, x[-1], 4001)

    def loss(values):
        return np.trapezoid(np.exp(np.interp(fine, x, values)), fine) - weights @ values

    def bends(values):
        return -np.diff(np.append([0] * monotone, np.diff(values) / lengths))

    constraints = {"type": "ineq", "fun": bends}
    plain = minimize(loss, np.zeros(12), method="SLSQP", constraints=constraints, tol=1e-12)
    fit = log_concave_mle(x, weights, monotone)
    assert len(fit.knots) > 2
    np.testing.assert_allclose(fit.logpdf(x), plain.x, atol=2e-3)


@either_kind
def test_a_warm_start_from_any_fit_changes_nothing(monotone):
    for seed in range(150):
        x, weights = awkward_sample(seed, monotone)
        cold = mean_log_likelihood(log_concave_mle(x, weights, monotone), x, weights)
        for other in (1.02 * x, weights**0.9), awkward_sample(seed + 1, monotone):
            warm = log_concave_mle(x, weights, monotone, log_concave_mle(*other, monotone))
            assert mean_log_likelihood(warm, x, weights) == pytest.approx(cold, abs=1e-7)


@pytest.mark.parametrize(("shift", "scale"), [(0, 1e-200), (0, 1e200), (1e6, 1)])
def test_follows_a_change_of_units(shift, scale, rng):
    x, weights = np.sort(rng.normal(size=80)), rng.random(80)
    moved = shift + scale * x
    actual = log_concave_mle(moved, weights).logpdf(moved) + np.log(scale)
    np.testing.assert_allclose(actual, log_concave_mle(x, weights).logpdf(x), atol=1e-6)


def test_one_value_has_a_monotone_fit_and_no_free_one():
    x, weights = np.array([2.0, 2.0, 9.0]), np.array([1, 1, 1e-12])
    fit = log_concave_mle(x, weights, monotone=True)
    np.testing.assert_allclose(np.exp(fit.logpdf(np.array([0, 2, 2.1]))), [0.5, 0.5, 0])
    with pytest.raises(DegenerateFit, match="one value"):
        log_concave_mle(x, weights)
