"""The oracles are Table 6 of Morris, White and Crowther (2019), scipy, and simulation."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sparseclust_cli.studies.results.measures import exact_rate_tail, losses, summarise


def summary(values, measure):
    """A row for each row of `values` (studies, replicates)."""
    values = np.atleast_2d(values)
    rows = pd.DataFrame({"study": np.repeat(range(len(values)), values.shape[1])})
    return summarise(rows.assign(value=values.ravel()), ["study"], measure)


def test_estimates_and_errors_are_those_of_table_6(rng):
    estimates = rng.normal(1.3, 0.4, 25).tolist()
    truth = 1.0
    n = len(estimates)
    centre = sum(estimates) / n
    scatter = sum((e - centre) ** 2 for e in estimates)
    empirical_se = math.sqrt(scatter / (n - 1))
    mse = sum((e - truth) ** 2 for e in estimates) / n
    mse_error = math.sqrt(sum(((e - truth) ** 2 - mse) ** 2 for e in estimates) / (n * (n - 1)))
    expected = {
        "bias": (centre - truth, math.sqrt(scatter / (n * (n - 1)))),
        "empirical_se": (empirical_se, empirical_se / math.sqrt(2 * (n - 1))),
        "rmse": (math.sqrt(mse), mse_error / (2 * math.sqrt(mse))),
    }
    for measure, pair in expected.items():
        found = summary(np.array(estimates) - truth, measure)
        assert found.loc[0, ["mean", "se"]].tolist() == pytest.approx(pair)
    coverage = summary(np.arange(n) < 22, "rate")
    assert coverage.loc[0, ["mean", "se"]].tolist() == pytest.approx(
        [0.88, math.sqrt(0.88 * 0.12 / n)]
    )


def test_the_interval_of_a_mean_is_students(rng):
    values = rng.normal(size=6)
    interval = stats.ttest_1samp(values, 0).confidence_interval()
    assert summary(values, "mean").loc[0, ["_low", "_high"]].tolist() == pytest.approx(interval)


@pytest.mark.parametrize("events", [0, 3, 20])
def test_a_rate_has_wilsons_interval_and_the_binomial_tail(events):
    test = stats.binomtest(events, 20, 0.1, alternative="greater")
    interval = stats.binomtest(events, 20).proportion_ci(method="wilson")
    found = summary((np.arange(20) < events).astype(float), "rate")
    assert found.loc[0, ["_low", "_high"]].tolist() == pytest.approx(interval, abs=1e-12)
    assert exact_rate_tail(events / 20, 20, 0.1) == pytest.approx(test.pvalue)


@pytest.mark.parametrize(
    ("measure", "true"), [("bias", 0.5), ("empirical_se", 1), ("rmse", 1.25**0.5), ("rate", 0.3)]
)
def test_errors_and_intervals_are_right_over_many_studies(rng, measure, true):
    shape = (4000, 100)
    values = rng.binomial(1, 0.3, shape) if measure == "rate" else rng.normal(0.5, 1, shape)
    found = summary(values.astype(float), measure)
    assert found["se"].mean() == pytest.approx(found["mean"].std(), rel=0.05)
    assert ((found["_low"] < true) & (true < found["_high"])).mean() == pytest.approx(
        0.95, abs=0.02
    )


@pytest.mark.parametrize("measure", ["mean", "bias", "empirical_se", "rmse", "rate"])
def test_one_replicate_has_no_error(measure):
    assert summary([1.0], measure)["se"].isna().all()


@pytest.mark.parametrize(
    ("measure", "from_estimate"),
    [("mean", np.negative), ("bias", np.abs), ("empirical_se", np.square), ("rmse", np.square)],
)
def test_the_mean_loss_orders_cells_as_the_measure_does(rng, measure, from_estimate):
    rows = pd.DataFrame({"cell": np.repeat([0, 1], 9), "value": rng.normal([-1] * 9 + [2] * 9)})
    mean_losses = losses(rows, ["cell"], measure, "higher").groupby(rows["cell"]).mean()
    estimates = summarise(rows, ["cell"], measure)["mean"]
    assert mean_losses.tolist() == pytest.approx(from_estimate(estimates).tolist())
