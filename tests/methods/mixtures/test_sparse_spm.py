import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import SparseSPM, SPMClust
from sparseclust_cli.methods.mixtures.bimodality import Bimodality
from sparseclust_cli.studies.generators.nonparanormal import nonparanormal
from sparseclust_cli.studies.generators.sparse_means import sparse_gaussian


@pytest.mark.parametrize("transform", ["polynomial", "inverse_cdf", "log_normal"])
def test_it_does_as_well_as_knowing_the_features_in_any_units_and_order(rng, transform):
    shortfalls, exact = [], 0
    for _ in range(7):
        data = nonparanormal(rng, transform=transform, n_features=100)
        order = rng.permutation(100)
        X = (data.X * rng.lognormal(0, 3, 100) + rng.normal(size=100))[:, order]
        model = SparseSPM(4, random_state=0).fit(X)
        told = SPMClust(4, random_state=0).fit_predict(data.X[:, data.support])
        scores = [adjusted_rand_score(data.labels, found) for found in (told, model.labels_)]
        shortfalls.append(scores[0] - scores[1])
        exact += np.array_equal(model.support_, data.support[order])
        np.testing.assert_array_equal(model.predict(X), model.labels_)
    # A few tables in a hundred lose a feature, and with it half the score.
    assert np.median(shortfalls) < 0.03
    assert exact >= 5


def test_many_features_without_gaps_outweigh_one_with_a_gap(rng):
    data = sparse_gaussian(rng, n_features=100, n_informative=30, separation=1.2)
    decoy = rng.normal(size=len(data.X)) + 12 * rng.integers(3, size=len(data.X))
    X = np.column_stack([data.X, decoy])
    assert Bimodality(X).any_is_clear
    model = SparseSPM(3, random_state=0).fit(X)
    assert model.start_ == "all features"
    assert adjusted_rand_score(data.labels, model.labels_) > 0.8


def test_one_feature_can_hold_all_the_clusters(rng):
    X, labels = rng.normal(size=(240, 100)), rng.choice(4, 240, p=[0.1, 0.2, 0.2, 0.5])
    X[:, 3] += 8 * labels
    model = SparseSPM(4, random_state=0).fit(X)
    assert adjusted_rand_score(labels, model.labels_) > 0.99
