import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import SEM, MultivariateSEM
from sparseclust_cli.studies.generators.symmetric_clusters import symmetric_clusters


@pytest.mark.parametrize("same_shape", [True, False])
@pytest.mark.parametrize("family", ["normal", "laplace", "elliptical_laplace", "mixed_laplace"])
def test_it_nears_the_true_rule(rng, family, same_shape):
    data = symmetric_clusters(rng, family=family, n_features=6, same_shape=same_shape)
    X = data.X * rng.lognormal(0, 2, 6)
    model = MultivariateSEM(2, random_state=0).fit(X)
    best = adjusted_rand_score(data.labels, data.truth["true_rule"])
    assert 0.7 < best < adjusted_rand_score(data.labels, model.labels_) + 0.1
    assert model.shapes_ == ("shared" if same_shape else "separate")
    np.testing.assert_array_equal(model.predict(X), model.labels_)
    np.testing.assert_allclose(model.predict_proba(1e6 * X[:5]).sum(axis=1), 1)


def test_on_one_column_it_is_sem(rng):
    X = symmetric_clusters(rng, n_features=1).X
    model, line = MultivariateSEM(2, random_state=0).fit(X), SEM(2, random_state=0).fit(X)
    assert model.log_likelihood_ == line.log_likelihood_
    np.testing.assert_allclose(model.predict_proba(X), line.predict_proba(X))
    np.testing.assert_allclose(model.means_[:, 0], line.locations_)
