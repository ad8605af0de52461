import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from sparseclust_cli import KMeans, SPMClust
from sparseclust_cli.methods.mixtures.nonparanormal import SortedColumns, kendall_correlations
from sparseclust_cli.methods.mixtures.spm_clust import NonparanormalModel
from sparseclust_cli.numerics.arrays import one_hot
from sparseclust_cli.numerics.em import run_em
from sparseclust_cli.numerics.matching import count_mismatches
from sparseclust_cli.studies.generators.nonparanormal import nonparanormal


def plain_passes(X, labels, band, truncation, n_passes):
    """The algorithm step by step: the last posteriors (K, n) and log-likelihood."""
    posteriors = one_hot(labels, 3)
    near = np.abs(np.subtract.outer(range(X.shape[1]), range(X.shape[1]))) <= band

    def moments(G):
        means = [np.average(G, axis=0, weights=w) for w in posteriors]
        scatter = sum(w.sum() * np.cov(G.T, aweights=w, ddof=0) for w in posteriors)
        return means, near * scatter / len(G)

    for index in range(n_passes):
        weights, labels = posteriors.mean(axis=1), posteriors.argmax(axis=0)
        shares = [(X[labels == k][:, None] <= X).mean(axis=0) for k in range(3)]
        G = np.tensordot(weights, norm.ppf(np.clip(shares, truncation, 1 - truncation)), 1)
        G = (G - G.mean(axis=0)) / G.std(axis=0, ddof=1)
        if index == 0:
            means, covariance = moments(G)
        joint = weights[:, None] * [multivariate_normal(m, covariance).pdf(G) for m in means]
        posteriors = joint / joint.sum(axis=0)
        means, covariance = moments(G)
    return posteriors, np.log(joint.sum(axis=0)).sum()


def fast_passes(X, labels, band, truncation, n_passes):
    ranks = SortedColumns.of(X)
    model = NonparanormalModel(ranks, ranks.positions(X), band, truncation)
    last = run_em(model, one_hot(labels, 3), lambda before, after: False, n_passes).last
    return last.posteriors, last.log_likelihood


@pytest.mark.parametrize("band", [0, 1, 3])
def test_passes_match_the_plain_algorithm_with_ties_and_after_monotone_maps(band, rng):
    labels = rng.integers(3, size=70)
    X = np.round(rng.normal(size=(70, 4)) + labels[:, None] * [1.5, 0, -1, 0], 1)
    expected, likelihood = plain_passes(X, labels, band, 0.03, 8)
    assert (expected.argmax(axis=0) != labels).any()
    for table in (X, np.exp(X) ** 3):
        posteriors, log_likelihood = fast_passes(table, labels, band, 0.03, 8)
        np.testing.assert_allclose(posteriors, expected, atol=1e-7)
        assert log_likelihood == pytest.approx(likelihood)


def test_bic_finds_skewed_clusters_better_than_kmeans_and_they_extend_to_new_rows(rng):
    data, new = (nonparanormal(rng, covariance="ar1") for _ in range(2))
    fitted = SPMClust([1, 2, 3, 4, 5], random_state=0).fit(data.X)
    assert fitted.tuning_.chosen == fitted.n_clusters_ == 4
    assert fitted.bic_ == pytest.approx(-2 * fitted.log_likelihood_ + (3 + 40 + 55) * np.log(240))
    baseline = count_mismatches(data.labels, KMeans(4, random_state=0).fit(data.X).labels_)
    assert count_mismatches(data.labels, fitted.labels_) < baseline / 2
    np.testing.assert_array_equal(fitted.predict(data.X), fitted.labels_)
    assert count_mismatches(new.labels, fitted.predict(new.X)) < 10


@pytest.mark.parametrize(("band", "repaired"), [("auto", False), ("full", True)])
def test_wide_tables_with_constant_and_binary_columns(band, repaired, rng):
    labels = np.arange(30) % 2
    X = np.c_[rng.normal(size=(30, 50)) + 3 * labels[:, None], np.ones(30), labels, np.eye(30)[0]]
    fitted = SPMClust(band=band, random_state=0).fit(1e-12 * X)
    np.testing.assert_array_equal(fitted.labels_, labels)
    assert (fitted.n_repairs_ > 0) == repaired


def test_reaching_the_cap_is_reported(rng):
    fitted = SPMClust(4, max_iter=2, random_state=0).fit(nonparanormal(rng).X)
    assert (fitted.converged_, fitted.n_iter_) == (False, 2)


@pytest.mark.parametrize("correlation", ["pearson", "kendall"])
def test_thresholding_keeps_the_true_correlations_of_a_wide_table(rng, correlation):
    data = nonparanormal(rng, covariance="block_ar1", n_features=130, separation=5)
    model = SPMClust(4, threshold="auto", correlation=correlation, random_state=0).fit(data.X)
    kept = model._parameters.covariance != 0
    assert kept.diagonal(1).mean() > 0.7
    assert np.triu(kept, 5).sum() < 5
    assert count_mismatches(data.labels, model.labels_) < 5


def test_kendalls_tau_replaces_the_correlations(rng):
    X = nonparanormal(rng, covariance="ar1").X
    model = SPMClust(4, correlation="kendall", random_state=0).fit(X)
    covariance = model._parameters.covariance
    sds = np.sqrt(covariance.diagonal())
    np.testing.assert_allclose(
        covariance / np.outer(sds, sds), kendall_correlations(X, model.labels_)
    )


def test_bic_chooses_the_truncation_whose_own_fit_scores_best(rng):
    X = nonparanormal(rng).X
    model = SPMClust(4, truncation="bic", random_state=0).fit(X)
    alone = [
        SPMClust(4, truncation=cut, random_state=0).fit(X).bic_ for cut in model.tuning_.values
    ]
    np.testing.assert_allclose(model.tuning_.scores, alone)
    assert model.truncation_ == model.tuning_.values[np.argmin(alone)]
