import os
import pty
import subprocess
import sys
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd

from sparseclust_cli import read_table
from sparseclust_cli.studies.config.study import load_study
from sparseclust_cli.studies.runner.fitting import draw
from tests.support import COMMAND, ROOT, sparseclust

ONE_CELL = ["--only", "separation=1", "--only", "n_features=100"]


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    )
    assert "fit" in done.stdout
    assert not any(
        f" {name}\n" in done.stderr for name in ("numpy", "pandas", "pydantic", "matplotlib")
    )


def test_list_shows_everything_with_parameters(tmp_path):
    said = sparseclust("list", cwd=tmp_path)
    assert all(
        text in said
        for text in ("sas_grid", "n_permutations=25", "sparse_gaussian", "error_rate", "colon")
    )


def test_validate_goes_on_after_a_bad_config(tmp_path):
    said = sparseclust("validate", "sas_gird", "sas_grid", cwd=tmp_path, expect=2)
    assert "did you mean 'sas_grid'" in said
    assert "sas_grid: valid; 20 cells" in said


def test_generate_writes_the_very_draw_of_a_study(tmp_path):
    sparseclust("generate", "sas_grid", *ONE_CELL, "--replicate", 3, cwd=tmp_path)
    unit = load_study("sas_grid").select({"separation": [1], "n_features": [100]})[0]
    np.testing.assert_array_equal(
        read_table(tmp_path / "data.csv").X, draw(unit.source, unit.seed, 3).X
    )


def test_absent_data_are_reported_as_not_run(tmp_path, rng):
    folder = tmp_path / "data" / "microarray"
    folder.mkdir(parents=True)
    np.savetxt(folder / "colon.x.txt", rng.normal(size=(2000, 62)), "%.2f")
    np.savetxt(folder / "colon.y.txt", np.arange(62) % 2, "%d")
    words = ["--data-dir", "data", "--replicates", 1, "--only", "method=kmeans", "--jobs", 1]
    assert "sparseclust fetch brain --data-dir data" in sparseclust(
        "run", "microarray", *words, cwd=tmp_path
    )
    summary = pd.read_parquet(tmp_path / "results/microarray/summary.parquet").query(
        "method == 'kmeans'"
    )
    assert summary.set_index("dataset")["verdict"].drop("colon").unique().tolist() == ["not run"]
    assert summary.set_index("dataset")["n"]["colon"] == 1


def test_a_terminal_gets_a_bar_with_the_time_left(tmp_path):
    reader, writer = pty.openpty()
    words = ["run", "sas_timing", "--replicates", "2", *ONE_CELL]
    running = subprocess.Popen(
        [*COMMAND, *words], cwd=tmp_path, stdout=writer, env=os.environ | {"TERM": "xterm"}
    )
    os.close(writer)
    shown = b""
    with suppress(OSError):
        while chunk := os.read(reader, 4096):
            shown += chunk
    assert running.wait() == 0
    assert all(text in shown for text in (b"\x1b[", b"6/6", b"left"))


def test_the_wheel_runs_a_bundled_study_away_from_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "--wheel", "-o", tmp_path, ROOT],
        check=True,
        capture_output=True,
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    installed = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    config = tmp_path / "site/sparseclust_cli/bundled/configs/old_faithful.yaml"
    config.write_text(config.read_text().replace("title: ", "title: Installed ", 1))
    sparseclust("run", "old_faithful", "--jobs", 1, **installed)
    assert "Of 15 published values" in sparseclust("report", "results", **installed)
    assert (tmp_path / "results/old_faithful/report.md").read_text().startswith("# Installed")
