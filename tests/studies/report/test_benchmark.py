"""Comparisons over data sets."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_rel

from sparseclust_cli import InputError, run_study, write_report
from sparseclust_cli.rendering.document import Span, plain
from sparseclust_cli.studies.config.study import load_study
from sparseclust_cli.studies.report.contents import Tables
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.report.tables import paired_table
from tests.support import write

STUDY = """
replicates: 3
data: {truth: label}
grid: {data.file: [a.csv, b.csv, c.csv, d.csv]}
methods: {kmeans: kmeans, ward: linkage}
metrics: [rand]
benchmark:
  metric: rand
  over: file
  about: {a.csv: {kind: blood, credit: The first laboratory}, b.csv: {kind: blood}}
claims: [{text: Ward wins., metric: rand, method: ward, beats: kmeans, on_average: true}]
"""
KMEANS = np.array([0.5, 0.6, 0.7, 0.8])


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("benchmark"), np.random.default_rng(0)
    for name in "abcd":
        table = pd.DataFrame(rng.normal(size=(12, 3)), columns=list("xyz"))
        table.assign(label=list("uv" * 6)).to_csv(folder / f"{name}.csv", index=False)
    return run_study(write(folder / "mine.yaml", STUDY), folder / "results", jobs=1)


def with_scores(results, ward):
    """The same study, in which every seed gives these scores on the four sets."""
    values = np.repeat(np.c_[KMEANS, ward].ravel(), 3)
    return replace(results, replicates=results.replicates.assign(value=values))


def sections(results):
    [table] = Tables.of(Findings(results)).benchmarks
    return " ".join(table.notes), dict(zip(table.grid.header, table.grid.rows[1]))


@pytest.mark.parametrize("gains", [[0.2, -0.1, 0.1, 0], [0.1, 0.12, 0.09, 0.11]])
def test_differences_and_claims_are_judged_over_data_sets(results, gains):
    ward = KMEANS + gains
    results, test = with_scores(results, ward), ttest_rel(ward, KMEANS)
    _, row = sections(results)
    means = [float(row[column]) for column in ("All (4)", "blood (2)", "other (2)")]
    assert means == pytest.approx([ward.mean(), ward[:2].mean(), ward[2:].mean()])
    difference = row["Difference"]
    assert plain(difference) == f"{np.mean(gains):+.3f} ({np.mean(gains) / test.statistic:.3f})"
    assert isinstance(difference, Span) == (test.pvalue < 0.05)
    assert (Findings(results).claims[0].status == "holds") == (test.pvalue < 0.05)


def test_a_set_that_one_method_lacks_is_left_out_and_named(results):
    note, row = sections(with_scores(results, [0.6, 0.6, 0.1, np.nan]))
    assert "no result there: d.csv" in note
    assert (row["All (3)"], row["Higher / tied / lower"]) == ("0.433", "1 / 1 / 1")


def test_a_difference_over_seeds_is_never_bold(results):
    grid = paired_table(with_scores(results, KMEANS + 0.1), "rand").grid
    assert [row[1] for row in grid.rows] == ["+0.100 (0.000)"] * 4


def test_the_report_credits_the_sets_and_draws_the_differences(results):
    page = write_report(results.folder).read_text()
    assert "The first laboratory" in page
    assert "figures/0-benchmark-1.png" in page


def test_public_sets_bring_their_credit_and_mistakes_are_refused(tmp_path):
    study = "grid: {data.dataset: [colon]}\nmethods: {kmeans: kmeans}\nmetrics: rand\nbenchmark: "

    def load(benchmark):
        return load_study(write(tmp_path / "mine.yaml", study + benchmark), data_dir=tmp_path)

    colon = load("{metric: rand, about: {colon: {kind: gut}}}").config.benchmark.about["colon"]
    assert (colon.kind, colon.credit[:4]) == ("gut", "Alon")
    for mistake in ("rnd", "rand, over: method", "rand, about: {colom: {}}"):
        with pytest.raises(InputError, match="unknown"):
            load(f"{{metric: {mistake}}}")
