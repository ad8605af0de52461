import pytest
from sklearn import cluster
from sklearn.metrics import adjusted_rand_score

import sparseclust_cli as sc


@pytest.mark.parametrize("linkage", ["ward", "complete", "average", "single"])
def test_linkage_agrees_with_scikit_learn(rng, linkage):
    X = rng.normal(size=(40, 3))
    theirs = cluster.AgglomerativeClustering(5, linkage=linkage).fit_predict(X)
    assert adjusted_rand_score(sc.Linkage(5, linkage=linkage).fit_predict(X), theirs) == 1
