import numpy as np
import pytest

from sparseclust_cli import COSA
from sparseclust_cli.studies.generators.sparse_means import sparse_gaussian


@pytest.fixture
def data(rng):
    return sparse_gaussian(rng, n_features=100, n_informative=20, separation=2)


def explained(X, labels):
    within = sum(X[labels == k].var(axis=0) * (labels == k).sum() for k in np.unique(labels))
    return 1 - within / (len(X) * X.var(axis=0))


def test_cosa_weights_are_the_closed_form(data):
    model = COSA(3, penalty=0.3, random_state=0).fit(data.X)
    weights = np.exp(-(1 - explained(data.X, model.labels_)) / 0.3)
    np.testing.assert_allclose(model.weights_, weights / weights.sum(), rtol=1e-4)
