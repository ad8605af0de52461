"""Paths and commands that many tests share."""

import subprocess
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests" / "fixtures"
COMMAND = [sys.executable, "-m", "sparseclust_cli"]


def sparseclust(*words, cwd, expect=0, **options):
    """Run the real command and return all that it printed."""
    done = subprocess.run(
        [*COMMAND, *map(str, words)],
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=300,
        **options,
    )
    assert done.returncode == expect, done.stdout
    if expect == 2:
        assert "Traceback" not in done.stdout, done.stdout
    return done.stdout


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path
