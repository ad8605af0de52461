"""Thresholds, on responses whose crossing is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sparseclust_cli import run_study, write_report
from sparseclust_cli.studies.results.thresholds import Response, is_geometric, threshold_of
from tests.studies.report.scored import around, scored
from tests.support import write


def thresholds(means, target=0.5, levels=(1, 2, 3, 4), sd=0.01):
    scores = {(m, x): around(v, sd) for m, own in means.items() for x, v in zip(levels, own)}
    return scored(scores, thresholds=[{"metric": "rand", "over": "x", "target": target}])


@pytest.mark.parametrize(
    ("means", "levels", "estimate"),
    [
        ([0.1, 0.4, 0.8, 0.9], (1, 2, 3, 4), 2.25),
        ([0.9, 0.8, 0.4, 0.1], (1, 2, 3, 4), 2.75),
        ([0.1, 0.6, 0.2, 0.9], (1, 2, 3, 4), 3.2),
        ([0.1, 0.4, 0.6, 0.9], (1, 10, 100, 1000), 10**1.5),
        ([0.9, 0.8, 0.4, 0.1], (4, 3, 2, 1), 2.25),
    ],
    ids=["rises", "falls", "dips", "logarithmic", "listed backwards"],
)
def test_the_estimate_is_where_the_monotone_fit_crosses(means, levels, estimate):
    [row] = thresholds({"a": means}, levels=levels).results.thresholds.to_dict("records")
    assert row["estimate"] == pytest.approx(estimate)
    assert row["lower"] < estimate < row["upper"]


def test_a_grid_that_does_not_bracket_it_is_said_not_to():
    findings = thresholds(
        {"a": [0.1, 0.4, 0.8, 0.9], "good": [0.9001, 0.9, 0.9, 0.9], "poor": [0.1, 0.1, 0.2, 0.3]}
    )
    rows = findings.results.thresholds
    assert rows["status"].tolist() == ["bracketed", "below the grid", "above the grid"]
    assert rows["estimate"].isna().tolist() == [False, True, True]
    assert [row[1] for row in findings.thresholds[0].table().grid.rows[1:]] == ["<1", ">4"]
    assert findings.caveats() == ["The grid of x, from 1 to 4, does not bracket 2 of 3 thresholds."]


def test_a_method_that_clearly_goes_the_other_way_is_fitted_so():
    rising = [0.1, 0.4, 0.8, 0.9]
    rows = thresholds({"a": rising, "b": rising, "c": rising[::-1]}).results.thresholds
    assert rows["estimate"].tolist() == pytest.approx([2.25, 2.25, 2.75])


def test_a_title_says_what_is_held_fixed():
    found = thresholds({"a": [0.1, 0.4, 0.8, 0.9]}).thresholds[0]
    held = replace(found, spec=found.spec.model_copy(update={"where": {"x": [2]}}))
    assert held.naming["title"] == "x at which Rand index reaches 0.5 (x = 2)"


def test_only_evenly_multiplied_levels_are_logarithmic():
    assert is_geometric([100, 215, 464, 1000])
    assert not any(map(is_geometric, ([100, 101, 102], [1, 10], [0, 1, 10], [100, 200, 500, 1000])))


def test_a_level_counts_by_its_replicates(rng):
    values = np.repeat([[0.1], [0.6], [0.2], [0.9]], 6, axis=1)
    values[1, 2:] = np.nan
    estimate, _, _ = threshold_of(Response(np.arange(1.0, 5), values), 0.5, True, rng)
    pooled = np.average([0.6, 0.2], weights=[2, 6])
    assert estimate == pytest.approx(3 + (0.5 - pooled) / (0.9 - pooled))


def test_with_few_replicates_the_interval_is_about_as_wide_as_students(rng):
    """Replicates that differ by a shift move the crossing of a line of slope 1 by their mean."""
    levels = np.array([-5.0, 5.0])
    shifts = around(0, 1, 6)
    _, lower, upper = threshold_of(Response(levels, levels[:, None] + shifts), 0, True, rng)
    low, high = stats.ttest_1samp(shifts, 0).confidence_interval()
    # Plain percentiles give 0.7 of its width.
    assert upper - lower > 0.85 * (high - low)


def test_the_interval_covers_the_true_threshold(rng):
    levels = np.linspace(0, 1, 6)

    def covers():
        values = rng.normal(levels[:, None], 0.3, (6, 10))
        _, lower, upper = threshold_of(Response(levels, values), 0.5, True, rng)
        return lower <= 0.5 <= upper, upper - lower

    hits, widths = zip(*(covers() for _ in range(120)))
    assert np.mean(hits) > 0.9
    assert np.median(widths) < 0.45


def test_a_study_finds_the_separation_that_theory_gives(tmp_path):
    """Cutting at 0 between N(-d/2, 1) and N(d/2, 1) errs with probability Phi(-d/2)."""
    parts = """
        import numpy as np

        def two(rng, distance=1.0, n=200):
            labels = np.arange(n) % 2
            return (rng.normal(size=n) + distance * (labels - 0.5))[:, None], labels

        class Sign:
            def __init__(self, n_clusters=2): pass
            def fit_predict(self, X): return X[:, 0] > 0
        """
    config = """
        replicates: 40
        data: {generator: 'parts:two'}
        grid: {data.distance: {from: 1.5, to: 3.5, steps: 9}, data.n: [200, 400]}
        methods: {sign: 'parts:Sign'}
        metrics: error_rate
        thresholds: [{metric: error_rate, over: distance, target: 0.1}]
        """
    write(tmp_path / "parts.py", parts)
    results = run_study(write(tmp_path / "s.yaml", config), tmp_path, jobs=1)
    rows = pd.read_parquet(results.folder / "thresholds.parquet")
    assert list(rows)[:5] == ["data.n", "method", "estimate", "lower", "upper"]
    assert rows["estimate"].tolist() == pytest.approx([2 * stats.norm.isf(0.1)] * 2, abs=0.1)
    page = write_report(results.folder).read_text()
    assert page.index("figures/0-threshold-1") < page.index(
        "## distance at which Error rate reaches 0.1"
    )
