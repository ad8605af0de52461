import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import adjusted_rand_score

import sparseclust_cli as sc
from sparseclust_cli.studies.generators.graphical import chain_precision
from sparseclust_cli.studies.metrics.graphs import edge_f1, precision_error

sparse_methods = pytest.mark.parametrize(
    "method", [sc.GraphicalLassoMixture, sc.ColumnwiseLassoMixture, sc.SquareRootLassoMixture]
)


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
