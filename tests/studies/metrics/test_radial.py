from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from sparseclust_cli import Dataset
from sparseclust_cli.studies.generators.radial import (
    radial_magnitudes,
    radial_mixture,
    rival_magnitudes,
)
from sparseclust_cli.studies.metrics import radial


def test_sample_distances_match_scipy(rng):
    data = radial_magnitudes(rng, n_samples=400, n_features=11, exponent=1)
    u = data.X[:, 0]
    to_limit = stats.kstest(10 * (1 - u), stats.gamma(2).cdf).statistic
    to_law = stats.kstest(u, stats.beta(11, 2).cdf).statistic
    assert radial.sample_limit_distance(data, None) == pytest.approx(to_limit)
    assert radial.sampling_distance(data, None) == pytest.approx(20 * to_law)
    assert radial.relative_deviation(data, None) == pytest.approx(2 / 13, abs=0.02)


def test_one_sample_tells_shapes_apart_as_their_total_variation_says(rng):
    """In the plane the ball's length has density 2u, and the cone's 6u(1 - u): they differ by 8/27."""
    data = rival_magnitudes(
        rng, cluster_size=20_000, n_features=2, rival="compact", rival_exponent=1
    )
    accuracy = radial.shape_test_accuracy(data, None, sample_size=1)
    assert accuracy == pytest.approx((1 + 8 / 27) / 2, abs=0.01)
    affinity = np.sqrt(12) * 4 / 15
    assert radial.shape_test_size(data, None) == np.ceil(np.log(0.1) / np.log(affinity))


def test_the_promised_sample_size_suffices_and_a_tenth_does_not(rng):
    data = rival_magnitudes(
        rng, cluster_size=100_000, n_features=5, shape="exponential", rival="square_log"
    )
    size = int(radial.shape_test_size(data, None))
    assert radial.shape_test_accuracy(data, None, size) >= 0.95
    assert radial.shape_test_accuracy(data, None, size // 10) < 0.9


def test_true_centres_err_at_the_normal_rate(rng):
    data = radial_mixture(rng, cluster_size=10_000, shape="exponential", separation=2)
    least = radial.nearest_centre_error(data, None)
    assert least == pytest.approx(stats.norm.cdf(-1), abs=0.01)
    assert radial.excess_error(data, SimpleNamespace(labels_=1 - data.labels)) == -least


@pytest.mark.parametrize("name", radial.__all__)
def test_does_not_apply_to_other_data(name):
    assert getattr(radial, name)(Dataset(np.ones((3, 1))), None) is None
