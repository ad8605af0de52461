import numpy as np
import pytest
from scipy.special import logsumexp, softmax

from sparseclust_cli.numerics.em import DegenerateFit, normalize, surviving


def test_posteriors_far_below_the_peak_are_exactly_zero():
    logs = np.array([[0, -5, -599], [-np.inf, -720, 0], [-1, -1e9, -601.0]])
    posteriors, log_likelihood = normalize(logs.copy())
    np.testing.assert_allclose(posteriors, softmax(logs, axis=0), rtol=1e-12, atol=1e-260)
    assert (posteriors == 0).sum() == 4
    assert log_likelihood == pytest.approx(logsumexp(logs, axis=0).sum())


def test_one_collapsed_start_does_not_end_the_others():
    def collapse():
        raise DegenerateFit("gone")

    assert surviving([collapse, lambda: 7]) == ([7], ["gone"])
    with pytest.raises(DegenerateFit, match="gone"):
        surviving([collapse])
