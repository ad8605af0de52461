"""`until_se` stops where it should, however the run goes, and leaves the intervals sound."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

from sparseclust_cli import InputError, run_study
from sparseclust_cli.studies.config.schema import Config
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.runner.precision import is_precise, looks
from sparseclust_cli.studies.runner.run import Watcher
from tests.support import write

PARTS = """
    import numpy as np

    def data(rng, spread=1.0):
        return spread * rng.normal(size=(2, 2)), [0, 1]

    class Column:
        def __init__(self, n_clusters=2, weight=1.0, fails=False):
            self.weight, self.fails = weight, fails

        def fit(self, X):
            if self.fails and X[1, 1] > 0:
                raise ValueError("no")
            self.score_, self.labels_ = self.weight * X[0, 0], np.arange(2)

    def score(data, fitted):
        return fitted.score_
    """
STUDY = """
    replicates: 60
    min_replicates: 5
    until_se: {score: 0.1}
    data: {generator: 'parts:data'}
    grid: {data.spread: [0.01, 0.4, 9]}
    methods: {wide: 'parts:Column', narrow: {method: 'parts:Column', weight: 0.01}}
    metrics: 'parts:score'
    """


@pytest.fixture
def config(tmp_path):
    write(tmp_path / "parts.py", PARTS)
    return write(tmp_path / "s.yaml", STUDY)


def rows(results):
    return results.replicates.drop(columns="seconds")


def test_a_cell_stops_at_the_first_look_at_which_all_its_methods_are_precise(
    config, tmp_path, caplog
):
    results = run_study(config, tmp_path, jobs=1)
    assert f"until_se added {results.n_fits - 3 * 2 * 5} fits" in caplog.text
    counts = results.summary.pivot(index="spread", columns="method", values="n")
    assert counts["wide"].equals(counts["narrow"])
    easy, middle, hard = counts["wide"]
    assert (easy, hard) == (5, 60)
    values = results.replicates.query("spread == 0.4 and method == 'wide'")["value"].to_numpy()
    assert [n for n in looks(results.config) if n <= middle and is_precise(values[:n], 0.1)] == [
        middle
    ]
    assert stats.sem(values) <= 0.1
    [caveat] = Findings(results).caveats()
    assert "1 of 6 means still had a standard error above 0.1" in caveat


def test_the_rows_do_not_depend_on_jobs_interruptions_parts_or_earlier_runs(
    config, tmp_path, monkeypatch
):
    expected = rows(run_study(config, tmp_path / "plain", jobs=1))
    run_study(
        config, tmp_path / "longer", jobs=2, settings={"until_se": {}, "min_replicates": None}
    )
    run_study(config, tmp_path / "parts", jobs=1, only={"method": "narrow"})

    def interrupt(self, n_tasks):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Watcher, "extended", interrupt)
        run_study(config, tmp_path / "stopped", jobs=1)
    for folder in ("longer", "parts", "stopped"):
        assert_frame_equal(rows(run_study(config, tmp_path / folder, jobs=2)), expected)


def test_a_fit_that_fails_is_tried_once_in_a_run(config, tmp_path, caplog):
    results = run_study(config, tmp_path, jobs=1, settings={"methods.wide.fails": True})
    assert 0 < len(results.failures) == caplog.text.count("failed:")


@pytest.mark.parametrize(
    ("body", "caution"),
    [
        ("None", "until_se names score, which has no values"),
        ("typo", "fits failed: the metric score."),
    ],
)
def test_a_metric_that_gives_nothing_to_stop_on_is_named(config, tmp_path, body, caution):
    write(tmp_path / "parts.py", PARTS.replace("return fitted.score_", f"return {body}"))
    assert caution in " ".join(Findings(run_study(config, tmp_path, jobs=1)).caveats())


def test_shards_are_refused(config, tmp_path):
    with pytest.raises(InputError, match="cannot split a study with until_se"):
        run_study(config, tmp_path, shard="1/2")


def config_for(target, most):
    return Config(
        methods={"m": "kmeans"}, metrics=["rand"], replicates=most, until_se={"rand": target}
    )


@pytest.mark.parametrize(
    ("target", "most", "first"),
    [(0.005, 1000, 400), (0.02, 1000, 100), (0.5, 1000, 20), (0.005, 100, 50), (0.005, 8, 8)],
)
def test_the_first_look_is_the_later_the_smaller_the_error_asked_for(target, most, first):
    counts = looks(config_for(target, most))
    assert (counts[0], counts[-1]) == (first, most)


def test_one_far_value_is_not_trusted_to_be_the_only_one():
    values = np.r_[0.5, np.ones(99)]
    assert stats.sem(values) < 0.006
    assert not is_precise(values, 0.02)
    assert is_precise(values, 0.08)
    symmetric = np.r_[0.5, 1.5, np.ones(98)]
    assert stats.sem(symmetric) < 0.008
    assert not is_precise(symmetric, 0.008)


SCORES = {
    "normal": (lambda rng, shape: rng.normal(0.8, 0.12, shape), 0.8),
    "skewed": (lambda rng, shape: 1 - rng.exponential(0.12, shape), 0.88),
    "fails once in 20": (lambda rng, shape: 1 - 0.5 * (rng.random(shape) < 0.05), 0.975),
    "fails once in 50": (lambda rng, shape: 1 - 0.5 * (rng.random(shape) < 0.02), 0.99),
}


def coverage(rng, kind, target, most=1000, n_cells=2000):
    """The share of cells whose 95% interval holds the true mean."""
    draw, true = SCORES[kind]
    counts = looks(config_for(target, most))
    hits = 0
    for values in draw(rng, (n_cells, most)):
        n = next((n for n in counts if is_precise(values[:n], target)), most)
        reach = stats.t.isf(0.025, n - 1) * values[:n].std(ddof=1) / n**0.5
        hits += abs(values[:n].mean() - true) <= reach
    return hits / n_cells


@pytest.mark.parametrize("kind", SCORES)
def test_stopping_early_leaves_the_intervals_sound(rng, kind):
    """With all 1,000 replicates, 92% to 95% of these intervals hold the mean."""
    assert 0.91 < coverage(rng, kind, 0.01, n_cells=1500) < 0.97
