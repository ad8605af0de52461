import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli.analysis.clustering import cluster
from sparseclust_cli.analysis.figures import FIGURES
from sparseclust_cli.analysis.stability import assess
from sparseclust_cli.components.call import Call
from sparseclust_cli.data.generators.sparse_means import sparse_gaussian
from sparseclust_cli.methods.registry import method_paths
from tests.support import sparseclust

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
    assert list(labels) == ["sample", "cluster", "probability_1", "probability_2", "probability_3"]
    assert labels["sample"].tolist() == ["'@first", *table.index[1:]]
    assert adjusted_rand_score(labels["cluster"], data.labels) == 1
    np.testing.assert_array_equal(
        labels.iloc[:, 2:].to_numpy().argmax(axis=1) + 1, labels["cluster"]
    )
    assert list(features) == ["feature", "selected", "score"]
    assert features["feature"][features["selected"]].tolist() == ["'=SUM(A1)", *ODD[1:]]
    report = (tmp_path / "found/report.md").read_text()
    assert all(text in report for text in ("a\\|b", "&lt;b&gt;", "\\$x\\$", "figures/tuning.png"))

    sparseclust("fit", "t.csv", "--truth", "kind", "--resamples", 3, "--out", "again", cwd=tmp_path)
    files = [path for path in (tmp_path / "found").rglob("*") if path.is_file()]
    assert len(files) == 7
    for path in files:
        assert (
            path.read_bytes()
            == (tmp_path / "again" / path.relative_to(tmp_path / "found")).read_bytes()
        )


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
    found = cluster(Call(method_paths()[method]), X, [3], 0)
    captions = {
        title: draw(found, [*ODD, "g", "h"][:n_columns], tmp_path / title)
        for title, draw in FIGURES.items()
    }
    special = {"Pairs of clusters", "Graphs", "Components"}
    assert {title for title in special if captions[title]} == {figure}
    assert (tmp_path / figure).read_bytes().startswith(b"\x89PNG")


def test_the_silhouette_chooses_for_a_method_without_a_rule(data):
    found = cluster(Call(method_paths()["sas"], {"n_selected": 6}), data.X, [2, 3, 4, 5], 0)
    assert (found.n_clusters, found.tuning.criterion) == (3, "silhouette")


def test_stability_tells_clusters_from_noise(data, rng):
    call = Call(method_paths()["sas"], {"n_selected": 6})
    real, noise = (
        assess(call, cluster(call, X, [3], 0), 8, 0) for X in (data.X, rng.normal(size=(60, 40)))
    )
    assert real.agreement.min() == real.recovery.min() == real.selection[data.support].min() == 1
    assert noise.agreement.mean() < 0.4
