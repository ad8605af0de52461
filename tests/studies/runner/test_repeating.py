"""A study's folder is enough to find a bad fit, to make it again, and to check the rest."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

from sparseclust_cli import InputError, load_results, run_study
from sparseclust_cli.studies.metrics.partition import rand
from sparseclust_cli.studies.report.findings import Findings
from tests.support import FIXTURES, sparseclust, write

METHOD = """
    from pathlib import Path
    from helpers.cut import CUT

    Path(__file__).parents[1].joinpath("imported").touch()

    class Mine:
        def __init__(self, n_clusters=2): pass

        def fit_predict(self, X):
            if X[0, 0] > 1.5:
                raise ValueError("too large")
            return X.sum(axis=1) > CUT
    """
STUDY = """
    replicates: 8
    data: {generator: sparse_gaussian, n_clusters: 2, n_features: 6, n_informative: 6}
    grid: {data.separation: [0.5, 2]}
    methods: {mine: 'mine:Mine', sas: {n_selected: 3}}
    metrics: [rand, seconds, k_selected, rand_by_round]
    """


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Results whose config and plug-ins are gone."""
    folder = tmp_path_factory.mktemp("repeating")
    write(folder / "work/mine.py", METHOD)
    write(folder / "work/helpers/cut.py", "CUT = 0.0\n")
    run_study(write(folder / "work/s.yaml", STUDY), folder / "results", jobs=1, seed=3)
    shutil.rmtree(folder / "work")
    return folder / "results/s"


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "moved")


def test_the_worst_replicates_replay_with_their_values(folder):
    results = load_results(folder)
    worst = results.worst("sas", "rand", 3, separation=0.5)
    values = results.replicates.query("method == 'sas' and metric == 'rand' and separation == 0.5")[
        "value"
    ]
    assert worst["value"].tolist() == sorted(values)[:3]
    row = worst.iloc[0]
    for data, fitted in (
        results.replay(row),
        results.replay(worst.head(1)),
        results.replay("sas", row["replicate"], separation=0.5),
    ):
        assert rand(data, fitted) == row["value"]
        assert fitted.get_support().sum() == 3
    assert (
        results.worst("sas", "seconds", 1)["value"].item()
        == results.replicates.query("method == 'sas'")["seconds"].max()
    )


def test_a_failed_fit_is_the_worst_and_its_replay_raises(folder):
    results = load_results(folder)
    with pytest.raises(ValueError, match="too large"):
        results.replay(results.worst("mine", "rand").iloc[0])


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda r: r.worst("sass", "rand"), "did you mean 'sas'"),
        (lambda r: r.worst("sas", "k_selected"), "no good direction"),
        (lambda r: r.replay("sas", 0), "give the level of separation"),
        (lambda r: r.replay("sas", separation=2), "`replicate` must be"),
        (lambda r: r.replay(r.worst("sas", "rand")), "one row"),
    ],
)
def test_a_question_that_has_no_one_answer_is_refused(folder, ask, message):
    with pytest.raises(InputError, match=message):
        ask(load_results(folder))


def test_verify_needs_only_the_folder_and_alone_runs_its_code(folder):
    for command in ("report", "show"):
        sparseclust(command, ".", cwd=folder, process=True)
    assert not (folder / "imported").exists()
    assert (folder / "source/s.yaml").is_file()
    said = sparseclust("verify", ".", "--fits", 6, cwd=folder)
    assert "repeated 6 of 30 successful fits, and all" in said
    assert "are the same" in said
    assert (folder / "imported").exists()
    assert "runs the code" in sparseclust("verify", "--help", cwd=folder)


def test_verify_names_an_edited_plugin_and_other_versions(folder):
    write(folder / "source/helpers/cut.py", "CUT = 3.0\n")
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["libraries"]["numpy"] = "1.0"
    (folder / "manifest.json").write_text(json.dumps(manifest))
    said = " ".join(sparseclust("verify", ".", cwd=folder, expect=1).split())
    assert "method=mine" in said
    assert "method=sas" not in said
    assert "cut.py is not the file that was run" in said
    assert f"numpy was 1.0, and is {np.__version__}" in said


