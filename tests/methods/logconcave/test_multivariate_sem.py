import numpy as np
import pytest
from scipy import stats
from scipy.integrate import cumulative_trapezoid
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import SEM, MultivariateSEM
from sparseclust_cli.methods.logconcave.copula_mixture import Copula, Margin
from sparseclust_cli.studies.generators.symmetric_clusters import symmetric_clusters


@pytest.mark.parametrize("truth", [stats.norm(0, 3), stats.laplace(0, 2), stats.uniform(-4, 8)])
def test_a_margin_is_a_log_concave_density_near_the_truth_with_matching_scores(rng, truth):
    margin = Margin.fit(truth.rvs(3000, random_state=rng), np.ones(3000))
    x = np.linspace(-100, 100, 200_001)
    logs, scores = margin.evaluate(x)
    assert np.isfinite(logs).all()
    assert np.diff(logs, 2).max() < 1e-9
    assert np.diff(scores).min() > 0
    cdf = cumulative_trapezoid(np.exp(logs), x, initial=0)
    np.testing.assert_allclose(stats.norm.cdf(scores), cdf, atol=1e-5)
    np.testing.assert_allclose(cdf, truth.cdf(x), atol=0.02)


def test_copulas_equal_scipys_densities(rng):
    R, scores = np.array([[1, 0.6, 0], [0.6, 1, -0.3], [0, -0.3, 1]]), rng.normal(size=(3, 20))
    normal = stats.multivariate_normal(cov=R).logpdf(scores.T) - stats.norm.logpdf(scores).sum(0)
    np.testing.assert_allclose(Copula(R, np.inf).logpdf(scores), normal)
    t = stats.t(4).ppf(stats.norm.cdf(scores))
    student = stats.multivariate_t(shape=R, df=4).logpdf(t.T) - stats.t(4).logpdf(t).sum(0)
    np.testing.assert_allclose(Copula(R, 4.0).logpdf(scores), student, atol=1e-3)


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
