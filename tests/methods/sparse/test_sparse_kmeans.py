import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import SparseKMeans
from sparseclust_cli.methods.sparse.sparse_kmeans import bounded_weights
from tests.support import FIXTURES

SPARCL = json.loads((FIXTURES / "sparse_kmeans" / "fixed_bound.json").read_text())


@pytest.mark.parametrize("expected", SPARCL["fits"], ids=lambda fit: str(fit["l1_bound"]))
def test_sparse_kmeans_agrees_with_sparcl(expected):
    model = SparseKMeans(3, bound=expected["l1_bound"], n_starts=100, random_state=0).fit(
        SPARCL["x"]
    )
    assert adjusted_rand_score(model.labels_, expected["labels"]) == 1
    np.testing.assert_allclose(model.weights_, expected["weights"], atol=2e-3)
    assert model.objective_ == pytest.approx(expected["objective"], rel=1e-3)


@given(st.integers(0, 1000), st.floats(1.01, 6))
def test_closed_form_weights_match_a_root_search(seed, bound):
    scores = np.random.default_rng(seed).exponential(size=25)

    def plain(threshold):
        kept = np.maximum(scores - threshold, 0)
        return kept / np.linalg.norm(kept)

    binding = plain(0).sum() > bound
    threshold = brentq(lambda t: plain(t).sum() - bound, 0, np.sort(scores)[-2]) if binding else 0
    np.testing.assert_allclose(bounded_weights(scores[None], bound)[0], plain(threshold), atol=1e-8)


def test_tied_top_scores_share_the_bound():
    np.testing.assert_allclose(
        bounded_weights(np.array([[3.0, 3, 3, 3, 1]]), 1.2), [[0.3] * 4 + [0]]
    )
