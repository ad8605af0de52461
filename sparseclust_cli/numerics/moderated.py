"""Differences between clusters, feature by feature, with variances that borrow from one another."""

import numpy as np
from scipy.special import fdtrc, ndtri

from sparseclust_cli.numerics.arrays import Floats, Ints

#: Each variance is pulled towards the median one as if by this many more samples (Smyth 2004).
PRIOR_FREEDOM = 4


def pooled_variances(variances: Floats, sizes: Ints) -> Floats:
    """Moderated within-cluster variances (p,), from each cluster's own (K, p) and its size (K,)."""
    freedom = max(sizes.sum() - len(sizes), 1)
    pooled = sizes @ variances / freedom
    typical = np.median(pooled[pooled > 0]) if pooled.any() else 1.0
    return (freedom * pooled + PRIOR_FREEDOM * typical) / (freedom + PRIOR_FREEDOM)


def f_ratios(means: Floats, pooled: Floats, sizes: Ints) -> Floats:
    """Between-cluster over within-cluster variance (p,), for means (K, p)."""
    between = sizes @ np.square(means - sizes @ means / sizes.sum())
    return between / max(len(sizes) - 1, 1) / pooled


def f_deviates(ratios: Floats, sizes: Ints) -> Floats:
    """The same as normal deviates (p,). They rank features; the clusters came from these data."""
    tails = fdtrc(len(sizes) - 1, sizes.sum() - len(sizes) + PRIOR_FREEDOM, ratios)
    return np.clip(-ndtri(tails), -8, 8)
