"""A fit is redone after an edit to a file that its plug-in loaded as it ran."""

import shutil
import sys

import pytest

from sparseclust_cli import InputError, run_study
from sparseclust_cli.common.plugins import Plugins
from sparseclust_cli.studies.api import merge_results
from sparseclust_cli.studies.runner.loaded_files import Executed
from tests.support import write

PLUGIN = """
import runpy, sys
from pathlib import Path

class Mine:
    def __init__(self, n_clusters=2, how="import"): self.how = how

    def fit_predict(self, X):
        vendor = Path(__file__).parent / "vendor"
        if self.how == "run":
            return runpy.run_path(str(vendor / "script.py"))["cut"](X)
        sys.path.insert(0, str(vendor))
        import theirs
        return theirs.cut(X)
"""
CONFIG = """
replicates: 2
data: {generator: sparse_gaussian, n_features: 60}
methods:
  first: {method: 'mine:Mine'}
  second: {method: 'mine:Mine', how: again}
  script: {method: 'mine:Mine', how: run}
  kmeans: {}
metrics: k_selected
"""
CUT = "def cut(X): return X[:, 0] > 0.0"


@pytest.fixture
def project(tmp_path):
    files = {"mine.py": PLUGIN, "s.yaml": CONFIG, "vendor/theirs.py": CUT, "vendor/script.py": CUT}
    for name, text in files.items():
        write(tmp_path / "project" / name, text)
    return tmp_path / "project"


def run(project, **options):
    options.setdefault("out", project / "results")
    return run_study(project / "s.yaml", jobs=1, **options).replicates.set_index("method")


def test_edits_are_noticed_in_a_copy_of_the_project_and_comments_are_not(project):
    before = run(project)
    assert (before.loc[["first", "second", "script"], "value"] == 2).all()
    copy = shutil.copytree(project, project.with_name("copy"))
    write(copy / "vendor/theirs.py", CUT + "  # why")
    assert run(copy).equals(before)
    write(copy / "vendor/theirs.py", CUT.replace("0.0", "9.9"))
    assert set(run(copy, only={"method": "kmeans"}).index) == {"kmeans"}
    assert (run(copy).loc[["first", "second"], "value"] == 1).all()
    write(copy / "vendor/script.py", CUT.replace("0.0", "9.9"))
    after = run(copy)
    assert (after.loc["script", "value"] == 1).all()
    assert after.loc["kmeans"].equals(before.loc["kmeans"])


def test_shards_that_loaded_different_code_are_not_merged(project):
    run(project, shard="1/2", out=project / "one")
    write(project / "vendor/theirs.py", CUT.replace("0.0", "9.9"))
    run(project, shard="2/2", out=project / "two")
    with pytest.raises(InputError, match=r"different versions of vendor/theirs\.py"):
        merge_results([project / "one", project / "two"], project / "both")


def test_a_lasting_worker_forgets_an_edited_module_between_runs_only(project, monkeypatch):
    path, listener, plugins = project / "vendor/theirs.py", Executed(), Plugins(folder=project)
    monkeypatch.syspath_prepend(path.parent)
    listener.serve(plugins, project / "scratch")
    listener.hear("exec", (__import__("theirs").cut.__code__,))
    write(path, CUT.replace("0.0", "9.9"))
    listener.serve(plugins, project / "scratch")
    assert "theirs" in sys.modules
    listener.serve(Plugins(folder=project), project / "scratch")
    assert "theirs" not in sys.modules
