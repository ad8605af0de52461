"""The opt-in settings that follow an author's code, against plain versions written from the text."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import SAS, SPCA, InputError, RegularizedKMeans, SparseKMedoids
from sparseclust_cli.methods.logconcave.icma import approximate_mle
from sparseclust_cli.methods.sparse.sparse_kmedoids import _ScoredOnOriginal
from sparseclust_cli.methods.sparse.tables import PermutedCopies, Tables
from sparseclust_cli.numerics.log_concave import log_concave_mle
from sparseclust_cli.numerics.log_linear import masses
from sparseclust_cli.studies.generators.sparse_means import sparse_bernoulli, sparse_gaussian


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


def test_the_golden_searchs_slip_refits_from_the_complement_and_climbs_on(rng, monkeypatch):
    X, sizes = sparse_gaussian(rng, n_features=200, separation=1.5).X, []
    restricted = Tables.restricted

    def watched(self, supports, stored):
        sizes.append(int(supports.sum()))
        return restricted(self, supports, stored)

    correct = SAS(3, search="golden", n_permutations=3, random_state=0).fit(X)
    monkeypatch.setattr(Tables, "restricted", watched)
    slipped = SAS(**correct.get_params() | {"last_fit": "from_complement"}).fit(X)
    s = correct.n_selected_
    assert slipped.n_selected_ == s < 100
    assert slipped.n_iter_ > 1
    assert sizes[-slipped.n_iter_ :] == [200 - s] + [s] * (slipped.n_iter_ - 1)


def test_the_approximate_log_concave_fit_nears_the_exact_one_from_below(rng):
    x, weights = np.sort(rng.gamma(2, size=400)), rng.random(400)
    weights /= weights.sum()
    fit = approximate_mle(x, weights)
    mass = masses(np.diff(fit.knots), fit.values).sum()
    assert mass == pytest.approx(1, abs=0.05)
    assert np.diff(fit.slopes).max() < 1e-6
    score = weights @ fit.logpdf(x) - np.log(mass)
    normal = -np.log(2 * np.pi * np.e * np.cov(x, aweights=weights, ddof=0)) / 2
    best = weights @ log_concave_mle(x, weights).logpdf(x)
    assert (normal + best) / 2 < score < best


def test_spca_from_if_pca_copes_with_unequal_noise(rng):
    data = sparse_gaussian(rng, n_clusters=2, cluster_size=100, n_informative=20, separation=5)
    X = data.X * np.where(data.support, 0.1, rng.uniform(1, 10, data.X.shape[1]))
    scores = [
        adjusted_rand_score(
            data.labels, SPCA(start=start, n_null=2000, random_state=0).fit_predict(X)
        )
        for start in ("variances", "if_pca")
    ]
    assert scores[0] < 0.1
    assert scores[1] > 0.95
