import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import softmax, xlogy

from sparseclust_cli.methods.component_pruning.column_penalty import (
    merge_alike,
    penalised_posteriors,
)


def test_penalised_posteriors_match_a_general_optimiser(rng):
    log_joint = rng.normal(size=(3, 8))

    def loss(t):
        return np.sum(xlogy(t, t) - t * log_joint) + 3 * np.linalg.norm(t, axis=1).sum()

    best = minimize(lambda logits: loss(softmax(logits.reshape(3, 8), axis=0)), np.zeros(24))
    found = penalised_posteriors(log_joint, np.full((3, 8), 1 / 3), 3, n_steps=200)
    assert loss(found) == pytest.approx(best.fun, abs=1e-6)
    assert loss(found) < loss(softmax(log_joint, axis=0)) - 0.01


def test_proportional_copies_are_merged():
    posteriors = np.array([[0.3, 0.3, 0], [0, 0, 1], [0.7, 0.7, 0]])
    assert merge_alike(posteriors, 0.9).tolist() == [[0, 0, 1], [1, 1, 0]]
