import numpy as np
import pytest
from scipy.optimize import brentq, minimize
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import InputError, RegularizedKMeans
from sparseclust_cli.methods.sparse.regularized_kmeans import shrunken_centres
from sparseclust_cli.studies.generators.sparse_means import sparse_gaussian


def test_group_lasso_centres_match_a_general_optimiser(rng):
    sizes, means = np.array([3.0, 10, 40]), rng.normal(size=(3, 8))
    prices = np.geomspace(0.5, 200, 8)
    centres = shrunken_centres(sizes[:, None] * means, sizes, prices)
    assert 0 < centres.any(axis=0).sum() < 8
    for found, mean, price in zip(centres.T, means.T, prices):

        def cost(c, mean=mean, price=price):
            return sizes @ (c - mean) ** 2 / 2 + price * np.linalg.norm(c)

        assert cost(found) <= minimize(cost, mean, method="Nelder-Mead", tol=1e-9).fun + 1e-9


def plain_centres(x, labels, price):
    """The minimum over c of sum (x_i - c[label_i])^2 + price |c|, from its stationarity equation."""
    sizes, sums = np.bincount(labels), np.bincount(labels, x)
    if 2 * np.linalg.norm(sums) <= price:
        return np.zeros(len(sums))

    def centres(length):
        return sums / (sizes + price / 2 / length)

    return centres(brentq(lambda t: np.linalg.norm(centres(t)) / t - 1, 1e-12, 1e3))


def plain_sun_wang(X, labels, strength, n_rounds):
    centres = np.array([X[labels == k].mean(axis=0) for k in range(labels.max() + 1)])
    for _ in range(n_rounds):
        with np.errstate(divide="ignore"):
            prices = len(X) * strength / np.abs(centres).sum(axis=0)
        centres = np.transpose([plain_centres(x, labels, price) for x, price in zip(X.T, prices)])
        before, labels = labels, cdist(X, centres).argmin(axis=1)
        if (labels == before).all():
            break
    return labels, centres


def test_sun_wang_path_equals_a_plain_version(rng):
    X = sparse_gaussian(rng, n_features=60, n_informative=10, separation=0.9).X
    X -= X.mean(axis=0)
    strengths = np.array([0.0, 0.1, 0.6])
    model = RegularizedKMeans(3, variant="sun_wang", max_iter=5)
    unpenalised, *fits = model._path(X, strengths, rng)
    assert max(fit.n_iter for fit in fits) > 1, "the prices must be renewed at least once"
    for strength, fit in zip(strengths[1:], fits):
        labels, centres = plain_sun_wang(X, unpenalised.labels, strength, 5)
        assert 0 < centres.any(axis=0).sum() < 60
        np.testing.assert_array_equal(fit.labels, labels)
        np.testing.assert_allclose(fit.centres, centres, atol=1e-7)


def test_sun_wang_tunes_over_twenty_lambdas_and_refuses_a_given_one(rng):
    data = sparse_gaussian(rng, n_features=60, n_informative=10, separation=3)
    model = RegularizedKMeans(3, variant="sun_wang", random_state=0).fit(data.X)
    np.testing.assert_allclose(model.tuning_.values, 10 ** (-2 + 4 * np.arange(20) / 19))
    assert adjusted_rand_score(data.labels, model.labels_) == 1
    assert model.tuning_.scores[-1] == 0, (
        "fits that have lost every feature must not count as stable"
    )
    with pytest.raises(InputError, match="chooses its own penalty"):
        model.set_params(penalty=0.1).fit(data.X)
