import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from sparseclust_cli.numerics.graphs import communities, louvain, modularity, nearest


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


def test_nearest_matches_all_distances(rng):
    points, others = rng.normal(size=(30, 4)), rng.normal(size=(50, 4))
    squares = cdist(points, others, "sqeuclidean")
    indices, found = nearest(points, others, 5)
    np.testing.assert_array_equal(indices, np.argsort(squares)[:, :5])
    np.testing.assert_allclose(found, np.sort(squares)[:, :5])
