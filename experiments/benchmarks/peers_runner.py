"""The runner's own costs: start-up, a second worker, and the overhead on short fits."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from experiments.benchmarks.harness import Comparison, median_seconds
from sparseclust_cli import run_study
from sparseclust_cli.studies.config.study import load_study
from sparseclust_cli.studies.runner.fitting import draw, fit, score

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
        busy = Path(folder, "busy.yaml")
        busy.write_text(STUDY)
        Path(folder, "busy.py").write_text(BUSY)

        def added(config: str | Path, replicates: int, **options: Any) -> tuple[float, float]:
            """Wall and fitting seconds beyond those of one replicate, which starts the workers."""
            runs = [
                run_study(config, folder, replicates=n, fresh=True, **options)
                for n in (1, 1 + replicates)
            ]
            wall = runs[1].manifest.wall_seconds - runs[0].manifest.wall_seconds
            return wall, runs[1].fits["seconds"].sum() - runs[0].fits["seconds"].sum()

        cells = {"separation": 0.7, "method": ["sas_gs", "sas_gss", "sparse_kmeans", "spike_slab"]}
        # A shared machine's speed drifts, so the two alternate, and the middle pair is shown.
        pairs = [
            [added("sas_grid", 15, only=cells, jobs=jobs)[0] for jobs in (1, 2)] for _ in range(3)
        ]
        one, two = sorted(pairs, key=lambda pair: pair[0] / pair[1])[1]
        yield Comparison("240 more fits of `sas_grid`, two workers", two, "one worker", one)
        wall, fitting = added(busy, 2000, jobs=1)
        task = "2,000 more fits of 10 ms, one worker"
        yield Comparison(task, wall, "the fits alone", fitting)
        yield Comparison(task, wall, "a loop that draws, fits and scores", _loop(busy, 2000))


def _loop(config: Path, replicates: int) -> float:
    """The seconds that a study's work takes with nothing scheduled or stored."""
    study = load_study(config)
    study.plugins.activate()
    [unit] = study.units
    started = time.perf_counter()
    for replicate in range(replicates):
        data = draw(unit.source, unit.seed, replicate)
        score(unit, data, fit(unit, replicate, data))
    return time.perf_counter() - started
