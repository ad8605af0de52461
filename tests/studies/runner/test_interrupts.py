"""Real signals, real processes, and a real Dask cluster on loopback."""

import errno
import json
import os
import re
import resource
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest
from pandas.testing import assert_frame_equal

from sparseclust_cli import run_study
from tests.studies.runner.harness import are_gone, n_saved, start, study, values, wait_until
from tests.support import sparseclust, write

REPLICATES = 60
SLOW = {"mine": "pause: 0.08"}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    run_study(
        study(folder, REPLICATES, mine="pause: 0"), folder, jobs=1
    )  # A pause changes no value.
    return values(folder)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=lambda stop: stop.name)
def test_a_stopped_run_leaves_no_worker_and_resumes(tmp_path, unbroken, stop):
    study(tmp_path, REPLICATES, **SLOW)
    running = start("run", "tiny.yaml", "--jobs", 2, cwd=tmp_path)
    wait_until(lambda: n_saved(tmp_path / "results"))
    workers = psutil.Process(running.pid).children(recursive=True)
    assert len(workers) >= 2
    # A terminal sends Ctrl-C to the whole group. kill -9 reaches the parent alone.
    (os.killpg if stop == signal.SIGINT else os.kill)(running.pid, stop)
    said, _ = running.communicate(timeout=60)
    wait_until(lambda: are_gone(workers), 30)
    if stop == signal.SIGINT:
        assert running.returncode == 130
        assert "same command resumes" in said
        assert "Traceback" not in said
    saved = n_saved(tmp_path / "results")
    assert f"partial: {saved} of 240 fits" in sparseclust(
        "report", "results", "--check", cwd=tmp_path, expect=1
    )
    assert "partial" in (tmp_path / "results/tiny/report.md").read_text()
    assert f"{saved} reused" in sparseclust("run", "tiny.yaml", "--jobs", 2, cwd=tmp_path)
    assert_frame_equal(values(tmp_path / "results"), unbroken)


def test_a_folder_in_use_is_refused_and_a_jammed_worker_dies_with_its_parent(tmp_path):
    study(tmp_path, mine="mood: jams")
    running = start("run", "tiny.yaml", "--jobs", 1, cwd=tmp_path)
    try:
        wait_until((tmp_path / "results/tiny/manifest.json").exists)
        assert "in use by another run" in sparseclust(
            "run", "tiny.yaml", "--fresh", cwd=tmp_path, expect=2
        )
        workers = psutil.Process(running.pid).children(recursive=True)
        assert workers
    finally:
        running.kill()
        running.communicate(timeout=60)
    wait_until(lambda: are_gone(workers), 30)


def test_running_out_of_room_keeps_what_was_saved(tmp_path, unbroken):
    study(tmp_path, REPLICATES, mine="pause: 0")
    sparseclust("run", "tiny.yaml", "--jobs", 1, "--replicates", 5, cwd=tmp_path)
    room = max(path.stat().st_size for path in (tmp_path / "results/tiny").rglob("*.*")) + 200

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    said = sparseclust("run", "tiny.yaml", "--jobs", 1, cwd=tmp_path, preexec_fn=limit, expect=1)
    assert os.strerror(errno.EFBIG) in said
    assert "Traceback" not in said
    assert not list((tmp_path / "results").rglob(".unfinished*"))
    assert (
        int(
            re.search(r"(\d+) reused", sparseclust("run", "tiny.yaml", "--jobs", 1, cwd=tmp_path))[
                1
            ]
        )
        >= 20
    )
    assert_frame_equal(values(tmp_path / "results"), unbroken)


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address and two workers, whose folder holds none of the study's files."""
    home, started = tmp_path / "cluster", []
    home.mkdir()

    def dask(*words):
        command = [
            sys.executable,
            "-m",
            "dask",
            *words,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            "s.json",
        ]
        started.append(
            subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL, start_new_session=True)
        )
        return started[-1]

    def address():
        with suppress(OSError, ValueError):
            return json.loads((home / "s.json").read_text())["address"]

    try:
        dask("scheduler", "--port", "0")
        workers = [dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        wait_until(address)
        yield address(), workers
    finally:
        for process in started:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def test_a_cluster_gives_the_local_values_though_a_worker_is_killed(tmp_path, unbroken, cluster):
    address, workers = cluster
    study(tmp_path, REPLICATES, **SLOW)
    running = start("run", "tiny.yaml", "--scheduler", address, cwd=tmp_path)
    wait_until((tmp_path / "results/tiny/manifest.json").exists)
    (tmp_path / "moody.py").unlink()  # From here on, workers can only have it from the parent.
    victim = psutil.Process(workers[0].pid)
    wait_until(lambda: n_saved(tmp_path / "results") and victim.children())
    lanes = victim.children(recursive=True)
    assert running.poll() is None
    victim.kill()
    said, _ = running.communicate(timeout=200)
    assert running.returncode == 0, said
    assert_frame_equal(values(tmp_path / "results"), unbroken)
    wait_until(lambda: are_gone(lanes), 30)

    study(tmp_path, 1, mine="mood: dies")
    write(tmp_path / "t.csv", "x,kind\n1.5,a\n2,a\n8,b\n9,b")
    table = ["--set", "data={file: t.csv, truth: kind}", "--set", "grid={}"]
    assert "worker process died" in sparseclust(
        "run", "tiny.yaml", "--scheduler", address, *table, cwd=tmp_path, expect=1
    )
    assert values(tmp_path / "results").query("method == 'kmeans'")["value"].tolist() == [1, 0]
    assert workers[1].poll() is None


def test_a_plugin_can_start_processes_and_they_end_with_the_run(tmp_path):
    plugin = """
        import pathlib, subprocess, sys
        from joblib import Parallel, delayed

        def square(x):
            return x * x

        class Parent:
            def fit(self, X):
                squares = Parallel(n_jobs=2)(delayed(square)(x) for x in (2, 3))
                child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(100)"])
                pathlib.Path("squares").write_text(str(squares))
                child.wait()
        """
    write(tmp_path / "parent.py", plugin)
    write(
        tmp_path / "s.yaml",
        "data: {generator: sparse_gaussian}\nmethods: {m: 'parent:Parent'}\nmetrics: rand",
    )
    running = start("run", "s.yaml", "--jobs", 1, cwd=tmp_path)
    try:
        wait_until(lambda: any(path.read_text() for path in tmp_path.glob("squares")), 60)
        family = psutil.Process(running.pid).children(recursive=True)
        assert any("time.sleep" in " ".join(process.cmdline()) for process in family)
    finally:
        running.kill()
    running.communicate(timeout=30)
    wait_until(lambda: are_gone(family), 30)
    assert (tmp_path / "squares").read_text() == "[4, 9]"
