import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparseclust_cli.numerics import sdp
from sparseclust_cli.studies.generators.sparse_means import sparse_spike


def spiked(rng, n_features, size, norm):
    X = sparse_spike(
        rng, n_samples=n_features, n_features=n_features, n_informative=size, norm=norm
    ).X
    return np.cov(X.T, bias=True)


def assembled(solution):
    return (solution.vectors * solution.weights) @ solution.vectors.T


@pytest.mark.parametrize(("n_features", "size", "norm"), [(40, 5, 4), (40, 3, 1), (260, 20, 4)])
def test_sdp_meets_its_dual_bound(rng, n_features, size, norm):
    C = spiked(rng, n_features, size, norm)
    solution = sdp.sparse_pca_sdp(C, size, 2.0, 1e-5, 3000)
    T, M = assembled(solution), solution.multiplier
    assert solution.converged
    assert (solution.weights > 0).all()
    assert np.trace(T) == pytest.approx(1)
    assert np.abs(T).sum() <= size * 1.001
    upper = np.linalg.eigvalsh(C - M)[-1] + size * np.abs(M).max()
    assert np.sum(C * T) == pytest.approx(upper, rel=2e-4)
    assert upper < np.linalg.eigvalsh(C)[-1] - 0.05  # The L1 bound binds, so the test is not idle.


@pytest.mark.parametrize(("size", "norm", "rho"), [(15, 4, 2), (4, 2, 5)])
def test_sdp_with_refined_vectors_agrees_with_a_dense_eigensolver(
    rng, monkeypatch, size, norm, rho
):
    C = spiked(rng, 250, size, norm)
    fast = sdp.sparse_pca_sdp(C, size, rho, 1e-3, 150)
    monkeypatch.setattr(sdp, "_SMALL", 10_000)
    np.testing.assert_allclose(
        assembled(fast), assembled(sdp.sparse_pca_sdp(C, size, rho, 1e-3, 150)), atol=5e-3
    )


@given(st.integers(0, 1000), st.floats(0.1, 60), st.floats(0, 3))
def test_l1_threshold_meets_the_bound_from_any_guess(seed, bound, guess):
    sizes = np.random.default_rng(seed).exponential(size=40).round(1)
    threshold = sdp.l1_threshold(sizes, bound, guess)
    assert np.maximum(sizes - threshold, 0).sum() == pytest.approx(min(bound, sizes.sum()))
