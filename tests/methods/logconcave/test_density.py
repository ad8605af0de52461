import numpy as np
import pytest
from scipy import stats
from sklearn.exceptions import NotFittedError

from sparseclust_cli import InputError, LogConcaveDensity


def test_recovers_a_normal_and_keeps_the_sample_mean(rng):
    x = rng.normal(3, 2, 20_000)
    fit, grid = LogConcaveDensity().fit(x[:, None]), np.linspace(-8, 14, 20_001)
    np.testing.assert_allclose(fit.pdf(grid), stats.norm(3, 2).pdf(grid), atol=0.01)
    np.testing.assert_allclose(fit.cdf(grid), stats.norm(3, 2).cdf(grid), atol=0.01)
    assert np.trapezoid(grid * fit.pdf(grid), grid) == pytest.approx(x.mean(), abs=1e-5)
    assert fit.score(x) > stats.norm(x.mean(), x.std()).logpdf(x).sum()


@pytest.mark.parametrize("monotone", [False, True])
def test_samples_follow_the_fit(monotone, rng):
    fit = LogConcaveDensity(monotone=monotone).fit(rng.gamma(2, size=40))
    draws = fit.sample(20_000, random_state=0)
    assert draws.shape == (20_000, 1)
    assert stats.kstest(draws[:, 0], fit.cdf, method="asymp").pvalue > 1e-3
    assert fit.cdf(fit.quantile(0.3)) == pytest.approx(0.3)


def test_whole_weights_act_as_repeats(rng):
    x, counts = rng.normal(size=30), rng.integers(4, size=30)
    weighted = LogConcaveDensity().fit(x, sample_weight=counts)
    np.testing.assert_allclose(weighted.pdf(x), LogConcaveDensity().fit(x.repeat(counts)).pdf(x))


def test_a_warm_refit_equals_a_cold_fit_even_after_a_change_of_kind(rng):
    model = LogConcaveDensity(warm_start=True)
    for monotone in (False, False, True, True):
        x = rng.gamma(3, size=100)
        cold = LogConcaveDensity(monotone=monotone).fit(x)
        assert model.set_params(monotone=monotone).fit(x).score(x) == pytest.approx(cold.score(x))


@pytest.mark.parametrize(
    ("x", "weights", "message"),
    [
        ([[1, 2], [3, 4]], None, "one column"),
        ([], None, "one column"),
        ([1, np.nan], None, "finite"),
        ([1, 2], [1], "2 weights"),
        ([1, 2], [1, -1], "not negative"),
        ([1, 2], [0, 0], "one must be positive"),
        ([0, 0], None, "one value"),
        ([-1, 2], None, "go down to -1"),
    ],
)
def test_bad_input_is_refused(x, weights, message):
    with pytest.raises(InputError, match=message):
        LogConcaveDensity(monotone=True).fit(x, sample_weight=weights)


def test_use_before_fitting_and_impossible_levels_are_refused():
    with pytest.raises(NotFittedError):
        LogConcaveDensity().pdf(0)
    with pytest.raises(InputError, match="between 0 and 1"):
        LogConcaveDensity().fit([1, 2]).quantile(1.5)
