import numpy as np

from sparseclust_cli.methods.mixed_type_baselines.gower_medoids import gower_distances


def test_gowers_distance_by_hand():
    X = np.array([[0, 0], [10, 2], [4, 0]], dtype=float)
    expected = [[0, 2, 0.4], [2, 0, 1.6], [0.4, 1.6, 0]]
    np.testing.assert_allclose(gower_distances(X, np.array([False, True])), expected)
