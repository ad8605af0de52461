"""Differences between clusters, feature by feature, with variances that borrow from one another."""

import numpy as np
from scipy.special import fdtrc, ndtri

from sparseclust_cli.numerics.arrays import Floats, Ints

#: Each variance is pulled towards the median one as if by this many more samples (Smyth 2004).
PRIOR_FREEDOM = 4
#: Keeps a deviate finite where its tail probability rounds to 0 or 1.
_MAX_DEVIATE = 8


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
    """Moderated F ratios (p,) as normal deviates, for clusters of these sizes (K,).

    They rank features but test nothing, since the clusters came from the same data.
    """
    tails = fdtrc(len(sizes) - 1, sizes.sum() - len(sizes) + PRIOR_FREEDOM, ratios)
    return np.clip(-ndtri(tails), -_MAX_DEVIATE, _MAX_DEVIATE)
