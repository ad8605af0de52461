import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize
from scipy.special import softmax, xlogy
from sklearn.metrics import adjusted_rand_score

import sparseclust_cli as sc
from sparseclust_cli.methods.component_pruning.column_penalty import (
    merge_alike,
    penalised_posteriors,
)
from sparseclust_cli.methods.component_pruning.sparse_weights import penalised_weights
from sparseclust_cli.studies.generators.graphical import chain_precision, scattered_clusters
from sparseclust_cli.studies.metrics.graphs import edge_f1, precision_error, weight_error

sparse_methods = pytest.mark.parametrize(
    "method", [sc.GraphicalLassoMixture, sc.ColumnwiseLassoMixture, sc.SquareRootLassoMixture]
)
finders = pytest.mark.parametrize("method", [sc.EMBIC, sc.SparseWeights, sc.ColumnPenalty])


@pytest.mark.parametrize("seed", range(8))
def test_graphical_lasso_objective_never_falls(seed):
    data = chain_precision(np.random.default_rng(seed), n_samples=90, n_features=10, distance=2)
    model = sc.GraphicalLassoMixture(3, penalty=0.5, tol=1e-9, max_iter=25, random_state=seed).fit(
        data.X
    )
    assert len(model.objectives_) > 3
    assert np.diff(model.objectives_).min() > -1e-8


@sparse_methods
def test_chains_are_recovered_and_attributes_give_the_posteriors(rng, method):
    data = chain_precision(rng, n_samples=600, n_features=12, distance=7)
    model = method([2, 3, 4], penalty=[1.4, 2.8], random_state=0).fit(data.X)
    assert adjusted_rand_score(model.labels_, data.labels) > 0.95
    chain = data.truth["precisions"][0]
    best_diagonal = np.linalg.norm(chain - np.eye(12)) / np.linalg.norm(chain)
    assert precision_error(data, model) < 0.9 * best_diagonal
    assert edge_f1(data, model) > 0.6
    parts = zip(model.weights_, model.means_, np.linalg.inv(model.precisions_))
    joint = np.array([w * stats.multivariate_normal(m, c).pdf(data.X) for w, m, c in parts])
    np.testing.assert_allclose(model.predict_proba(data.X).T, joint / joint.sum(axis=0), atol=1e-4)
    assert model.log_likelihood_ == pytest.approx(np.log(joint.sum(axis=0)).sum(), rel=1e-4)


@sparse_methods
def test_wide_tiny_duplicated_and_constant_columns_are_survived(rng, method):
    truth = np.arange(24) % 2
    X = rng.normal(size=(24, 30)) + 3 * truth[:, None]
    model = method(penalty=1.4, random_state=0).fit(1e-12 * np.c_[X, X[:, :2], np.ones(24)])
    assert adjusted_rand_score(model.labels_, truth) == 1
    assert np.linalg.eigvalsh(model.precisions_[:, :-1, :-1]).min() > 0


@finders
def test_k_and_the_weights_are_found_in_any_units(rng, method):
    data = scattered_clusters(rng, n_samples=400, n_features=3, n_clusters=3, design="closer")
    model = method(6, random_state=0).fit(data.X * [1e-8, 1, 1e8])
    assert model.n_clusters_ == 3
    assert weight_error(data, model) < 0.15


@finders
def test_wide_tables_get_a_remedy(rng, method):
    with pytest.raises(sc.InputError, match="use spike_slab"):
        method().fit(rng.normal(size=(20, 50)))


def test_weights_without_a_penalty_reach_the_em_fixed_point(rng):
    densities = stats.norm.pdf(np.r_[rng.normal(0, 1, 140), rng.normal(4, 1, 60)], [[0], [4], [9]])
    expected = np.full(3, 1 / 3)
    for _ in range(500):
        expected = (expected[:, None] * densities / (expected @ densities)).mean(axis=1)
    start = np.array([0.4, 0.3, 0.3])
    np.testing.assert_allclose(penalised_weights(densities, start, 0, 500), expected, atol=1e-4)
    penalised = penalised_weights(densities, start, 0.2, 500)
    assert penalised[2] == 0
    ratios = (densities / (penalised @ densities)).mean(axis=1)
    assert ratios[1] - ratios[0] == pytest.approx(0.2 / (2 * np.sqrt(penalised[1])), abs=1e-3)


def test_penalised_posteriors_match_a_general_optimiser(rng):
    log_joint = rng.normal(size=(3, 8))

    def loss(t):
        return np.sum(xlogy(t, t) - t * log_joint) + 3 * np.linalg.norm(t, axis=1).sum()

    best = minimize(lambda logits: loss(softmax(logits.reshape(3, 8), axis=0)), np.zeros(24))
    found = penalised_posteriors(log_joint, np.full((3, 8), 1 / 3), 3, n_steps=200)
    assert loss(found) == pytest.approx(best.fun, abs=1e-6)
    assert loss(found) < loss(softmax(log_joint, axis=0)) - 0.01


def test_proportional_copies_are_merged():
    posteriors = np.array([[0.3, 0.3, 0], [0, 0, 1], [0.7, 0.7, 0]])
    assert merge_alike(posteriors, 0.9).tolist() == [[0, 0, 1], [1, 1, 0]]


def test_graphical_lasso_on_a_wide_table_with_duplicated_columns(rng):
    labels = np.arange(40) % 2
    X = rng.normal(size=(40, 130)) + 2.0 * labels[:, None] * (np.arange(130) < 30)
    X[:, -1] = X[:, -2]
    model = sc.GraphicalLassoMixture(2, penalty=0.7, random_state=0).fit(X)
    assert model.labels_.tolist() == labels.tolist()
    assert np.linalg.eigvalsh(model.precisions_).min() > 0
    assert (model.partial_correlations_[:, -1, -2] > 0.3).all()
