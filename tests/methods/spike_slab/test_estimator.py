import tracemalloc

import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import adjusted_rand_score, rand_score

from sparseclust_cli import SparseKMeans, SpikeSlab
from sparseclust_cli.methods.spike_slab.estimator import inclusion_probabilities, z_scores
from sparseclust_cli.numerics.matching import count_mismatches
from sparseclust_cli.studies.generators.correlated import hidden_factors
from sparseclust_cli.studies.generators.sparse_means import random_centres, sparse_gaussian


def fit(data, n_clusters=3, **options):
    return SpikeSlab(n_clusters, random_state=0, **options).fit(data.X)


def test_weak_signal_is_found_and_its_probabilities_are_calibrated(rng):
    draws = [sparse_gaussian(rng, separation=0.6, n_features=1000) for _ in range(12)]
    fits = [fit(data) for data in draws]
    assert np.mean([rand_score(d.labels, f.labels_) for d, f in zip(draws, fits)]) > 0.87
    accuracy = (
        1 - np.mean([count_mismatches(d.labels, f.labels_) for d, f in zip(draws, fits)]) / 60
    )
    assert np.mean([f.probabilities_.max(axis=1) for f in fits]) == pytest.approx(
        accuracy, abs=0.04
    )
    claimed = np.concatenate([f.inclusion_[f.support_] for f in fits])
    right = np.concatenate([d.support[f.support_] for d, f in zip(draws, fits)])
    assert claimed.mean() == pytest.approx(right.mean(), abs=0.08)


def test_half_informative_table_does_not_select_everything(rng):
    data = sparse_gaussian(rng, separation=0.8, n_features=100)
    model = fit(data)
    assert model.converged_
    assert (model.support_ != data.support).sum() <= 5


@pytest.mark.parametrize("n_factors", [0, 2])
def test_no_clusters_in_noise_even_when_it_is_correlated(rng, n_factors):
    model = fit(
        hidden_factors(rng, separation=0, n_factors=n_factors, n_features=200), [1, 2, 3, 4]
    )
    assert model.n_clusters_ == 1
    assert not model.support_.any()
    np.testing.assert_array_equal(model.predict_proba(np.zeros((2, 200))), [[1], [1]])


@pytest.mark.parametrize("n_clusters", [2, 5])
def test_the_number_of_clusters_is_found(rng, n_clusters):
    data = random_centres(rng, n_clusters=n_clusters, n_features=200, centre_variance=0.7)
    assert fit(data, range(1, 7)).n_clusters_ == n_clusters


def test_clusters_are_found_under_factors_that_defeat_sparse_kmeans(rng):
    data = hidden_factors(rng, separation=1.0)
    assert adjusted_rand_score(data.labels, fit(data).labels_) > 0.9
    assert (
        adjusted_rand_score(data.labels, SparseKMeans(3, random_state=0).fit_predict(data.X)) < 0.3
    )


def test_units_order_and_constant_columns_do_not_matter(rng):
    data = sparse_gaussian(rng, separation=1.0, n_features=200)
    rows, columns = rng.permutation(60), rng.permutation(200)
    changed = (data.X + 5) * 10.0 ** rng.integers(-100, 100, 200)
    first = fit(data)
    second = SpikeSlab(3, random_state=1).fit(np.c_[changed[rows][:, columns], np.ones(60)])
    assert adjusted_rand_score(first.labels_[rows], second.labels_) == 1
    np.testing.assert_allclose(second.inclusion_, np.r_[first.inclusion_[columns], 0], atol=0.02)


def test_new_rows_are_placed(rng):
    data = hidden_factors(rng, cluster_size=80, separation=1.2)
    model = SpikeSlab(3, random_state=0).fit(data.X[:120])
    assert adjusted_rand_score(model.predict(data.X[120:]), data.labels[120:]) > 0.85


def test_a_tall_table_takes_memory_in_step_with_its_size(rng):
    data = sparse_gaussian(rng, cluster_size=2000, n_features=40, n_informative=10, separation=2)
    tracemalloc.start()
    model = fit(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12 * data.X.nbytes  # One n by n matrix would be 150 times the table.
    np.testing.assert_array_equal(model.support_, data.support)


def test_inclusion_approaches_the_true_posterior(rng):
    z = np.r_[rng.normal(size=9000), rng.normal(4, size=1000)]
    odds = stats.norm.pdf(z, 4) / stats.norm.pdf(z) / 9
    np.testing.assert_allclose(inclusion_probabilities(z), odds / (1 + odds), atol=0.12)
    null = z_scores(rng.chisquare(1, (5000, 2)) @ [0.9, 0.6], np.array([0.9, 0.6, 0]))
    assert stats.kstest(null, "norm").statistic < 0.03
