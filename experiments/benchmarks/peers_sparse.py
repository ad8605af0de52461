"""Tuned sparse fits beside the k-means calls that a plain implementation would make."""

from collections.abc import Iterator

import numpy as np
from sklearn.cluster import KMeans

from experiments.benchmarks.harness import Comparison, median_seconds
from sparseclust_cli import SAS, SparseKMeans
from sparseclust_cli.studies.generators.sparse_means import sparse_gaussian

PEER = "2,475 scikit-learn `KMeans` fits"


def comparisons() -> Iterator[Comparison]:
    rng = np.random.default_rng(0)
    tables = [sparse_gaussian(rng).standardized().X for _ in range(5)]
    copies = [rng.permuted(tables[0], axis=0) for _ in range(25)]

    def baseline() -> None:
        for size in range(5, 500, 5):
            for copy in copies:
                KMeans(3, init="random", n_init=1).fit(copy[:, :size])

    peer = median_seconds(baseline, repeats=3)
    for name, model in (
        ("`sas`, grid search", SAS(3, exhaustive=True, random_state=0)),
        ("`sas`, golden section", SAS(3, search="golden", random_state=0)),
        ("`sparse_kmeans`, tuned", SparseKMeans(3, exhaustive=True, random_state=0)),
    ):
        seconds = median_seconds(lambda model=model: [model.fit(X) for X in tables], repeats=3)
        yield Comparison(f"{name}, n = 60, p = 500", seconds / len(tables), PEER, peer)
