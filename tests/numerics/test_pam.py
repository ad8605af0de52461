import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from sparseclust_cli.numerics.pam import nearest_medoid, pam


@given(st.integers(0, 1000), st.integers(1, 4))
def test_no_swap_improves_pam(seed, n_clusters):
    tables = np.random.default_rng(seed).integers(3, size=(3, 12, 5))
    stack = np.array([cdist(X, X, "hamming") for X in tables])
    medoids = pam(stack, n_clusters)
    for matrix, own, labels in zip(stack, medoids, nearest_medoid(stack, medoids)):
        cost = matrix[own[labels], np.arange(12)].sum()
        swaps = ([*np.delete(own, k), c] for k in range(n_clusters) for c in range(12))
        assert cost == pytest.approx(min(matrix[swap].min(axis=0).sum() for swap in swaps))
