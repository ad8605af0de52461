import pytest

from sparseclust_cli.studies.generators.sparse_means import sparse_gaussian


@pytest.fixture
def data(rng):
    return sparse_gaussian(rng, n_features=100, n_informative=20, separation=2)
