"""The practitioners' recipes, and the filter and graph kernel beneath them."""

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist
from sklearn.cluster import AgglomerativeClustering
from sklearn.metrics import adjusted_rand_score
from sklearn.utils.estimator_checks import check_estimator

import sparseclust_cli as sc
from sparseclust_cli.methods.variable_features.neighbour_graph import shared_neighbours
from sparseclust_cli.numerics.graphs import communities, louvain, modularity
from sparseclust_cli.preprocessing.filters import MostVariable

RECIPES = sc.VariableKMeans, sc.VariableWard, sc.CorrelationKMeans, sc.NeighbourGraph, sc.Consensus


@pytest.fixture
def groups(rng):
    labels = rng.permutation(np.arange(60) % 3)
    X = rng.normal(size=(60, 300))
    X[:, :30] += 4 * (labels[:, None] == np.arange(30) % 3)
    return X, labels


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


def test_shared_neighbours_are_jaccard_overlaps(rng):
    X = rng.normal(size=(40, 3))
    near = [set(row[:10]) for row in cdist(X, X).argsort(axis=1)]
    overlap = np.array([[len(a & b) / len(a | b) for a in near] for b in near]) - np.eye(40)
    np.testing.assert_allclose(shared_neighbours(X, 10).toarray(), overlap * (overlap >= 1 / 15))


def ring_of_cliques(n_cliques, bridge):
    graph = np.kron(np.eye(n_cliques), 1 - np.eye(5))
    ends = np.arange(0, len(graph), 5)
    graph[ends, ends - 1] = graph[ends - 1, ends] = bridge
    return csr_array(graph), np.arange(len(graph)) // 5


def test_louvain_reaches_the_known_optimum_of_a_ring_of_cliques(rng):
    graph, cliques = ring_of_cliques(8, bridge=1)
    np.testing.assert_array_equal(louvain(graph, 1, rng), cliques)
    # Fortunato and Barthelemy (2007): 1 - 2 / (m (m - 1) + 2) - 1 / n, for n cliques of m nodes.
    assert modularity(graph, cliques, 1) == pytest.approx(1 - 2 / 22 - 1 / 8)


@pytest.mark.parametrize("bridge", [0, 1])
@pytest.mark.parametrize("count", [1, 3, 6, 9])
def test_any_count_is_met_and_cliques_stay_whole_while_they_can(bridge, count, rng):
    graph, cliques = ring_of_cliques(6, bridge)
    labels = communities(graph, count, rng)
    assert len(set(labels)) == count
    assert len(set(zip(labels, cliques))) == max(count, 6)
