import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import sparseclust_cli as sc
from sparseclust_cli.common import memory
from sparseclust_cli.studies.generators.sparse_means import sparse_spike

DIRECTION_METHODS = [
    sc.DiagonalThresholding,
    sc.CovarianceThresholding,
    sc.TruncatedPCA,
    sc.SDP,
    sc.Iterative2Means,
    sc.Aggregation,
]


@pytest.mark.parametrize("method", DIRECTION_METHODS)
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_sparse_pca_recovers_a_strong_spike_at_any_scale(rng, method, scale):
    data = sparse_spike(rng, n_samples=200, n_features=30, n_informative=3, norm=6)
    model = method(n_selected=3, random_state=0).fit(scale * data.X)
    np.testing.assert_array_equal(model.support_, data.support)
    assert abs(model.direction_ @ data.truth["direction"]) > 0.98
    assert adjusted_rand_score(model.labels_, data.labels) > 0.95
    np.testing.assert_array_equal(model.predict(scale * data.X), model.labels_)


@pytest.mark.parametrize(
    ("model", "shape"), [(sc.SDP(), (4, 20_000)), (sc.Linkage(), (50_000, 2))], ids=str
)
def test_too_large_a_fit_is_refused_with_its_estimate(rng, monkeypatch, model, shape):
    monkeypatch.setattr(memory, "available_memory", lambda: 4e9)
    with pytest.raises(
        sc.InputError, match=r"would need about 2\d\.\d GB of memory, and 4\.0 GB is free"
    ):
        model.fit(rng.normal(size=shape))
