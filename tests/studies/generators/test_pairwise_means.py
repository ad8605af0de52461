import numpy as np
import pytest

from sparseclust_cli.studies.generators.pairwise_means import pairwise_means


@pytest.mark.parametrize(
    ("model", "group", "correlations", "n_uniform"),
    [(1, 10, [], 0), (2, 10, [-0.5] * 5 + [0.2] * 5, 0), (3, 25, [], 0), (4, 10, [], 110)],
)
def test_each_model_has_its_stated_moments(model, group, correlations, n_uniform, rng):
    data = pairwise_means(rng, model=model, sizes=[500, 500, 1500, 1500], variance=4)
    means = data.truth["means"]
    profiles, counts = np.unique(means.T, axis=0, return_counts=True)
    assert profiles.tolist() == [[0, 0, 0, 0], [1.5, 1.5, -1.5, -1.5], [2.5, 0, 0, -2.5]]
    assert counts.tolist() == [20 * group, group, group]
    assert not data.support[: 2 * group].all()
    errors = (data.X - means[data.labels]) / 2
    moments = errors.T @ errors / len(errors)
    np.testing.assert_allclose(moments.diagonal(), 1, atol=0.1)
    crossed = np.triu(moments, 1)
    np.testing.assert_allclose(np.sort(crossed[np.abs(crossed) > 0.1]), correlations, atol=0.06)
    uniform = np.abs(errors).max(axis=0) <= np.sqrt(3)
    assert uniform.sum() == n_uniform and not uniform[means[0] == 2.5].any()
