"""The verdict on a partition. The test says whether there are groups, and the gaps grade a yes.

The separation of two clusters is the distance between their centres over the sum of their standard
deviations along that line. Cutting one population in two also gives a positive separation, but a
bounded one: 1.32 for a Gaussian, about 1.4 for an exponential, and 1.73 for a uniform density.
"""

from typing import Literal

import numpy as np

from sparseclust_cli.inference.significance import Significance
from sparseclust_cli.numerics.arrays import Floats, Ints, one_hot

Verdict = Literal["separate", "overlapping", "none"]
#: The separation of the two halves of a uniform density.
EVEN_CUT = np.sqrt(3)
#: Samples lie on an arc if their spread across it is at most this share of its radius. The edge of a
#: full disc gives 0.35, and a Gaussian cloud 0.52.
_THIN = 0.2
#: A separation must exceed `EVEN_CUT` by so many standard errors, for about 97.5% confidence.
_ERRORS = 2


def verdict_on(labels: Ints, test: Significance) -> Verdict:
    """Grade the clusters (n,) of all the table's rows."""
    if not test.rejects:
        return "none"
    margins = (separation_margin(scores, labels[test.rows]) for scores in test.views)
    return "separate" if max(margins) > 0 else "overlapping"


def separation_margin(scores: Floats, labels: Ints, errors: float = _ERRORS) -> float:
    """Positive if every two clusters (m,) of scores (m, r) have a gap between them.

    It is the least log separation, less so many standard errors and the log of `EVEN_CUT`.
    """
    labels = np.unique(labels, return_inverse=True)[1]
    ratios, sizes = separations(scores, labels, int(labels.max()) + 1)
    if sizes.min() < 2 or len(sizes) < 2:
        return -np.inf
    variances = 1 / (8 * (sizes - 1))  # A cluster's part in the variance of a log separation.
    return float((np.log(ratios / EVEN_CUT) - errors * np.sqrt(variances + variances.T)).min())


def separations(scores: Floats, labels: Ints, n_clusters: int) -> tuple[Floats, Floats]:
    """Separations (K, K) and sizes (K, 1) of the clusters (m,) of scores (m, r).

    Each point is measured against its own centre without itself. Otherwise, in many dimensions,
    any partition would look separated. The diagonal is infinite.
    """
    members = one_hot(labels, n_clusters)
    sizes = members.sum(axis=1, keepdims=True)
    squares = np.square(scores[:, None] - members @ scores / sizes).sum(axis=-1)
    own = np.take_along_axis(squares, labels[:, None], axis=1)
    margins = squares - own * (sizes / np.maximum(sizes - 1, 1))[labels] ** 2
    means = members @ margins / sizes
    deviations = np.sqrt(members @ np.square(margins - means[labels]) / np.maximum(sizes - 1, 1))
    distances = means + means.T
    spreads = deviations + deviations.T
    ratios = np.maximum(distances / np.maximum(spreads, 1e-6 * np.abs(distances) + 1e-300), 1e-3)
    return np.where(np.eye(n_clusters, dtype=bool), np.inf, ratios), sizes


def lies_on_curve(test: Significance) -> bool:
    """Whether the samples follow one line or arc, as a gradient does in its principal components."""
    scores = test.views[0]
    if scores.shape[1] == 1:
        return True
    # The circle that fits the first two scores best, by Kasa's (1976) linear least squares.
    plane = scores[:, :2]
    centre = np.linalg.lstsq(np.c_[2 * plane, np.ones(len(plane))], np.vecdot(plane, plane))[0][:2]
    radii = np.hypot(*(plane - centre).T)
    # A circle that is much wider than the data would pass any straight band for an arc.
    is_thin = radii.std() < _THIN * min(radii.mean(), 2 * plane[:, 0].std())
    # If much lies outside the plane, the arc is a mere shadow.
    return bool(is_thin and scores[:, 2:].var(axis=0).sum() < plane[:, 0].var() / 2)
