"""`fit` beside scanpy's standard recipe, from an h5ad file to labels and markers.

Both run as whole processes, with all cores. scanpy is optional: install `scanpy` and `igraph` here,
or set SCANPY_PYTHON to a Python that has them. Set CELLS for another number of cells.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from experiments.benchmarks.cells import write_cells
from experiments.benchmarks.harness import Comparison
from sparseclust_cli import read_table
from sparseclust_cli.common.threads import ONE_THREAD
from sparseclust_cli.numerics.matching import rand_indices

RECIPE = """
import scanpy as sc
cells = sc.read_h5ad("cells.h5ad")
sc.pp.normalize_total(cells)
sc.pp.log1p(cells)
sc.pp.highly_variable_genes(cells, n_top_genes=2000)
sc.pp.pca(cells)
sc.pp.neighbors(cells, transformer="sklearn")
sc.tl.leiden(cells, flavor="igraph", n_iterations=2, key_added="cluster")
sc.tl.rank_genes_groups(cells, "cluster")
cells.obs[["cluster"]].to_csv("labels.csv")
sc.get.rank_genes_groups_df(cells, None).to_csv("markers.csv")
"""


def comparisons() -> Iterator[Comparison]:
    n_cells = int(os.getenv("CELLS", 20_000))
    python = os.getenv("SCANPY_PYTHON", sys.executable)
    fit = [sys.executable, "-m", "sparseclust_cli", "fit", "cells.h5ad", "--resamples=0", "--out=."]
    absent = subprocess.run([python, "-c", "import scanpy, igraph"], capture_output=True).returncode
    with tempfile.TemporaryDirectory() as folder:
        write_cells(n_cells, Path(folder, "cells.h5ad"))
        seconds, ours = _measure(fit, Path(folder))
        peer_seconds, theirs = (
            (None, "") if absent else _measure([python, "-c", RECIPE], Path(folder))
        )
    yield Comparison(f"fit, {n_cells:,} cells{ours}", seconds, f"scanpy{theirs}", peer_seconds)


def _measure(command: list[str], folder: Path) -> tuple[float, str]:
    """The median seconds of three runs after one that warms caches, and what they found."""
    environment = {name: value for name, value in os.environ.items() if name not in ONE_THREAD}
    times = []
    for _ in range(4):
        started = time.perf_counter()
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
        times.append(time.perf_counter() - started)
    truth = read_table(folder / "cells.h5ad", sparse=True, truth="type").truth
    labels = pd.read_csv(folder / "labels.csv")["cluster"].to_numpy()
    found = f"{len(set(labels))} clusters, adjusted Rand index {rand_indices(truth, labels)[1]:.3f}"
    return statistics.median(times[1:]), f" ({found})"
