import numpy as np
import pytest

from sparseclust_cli.numerics import linalg


@pytest.mark.parametrize(("shape", "limit"), [((20, 60), 1500), ((60, 20), 1500), ((60, 50), 10)])
def test_singular_pairs_match_the_svd(rng, monkeypatch, shape, limit):
    monkeypatch.setattr(linalg, "_MAX_GRAM", limit)
    monkeypatch.setattr(linalg, "_power_steps_pay", lambda *sizes: True)
    X = rng.normal(size=shape) + rng.normal(size=(shape[0], 2)) @ rng.normal(size=(2, shape[1]))
    values, vectors = linalg.left_singular_pairs(X, 2)
    u, s, _ = np.linalg.svd(X)
    np.testing.assert_allclose(values, s[:2])
    np.testing.assert_allclose(np.abs(vectors.T @ u[:, :2]), np.eye(2), atol=1e-6)


@pytest.mark.parametrize(("count", "narrowed"), [(2, True), (100, False), (1010, False)])
def test_only_a_few_pairs_of_a_large_table_take_power_steps(rng, monkeypatch, count, narrowed):
    widths = []
    monkeypatch.setattr(
        linalg, "_row_space", lambda X, width: widths.append(width) or X.T[:, :width]
    )
    linalg.left_singular_pairs(rng.random((1010, 1020), dtype=np.float32), count)
    assert bool(widths) == narrowed
