"""A small study with a plug-in that misbehaves on request, and ways to watch it run."""

import subprocess
import time

import pandas as pd
import psutil

from sparseclust_cli.studies.results.log import FitLog
from tests.support import COMMAND, write

PLUGIN = """
import ctypes, os, signal, sys, time
import numpy as np

class Moody:
    def __init__(self, n_clusters=2, mood="fine", pause=0.0, random_state=None):
        self.n_clusters, self.mood, self.pause = n_clusters, mood, pause

    def fit(self, X):
        time.sleep(self.pause)
        self.labels_ = np.random.randint(self.n_clusters, size=len(X))
        X[:] = 0  # The next method must not notice.
        if self.mood == "raises" or (self.mood == "flaky" and os.environ.get("FLAKY")):
            raise ValueError("no [bold]luck")
        if self.mood == "exits":
            sys.exit(3)
        if self.mood == "dies":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.mood == "sleeps":
            time.sleep(600)
        if self.mood == "jams":  # Deaf to signals and holding the interpreter, like compiled code.
            signal.signal(signal.SIGALRM, signal.SIG_IGN)
            ctypes.PyDLL(None).sleep(600)
        if self.mood == "babbles":
            self.labels_ = [0.5] * len(X)
        return self
"""


def study(folder, replicates=4, **moody):
    write(folder / "moody.py", PLUGIN)
    methods = "".join(
        f"  {name}: {{method: 'moody:Moody', {settings}}}\n" for name, settings in moody.items()
    )
    return write(
        folder / "tiny.yaml",
        f"replicates: {replicates}\n"
        "data: {generator: sparse_gaussian, cluster_size: 8, n_features: 12, n_informative: 4}\n"
        "grid: {data.separation: [0.5, 1.5]}\n"
        f"methods:\n{methods}  kmeans: {{method: kmeans, n_starts: 1}}\n"
        "metrics: [rand, error_rate]\n",
    )


def values(folder):
    return pd.read_parquet(folder / "tiny" / "replicates.parquet").drop(columns="seconds")


def start(*words, cwd, **options):
    return subprocess.Popen(
        [*COMMAND, *map(str, words)],
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        **options,
    )


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def n_saved(folder):
    return len(FitLog(folder / "tiny").table()) // 2


def are_gone(processes):
    def alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return not any(map(alive, processes))
