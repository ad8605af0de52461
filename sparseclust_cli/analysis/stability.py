"""How much of a clustering survives when a fifth of the samples is left out."""

from dataclasses import dataclass

import numpy as np

from sparseclust_cli.analysis.clustering import Clustering, cluster
from sparseclust_cli.common.errors import InputError, RunError
from sparseclust_cli.components.call import Call
from sparseclust_cli.numerics.arrays import Floats, one_hot
from sparseclust_cli.numerics.matching import rand_indices

SHARE = 0.8


@dataclass(frozen=True)
class Stability:
    agreement: Floats  # (B,), the adjusted Rand index with the full fit
    recovery: Floats  # (K,), each cluster's mean Jaccard overlap with its nearest resampled one
    selection: Floats  # (p,), the share of resamples that select each feature
    n_failed: int


def assess(call: Call, full: Clustering, n_resamples: int, seed: int) -> Stability | None:
    """Refit on random subsets, with K fixed at what the full fit found. None if no refit works."""
    n_samples = len(full.X)
    agreement, recovery, supports = [], [], []
    for rng in np.random.default_rng(seed).spawn(n_resamples):
        rows = np.sort(rng.permutation(n_samples)[: round(SHARE * n_samples)])
        try:
            part = cluster(call, full.X[rows], [full.n_clusters], int(rng.integers(2**31)))
        except (InputError, RunError):
            continue
        agreement.append(rand_indices(full.labels[rows], part.labels)[1])
        before, after = (
            one_hot(full.labels[rows], full.n_clusters),
            one_hot(part.labels, part.n_clusters),
        )
        shared = before @ after.T
        recovery.append((shared / (before.sum(1)[:, None] + after.sum(1) - shared)).max(axis=1))
        supports.append(part.support)
    if not agreement:
        return None
    n_failed = n_resamples - len(agreement)
    return Stability(
        np.array(agreement), np.mean(recovery, axis=0), np.mean(supports, axis=0), n_failed
    )


def default_resamples(X: Floats) -> int:
    """By the table's size and not by the clock, so that the output is the same everywhere."""
    return 20 if X.size <= 1_000_000 else 5
