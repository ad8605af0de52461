import numpy as np
import pytest
from scipy.stats import kendalltau

from sparseclust_cli import SPMClust
from sparseclust_cli.methods.mixtures.nonparanormal import kendall_correlations, thresholded
from sparseclust_cli.numerics.matching import count_mismatches
from sparseclust_cli.studies.generators.nonparanormal import nonparanormal


def test_kendalls_correlations_equal_scipys_and_ignore_the_clusters_means(rng):
    X = np.round(rng.normal(size=(40, 3)) @ rng.normal(size=(3, 3)), 1)
    taus = np.array([[kendalltau(a, b).statistic for a in X.T] for b in X.T])
    found = kendall_correlations(np.vstack([X, X + 50]), np.repeat([0, 1], 40))
    np.testing.assert_allclose(found, np.sin(np.pi / 2 * taus))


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


def test_thresholding_leaves_no_direction_without_variance():
    chain = 4 * 0.6 ** np.abs(np.subtract.outer(range(30), range(30)))
    found = thresholded(chain, 0.4)
    np.testing.assert_allclose(found.diagonal(1), 4 * 0.6)
    assert not np.triu(found, 2).any()
    assert np.linalg.eigvalsh(found)[0] == pytest.approx(4 * 0.4)
