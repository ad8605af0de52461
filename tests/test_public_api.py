"""The public API, as a type checker, an editor and `help` see it."""

import doctest
import inspect
import re
import subprocess
import sys

import pytest

import sparseclust_cli
from sparseclust_cli.methods.registry import method_paths
from tests.support import ROOT, write

every_name = pytest.mark.parametrize("name", sparseclust_cli.__all__)
ESTIMATORS = sorted(path.partition(":")[2] for path in method_paths().values())


def section(docstring, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\S[^\n]*\n-{{3,}}\n|\Z)", docstring, re.M | re.S)
    return found[1] if found else ""


def described(docstring):
    """The names that stand as `name : type`, with a description indented beneath."""
    text = "\n".join(
        section(docstring, t) for t in ("Parameters", "Other Parameters", "Attributes")
    )
    entries = re.findall(r"^([*\w, ]+?)(?: : .+)?\n {4}\S", text, re.M)
    return {name.strip(" *") for entry in entries for name in entry.split(",")}


def own_docstring(target):
    """An inherited docstring would describe another class."""
    return inspect.cleandoc(target.__doc__ or "")


def test_every_method_is_exported():
    assert set(ESTIMATORS) <= set(sparseclust_cli.__all__)


@every_name
def test_every_parameter_is_described(name):
    target = getattr(sparseclust_cli, name)
    is_error = isinstance(target, type) and issubclass(target, Exception)
    parameters = () if is_error else inspect.signature(target).parameters
    public = {parameter for parameter in parameters if not parameter.startswith("_")}
    assert public - described(own_docstring(target)) == set()


@pytest.mark.parametrize("name", ESTIMATORS)
def test_an_estimator_names_its_results_and_its_source(name):
    docstring = own_docstring(getattr(sparseclust_cli, name))
    assert "labels_" in described(docstring)
    assert section(docstring, "References").strip()


@every_name
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = section(own_docstring(getattr(sparseclust_cli, name)), "Examples")
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert any(step.want for step in example.examples), "an example shows a result"
    said = []
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    outcome = doctest.DocTestRunner(optionflags=flags).run(example, out=said.append)
    assert not outcome.failed, "".join(said)


def test_mypy_resolves_the_exports_in_a_users_script(tmp_path):
    script = """
        from sparseclust_cli import SAS, Atuo, run_study

        reveal_type(SAS(3))
        reveal_type(run_study("sas_grid", replicates=2))
        run_study("sas_grid", replicats=2)
        """
    write(tmp_path / "script.py", script)
    options = ["--follow-imports=silent", "--cache-dir", str(ROOT / ".mypy_cache" / "user")]
    command = [sys.executable, "-m", "mypy", *options, str(tmp_path / "script.py")]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert 'has no attribute "Atuo"' in said
    assert re.search(r'Revealed type is "[\w.]+\.SAS"', said)
    assert re.search(r'Revealed type is "[\w.]+\.Results"', said)
    assert 'Unexpected keyword argument "replicats"' in said
