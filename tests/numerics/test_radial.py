from functools import partial

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from sparseclust_cli.numerics.radial import Compact, ExponentialPower, Ramp, SquareLog

#: Each law with its shape function, and its Kolmogorov distance to the limit at d = 10, 100 and
#: 1000, from an independent calculation.
LAWS = {
    "ball": (Compact, lambda u: 1, [0.0564, 0.0059, 0.0006]),
    "cone": (partial(Compact, b=1), lambda u: 1 - u, [0.1322, 0.0140, 0.0014]),
    "square": (partial(Compact, b=2), lambda u: (1 - u) ** 2, [0.2209, 0.0241, 0.0024]),
    "ramp": (Ramp, lambda u: 2 - u, [0.0354, 0.0028, 0.0003]),
    "laplace": (partial(ExponentialPower, beta=1), lambda u: np.exp(-u), [0.0841, 0.0266, 0.0084]),
    "normal": (ExponentialPower, lambda u: np.exp(-u * u / 2), [0.0318, 0.0095, 0.0030]),
    "quartic": (
        partial(ExponentialPower, beta=4),
        lambda u: np.exp(-(u**4) / 4),
        [0.0202, 0.0066, 0.0021],
    ),
    "square_log": (SquareLog, lambda u: (u + 2) ** (-u * u), [0.0196, 0.0059, 0.0020]),
}
every_law = pytest.mark.parametrize(("make", "shape", "distances"), LAWS.values(), ids=LAWS)


@every_law
def test_distance_to_the_limit(make, shape, distances):
    actual = [make(d).distance_to_limit() for d in (10, 100, 1000)]
    np.testing.assert_allclose(actual, distances, atol=1e-4)


@every_law
@pytest.mark.parametrize("d", [0, 4])
def test_law_matches_quadrature_of_its_shape(make, shape, distances, d):
    law = make(d)
    end, u = 1 if isinstance(law, Compact) else 60, np.array([0.3, 0.6, 0.95])

    def integral(power, upper):
        return quad(lambda t: t**power * shape(t), 0, upper)[0]

    total = integral(d, end)
    np.testing.assert_allclose(law.cdf(u), [integral(d, t) / total for t in u], atol=1e-6)
    np.testing.assert_allclose(np.exp(law.logpdf(u)), u**d * shape(u) / total, rtol=1e-7)
    assert law.coordinate_sd**2 == pytest.approx(integral(d + 2, end) / total / (d + 1))


@every_law
@pytest.mark.parametrize("d", [0, 3, 100_000])
def test_samples_follow_the_law(make, shape, distances, d, rng):
    law = make(d)
    assert stats.kstest(law.sample(20_000, rng), law.cdf, method="asymp").pvalue > 1e-3


def test_the_normal_magnitude_is_chi_with_d_plus_one_degrees_of_freedom():
    u = np.linspace(0.5, 6, 9)
    np.testing.assert_allclose(ExponentialPower(7).cdf(u), stats.chi(8).cdf(u))


@pytest.mark.parametrize("d", [10, 100, 1000])
def test_proposition_3_errs_by_the_first_term_of_stirlings_series(d):
    assert ExponentialPower(d, 1).laplace_ratio() - 1 == pytest.approx(1 / (12 * d), 0.01)
    assert ExponentialPower(d, 2).laplace_ratio() - 1 == pytest.approx(-1 / (12 * d), 0.01)


def test_example_1_is_centred_at_the_mode_and_scaled_by_its_curvature():
    law = SquareLog(100)
    below, at, above = law.logpdf(law.centre * np.array([1 - 1e-4, 1, 1 + 1e-4]))
    assert law.centre == pytest.approx(4.7094, abs=1e-4)
    assert abs(above - below) < 1e-9
    assert (2 * at - below - above) / 1e-8 == pytest.approx(law.nu, 1e-5)
