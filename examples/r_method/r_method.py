"""An estimator that hands the data to an R script and reads back its labels."""

import io
import subprocess
import warnings
from pathlib import Path

import numpy as np


class RScript:
    def __init__(self, script, program="Rscript", n_clusters=2, random_state=0):
        self.script = script
        self.program = program
        self.n_clusters = n_clusters
        self.random_state = random_state

    def fit_predict(self, X):
        table = io.StringIO()
        np.savetxt(table, X, delimiter=",", fmt="%.17g")
        seed = self.random_state % 2**31  # R's integers are signed.
        done = subprocess.run(
            [self.program, Path(__file__).parent / self.script, str(self.n_clusters), str(seed)],
            input=table.getvalue(),
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(f"{self.script} failed: {done.stderr}")
        if done.stderr.strip():
            warnings.warn(done.stderr, stacklevel=2)  # The report tallies these.
        return np.array(done.stdout.split(), dtype=int)
