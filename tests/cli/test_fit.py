import signal
import subprocess

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import analyse
from sparseclust_cli.analysis.method import fit_call
from sparseclust_cli.analysis.report.figures import FIGURES
from sparseclust_cli.common.calls import Call
from sparseclust_cli.methods.registry import method_paths
from sparseclust_cli.studies.generators.sparse_means import sparse_gaussian
from tests.support import COMMAND, sparseclust, write

ODD = ["=SUM(A1)", "a|b", "<b>", "$x$", "$\\frac$", "-1"]


@pytest.fixture
def data(rng):
    return sparse_gaussian(rng, n_features=40, n_informative=6, separation=4)


@pytest.fixture
def table(data, tmp_path):
    names = np.array([f"gene {j}" for j in range(40)], dtype=object)
    names[data.support] = ODD
    frame = pd.DataFrame(data.X, ["@first", *(f"p{i}" for i in range(59))], names)
    frame.assign(kind=np.array(list("abc"))[data.labels], flat=1).to_csv(tmp_path / "t.csv")
    return frame


def test_from_a_file_to_an_answer_twice_alike(tmp_path, data, table):
    said = sparseclust("fit", "t.csv", "--truth", "kind", "--resamples", 3, cwd=tmp_path)
    assert "Read 60 samples and 40 features" in said
    assert "(constant): flat" in said
    assert "adjusted Rand index 1.000" in said
    labels, features = (
        pd.read_csv(tmp_path / "found" / name) for name in ("labels.csv", "features.csv")
    )
    shares = ["probability_1", "probability_2", "probability_3"]
    assert list(labels) == ["sample", "cluster", *shares, "stability", "outlier", "duplicate_of"]
    assert labels["sample"].tolist() == ["'@first", *table.index[1:]]
    assert adjusted_rand_score(labels["cluster"], data.labels) == 1
    np.testing.assert_array_equal(labels[shares].to_numpy().argmax(axis=1) + 1, labels["cluster"])
    assert list(features) == ["feature", "selected", "score"]
    assert features["feature"][features["selected"]].tolist() == ["'=SUM(A1)", *ODD[1:]]
    report = (tmp_path / "found/report.md").read_text()
    assert all(text in report for text in ("a\\|b", "&lt;b&gt;", "\\$x\\$", "figures/tuning.png"))

    again = "--out", "again", "--jobs", 1
    sparseclust("fit", "t.csv", "--truth", "kind", "--resamples", 3, *again, cwd=tmp_path)
    files = [path for path in (tmp_path / "found").rglob("*") if path.is_file()]
    assert {"markers.csv", "model.json", "report.html", "heatmap.png"} < {f.name for f in files}
    for path in files:
        assert (
            path.read_bytes()
            == (tmp_path / "again" / path.relative_to(tmp_path / "found")).read_bytes()
        )


def test_the_next_cohort_is_placed_by_name(tmp_path, data, table):
    table[:45].to_csv(tmp_path / "first.csv")
    table[45:].iloc[:, ::-1].drop(columns=table.columns[~data.support][0]).to_csv(
        tmp_path / "new.csv"
    )
    sparseclust("fit", "first.csv", "--resamples", 0, cwd=tmp_path)
    said = sparseclust("predict", "found", "new.csv", "--out", "next", cwd=tmp_path)
    assert "1 of the model's 40 features" in said
    both = pd.concat(pd.read_csv(tmp_path / name / "labels.csv") for name in ("found", "next"))
    assert adjusted_rand_score(both["cluster"], data.labels) == 1
    refused = sparseclust("predict", "found", "new.csv", "--out", "found", cwd=tmp_path, expect=2)
    assert "would be lost" in refused


def test_an_interrupt_during_the_refits_leaves_the_labels(tmp_path, table):
    words = [*COMMAND, "fit", "t.csv", "--resamples", "10000"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(words, cwd=tmp_path, **pipes) as running:
        assert any("Checking stability" in line for line in running.stdout)
        running.send_signal(signal.SIGINT)
        said = running.stdout.read()
    assert running.returncode == 130
    assert "The labels are in" in said
    assert "Traceback" not in said
    assert pd.read_csv(tmp_path / "found/labels.csv")["cluster"].nunique() == 3


def test_a_plug_in_may_start_processes_of_its_own(tmp_path, table):
    write(
        tmp_path / "mine.py",
        """
        from joblib import Parallel, delayed
        from sklearn.base import BaseEstimator, ClusterMixin

        def side(column):
            return column > column.mean()

        class Sides(ClusterMixin, BaseEstimator):
            def fit(self, X, y=None):
                self.labels_ = sum(Parallel(2)(delayed(side)(column) for column in X.T[:2]))
                return self
        """,
    )
    said = sparseclust("fit", "t.csv", "--method", "mine.py:Sides", "--resamples", 0, cwd=tmp_path)
    assert "Found 3 clusters" in said


def test_noise_has_no_clusters(tmp_path, rng):
    np.save(tmp_path / "noise.npy", rng.normal(size=(50, 100)))
    assert "No clusters" in sparseclust("fit", "noise.npy", "--clusters", "1-3", cwd=tmp_path)
    assert pd.read_csv(tmp_path / "found/labels.csv")["cluster"].unique().tolist() == [1]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--clusters", "61"], "61 clusters from 60 distinct rows"),
        (["--clusters", "5-2"], "a range such as 2-6"),
        (["--method", "sas"], "needs --clusters"),
        (["--param", "n_start=3"], "did you mean 'n_starts'"),
        (["--truth", "knd"], "did you mean 'kind'"),
    ],
    ids=str,
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, table, words, message):
    assert message in sparseclust("fit", "t.csv", *words, cwd=tmp_path, expect=2)
    assert not (tmp_path / "found").exists()


def test_the_input_is_never_overwritten(tmp_path, table):
    (tmp_path / "t.csv").rename(tmp_path / "features.csv")
    assert "would be overwritten" in sparseclust(
        "fit", "features.csv", "--out", ".", cwd=tmp_path, expect=2
    )


@pytest.mark.parametrize(
    ("method", "n_columns", "figure"),
    [
        ("parse", 8, "Pairs of clusters"),
        ("columnwise_lasso", 8, "Graphs"),
        ("sem", 1, "Components"),
    ],
)
def test_families_get_their_own_figure(tmp_path, data, method, n_columns, figure):
    X = data.X[:, np.argsort(~data.support)[:n_columns]]
    found = fit_call(Call(method_paths()[method]), X, [3], 0)
    captions = {
        title: draw(found, [*ODD, "g", "h"][:n_columns], tmp_path / f"{title}.png")
        for title, draw in FIGURES.items()
    }
    special = {"Pairs of clusters", "Graphs", "Components"}
    assert {title for title in special if captions[title]} == {figure}
    assert (tmp_path / f"{figure}.png").read_bytes().startswith(b"\x89PNG")


def test_the_silhouette_chooses_for_a_method_without_a_rule(data):
    found = fit_call(Call(method_paths()["sas"], {"n_selected": 6}), data.X, [2, 3, 4, 5], 0)
    assert (found.n_clusters, found.tuning.criterion) == (3, "silhouette")


def test_stability_tells_clusters_from_noise(data, rng):
    options = {"method": "sas", "params": {"n_selected": 6}, "resamples": 8}
    real = analyse(data.X, 3, **options).stability
    noise = analyse(rng.normal(size=(60, 40)), 3, **options).stability
    assert real.agreement.min() == real.recovery.min() == real.selection[data.support].min() == 1
    assert noise.agreement.mean() < 0.4
