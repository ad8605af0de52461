"""Paths and commands that many tests share."""

import io
import os
import shutil
import signal
import subprocess
import sys
import textwrap
import warnings
from contextlib import ExitStack, chdir, redirect_stderr, redirect_stdout
from pathlib import Path

import pandas as pd
import pytest

from sparseclust_cli.cli.app import main

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests" / "fixtures"
COMMAND = [sys.executable, "-m", "sparseclust_cli"]


def sparseclust(*words, cwd, expect=0, process=False, **options):
    """Run the command and return all that it printed.

    A new process spends seconds on imports, so there is one only if `process` asks for it, or if
    there are `options` for `subprocess.run`.
    """
    words = [str(word) for word in words]
    status, said = _in_a_process(words, cwd, options) if process or options else _here(words, cwd)
    assert status == expect, said
    if expect == 2:
        assert "Traceback" not in said, said
    return said


def _in_a_process(words, cwd, options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    done = subprocess.run([*COMMAND, *words], cwd=cwd, timeout=300, **pipes, **options)
    return done.returncode, done.stdout


def _here(words, cwd):
    screen = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    with ExitStack() as stack:
        for context in chdir(cwd), redirect_stdout(screen), redirect_stderr(screen):
            stack.enter_context(context)
        for stop in signal.SIGINT, signal.SIGTERM:
            stack.callback(signal.signal, stop, signal.getsignal(stop))
        stack.callback(setattr, sys, "argv", sys.argv)
        sys.argv = ["sparseclust", *words]
        # pytest would keep warnings to itself, where a user would see them.
        stack.enter_context(warnings.catch_warnings())
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.showwarning = lambda *warning: screen.write(warnings.formatwarning(*warning[:4]))
        status = 0
        try:
            main()
        except SystemExit as end:
            status = end.code or 0
    return status, screen.buffer.getvalue().decode()


def compile_latex(path):
    """Run pdflatex and return its log. Without TeX the test is skipped, except in CI."""
    if not shutil.which("pdflatex") and not os.environ.get("SPARSECLUST_REQUIRE_TEX"):
        pytest.skip("needs pdflatex")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", path.name]
    done = subprocess.run(
        command, cwd=path.parent, capture_output=True, text=True, errors="replace"
    )
    assert done.returncode == 0, done.stdout[-1500:]
    return done.stdout


def assert_same_cells(one, other):
    """Whatever the columns' types, and however each spells a missing value."""
    one, other = (frame.astype(object).where(frame.notna(), None) for frame in (one, other))
    pd.testing.assert_frame_equal(one, other)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path
