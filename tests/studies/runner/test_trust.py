"""Shards, upgrades, and what a report owns up to. Fits run in this process, for speed."""

import errno
import fcntl
import shutil
import sys
from concurrent.futures import Future

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from sparseclust_cli import InputError, load_results, run_study, write_report
from sparseclust_cli.common import memory
from sparseclust_cli.studies import api
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.results.log import FitLog
from sparseclust_cli.studies.runner.batch import run_batch
from sparseclust_cli.studies.runner.worker import Outcome
from tests.studies.runner.harness import study, values
from tests.support import FIXTURES, assert_same_cells, write


@pytest.fixture(autouse=True)
def made(monkeypatch, tmp_path):
    """The records of the fits that were really computed."""
    records = []

    class Here:
        def capacity(self):
            return 1

        def submit(self, batch):
            future = Future()
            future.set_result(Outcome(run_batch(batch)))
            records.extend(future.result().records)
            return future

        def close(self):
            pass

    monkeypatch.setattr(api, "open_backend", lambda *_: Here())
    monkeypatch.setattr("sparseclust_cli.common.plugins.Plugins.share", lambda *_: None)
    monkeypatch.setattr("sparseclust_cli.studies.runner.lifetime.scratch_folder", lambda: tmp_path)
    monkeypatch.chdir(tmp_path)
    return records


def test_merged_shards_equal_an_unsplit_run_and_faults_are_named(tmp_path, made):
    config = study(tmp_path, mine="mood: fine")
    for index in (1, 2, 3):
        run_study(config, f"s{index}", shard=f"{index}/3")
    assert len(made) == 16
    run_study(config, "whole")
    api.merge_results(["s3", "s1", "s2"], "merged")
    assert_frame_equal(values(tmp_path / "merged"), values(tmp_path / "whole"))

    run_study(config, "seeded", shard="3/3", seed=9)
    run_study(config, "empty", shard="30/30")
    shutil.rmtree(shutil.copytree("s3", "cut") + "/tiny/fits")
    for third, message in {
        "s2": "missing shard 3/3\n.*shard 2/3 is repeated",
        "seeded": "seeded/tiny does not match .* the seed",
        "empty": "number of shards",
        "cut": "lacks 5 fits",
        "whole": "not a shard",
    }.items():
        with pytest.raises(InputError, match=message):
            api.merge_results(["s1", "s2", third], "bad")
    assert not (tmp_path / "bad").exists()
    with pytest.raises(InputError, match="holds shard 1/3"):
        run_study(config, "s1", shard="2/3")
    with pytest.raises(InputError, match="from 1 to N"):
        run_study(config, shard="0/3")


def test_one_method_can_be_redone(tmp_path, made):
    config = study(tmp_path, mine="mood: fine")
    run_study(config)
    first = values(tmp_path / "results")
    run_study(config, redo="mine")
    assert len(made) == 16 + 8
    assert_frame_equal(values(tmp_path / "results"), first)


def test_format_1_is_resumed_without_loss_and_kept_on_request(tmp_path, made, caplog):
    old = shutil.copytree(FIXTURES / "format_1", tmp_path / "old")
    before, rows = load_results(old).replicates, FitLog(old / "stored").table().to_pylist()
    run_study(old / "stored.yaml", old, only={"method": "failing"})
    assert "8 stored fits came from other code" in caplog.text
    made.clear()
    results = run_study(old / "stored.yaml", old, keep_old=True)
    assert [bool(record.error) for record in made] == [True] * 4
    ok = "status == 'ok'"
    assert_same_cells(results.replicates.query(ok), before.query(ok))
    assert len(results.curves) == 40
    assert all(row in FitLog(old / "stored").table().to_pylist() for row in rows)
    assert (
        "Kept from other code, and not recomputed: 8 fits"
        in write_report(old / "stored").read_text()
    )


