import numpy as np
from sklearn.cluster import AgglomerativeClustering
from sklearn.metrics import adjusted_rand_score

import sparseclust_cli as sc


def test_ward_agrees_with_scikit_learn(rng):
    X = rng.normal(size=(40, 30)) * rng.uniform(1, 2, 30)
    expected = AgglomerativeClustering(4).fit_predict(X[:, np.argsort(X.var(axis=0))[-10:]])
    assert adjusted_rand_score(expected, sc.VariableWard(4, n_features=10).fit_predict(X)) == 1


def test_correlation_ignores_a_level_that_misleads_kmeans(groups, rng):
    X = groups[0] + 10 * rng.normal(size=(60, 1))
    plain, by_correlation = (
        adjusted_rand_score(groups[1], recipe(3, random_state=0).fit_predict(X))
        for recipe in (sc.VariableKMeans, sc.CorrelationKMeans)
    )
    assert plain < 0.2
    assert by_correlation == 1
