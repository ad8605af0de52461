import json

import numpy as np
import pandas as pd
import pytest

from sparseclust_cli import InputError, NpEM
from sparseclust_cli.methods.mixtures.np_em import ProductKernelModel
from sparseclust_cli.numerics.arrays import one_hot
from sparseclust_cli.numerics.em import run_em
from sparseclust_cli.numerics.samples import silverman_bandwidth
from tests.support import FIXTURES

TABLE = pd.read_csv(FIXTURES / "mixtures" / "input.csv")
X, START = TABLE.filter(regex=r"^x").to_numpy(), one_hot(TABLE["start"].to_numpy() - 1, 3)
MIXTOOLS = json.loads((FIXTURES / "mixtures" / "npem.json").read_text())["cases"]


@pytest.mark.parametrize("case", MIXTOOLS, ids=["one pass", "no blocks", "blocks", "default rule"])
def test_em_matches_mixtools(case):
    model = ProductKernelModel(X, np.array(case["blocks"]), np.full(4, case["bandwidth"]))
    last = run_em(model, START, lambda before, after: False, case["iterations"]).last
    np.testing.assert_allclose(last.posteriors.T, case["posteriors"], rtol=0, atol=1e-8)
    np.testing.assert_allclose(last.parameters.mean(axis=1), case["weights"], rtol=0, atol=1e-8)
    assert last.log_likelihood == pytest.approx(case["log_likelihood"], abs=1e-6)


def test_the_estimator_reaches_the_fit_of_mixtools():
    assert silverman_bandwidth(X) == pytest.approx(MIXTOOLS[3]["bandwidth"])
    for case, options in (
        (MIXTOOLS[3], {"bandwidth": "pooled"}),
        (MIXTOOLS[2], {"bandwidth": 0.5, "blocks": [[1], [0]]}),
    ):
        fitted = NpEM(3, tol=1e-8, random_state=0, **options).fit(X)
        assert fitted.converged_
        np.testing.assert_allclose(sorted(fitted.weights_), sorted(case["weights"]), atol=1e-5)


def test_new_rows_are_placed_by_the_fitted_densities():
    fitted = NpEM(3, random_state=0).fit(np.c_[X, np.ones(len(X))])
    np.testing.assert_array_equal(fitted.predict(np.c_[X, X[:, 0]][::-3]), fitted.labels_[::-3])
    np.testing.assert_allclose(fitted.predict_proba(np.full((1, 5), 1e30))[0], fitted.weights_)


def test_default_bandwidths_follow_each_columns_units():
    units = np.array([1e-6, 1, 1e6, 1])
    plain, scaled = (NpEM(max_iter=1).fit(table).bandwidths_ for table in (X, X * units))
    np.testing.assert_allclose(scaled, plain * units)


@pytest.mark.parametrize(("blocks", "words"), [([[4]], "last is 3"), ([[0], [0, 1]], "0 twice")])
def test_bad_blocks_are_refused(blocks, words):
    with pytest.raises(InputError, match=words):
        NpEM(blocks=blocks).fit(X)


def three_groups(n_features, n_informative, shift=3.0, size=30):
    X = np.random.default_rng(0).standard_normal((3 * size, n_features))
    X[:, :n_informative] += shift * np.repeat([-1, 0, 1], size)[:, None]
    return X


def test_np_em_in_single_precision_agrees_with_double():
    X = three_groups(4, 4, shift=2)
    quick, full = (NpEM(3, tol=tol, random_state=0).fit(X) for tol in (1e-5, 1e-8))
    np.testing.assert_allclose(quick.predict_proba(X), full.predict_proba(X), atol=0.01)
