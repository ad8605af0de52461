import numpy as np
import pytest
from sklearn import covariance, linear_model

from sparseclust_cli.numerics.precision import columnwise_lasso, graphical_lasso, lasso_columns


def covariances(rng, n_samples):
    mixing = np.eye(12) + 0.5 * np.eye(12, k=1)
    return np.array(
        [
            np.cov((rng.normal(size=(n_samples, 12)) @ mixing * rng.uniform(0.5, 2, 12)).T)
            for _ in range(2)
        ]
    )


@pytest.fixture(params=["ADMM", "blocks"])
def each_solver(request, monkeypatch):
    if request.param == "blocks":
        monkeypatch.setattr("sparseclust_cli.numerics.precision.MAX_ADMM_FEATURES", 0)


@pytest.mark.usefixtures("each_solver")
@pytest.mark.parametrize("n_samples", [100, 8])
@pytest.mark.parametrize("scale", [1, 1e-12])
def test_graphical_lasso_meets_its_optimality_conditions(rng, n_samples, scale):
    S, penalties = scale * covariances(rng, n_samples), scale * np.array([0.1, 0.3])
    for precision, matrix, penalty in zip(
        graphical_lasso(S, penalties, tol=1e-9).precisions, S, penalties
    ):
        slope = (np.linalg.inv(precision) - matrix) / penalty
        signs = np.sign(precision) * (1 - np.eye(12))
        assert 0 < np.count_nonzero(signs) < 132
        np.testing.assert_allclose(slope[precision != 0], signs[precision != 0], atol=1e-5)
        assert np.abs(slope).max() <= 1 + 1e-5


@pytest.mark.parametrize("penalties", [(0.45, 0.25), (0.25, 0.45), (0.25, 0.03), (0.25, 9)])
def test_blocks_agree_with_admm_from_a_start_that_has_other_blocks(rng, monkeypatch, penalties):
    X = rng.normal(size=(2, 40, 110)) * rng.uniform(0.7, 1, 110)
    first, second = (X.mT @ X / 40)[:, None]
    start = graphical_lasso(first, np.array(penalties[:1]))
    assert 110 < np.count_nonzero(start.precisions) < 110**2 / 4
    kept = [part.copy() for part in start.warm]
    found = graphical_lasso(second, np.array(penalties[1:]), start.warm, tol=1e-7).precisions
    np.testing.assert_array_equal(start.warm, kept)
    monkeypatch.setattr("sparseclust_cli.numerics.precision.MAX_ADMM_FEATURES", 110)
    expected = graphical_lasso(second, np.array(penalties[1:]), tol=1e-8).precisions
    np.testing.assert_allclose(found, expected, atol=1e-4)


@pytest.mark.usefixtures("each_solver")
def test_graphical_lasso_agrees_with_scikit_learn(rng):
    S = covariances(rng, 100)
    for precision, matrix in zip(graphical_lasso(S, np.full(2, 0.2), tol=1e-9).precisions, S):
        theirs = covariance.graphical_lasso(matrix, 0.2, tol=1e-10, enet_tol=1e-12, max_iter=500)[1]
        np.testing.assert_allclose(precision, theirs, atol=1e-6)


@pytest.mark.parametrize("square_root", [False, True])
def test_each_column_is_a_lasso_regression(rng, square_root):
    X = rng.normal(size=(80, 6)) @ (np.eye(6) + 0.6 * np.eye(6, k=1))
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    [B] = lasso_columns(np.corrcoef(X.T)[None], np.array([0.15]), None, 1e-10, square_root)
    assert 6 < np.count_nonzero(B) < 36
    for j in range(6):
        # The square-root lasso is the lasso whose penalty is scaled by its own residual.
        alpha = 0.15 * ((X @ B[:, j]).std() if square_root else 1)
        theirs = linear_model.Lasso(alpha, tol=1e-12).fit(np.delete(X, j, axis=1), X[:, j]).coef_
        np.testing.assert_allclose(-np.delete(B[:, j], j), theirs, atol=1e-7)


def test_columnwise_lasso_without_a_penalty_inverts(rng):
    S = covariances(rng, 200)
    np.testing.assert_allclose(
        columnwise_lasso(S, np.zeros(2), tol=1e-10).precisions, np.linalg.inv(S), atol=1e-6
    )
