from itertools import pairwise

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import cdist

from sparseclust_cli import Dataset, Linkage, Lloyd
from sparseclust_cli.studies.metrics.geometry import dendrogram, kmeans_cost, voronoi_cells


def test_each_further_iteration_is_one_plain_step_of_lloyd(rng):
    data = Dataset(rng.normal(size=(200, 2)))
    fits = [Lloyd(4, max_iter=count, random_state=0).fit(data.X) for count in (1, 2, 3)]
    for earlier, later in pairwise(fits):
        means = np.array([data.X[earlier.labels_ == k].mean(axis=0) for k in range(4)])
        distances = np.square(data.X[:, None] - means).sum(axis=2)
        np.testing.assert_allclose(
            later.cluster_centers_[later.labels_], means[distances.argmin(1)]
        )
        np.testing.assert_allclose(kmeans_cost(data, later), distances.min(axis=1).sum())
        assert kmeans_cost(data, later) < kmeans_cost(data, earlier)


def test_a_border_is_equally_far_from_its_two_nearest_centres(rng):
    data = Dataset(rng.normal(size=(100, 2)))
    fitted = Lloyd(4, random_state=0).fit(data.X)
    borders = np.transpose(voronoi_cells(data, fitted)["borders of the cells"])
    distances = np.sort(cdist(borders, fitted.cluster_centers_))
    assert len(borders) > 30
    np.testing.assert_allclose(distances[:, 0], distances[:, 1])


def test_dendrogram_has_the_brackets_that_scipy_draws(rng):
    data = Dataset(rng.normal(size=(12, 2)))
    x, y = np.reshape(dendrogram(data, Linkage(linkage="complete")), (2, -1, 5))[:, :, :4]
    drawn = hierarchy.dendrogram(hierarchy.linkage(data.X, "complete"), no_plot=True)
    order = np.argsort(np.array(drawn["dcoord"])[:, 1])
    np.testing.assert_allclose(10 * x - 5, np.array(drawn["icoord"])[order])
    np.testing.assert_allclose(y, np.array(drawn["dcoord"])[order])
