"""The CPU time of `fit` on a wide table, under this version and under the last release."""

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.benchmarks.release import ROOT, print_header, print_row, python, released_code
from sparseclust_cli.studies.generators.sparse_means import sparse_gaussian


def fit_seconds(code: Path, table: Path) -> float:
    """Of the whole command with its defaults, and of the processes that it starts."""
    with tempfile.TemporaryDirectory() as out:
        before = os.times()
        python(code, "-m", "sparseclust_cli", "fit", table, "--out", out)
        after = os.times()
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )


def print_release_fit() -> None:
    data = sparse_gaussian(
        np.random.default_rng(0), n_clusters=2, cluster_size=50, n_features=20_000, separation=1.5
    )
    print_header("Task")
    with released_code() as released:
        table = released / "wide.csv"
        pd.DataFrame(data.X).add_prefix("x").to_csv(table, index=False, float_format="%.4f")
        times = (fit_seconds(code, table) for code in (released, ROOT))
        print_row("`fit`, Gaussian table of 100 by 20,000", *times)
    print()
