import numpy as np
import pytest
from scipy.stats import kendalltau

from sparseclust_cli.methods.mixtures.nonparanormal import kendall_correlations, thresholded


def test_kendalls_correlations_equal_scipys_and_ignore_the_clusters_means(rng):
    X = np.round(rng.normal(size=(40, 3)) @ rng.normal(size=(3, 3)), 1)
    taus = np.array([[kendalltau(a, b).statistic for a in X.T] for b in X.T])
    found = kendall_correlations(np.vstack([X, X + 50]), np.repeat([0, 1], 40))
    np.testing.assert_allclose(found, np.sin(np.pi / 2 * taus))


def test_thresholding_leaves_no_direction_without_variance():
    chain = 4 * 0.6 ** np.abs(np.subtract.outer(range(30), range(30)))
    found = thresholded(chain, 0.4)
    np.testing.assert_allclose(found.diagonal(1), 4 * 0.6)
    assert not np.triu(found, 2).any()
    assert np.linalg.eigvalsh(found)[0] == pytest.approx(4 * 0.4)
