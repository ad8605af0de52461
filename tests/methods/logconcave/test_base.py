"""What all six mixtures on the line promise."""

import numpy as np
import pytest
from sklearn.base import clone

from sparseclust_cli import GMM, LCM, SEM, SLC, SP, SPEM, InputError
from sparseclust_cli.numerics.matching import count_mismatches
from sparseclust_cli.studies.datasets.catalogue import load_named
from sparseclust_cli.studies.generators.location_mixtures import univariate_mixture

MODELS = [GMM(random_state=0), SEM(random_state=0), LCM(random_state=0), SPEM(random_state=0)]
every_model = pytest.mark.parametrize(
    "model", [*MODELS, SP(), SLC()], ids=lambda model: type(model).__name__
)
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def data(rng):
    return univariate_mixture(rng, n_samples=150, weights=[0.65, 0.35], locations=[-3, 3])


@every_model
def test_finds_clear_clusters_and_its_outputs_agree(model, data):
    fit, X = clone(model).fit(data.X), data.X
    assert np.count_nonzero(fit.labels_ != data.labels) <= 2
    np.testing.assert_allclose(fit.locations_, [-3, 3], atol=0.4)
    parts, grid = fit.component_densities(X[:, 0]), np.linspace(-15, 15, 60_001)
    np.testing.assert_allclose(fit.predict_proba(X).T, parts / parts.sum(axis=0))
    np.testing.assert_array_equal(fit.predict(X), fit.labels_)
    np.testing.assert_allclose(fit.score_samples(X), np.log(parts.sum(axis=0)))
    assert fit.log_likelihood_ == pytest.approx(fit.score_samples(X).sum())
    areas = np.trapezoid(fit.component_densities(grid), grid)
    np.testing.assert_allclose(areas, fit.weights_, atol=1e-4)
    assert fit.predict_proba([[-1e300], [1e300]]).sum(axis=1).tolist() == [1, 1]


@every_model
@pytest.mark.parametrize(("shift", "scale"), [(0, 1e-170), (0, 1e170), (1e6, 1)])
def test_ignores_units_and_row_order(model, data, shift, scale, rng):
    order = rng.permutation(len(data.X))
    plain, moved = clone(model).fit(data.X), clone(model).fit(shift + scale * data.X[order])
    np.testing.assert_array_equal(moved.labels_, plain.labels_[order])
    np.testing.assert_allclose((moved.locations_ - shift) / scale, plain.locations_, atol=1e-3)


@every_model
def test_several_columns_are_refused(model, rng):
    with pytest.raises(InputError, match="one column, not 3"):
        clone(model).fit(rng.normal(size=(20, 3)))


@pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)
def test_three_unequal_clusters_very_far_apart(model, rng):
    data = univariate_mixture(rng, n_samples=200, weights=[8, 1, 1], locations=[0, 1e7, 2e7])
    fit = clone(model).set_params(n_clusters=3).fit(data.X)
    assert count_mismatches(fit.labels_, data.labels) == 0


def test_rows_beyond_every_support_go_to_the_nearest(data):
    fit = SEM(random_state=0).fit(data.X)
    assert np.isneginf(fit.score_samples([[-50], [50]])).all()
    assert fit.predict_proba([[-50], [50]]).tolist() == [[1, 0], [0, 1]]


def test_a_component_that_wins_no_sample_comes_last():
    unused = 0
    for seed in range(12):
        X = np.random.default_rng(seed).normal(size=(100, 1))
        fit = GMM(3, start="random", max_iter=5, random_state=seed).fit(X)
        assert set(fit.labels_) == set(range(fit.n_clusters_))
        assert (np.diff(fit.locations_[: fit.n_clusters_]) > 0).all()
        unused += 3 - fit.n_clusters_
    assert unused


@pytest.mark.parametrize(
    ("name", "model", "expected", "log_likelihood"),
    [
        ("faithful", GMM(start="quantile"), [0.361, 54.61, 80.09], -1034.002),
        ("faithful", SP(), [0.352, 54.0, 80.0], None),
        ("faithful", SLC(), [0.352, 54.0, 80.0], None),
        ("faithful", SEM(start="quantile"), [0.355, 54.61, 80.09], -1026.258),
        ("precip", GMM(start="quantile"), [0.181, 12.77, 39.76], -275.472),
        ("precip", SEM(start="quantile"), [0.170, 12.20, 39.76], -269.056),
    ],
)
def test_real_data_match_an_independent_implementation(name, model, expected, log_likelihood):
    fit = clone(model).fit(load_named(name).X)
    assert [round(fit.weights_[0], 3), *fit.locations_.round(2)] == expected
    assert log_likelihood in (None, round(fit.log_likelihood_, 3))
