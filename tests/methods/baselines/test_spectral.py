from sklearn import datasets
from sklearn.metrics import adjusted_rand_score

import sparseclust_cli as sc


def test_spectral_follows_curved_clusters():
    X, truth = datasets.make_moons(150, noise=0.04, random_state=0)
    assert adjusted_rand_score(sc.Spectral(random_state=0).fit_predict(X), truth) == 1
