"""The opt-in settings that follow an author's code, against plain versions written from the text."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import InputError, RegularizedKMeans, SparseKMedoids
from sparseclust_cli.data.generators.sparse_means import sparse_bernoulli, sparse_gaussian
from sparseclust_cli.methods.sparse.sparse_kmedoids import _ScoredOnOriginal
from sparseclust_cli.methods.sparse.tables import PermutedCopies, Tables


def hamming_dispersion(X):
    """For each feature, the unequal pairs over the number of samples."""
    return (X[:, None] != X).sum(axis=(0, 1)) / 2 / len(X)


def test_the_slip_takes_totals_from_a_copy_and_dispersions_from_the_original(rng):
    X = rng.integers(2, size=(30, 8)).astype(float)
    table = Tables.categorical(X)
    [copies] = PermutedCopies(_ScoredOnOriginal(table.columns, original=table), 3, rng)
    labels = rng.integers(3, size=(2, 30))
    found = copies[1:].between(labels[:, None], 3)[:, 0]
    for copy, groups, between in zip(copies.columns[1:, :, 0], labels, found, strict=True):
        assert not np.array_equal(copy.T > 0, X > 0)
        within = sum(hamming_dispersion(X[groups == k]) for k in range(3))
        np.testing.assert_allclose(between, hamming_dispersion(copy.T) - within, atol=1e-5)


def test_the_slip_changes_the_tuning_and_nothing_else(rng):
    X = sparse_bernoulli(rng, n_features=40).X

    def both(bound):
        model = SparseKMedoids(3, bound=bound, n_permutations=3, random_state=0)
        slipped = SparseKMedoids(**model.get_params() | {"score_copies_on": "original"})
        return model.fit(X), slipped.fit(X)

    correct, slipped = both(3.0)
    np.testing.assert_array_equal(slipped.weights_, correct.weights_)
    # Clusters found in a copy explain less of the original, so every gap is inflated.
    correct, slipped = both([1.5, 3.0, 5.0])
    assert (slipped.tuning_.scores > correct.tuning_.scores).all()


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
