import numpy as np
import pytest
from scipy import stats

from sparseclust_cli import InputError
from sparseclust_cli.studies.generators.location_mixtures import univariate_mixture


def test_samples_and_posteriors_match_scipys_laws(rng):
    data = univariate_mixture(
        rng,
        n_samples=10_000,
        weights=[1, 3],
        locations=[0, 2],
        scales=[2, 0.5],
        families=["normal", "laplace"],
    )
    x, laws = data.X[:, 0], [stats.norm(0, 2), stats.laplace(2, 0.5)]
    for label, law in enumerate(laws):
        assert stats.kstest(x[data.labels == label], law.cdf, method="asymp").pvalue > 1e-3
    assert data.labels[:5000].mean() == pytest.approx(0.75, abs=0.02)
    joint = np.array([0.25 * laws[0].pdf(x), 0.75 * laws[1].pdf(x)])
    np.testing.assert_allclose(np.exp(data.truth["log_joint"](x)), joint)
    np.testing.assert_allclose(data.truth["posteriors"].T, joint / joint.sum(axis=0))


def test_lists_of_unequal_length_are_refused(rng):
    with pytest.raises(InputError, match="3 weights but 2 locations"):
        univariate_mixture(rng, weights=[1, 1, 1])