def test_format_3_is_kept_though_its_keys_held_module_paths(tmp_path, made):
    old = shutil.copytree(FIXTURES / "format_3", tmp_path / "old")
    before = load_results(old).replicates
    kept = run_study(old / "stored.yaml", old, keep_old=True)
    assert not made
    assert_same_cells(kept.replicates, before)

    again = run_study(old / "stored.yaml", "again")
    assert again.replicates["value"].tolist() == before["value"].tolist()


def test_old_fits_with_other_settings_are_not_kept(tmp_path, made):
    old = shutil.copytree(FIXTURES / "format_3", tmp_path / "old")
    run_study(old / "stored.yaml", old, keep_old=True, settings={"methods.kmeans.n_starts": 3})
    assert len(made) == 2 * 3


@pytest.mark.parametrize("stored", [False, True], ids=["run now", "format 2"])
def test_bad_values_warnings_and_short_counts_are_shown(tmp_path, caplog, stored):
    """Never regenerate the fixture: it stands for the results that users have stored."""
    folder = shutil.copytree(FIXTURES / "format_2", tmp_path / "copy")
    if not stored:
        run_study(folder / "stored.yaml", folder, fresh=True)
        assert "failed: method=troubled, replicate=" in caplog.text
    results = load_results(folder)
    counts = results.summary.set_index(["method", "metric"])["n"]
    marked = int(
        results.replicates.query("method == 'kmeans' and metric == 'marked'")["value"].sum()
    )
    assert 0 < marked < 6
    assert counts["kmeans"].to_dict() == {"rand": 6, "marked": 6, "undefined": 6 - marked}
    assert counts["troubled", "rand"] == 6 - marked
    page = write_report(folder / "stored").read_text().replace("\\", "")
    assert f"undefined: left out {marked} value" in page
    assert f"[{6 - marked} of 6 fits]" in page
    assert f"on as few as {6 - marked} of 6 replicates" in Findings(results).claims[0].evidence
    assert "| troubled | 6 | UserWarning: did not converge |" in page
    assert "troubled (not told K)" in page


def test_a_metric_that_raises_spares_the_others(tmp_path):
    write(tmp_path / "broken.py", "def broken(data, fitted): return 1 / 0")
    results = run_study(study(tmp_path, 1), settings={"metrics": ["rand", "broken:broken"]})
    assert results.summary.groupby("metric")["n"].sum().to_dict() == {"rand": 2, "broken": 0}
    assert Findings(results).objections() == ["2 fits failed"]


@pytest.mark.parametrize("language", ["R", "Python"])
def test_a_class_may_wrap_a_watched_script(tmp_path, language):
    folder, settings = shutil.copytree(FIXTURES / "r_wrapper", tmp_path / "example"), {}
    if language == "Python":
        script = "import sys\nfor row in sys.stdin: print(int(float(row.split(',')[0]) > 0))"
        write(folder / "child.py", script)
        settings = {
            "methods.r_kmeans.script": "child.py",
            "methods.r_kmeans.program": sys.executable,
        }
    elif not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    only = {"method": "r_kmeans", "separation": 3}
    results = run_study(folder / "study.yaml", replicates=1, only=only, settings=settings)
    [score] = results.replicates["value"]
    assert score == 1 if language == "R" else pd.notna(score) and score != 0


def test_a_file_system_without_locks_is_used_with_a_notice(tmp_path, monkeypatch, caplog):
    def refuse(*_):
        raise OSError(errno.ENOSYS, "not implemented")

    monkeypatch.setattr(fcntl, "flock", refuse)
    assert len(run_study(study(tmp_path, 1)).fits) == 2
    assert "has no locks" in caplog.text


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("0::/job/step", "job/memory.max"),
        ("4:memory:/job/step", "memory/job/memory.limit_in_bytes"),
    ],
)
def test_a_batch_jobs_memory_limit_is_seen(tmp_path, monkeypatch, line, file):
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_MEMBERSHIP", write(tmp_path / "cgroup", line))
    assert memory.available_memory() > 0
    write(tmp_path / file, "1000")
    assert memory.available_memory() == 0
