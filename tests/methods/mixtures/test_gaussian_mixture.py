import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

from sparseclust_cli import GaussianMixture, InputError
from sparseclust_cli.methods.mixtures import covariance_models, gaussian_mixture
from sparseclust_cli.methods.mixtures.covariance_models import MODELS, count_parameters
from sparseclust_cli.methods.mixtures.gaussian_mixture import fit_gaussians
from sparseclust_cli.numerics.arrays import one_hot
from sparseclust_cli.numerics.matching import count_mismatches
from tests.support import FIXTURES

TABLE = pd.read_csv(FIXTURES / "mixtures" / "input.csv")
X, START = TABLE.filter(regex=r"^x").to_numpy(), one_hot(TABLE["start"].to_numpy() - 1, 3)
MCLUST = {
    fit["model"]: fit
    for fit in json.loads((FIXTURES / "mixtures" / "mclust_em.json").read_text())["models"]
}


def assert_same_as_mclust(model):
    fit, bic, _ = fit_gaussians(X, model, START, 1e-13, 1000)
    expected = MCLUST[model]
    assert fit.last.log_likelihood == pytest.approx(expected["log_likelihood"], abs=1e-7)
    assert -bic == pytest.approx(expected["bic"], abs=1e-6)
    assert count_parameters(model, 3, 4) == expected["n_parameters"]
    np.testing.assert_allclose(fit.last.parameters.weights, expected["weights"], atol=1e-6)
    assert "".join(map(str, fit.last.posteriors.argmax(axis=0) + 1)) == expected["labels"]


@pytest.mark.parametrize("model", [name for name in MODELS if name != "VVE"])
def test_em_matches_mclust(model):
    assert_same_as_mclust(model)


def test_vve_matches_mclust_only_if_the_axes_ignore_the_volumes(monkeypatch):
    maximum = fit_gaussians(X, "VVE", START, 1e-13, 1000).result.last.log_likelihood
    assert maximum > MCLUST["VVE"]["log_likelihood"] + 5.8
    turn_axes = covariance_models.turn_axes

    def by_shapes(scatters, precisions):
        volumes = np.exp(np.log(precisions).mean(axis=1, keepdims=True))
        return turn_axes(scatters, precisions / volumes)

    monkeypatch.setattr(covariance_models, "turn_axes", by_shapes)
    assert_same_as_mclust("VVE")


@pytest.mark.parametrize(
    ("model", "n_clusters", "expected"),
    [("EEE", 5, -763.9741024), ("EEE", 8, -739.41695), ("VVV", 5, -698.2893396)],
)
def test_the_defaults_follow_mclust_from_its_start_to_its_stop(model, n_clusters, expected):
    # Mclust(X, n_clusters, model)$loglik
    fitted = GaussianMixture(n_clusters, models=model, random_state=0).fit(X)
    assert fitted.log_likelihood_ == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("model", MODELS)
def test_the_likelihood_never_falls_from_a_poor_start(model, rng):
    fit = fit_gaussians(X, model, rng.dirichlet([1, 1, 1], len(X)).T, 1e-6, 40).result
    assert fit.n_iter > 1
    assert np.diff(fit.objectives).min() > -1e-9


@pytest.mark.parametrize("model", ["EII", "VVI", "EEE", "VVE", "EVV"])
def test_reported_parameters_give_the_likelihood_and_posteriors(model):
    padded = np.insert(X, 1, 7.0, axis=1)
    fitted = GaussianMixture(3, models=model, random_state=0).fit(padded)
    assert (fitted.means_[:, 1] == 7).all() and not fitted.covariances_[:, 1].any()
    joint = []
    for weight, mean, covariance in zip(fitted.weights_, fitted.means_, fitted.covariances_):
        full = covariance if covariance.ndim == 2 else np.diag(covariance)
        full = np.delete(np.delete(full, 1, axis=0), 1, axis=1)
        joint.append(weight * multivariate_normal(np.delete(mean, 1), full).pdf(X))
    assert fitted.log_likelihood_ == pytest.approx(np.log(np.sum(joint, axis=0)).sum())
    np.testing.assert_allclose(fitted.predict_proba(padded).T, joint / np.sum(joint, axis=0))
    np.testing.assert_array_equal(fitted.predict(padded), fitted.labels_)


@pytest.mark.parametrize("start", ["hierarchy", "raw_hierarchy", "kmeans"])
def test_bic_finds_the_model_and_count_that_made_the_data(start, rng):
    labels = rng.integers(3, size=300)
    data = rng.normal(size=(300, 3)) @ [[1, 0.9, 0], [0, 0.4, 0.5], [0, 0, 2]]
    data += 12 * np.eye(3)[labels]
    fitted = GaussianMixture([1, 2, 3, 4], start=start, random_state=0).fit(data)
    assert (fitted.model_, fitted.tuning_.chosen) == ("EEE", 3)
    assert count_mismatches(labels, fitted.labels_) == 0
    assert fitted.bic_ == np.nanmin(fitted.tuning_.scores)


def test_the_default_start_and_full_models_ignore_units():
    plain = GaussianMixture(3, models="VVV", tol=1e-12, random_state=0).fit(X).labels_
    scaled = GaussianMixture(3, models="VVV", tol=1e-12, random_state=1)
    np.testing.assert_array_equal(scaled.fit(X * [1e-9, 1, 1e9, 3] + [0, 1e6, 0, 0]).labels_, plain)


def test_models_that_cannot_be_fitted_are_recorded_and_passed_over(rng):
    wide = rng.normal(size=(20, 60)) + 4 * (np.arange(20) % 2)[:, None]
    fitted = GaussianMixture(2, random_state=0).fit(wide)
    failed = {c.setting for c in fitted.search_ if c.problem}
    assert failed == {name for name in MODELS if not name.endswith("I")}
    np.testing.assert_array_equal(fitted.labels_, np.arange(20) % 2)
    with pytest.raises(InputError, match=r"singular.*simpler model"):
        GaussianMixture(2, models=["EEE", "VEV", "EVE"]).fit(np.c_[X, X[:, 0] - X[:, 1]])


def test_rows_outside_the_hierarchys_subset_are_clustered(monkeypatch, rng):
    monkeypatch.setattr(gaussian_mixture, "_MAX_MERGED_ROWS", 30)
    labels = np.repeat([0, 1], 100)
    data = rng.normal(size=(200, 2)) + 9 * labels[:, None]
    fitted = GaussianMixture(2, random_state=0).fit(data)
    np.testing.assert_array_equal(fitted.labels_, labels)
    np.testing.assert_allclose(fitted.weights_, 0.5)
