import numpy as np
import pytest

from sparseclust_cli.numerics.arrays import canonical_labels, largest, standardize


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_standardize_at_any_scale(rng, scale):
    X = np.c_[rng.normal(size=(9, 2)), np.full(9, 0.1)]
    expected = np.c_[(X - X.mean(0))[:, :2] / X[:, :2].std(0, ddof=1), np.zeros(9)]
    np.testing.assert_allclose(standardize(X * scale), expected)


def test_ties_do_not_favour_early_features(rng):
    shares = np.mean([largest(np.array([0, 0, 0, 0, 1.0]), 2, rng) for _ in range(800)], axis=0)
    np.testing.assert_allclose(shares, [0.25, 0.25, 0.25, 0.25, 1], atol=0.06)


def test_labels_are_numbered_by_first_appearance():
    assert canonical_labels(np.array([4, 4, 0, 2, 0])).tolist() == [0, 0, 1, 2, 1]
