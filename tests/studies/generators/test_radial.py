import numpy as np
import pytest
from scipy import stats

from sparseclust_cli import InputError
from sparseclust_cli.studies.generators.radial import radial_magnitudes, radial_mixture


@pytest.mark.parametrize("shape", ["compact", "ramp", "exponential", "square_log"])
@pytest.mark.parametrize("n_features", [1, 4])
def test_clusters_have_unit_covariance_and_the_stated_separation(shape, n_features, rng):
    data = radial_mixture(rng, n_clusters=3, cluster_size=8000, n_features=n_features, shape=shape)
    centres = data.truth["centres"]
    noise = data.X - centres[data.labels]
    np.testing.assert_allclose(noise.T @ noise / len(noise), np.eye(n_features), atol=0.04)
    np.testing.assert_allclose(np.linalg.norm(np.diff(centres, axis=0), axis=1), 3)
    assert len(set(data.labels[:50])) == 3


def test_the_default_exponential_shape_is_the_standard_normal(rng):
    X = radial_mixture(rng, n_clusters=1, cluster_size=3000, shape="exponential").X
    assert stats.kstest(X.ravel(), "norm", method="asymp").pvalue > 1e-3


def test_an_exponent_that_makes_no_sense_is_refused(rng):
    with pytest.raises(InputError, match="takes no exponent"):
        radial_magnitudes(rng, shape="ramp", exponent=1)
    with pytest.raises(InputError, match="or more, not 0"):
        radial_magnitudes(rng, shape="exponential", exponent=0)
