from itertools import permutations
from types import SimpleNamespace

import numpy as np
import pytest

from sparseclust_cli import GMM
from sparseclust_cli.studies.generators.location_mixtures import univariate_mixture
from sparseclust_cli.studies.metrics import posteriors


def test_errors_are_the_least_over_all_labellings(rng):
    for n_clusters in (2, 4):
        data = univariate_mixture(rng, weights=[1] * n_clusters, locations=range(n_clusters))
        true = data.truth["posteriors"]
        guess = 0.7 * true[:, ::-1] + 0.3 * rng.dirichlet(np.ones(n_clusters), len(true))
        fitted = SimpleNamespace(predict_proba=lambda X, guess=guess: guess)
        errors = [guess[:, order] - true for order in permutations(range(n_clusters))]
        frobenius = posteriors.posterior_error_frobenius(data, fitted)
        assert frobenius == pytest.approx(min(map(np.linalg.norm, errors)))
        mean = min(np.abs(error[:, 0]).mean() for error in errors) if n_clusters == 2 else None
        assert posteriors.posterior_error(data, fitted) == pytest.approx(mean)


def test_misalignment_flatters_a_cut_that_keeps_the_class_sizes(rng):
    data = univariate_mixture(rng, weights=[0.3, 0.7], locations=[0, 1])
    x = data.X[:, 0]
    cut = SimpleNamespace(labels_=(x >= np.sort(x)[np.sum(data.labels == 0)]).astype(int))
    assert np.count_nonzero(cut.labels_ != data.labels) > 100
    assert posteriors.misaligned_misclassified(data, cut) == 0
    assert posteriors.misaligned_rand(data, cut) == 1


def test_misaligned_posteriors_pair_grouped_truth_with_sorted_fit(rng):
    data = univariate_mixture(rng, n_samples=100)
    fit = GMM(random_state=0).fit(data.X)
    grouped = np.vstack([data.truth["posteriors"][data.labels == k] for k in (0, 1)])
    error = fit.predict_proba(np.sort(data.X, axis=0)) - grouped
    assert posteriors.misaligned_posterior_error(data, fit) == pytest.approx(np.abs(error).mean())
    frobenius = posteriors.misaligned_posterior_error_frobenius(data, fit)
    assert frobenius == pytest.approx(np.linalg.norm(error))
