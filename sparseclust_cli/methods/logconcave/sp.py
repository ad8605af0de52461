"""Two shifted copies of one symmetric density, found by symmetry alone (Hunter et al. 2007).

If the weights and locations are right, then drawing a location Z independently of the data X makes
X - Z symmetric about 0. The estimate minimises the energy distance between X - Z and Z - X.
"""

from itertools import combinations
from typing import ClassVar, Literal

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.optimize import minimize

from sparseclust_cli.methods.logconcave.base import LineMixture, Normal, UnivariateMixture
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.samples import standard_deviations

_GRID_POINTS = 60
_MOST_STARTS = 5
#: Locations are found to this share of the sample's range.
_PRECISION = 1e-5
#: The normal components keep at least this share of the variance, so that they have a width.
_LEAST_WITHIN_SHARE = 0.1


class SP(UnivariateMixture):
    """Weights and locations of two components that share an unknown symmetric shape.

    The estimator gives no density. To label samples, we complete it with normal components that
    hold the variance left over.

    It takes one column.

    Parameters
    ----------
    n_clusters : {2}, default=2
        The number of clusters, which can only be 2.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The likeliest component of each sample. Components are numbered by rising location, except
        that one which is the likeliest for no sample comes last.
    n_clusters_ : int
        The number of clusters found.
    weights_ : ndarray of shape (n_clusters,)
        The mixing proportions.
    locations_ : ndarray of shape (n_clusters,)
        The mean of each component.
    components_ : list of length n_clusters
        The density of each component, with `logpdf` and `support`.
    log_likelihood_ : float
        The log-likelihood of the data under the fitted mixture.

    References
    ----------
    Hunter, D. R., Wang, S. and Hettmansperger, T. P. (2007). Inference for mixtures of symmetric
    distributions. The Annals of Statistics, 224-251.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SP
    >>> X = np.random.default_rng(0).normal(size=(200, 1))
    >>> X[:80] += 10
    >>> model = SP().fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [80, 120]
    >>> sorted(round(location) for location in model.locations_)
    [0, 10]
    """

    sklearn_exceptions: ClassVar[dict[str, str]] = UnivariateMixture.sklearn_exceptions | {
        "check_fit2d_1feature": "it asks for one cluster, and the method fits two",
        "check_fit2d_1sample": "it asks for one cluster, and the method fits two",
    }

    def __init__(self, n_clusters: Literal[2] = 2) -> None:
        self.n_clusters = n_clusters

    def _estimate(self, x: Floats, rng: np.random.Generator) -> LineMixture[Normal]:
        return fit_by_symmetry(x)


def fit_by_symmetry(x: Floats) -> LineMixture[Normal]:
    """The least asymmetric weights and locations for rising x (n,), with normal shapes."""
    span = x[-1] - x[0]
    asymmetry = Asymmetry((x - x[0]) / span)
    # Each search begins from a triangle one grid step wide.
    corners = np.array([[0, 0], [1, 0], [0, 1]]) / (_GRID_POINTS - 1)
    searches = (
        minimize(
            lambda pair: asymmetry.at(*pair)[0],
            start,
            method="Nelder-Mead",
            options={"initial_simplex": start + corners, "xatol": _PRECISION},
        )
        for start in _grid_minima(asymmetry)
    )
    pair = np.sort(min(searches, key=lambda search: search.fun).x)
    weight = asymmetry.at(*pair)[1]
    low, high = x[0] + span * pair
    sd = float(standard_deviations(x))
    between = weight * (1 - weight) * ((high - low) / sd) ** 2
    sd *= np.sqrt(max(1 - between, _LEAST_WITHIN_SHARE))
    return LineMixture(np.array([weight, 1 - weight]), [Normal(low, sd), Normal(high, sd)])


class Asymmetry:
    """The criterion for a rising sample z (n,) in [0, 1], without forming its n squared pairs."""

    def __init__(self, z: Floats) -> None:
        # The mean distance from a point to the sample is linear between the sample's values.
        self._places = np.concatenate([[-10], z, [10]])
        sums = np.concatenate([[0], z.cumsum(), [z.sum()]])
        counts = np.minimum(np.arange(len(z) + 2), len(z))
        self._distances = ((2 * counts - len(z)) * self._places + sums[-1] - 2 * sums) / len(z)
        # Adding a target t to these gives the mean of |z_i + z_j - t|, or of |z_i - z_j - t|.
        self._shifts = np.array([-z[::-1], -z[::-1], -z[::-1], z])
        self._no_gap = float(self._mean_distance(z))

    def at(self, first: float, second: float) -> tuple[float, float]:
        """The least value for two locations, and the weight of the first that gives it."""
        targets = np.array([2 * first, 2 * second, first + second, first - second])
        own, other, total, gap = self._mean_distance(targets[:, None] + self._shifts).tolist()
        return _best_weight(own - self._no_gap, total - gap, other - self._no_gap)

    def on_grid(self, size: int) -> Floats:
        """Values (size, size) for evenly spaced locations, with inf unless the first is lower.

        The pairs on a grid have few distinct sums and differences, and each is evaluated once.
        """
        steps = np.arange(2 * size - 1) / (size - 1)
        sums = [float(self._mean_distance(step + self._shifts[0])) for step in steps]
        gaps = [float(self._mean_distance(step + self._shifts[-1])) for step in steps[:size]]
        alone = [total - self._no_gap for total in sums[::2]]
        values = np.full((size, size), np.inf)
        for i, j in combinations(range(size), 2):
            values[i, j] = _best_weight(alone[i], sums[i + j] - gaps[j - i], alone[j])[0]
        return values

    def _mean_distance(self, points: Floats) -> Floats:
        """The mean distance (...) from points (..., n) to the sample."""
        return np.interp(points, self._places, self._distances).sum(axis=-1) / points.shape[-1]


def _best_weight(first: float, cross: float, second: float) -> tuple[float, float]:
    """The minimum of `p^2 first + 2 p (1 - p) cross + (1 - p)^2 second` on [0, 1], and its p."""
    curvature = first - 2 * cross + second
    descent = second - cross
    if descent <= 0:
        return second, 0.0
    if descent >= curvature:
        return first, 1.0
    return second - descent * descent / curvature, descent / curvature


def _grid_minima(asymmetry: Asymmetry) -> Floats:
    """The deepest few local minima (S, 2) of a scan over the range, as the criterion has several."""
    values = asymmetry.on_grid(_GRID_POINTS)
    lowest = np.isfinite(values) & (values == minimum_filter(values, 3))
    # Where a component has no weight its location is arbitrary, so equal values count once.
    _, deepest = np.unique(values[lowest], return_index=True)
    return np.argwhere(lowest)[deepest[:_MOST_STARTS]] / (_GRID_POINTS - 1)
