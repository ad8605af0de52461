import numpy as np
import pytest

from sparseclust_cli.inference.classifier import Classifier


def test_the_stated_accuracy_is_that_of_samples_that_it_has_not_seen(rng):
    """Labels that owe nothing to the values can be guessed only half of the time."""
    X = rng.normal(size=(200, 5))
    labels = np.arange(200) % 2
    classifier = Classifier.fit(X, labels).calibrated(X, rng)
    np.testing.assert_array_equal(classifier.place(X).labels, labels)
    assert classifier.accuracy == pytest.approx(0.5, abs=0.12)
