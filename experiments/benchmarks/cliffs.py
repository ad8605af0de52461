"""The time of a fit just below and just above each size at which a method's code changes path.

A new threshold in the code needs a line in `STEPS`.
"""

import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from experiments.benchmarks.scaling import two_clusters
from sparseclust_cli.common.calls import Call, build
from sparseclust_cli.methods.registry import method_paths

Shape = tuple[int, int]

#: A step in either direction of more than this factor is marked.
LIMIT = 2.0
#: Iterations vary with the data, so quick fits are repeated on fresh tables for this long.
_SECONDS, _MAX_TABLES = 1.0, 10


class Step(NamedTuple):
    change: str
    methods: str  # separated by spaces
    below: Shape
    above: Shape


def rows(change: str, methods: str, n_samples: int, n_features: int) -> Step:
    """A step that comes after this many samples."""
    return Step(change, methods, (n_samples, n_features), (n_samples + 2, n_features))


def columns(change: str, methods: str, n_samples: int, n_features: int) -> Step:
    """A step that comes after this many features."""
    return Step(change, methods, (n_samples, n_features), (n_samples, n_features + 1))


STEPS = (
    rows("Power steps, square table", "spike_slab truncated_pca spectral_gem", 1000, 1100),
    rows("Power steps, wide table", "spike_slab truncated_pca spectral_gem", 1000, 3000),
    rows("Power steps, wider table", "truncated_pca spectral_gem", 1242, 7000),
    rows("Power steps, many components", "consensus neighbour_graph", 1000, 1100),
    columns("The other Gram matrix", "spike_slab spectral_gem if_pca", 600, 599),
    rows("Joint moves in k-means", "sas sparse_kmeans", 100, 200),
    rows("Distances not stored, narrow table", "kmeans parse", 160, 20),
    rows("Distances not stored", "kmeans parse", 550, 200),
    rows("Distances not stored, wide table", "kmeans parse", 1400, 1000),
    rows("Weighted distances not stored", "sparse_kmeans cosa", 350, 200),
    rows("Weighted distances not stored, wide table", "sparse_kmeans cosa", 600, 1000),
    rows("Feature sets solved together", "sas", 190, 200),
    rows("Feature sets solved together, wide table", "sas", 350, 1000),
    rows("Permuted copies not kept", "sas sparse_kmeans", 568, 100),
    rows("Wider keys for permuting", "sas sparse_kmeans", 128, 200),
    columns("A coarser grid", "sas", 100, 19),
    columns("Factors are trimmed", "spike_slab", 2000, 19),
    rows("A shorter search", "spike_slab", 500, 2000),
    rows("Starts on a subset of rows", "spike_slab", 2000, 100),
    columns("No search for a correlated pair", "spike_slab", 500, 10_000),
    columns("Blocks in place of ADMM", "graphical_lasso", 200, 70),
    columns("Blocks in place of ADMM, few samples", "graphical_lasso", 40, 70),
    columns("Refined eigenvectors", "sdp", 100, 200),
    columns("No table of squares", "gaussian_mixture em_bic sparse_weights", 2000, 12),
    columns("Symmetric products", "gaussian_mixture em_bic spm_clust", 2000, 20),
    columns("No full covariances", "gaussian_mixture", 100, 99),
    columns("A banded covariance", "spm_clust", 100, 50),
    rows("Merging on a subset of rows", "gaussian_mixture", 2000, 4),
    rows("A null table of fixed size", "if_pca", 500, 200),
    columns("The route for few features", "auto", 200, 49),
    rows("A subset of rows in the test", "auto", 400, 500),
    rows("A subset of rows", "auto", 1000, 500),
    rows("A subset of rows, wide table", "auto", 1000, 3000),
)


def measure(call: Call, step: Step) -> tuple[float, float]:
    """Mean CPU seconds below and above. The smaller table is a part of the larger."""
    totals = np.zeros(2)
    n_tables = 0
    while totals.sum() < _SECONDS and n_tables < _MAX_TABLES:
        rng = np.random.default_rng(n_tables)
        X = rng.permutation(two_clusters(rng, *step.above))
        model = build(call, n_clusters=2, seed=n_tables)
        if not n_tables:
            model.fit(X[: step.below[0], :20])  # Late imports and cached tables are not timed.
        for side, (n_samples, n_features) in enumerate((step.below, step.above)):
            started = time.process_time()
            model.fit(X[:n_samples, :n_features])
            totals[side] += time.process_time() - started
        n_tables += 1
    return totals[0] / n_tables, totals[1] / n_tables


def lines() -> Iterator[str]:
    yield "| Change of path | Method | Last n by p | Below (s) | Above (s) | Ratio |"
    yield "|:--|:--|--:|--:|--:|--:|"
    paths = method_paths()
    for step in STEPS:
        for name in step.methods.split():
            below, above = measure(Call(paths[name]), step)
            mark = "" if 1 / LIMIT <= above / below <= LIMIT else ", a cliff"
            shape = "{:,} by {:,}".format(*step.below)
            times = f"{below:.2g} | {above:.2g} | {above / below:.2f}{mark}"
            yield f"| {step.change} | `{name}` | {shape} | {times} |"


def print_cliffs() -> None:
    for line in lines():
        print(line, flush=True)
    print()
