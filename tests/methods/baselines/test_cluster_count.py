import numpy as np
import pytest
from scipy.spatial.distance import pdist
from sklearn import datasets
from sklearn.metrics import adjusted_rand_score

import sparseclust_cli as sc
from sparseclust_cli import KMeans
from sparseclust_cli.methods.baselines.cluster_count import by_gap
from sparseclust_cli.numerics.matching import count_mismatches


def test_the_gap_uses_plain_distances_and_references_on_the_principal_axes(rng):
    X = rng.normal(size=(30, 2)) @ [[3, 3], [0.1, -0.1]]
    references = []

    def halves(tables):
        return [np.zeros(tables.shape[:-1], dtype=int), (tables[..., 0] > 0).astype(int)]

    def recorded(tables):
        references.extend(tables)
        return halves(tables)

    def log_within(table):
        clusters = ([table[labels == k] for k in set(labels)] for labels in halves(table))
        return np.log([sum(pdist(rows).sum() / len(rows) for rows in parts) for parts in clusters])

    tuning = by_gap(X, [1, 2], halves(X), recorded, 5, rng)
    expected = np.mean([log_within(table) for table in references], axis=0) - log_within(X)
    np.testing.assert_allclose(tuning.scores, expected, atol=1e-6)
    assert len(references) == 5 and np.abs(references).max(axis=(0, 1))[1] < 1


def test_kmeans_finds_three_separate_clusters(rng):
    labels = np.arange(90) % 3
    X = rng.normal(size=(90, 3)) + 10 * np.eye(3)[labels]
    fitted = KMeans([2, 3, 4, 5], n_references=20, random_state=0).fit(X)
    assert fitted.tuning_.chosen == 3 and count_mismatches(labels, fitted.labels_) == 0


@pytest.mark.parametrize(
    "model",
    [
        sc.Linkage(),
        sc.Linkage(criterion="gap"),
        sc.Spectral(),
        sc.Spectral(criterion="silhouette"),
        sc.KMeans(criterion="silhouette"),
    ],
    ids=repr,
)
def test_each_rule_finds_four_blobs(model):
    X, truth = datasets.make_blobs(80, centers=12 * np.eye(4), random_state=0)
    model.set_params(n_clusters=range(2, 8), random_state=0).fit(X)
    assert model.tuning_.chosen == 4
    assert adjusted_rand_score(model.labels_, truth) == 1
