import numpy as np
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import SPCA
from sparseclust_cli.studies.generators.sparse_means import sparse_gaussian


def test_spca_from_if_pca_copes_with_unequal_noise(rng):
    data = sparse_gaussian(rng, n_clusters=2, cluster_size=100, n_informative=20, separation=5)
    X = data.X * np.where(data.support, 0.1, rng.uniform(1, 10, data.X.shape[1]))
    scores = [
        adjusted_rand_score(
            data.labels, SPCA(start=start, n_null=2000, random_state=0).fit_predict(X)
        )
        for start in ("variances", "if_pca")
    ]
    assert scores[0] < 0.1
    assert scores[1] > 0.95
