import numpy as np
import pytest
from scipy import stats

from sparseclust_cli.methods.component_pruning.sparse_weights import penalised_weights


def test_weights_without_a_penalty_reach_the_em_fixed_point(rng):
    densities = stats.norm.pdf(np.r_[rng.normal(0, 1, 140), rng.normal(4, 1, 60)], [[0], [4], [9]])
    expected = np.full(3, 1 / 3)
    for _ in range(500):
        expected = (expected[:, None] * densities / (expected @ densities)).mean(axis=1)
    start = np.array([0.4, 0.3, 0.3])
    np.testing.assert_allclose(penalised_weights(densities, start, 0, 500), expected, atol=1e-4)
    penalised = penalised_weights(densities, start, 0.2, 500)
    assert penalised[2] == 0
    ratios = (densities / (penalised @ densities)).mean(axis=1)
    assert ratios[1] - ratios[0] == pytest.approx(0.2 / (2 * np.sqrt(penalised[1])), abs=1e-3)
