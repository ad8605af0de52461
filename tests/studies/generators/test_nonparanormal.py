import numpy as np
import pytest
from scipy.linalg import block_diag, toeplitz
from scipy.stats import t

from sparseclust_cli.numerics.arrays import cluster_means
from sparseclust_cli.studies.generators.nonparanormal import noisy_iris, nonparanormal

SDS = np.sqrt([0.64, 0.64, 1, 1, 0.81, 0.81, 2.25, 2.25, 0.49, 0.49, 1, 1, 1, 1, 1])


@pytest.mark.parametrize(
    ("covariance", "blocks"),
    [("independence", [1] * 15), ("ar1", [15]), ("block_ar1", [3, 3, 4, 5])],
)
@pytest.mark.parametrize("transform", ["polynomial", "log_normal"])
def test_undoing_the_transform_gives_the_stated_gaussians(transform, covariance, blocks, rng):
    sizes = [2000, 3000, 3000, 4000]
    data = nonparanormal(
        rng, transform=transform, covariance=covariance, n_features=15, sizes=sizes
    )
    means = np.zeros((4, 15))
    if transform == "polynomial":
        Y, sds = np.sign(data.X) * np.abs(10 * data.X) ** 0.4, SDS
        means[:, data.support] = [[4, 4], [-4, -4], [4, -4], [0, 0]]
    else:
        Y, sds = np.log(data.X), 0.4
        means[:, data.support] = np.log([[4, 1], [1, 4], [4, 4], [1, 1]])
    assert np.bincount(data.labels).tolist() == sizes
    errors = (Y - means[data.labels]) / sds
    np.testing.assert_allclose(cluster_means(errors, data.labels, 4), 0, atol=0.1)
    expected = block_diag(*(toeplitz(0.5 ** np.arange(size)) for size in blocks))
    np.testing.assert_allclose(np.cov(errors.T), expected, atol=0.06)


def test_inverse_cdf_is_a_t_quantile_of_the_same_gaussians():
    X, Z = (
        nonparanormal(np.random.default_rng(1), transform=name).X
        for name in ("polynomial", "inverse_cdf")
    )
    Y = np.sign(X) * np.abs(10 * X) ** 0.4
    np.testing.assert_allclose((2 * t(3).cdf(Z) - 1) * (np.abs(Y).max(axis=0) + 0.1), Y, atol=1e-7)


def test_noise_reaches_only_the_stated_number_of_irises(rng):
    X = noisy_iris(rng, degrees_of_freedom=50, n_noisy=20).X
    assert np.bincount((X > 10).sum(axis=1)).tolist() == [130, 0, 0, 0, 20]
