"""Single fits of large simulated tables, and of the small ones that they are compared with."""

import time

import numpy as np

import sparseclust_cli as sc
from sparseclust_cli.methods.base import Clusterer
from sparseclust_cli.numerics.matching import rand_indices
from sparseclust_cli.studies.generators.sparse_means import sparse_gaussian

CASES: tuple[tuple[str, Clusterer, int, int], ...] = (
    ("sas", sc.SAS(3, random_state=0), 60, 200),
    ("sas", sc.SAS(3, random_state=0), 900, 200),
    ("sparse_kmeans", sc.SparseKMeans(3, random_state=0), 60, 200),
    ("sparse_kmeans", sc.SparseKMeans(3, random_state=0), 900, 200),
    ("spike_slab", sc.SpikeSlab(3, random_state=0), 1500, 3000),
    ("spike_slab", sc.SpikeSlab(3, random_state=0), 1512, 3000),
    ("graphical_lasso", sc.GraphicalLassoMixture(2, random_state=0), 60, 2000),
)


def print_large() -> None:
    print("| Method | K | n by p | Time (s) | Forecast (s) | Adjusted Rand index |")
    print("|:--|--:|--:|--:|--:|--:|")
    for name, model, n_samples, n_features in CASES:
        data = sparse_gaussian(
            np.random.default_rng(0),
            n_clusters=model.n_clusters,
            cluster_size=n_samples // model.n_clusters,
            n_features=n_features,
            separation=1.5,
        )
        model.fit(data.X[::4, :20])  # Late imports are not timed.
        started = time.process_time()
        model.fit(data.X)
        seconds = time.process_time() - started
        print(
            f"| `{name}` | {model.n_clusters} | {n_samples:,} by {n_features:,} | {seconds:.2g} "
            f"| {model.rough_seconds(n_samples, n_features):.2g} "
            f"| {rand_indices(data.labels, model.labels_)[1]:.2f} |",
            flush=True,
        )
    print()
