import json

import numpy as np
import pandas as pd
import pytest

from sparseclust_cli.methods.penalised.ahp_gmm import Hierarchical
from sparseclust_cli.methods.penalised.apfp import PairwiseFusion
from sparseclust_cli.methods.penalised.apl1 import AdaptiveLasso
from sparseclust_cli.methods.penalised.base import parameter_penalty
from sparseclust_cli.methods.penalised.l1_mixture import Lasso
from sparseclust_cli.methods.penalised.linf_mixture import LargestMean
from sparseclust_cli.methods.penalised.model import PenalisedModel, Sample
from sparseclust_cli.methods.penalised.parse import PairwiseReciprocal
from tests.support import FIXTURES

#: Tolerances for means and for GIC. The package solves the last two steps only roughly.
PACKAGE_FITS = {
    "unpenalised": (Lasso, 1e-8, 1e-7),
    "apl1": (AdaptiveLasso, 1e-8, 1e-7),
    "apfp": (PairwiseFusion, 5e-6, 2e-4),
    "parse": (PairwiseReciprocal, 0.026, 0.05),
}


def fitted(data, kind, strength, tol):
    table = pd.read_csv(FIXTURES / "penalised" / f"{data}_input.csv")
    sample = Sample(table.filter(regex=r"^x").to_numpy())
    plain = PenalisedModel(sample)
    start = plain.start(table["start_label"].to_numpy() - 1, 4)
    pilot = plain.fit(start, 1e-9, 500).last.parameters.means
    model = PenalisedModel(sample, kind(pilot, sample.spread), strength)
    return model, model.fit(start, tol, 500)


@pytest.mark.parametrize("method", PACKAGE_FITS)
@pytest.mark.parametrize("data", ["separated", "overlapping"])
def test_em_matches_the_authors_package(data, method):
    path = FIXTURES / "penalised" / f"{data}_expected.json"
    expected = json.loads(path.read_text())["fits"][method]
    kind, means_within, score_within = PACKAGE_FITS[method]
    model, fit = fitted(data, kind, expected["lambda"], expected["em_tolerance"])
    parameters = fit.last.parameters
    np.testing.assert_array_equal(fit.last.posteriors.argmax(axis=0) + 1, expected["labels"])
    np.testing.assert_allclose(parameters.means, expected["means"], rtol=0, atol=means_within)
    ours, theirs = (
        np.abs(means - means[:, None]) < 1e-5
        for means in (parameters.means, np.array(expected["means"]))
    )
    np.testing.assert_array_equal(ours, theirs)
    assert fit.last.objective > expected["penalised_objective"] - 1e-7
    size = model.count_parameters(parameters.means)
    assert size == 3 + 16 + expected["mean_parameter_count"]
    for criterion in ("gic", "bic"):
        score = parameter_penalty(criterion, 60, 16)[1] * size
        score -= 2 * model.classification_likelihood(parameters)
        assert score == pytest.approx(expected[criterion], abs=score_within)


@pytest.mark.parametrize(
    "kind", [Lasso, AdaptiveLasso, LargestMean, Hierarchical, PairwiseFusion, PairwiseReciprocal]
)
def test_the_penalised_likelihood_never_falls(kind):
    _, fit = fitted("overlapping", kind, 3.0, 1e-8)
    assert fit.converged and fit.n_iter > 5
    assert np.diff(fit.objectives).min() > -1e-7
