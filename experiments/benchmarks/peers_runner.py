"""The runner's own costs: start-up, a second worker, and the overhead on short fits."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from experiments.benchmarks.harness import Comparison, median_seconds
from sparseclust_cli import run_study

BUSY = """
import time
import numpy as np

class Busy:
    def fit(self, X):
        end = time.perf_counter() + 0.01
        while time.perf_counter() < end:
            pass
        self.labels_ = np.arange(len(X)) % 2
"""
STUDY = """
data: {generator: sparse_gaussian, n_features: 10, n_informative: 5}
methods: {busy: "busy:Busy"}
metrics: [rand]
"""


def comparisons() -> Iterator[Comparison]:
    def python(*words: str) -> float:
        return median_seconds(lambda: subprocess.run([sys.executable, *words], capture_output=True))

    yield Comparison(
        "`sparseclust --help`",
        python("-m", "sparseclust_cli", "--help"),
        "`python -c pass`",
        python("-c", "pass"),
    )
    with tempfile.TemporaryDirectory() as folder:
        cells = {"separation": 0.7, "method": ["sas_gs", "sas_gss", "sparse_kmeans", "spike_slab"]}
        one, two = (
            run_study(
                "sas_grid", folder, replicates=30, only=cells, jobs=jobs, fresh=True
            ).manifest.wall_seconds
            for jobs in (1, 2)
        )
        yield Comparison("480 fits of `sas_grid`, two workers", two, "one worker", one, 1.8)
        Path(folder, "busy.py").write_text(BUSY)
        Path(folder, "busy.yaml").write_text(STUDY)
        results = run_study(Path(folder, "busy.yaml"), folder, replicates=3000, jobs=1)
        fitting = results.fits["seconds"].sum()
        yield Comparison(
            "3,000 fits of 10 ms, one worker",
            results.manifest.wall_seconds,
            "the fits alone",
            fitting,
            0.91,
        )
