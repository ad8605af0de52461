import numpy as np

from sparseclust_cli import COSA
from tests.methods.helpers import explained


def test_cosa_weights_are_the_closed_form(data):
    model = COSA(3, penalty=0.3, random_state=0).fit(data.X)
    weights = np.exp(-(1 - explained(data.X, model.labels_)) / 0.3)
    np.testing.assert_allclose(model.weights_, weights / weights.sum(), rtol=1e-4)
