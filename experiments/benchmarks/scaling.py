"""Time and peak memory of a default fit, and their growth at ten times n and ten times p."""

import time
import tracemalloc

import numpy as np

from sparseclust_cli import InputError
from sparseclust_cli.common.calls import Call, build
from sparseclust_cli.methods.registry import method_paths
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.studies.generators.sparse_means import sparse_gaussian

WIDE = (100, 200)
NARROW = (400, 4)
#: Methods with a full covariance, or that try every subset, are meant for few features.
NARROW_FAMILIES = ("mixtures", "graphical", "overfitted", "aggregation")
#: PAM is quadratic in n, and the SDP cubic in p.
STEEP = {"sparse_kmedoids": (30, 200), "sdp": (100, 30)}


def two_clusters(rng: np.random.Generator, n_samples: int, n_features: int) -> Floats:
    """Two equal clusters (n, p) that differ in at most 20 features."""
    n_informative = min(20, -(-n_features // 2))
    return sparse_gaussian(
        rng,
        n_clusters=2,
        cluster_size=n_samples // 2,
        n_features=n_features,
        n_informative=n_informative,
        separation=5 / np.sqrt(n_informative),
    ).X


def measure(call: Call, n_samples: int, n_features: int) -> tuple[float, float] | None:
    """CPU seconds and megabytes; None if the method refuses."""
    X = two_clusters(np.random.default_rng(0), n_samples, n_features)
    model = build(call, n_clusters=2, seed=0)
    X = X.round() if getattr(model, "categorical", False) else X
    try:
        tracemalloc.start()  # Tracing slows the fit, so this one also serves as the warm-up.
        model.fit(X)
        peak = tracemalloc.get_traced_memory()[1]
    except InputError:
        return None
    finally:
        tracemalloc.stop()
    started = time.process_time()
    model.fit(X)
    return time.process_time() - started, peak / 1e6


def print_scaling() -> None:
    print("| Method | n by p | As is | 10 n | 10 p |\n|:--|--:|--:|--:|--:|")
    for name, path in sorted(method_paths().items()):
        call = Call(path)
        n, p = NARROW if any(family in path for family in NARROW_FAMILIES) else WIDE
        n, p = STEEP.get(name, (n, p))
        sizes = [(n, p), (10 * n, p), (n, 10 * p)]
        if call.target.univariate:
            sizes = [(500, 1), (5000, 1)]
        costs = (measure(call, *size) for size in sizes)
        cells = [f"{cost[0]:.2g} s, {cost[1]:.1f} MB" if cost else "refuses" for cost in costs]
        shape = "{} by {}".format(*sizes[0])
        print(f"| `{name}` | {shape} | {' | '.join([*cells, ''][:3])} |", flush=True)
