import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score
from sklearn.utils.estimator_checks import check_estimator

import sparseclust_cli as sc
from sparseclust_cli.preprocessing.filters import MostVariable

RECIPES = sc.VariableKMeans, sc.VariableWard, sc.CorrelationKMeans, sc.NeighbourGraph, sc.Consensus


def test_the_filter_keeps_the_largest_variances_and_all_that_tie(rng):
    X = rng.normal(size=(20, 1)) * [3, 1, 5, -3, 2]
    assert MostVariable(1).fit(X).get_support(indices=True).tolist() == [2]
    np.testing.assert_array_equal(MostVariable(2).fit_transform(X), X[:, [0, 2, 3]])
    assert MostVariable(9).fit(X).get_support().all()
    check_estimator(MostVariable(2), on_skip=None)


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_recipe_finds_groups_in_its_variable_features(recipe, groups):
    X, labels = groups
    assert adjusted_rand_score(labels, recipe(3, n_features=40, random_state=0).fit_predict(X)) == 1


@pytest.mark.parametrize("recipe", RECIPES[:4])
def test_a_recipe_chooses_k(recipe, groups):
    assert recipe(range(2, 8), n_features=40, random_state=0).fit(groups[0]).n_clusters_ == 3