@pytest.mark.parametrize(
    ("table", "column", "shift", "status"),
    [
        ("replicates", "value", 1e-4, 1),
        ("replicates", "value", 1e-12, 0),
        ("curves", "y", 1e-4, 1),
        ("summary", "mean", 1e-4, 1),
    ],
)
def test_verify_sees_a_changed_table_but_not_rounding(folder, table, column, shift, status):
    rows = pd.read_parquet(folder / f"{table}.parquet")
    rows.assign(**{column: rows[column] + shift}).to_parquet(folder / f"{table}.parquet")
    sparseclust("verify", ".", "--fits", 2, cwd=folder, expect=status)


def test_a_ranking_says_that_one_methods_failures_cost_the_others_their_data(folder):
    said = " ".join(Findings(load_results(folder)).caveats())
    assert "The ranking leaves out, for every method," in said


def test_worst_refuses_a_count_that_pandas_would_take_from_the_end(folder):
    with pytest.raises(InputError, match="at least 1"):
        load_results(folder).worst("sas", "rand", n=-1)


def test_a_data_file_is_not_copied_but_can_be_pointed_to(tmp_path, rng):
    table = pd.DataFrame(rng.normal(size=(12, 3)), columns=list("abc")).assign(label=list("uv" * 6))
    write(tmp_path / "work/private.csv", table.to_csv(index=False))
    config = "data: {file: private.csv, truth: label}\nmethods: {kmeans: {}}\nmetrics: rand"
    folder = run_study(write(tmp_path / "work/s.yaml", config), tmp_path, jobs=1).folder
    assert [path.name for path in (folder / "source").iterdir()] == ["s.yaml"]
    sparseclust("verify", "s", cwd=tmp_path)
    (tmp_path / "work").rename(tmp_path / "elsewhere")
    assert "private.csv" in sparseclust("verify", "s", cwd=tmp_path, expect=2)
    sparseclust("verify", "s", "--data-dir", "elsewhere", cwd=tmp_path)


def test_merged_shards_keep_the_source(tmp_path):
    write(
        tmp_path / "s.yaml",
        "replicates: 2\ndata: {generator: sparse_gaussian}\nmethods: {kmeans: {}}\nmetrics: rand",
    )
    for part in (1, 2):
        sparseclust("run", "s.yaml", "--shard", f"{part}/2", "--out", part, cwd=tmp_path)
    sparseclust("merge", 1, 2, cwd=tmp_path)
    assert (tmp_path / "results/s/source/s.yaml").read_text() == (tmp_path / "s.yaml").read_text()


def test_results_of_an_earlier_release_can_be_verified_as_far_as_they_need_no_plugin(tmp_path):
    shutil.copytree(FIXTURES / "format_3/stored", tmp_path / "stored")
    said = sparseclust("verify", "stored", cwd=tmp_path)
    assert "values agree" in said
    assert "sparseclust was 0.3.0" in said


def test_an_edited_method_is_compared_with_its_previous_version_on_the_same_data(tmp_path):
    def run(cut, separation="[0.5, 2]"):
        write(tmp_path / "work/helpers/cut.py", f"CUT = {cut}\n")
        write(tmp_path / "work/s.yaml", STUDY.replace("[0.5, 2]", separation))
        said = sparseclust("run", "work/s.yaml", "--only", "method=mine", cwd=tmp_path)
        return said, load_results(tmp_path / "results").replicates.query("metric == 'rand'")[
            "value"
        ]

    write(tmp_path / "work/mine.py", METHOD.replace("1.5", "99"))
    first, before = run(4.0)
    assert "previous version" not in first + run(4.0)[0]
    said, after = run(0.0)
    change = after - before
    assert (
        f"on the same 16 fits: Rand index went from {before.mean():.3g} to {after.mean():.3g}"
        in said
    )
    assert f"standard error {change.sem():.2g}); better in {(change > 0).sum()}" in said
    assert "previous version" not in run(1.0, "[0.7, 3]")[0]
