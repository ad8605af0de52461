import numpy as np
from scipy.spatial.distance import cdist

from sparseclust_cli.methods.variable_features.neighbour_graph import shared_neighbours


def test_shared_neighbours_are_jaccard_overlaps(rng):
    X = rng.normal(size=(40, 3))
    near = [set(row[:10]) for row in cdist(X, X).argsort(axis=1)]
    overlap = np.array([[len(a & b) / len(a | b) for a in near] for b in near]) - np.eye(40)
    np.testing.assert_allclose(shared_neighbours(X, 10).toarray(), overlap * (overlap >= 1 / 15))
