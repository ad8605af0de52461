"""Estimators that release 0.3 pickled load, and give the answers that they gave then."""

import lzma
import pickle
import warnings

import numpy as np
import pytest

from tests.support import FIXTURES

#: Never regenerate it: it stands for what users have stored.
STORED = pickle.loads(
    lzma.decompress((FIXTURES / "estimators_0_3/estimators.pickle.xz").read_bytes())
)


@pytest.mark.parametrize("name", STORED)
def test_a_pickled_estimator_answers_as_before(name):
    stored = STORED[name]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Trying to unpickle")  # from another scikit-learn
        estimator = pickle.loads(stored["pickle"])
    assert repr(estimator)
    X = np.array(stored["X"])[:8]
    for method, before in stored["answers"].items():
        arguments = () if method == "get_support" else (X,)
        now = getattr(estimator, method)(*arguments)
        np.testing.assert_allclose(now, before, rtol=1e-6, atol=1e-9)
