"""Reuse and failures, through the real command."""

import os
import re
import shlex

import pandas as pd
from pandas.testing import assert_frame_equal

from sparseclust_cli import run_study
from tests.studies.runner.harness import study, values
from tests.support import sparseclust, write


def test_values_do_not_depend_on_jobs_subsets_or_what_ran_before(tmp_path):
    study(tmp_path, mine="mood: fine")
    sparseclust("run", "tiny.yaml", "--jobs", 2, "--out", "whole", cwd=tmp_path)
    whole = values(tmp_path / "whole")
    assert list(whole) == [
        "separation",
        "replicate",
        "method",
        "metric",
        "value",
        "status",
        "error",
    ]
    assert whole["value"].nunique() > 10

    sparseclust(
        "run",
        "tiny.yaml",
        "--jobs",
        1,
        "--only",
        "method=kmeans",
        "--only",
        "separation=1.50",
        "--replicates",
        2,
        cwd=tmp_path,
    )
    part = whole.query("method == 'kmeans' and separation == 1.5 and replicate < 2")
    assert_frame_equal(values(tmp_path / "results"), part.reset_index(drop=True))
    assert "14 fits to run, 2 reused" in sparseclust("run", "tiny.yaml", "--jobs", 1, cwd=tmp_path)
    assert_frame_equal(values(tmp_path / "results"), whole)


def test_changes_are_recomputed_with_a_reason_and_nothing_is_discarded(tmp_path):
    def run(*words):
        return sparseclust("run", "tiny.yaml", "--jobs", 1, *words, cwd=tmp_path)

    study(tmp_path, mine="mood: fine")
    run()
    first = values(tmp_path / "results")
    said = run("--set", "methods.kmeans.n_starts=5", "--set", "data.separation=[0.5,1.5,2]")
    assert "recomputing kmeans in 2 cells: the method settings changed" in said
    assert "16 fits to run, 8 reused" in said
    assert "0 fits to run, 16 reused" in run()
    assert_frame_equal(values(tmp_path / "results"), first)

    plugin = tmp_path / "moody.py"
    plugin.write_text(plugin.read_text().replace("randint(self.n_clusters", "randint(1"))
    assert "recomputing mine in 2 cells: the code changed" in run()
    assert (
        values(tmp_path / "results")
        .query("method == 'mine' and metric == 'rand'")["value"]
        .nunique()
        == 1
    )
    assert "16 fits to run, 0 reused" in run("--fresh", "--dry-run")


def test_damaged_files_are_named_and_their_work_redone(tmp_path):
    study(tmp_path)
    sparseclust("run", "tiny.yaml", "--jobs", 1, cwd=tmp_path)
    before, folder = values(tmp_path / "results"), tmp_path / "results" / "tiny"
    [part] = (folder / "fits").iterdir()
    for path in (part, folder / "replicates.parquet"):
        path.write_bytes(path.read_bytes()[:-30])
    assert "replicates.parquet is damaged" in sparseclust(
        "report", "results", cwd=tmp_path, expect=2
    )
    (folder / "manifest.json").write_text("{")
    said = sparseclust("run", "tiny.yaml", "--jobs", 1, cwd=tmp_path)
    assert all(
        f"{name} is damaged" in said for name in (part.name, "replicates.parquet", "manifest.json")
    )
    assert_frame_equal(values(tmp_path / "results"), before)


def test_bad_fits_fail_alone(tmp_path):
    errors = {
        "raises": "ValueError: no [bold]luck",
        "exits": "SystemExit: 3",
        "dies": "the worker process died with SIGKILL(-9)",
        "sleeps": "timed out after 2 s",
        "jams": "timed out after 2 s",
        "babbles": "ValueError: labels must be whole numbers",
    }
    study(tmp_path, 1, fine="mood: fine", **{mood: f"mood: {mood}" for mood in errors})
    said = sparseclust(
        "run",
        "tiny.yaml",
        "--jobs",
        2,
        "--timeout",
        2,
        "--only",
        "separation=0.5",
        cwd=tmp_path,
        expect=1,
    )
    rows = values(tmp_path / "results").query("metric == 'rand'").set_index("method")
    assert rows["status"].to_dict() == {"fine": "ok", "kmeans": "ok"} | dict.fromkeys(
        errors, "failed"
    )
    for mood, error in errors.items():
        assert rows["error"][mood].startswith(error)
        assert pd.isna(rows["value"][mood])
        assert f"method={mood}, separation=0.5, replicate=0: {error}" in said
    assert "6 fits failed" in sparseclust("report", "results", "--check", cwd=tmp_path, expect=1)
    assert "all 1 failed" in (tmp_path / "results/tiny/report.md").read_text()


def test_failures_replay_with_a_traceback_and_are_retried_on_the_same_data(tmp_path):
    study(tmp_path, 2, mine="mood: flaky")
    flaky = {"cwd": tmp_path, "env": os.environ | {"FLAKY": "1"}, "expect": 1}
    said = sparseclust("run", "tiny.yaml", "--jobs", 1, **flaky)
    replay = shlex.split(re.search(r"sparseclust (run .*--replay \d)", said)[1])
    assert re.search(
        r'moody\.py", line \d+, in fit\n\s+raise ValueError', sparseclust(*replay, **flaky)
    )
    assert "4 fits to run, 4 reused" in sparseclust("run", "tiny.yaml", "--jobs", 1, cwd=tmp_path)
    rows = values(tmp_path / "results")
    assert (rows["status"] == "ok").all()
    assert f"rand: {float(rows['value'][0])!r}" in sparseclust(*replay, cwd=tmp_path, process=True)


def test_a_method_name_is_never_a_path(tmp_path):
    study(tmp_path / "a", 1, **{"../../../escape": "mood: fine"})
    sparseclust("run", "tiny.yaml", "--jobs", 1, cwd=tmp_path / "a")
    sparseclust("report", "results", cwd=tmp_path / "a")
    assert not list(tmp_path.parent.rglob("escape*"))
    assert "../../../escape" in (tmp_path / "a/results/tiny/report.md").read_text()


def test_an_oracle_gets_only_the_true_features(tmp_path):
    config = write(
        tmp_path / "oracle.yaml",
        """
        replicates: 2
        data: {generator: sparse_gaussian, n_features: 3000, n_informative: 2, separation: 5}
        methods: {told: {method: kmeans, preprocess: true_features}, kmeans: {}}
        metrics: adjusted_rand
        """,
    )
    means = run_study(config, tmp_path, jobs=1).summary.set_index("method")["mean"]
    assert means["kmeans"] < 0.9 < means["told"]
