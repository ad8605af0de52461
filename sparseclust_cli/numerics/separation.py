"""How far apart clusters lie, against their spread along the line that joins them.

The separation of two clusters is the distance between their centres over the sum of their standard
deviations along that line. Cutting one population in two also gives a positive separation, but a
bounded one: 1.32 for a Gaussian, about 1.4 for an exponential, and 1.73 for a uniform density.
"""

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints, cluster_means, one_hot

#: The separation of the two halves of a uniform density.
EVEN_CUT = np.sqrt(3)
#: Where a density is estimated, and how smoothly, from 0 at one centre to 1 at the other.
_PROBES, _BANDWIDTH = np.array([0, 0.35, 0.5, 0.65, 1]), 0.13


def separations(scores: Floats, labels: Ints, n_clusters: int) -> tuple[Floats, Floats]:
    """Separations (..., K, K) and sizes (..., K, 1) of the clusters (..., n) of scores (..., n, r).

    Each point is measured against its own centre without itself. Otherwise, in many dimensions,
    any partition would look separated. The diagonal is infinite.
    """
    members = one_hot(labels, n_clusters)
    sizes = members.sum(axis=-1, keepdims=True)
    centres = members @ scores / np.maximum(sizes, 1)
    squares = np.vecdot(scores, scores)[..., None] - 2 * scores @ centres.mT
    squares += np.vecdot(centres, centres)[..., None, :]
    own = np.take_along_axis(squares, labels[..., None], axis=-1)
    margins = squares - own * (members.mT @ (sizes / np.maximum(sizes - 1, 1)) ** 2)
    means = members @ margins / np.maximum(sizes, 1)
    variances = members @ np.square(margins - members.mT @ means) / np.maximum(sizes - 1, 1)
    gaps, spreads = means + means.mT, np.sqrt(variances) + np.sqrt(variances).mT
    ratios = np.maximum(gaps / np.maximum(spreads, 1e-6 * np.abs(gaps) + 1e-300), 1e-3)
    return np.where(np.eye(n_clusters, dtype=bool), np.inf, ratios), sizes


def typical_separation(scores: Floats, labels: Ints, n_clusters: int) -> Floats:
    """The mean log separation (...) of each cluster from its nearest, weighted by precision.

    Clusters of one or two points have no spread to speak of, and are left out.
    """
    ratios, sizes = separations(scores, labels, n_clusters)
    ratios = np.where((sizes > 2) & (sizes.mT > 2), ratios, np.inf)
    least = ratios.min(axis=-1)
    sizes, others = sizes[..., 0], np.take_along_axis(sizes[..., 0], ratios.argmin(axis=-1), -1)
    weights = np.isfinite(least) * sizes * others / np.maximum(sizes + others, 1)
    logs = np.log(np.where(weights > 0, least, 1))
    return np.vecdot(weights, logs) / np.maximum(weights.sum(axis=-1), 1e-9)


def clarity(scores: Floats, labels: Ints, errors: float = 2) -> float:
    """Positive if every two clusters (n,) lie further apart than a cut of one population would.

    It is the least log separation, less so many standard errors and the log of `EVEN_CUT`.
    """
    ratios, sizes = separations(scores, labels, int(labels.max()) + 1)
    if sizes.min() < 2 or len(sizes) < 2:
        return -np.inf
    variances = 1 / (8 * (sizes - 1))  # A cluster's part in the variance of a log separation.
    return float((np.log(ratios / EVEN_CUT) - errors * np.sqrt(variances + variances.T)).min())


def whitened_clarity(scores: Floats, labels: Ints, errors: float = 2) -> float:
    """The same along Fisher's discriminants, for orthonormal scores (n, r).

    Directions in which the clusters are merely wide then do not blur those that divide them.
    """
    (n_samples, rank), n_clusters = scores.shape, int(labels.max()) + 1
    freedom = n_samples - n_clusters
    if freedom < 2 * rank + 2:
        return clarity(scores, labels, errors)
    residuals = scores - cluster_means(scores, labels, n_clusters)[labels]
    variances, axes = np.linalg.eigh(residuals.T @ residuals)
    # Whitening by an estimate stretches distances, by the mean of an inverse Wishart matrix.
    stretch = np.log(freedom / (freedom - rank + 1))
    return clarity(scores @ axes / np.sqrt(variances.clip(1e-4)), labels, errors) - stretch


def deepest_valley(scores: Floats, labels: Ints, n_clusters: int) -> float:
    """The least density between a cluster (n,) and its nearest, as a share of that at their centres.

    It is measured along the line between the centres. Without a valley it is about 1.
    """
    ratios, sizes = separations(scores, labels, n_clusters)
    ratios = np.where((sizes > 2) & (sizes.T > 2), ratios, np.inf)
    centres, depths = cluster_means(scores, labels, n_clusters), [1.0]
    for first in np.flatnonzero(np.isfinite(ratios.min(axis=1))):
        second = ratios[first].argmin()
        axis = centres[second] - centres[first]
        pair = scores[np.isin(labels, (first, second))] - centres[first]
        offsets = pair @ axis / (axis @ axis + 1e-300) - _PROBES[:, None]
        # Half a sample is added, since an empty stretch between few samples proves little.
        density = np.exp(-np.square(offsets / _BANDWIDTH) / 2).sum(axis=1) + 0.5
        depths.append(density[1:-1].min() / density[[0, -1]].min())
    return min(depths)
