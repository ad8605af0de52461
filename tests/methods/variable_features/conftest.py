import numpy as np
import pytest


@pytest.fixture
def groups(rng):
    labels = rng.permutation(np.arange(60) % 3)
    X = rng.normal(size=(60, 300))
    X[:, :30] += 4 * (labels[:, None] == np.arange(30) % 3)
    return X, labels
