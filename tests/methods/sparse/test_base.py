import numpy as np
import pandas as pd
import pytest
from sklearn.cluster import AgglomerativeClustering
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import COSA, SAS, InputError, RegularizedKMeans, SparseKMeans, SparseKMedoids
from sparseclust_cli.methods.sparse import tables
from sparseclust_cli.studies.generators.sparse_means import sparse_bernoulli, sparse_gaussian


@pytest.mark.parametrize(
    "model",
    [
        SAS(3),
        SAS(3, search="golden"),
        SAS(3, null="rerun", n_permutations=3, grid_step=10),
        SAS(3, clusterer="pam"),
        SAS(
            3,
            n_selected=20,
            clusterer=AgglomerativeClustering(metric="precomputed", linkage="average"),
        ),
        SparseKMeans(3, bound=[3.0, 4.3]),
        COSA(3),
        RegularizedKMeans(3, penalty=0.15),
    ],
    ids=repr,
)
@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_clear_clusters_and_their_features_are_found_at_any_scale(data, model, scale):
    # SAS's gap peaks sharply only when the features share one variance.
    X = data.standardized().X if isinstance(model, SAS) else data.X
    model.set_params(random_state=0).fit(np.c_[X, np.full(60, 0.1)] * scale)
    assert adjusted_rand_score(model.labels_, data.labels) == 1
    assert (model.get_support() != np.r_[data.support, False]).sum() <= 3


@pytest.mark.parametrize(
    "model", [SAS(3, search="golden", n_permutations=2), SparseKMeans(3, bound=3.0)], ids=repr
)
def test_tall_tables_need_no_distance_matrix(rng, monkeypatch, model):
    monkeypatch.setattr(tables, "Distances", None)
    data = sparse_gaussian(rng, cluster_size=250, n_features=20, n_informative=10, separation=3)
    assert (
        adjusted_rand_score(model.set_params(random_state=0).fit_predict(data.X), data.labels) == 1
    )


@pytest.mark.parametrize("model", [SAS(3, dissimilarity="hamming"), SparseKMedoids(3)], ids=repr)
def test_text_levels(rng, model):
    data = sparse_bernoulli(rng, n_features=30, probability=0.95, background=0.05)
    words = pd.DataFrame(
        np.where(data.X == 1, "yes", rng.choice(["no", "unsure"], data.X.shape, p=[0.9, 0.1]))
    )
    labels = model.set_params(n_permutations=5, random_state=0).fit_predict(words)
    assert adjusted_rand_score(labels, data.labels) > 0.9


def test_sorted_rows_give_no_advantage_on_noise(rng):
    truth, model = np.repeat([0, 1, 2], 10), SAS(3, n_selected=2, dissimilarity="hamming")
    scores = [
        adjusted_rand_score(
            model.set_params(random_state=s).fit_predict(rng.integers(2, size=(30, 6))), truth
        )
        for s in range(60)
    ]
    assert abs(np.mean(scores)) < 0.02


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (SparseKMeans(bound=1), "greater than 1"),
        (SAS(n_selected=101), "n_features=100"),
        (SAS(search="gird"), "did you mean 'grid'"),
        (SAS(n_clusters=True), "valid integer"),
    ],
    ids=repr,
)
def test_bad_parameters_are_named(data, model, message):
    with pytest.raises(InputError, match=message):
        model.fit(data.X)
