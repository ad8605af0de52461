"""A Gaussian mixture on the line by plain EM. It is the baseline, and the start of SEM and LCM."""

from contextlib import suppress
from functools import partial
from math import inf, log, sqrt
from typing import Literal

import numpy as np

from sparseclust_cli.common.parameters import Count, NonNegative, Seed
from sparseclust_cli.common.shared import shared
from sparseclust_cli.methods.logconcave.base import (
    LOG_ROOT_TWO_PI,
    LineMixture,
    Normal,
    UnivariateMixture,
)
from sparseclust_cli.numerics.arrays import Floats, Ints, standardize
from sparseclust_cli.numerics.em import (
    DegenerateFit,
    EMFit,
    EMModel,
    Step,
    run_em,
    small_change,
    surviving,
)
from sparseclust_cli.numerics.kmeans import kmeans
from sparseclust_cli.numerics.samples import standard_deviations

Start = Literal["auto", "quantile", "kmeans", "random"]
#: Each component's weight, mean and variance. For so few numbers, floats beat arrays.
Normals = list[tuple[float, float, float]]

_TOLERANCE = 1e-8
_MAX_ITER = 1000
_MAX_RESTARTS = 20
#: On the standardised sample, a component with less variance has shrunk on to one value.
_LEAST_VARIANCE = 1e-16
#: Sums of powers lose four digits when a variance is this share of the squared mean.
_NARROW = 1e-4
#: A random start gives each component at least this weight, if so many draws can find one that does.
_LEAST_RANDOM_WEIGHT = 0.05
_MAX_WEIGHT_DRAWS = 100


class GMM(UnivariateMixture):
    """A mixture of normal densities with unequal variances, for one column.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    start : {"auto", "quantile", "kmeans", "random"}, default="auto"
        "quantile" begins from equal bins of the sorted sample, "kmeans" from a k-means partition,
        and "auto" keeps the likelier of those two fits. "random" perturbs the bins as R's mixtools
        does. A fit that collapses on to one value is begun again at random.
    tol : float, default=1e-8
        Stop when the log-likelihood gains less than this.
    max_iter : int, default=1000
        The most EM iterations.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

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
    sds_ : ndarray of shape (n_clusters,)
        The standard deviation of each component.
    components_ : list of length n_clusters
        The density of each component, with `logpdf` and `support`.
    log_likelihood_ : float
        The log-likelihood of the data under the fitted mixture.
    n_iter_ : int
        The number of EM iterations.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    Dempster, A. P., Laird, N. M. and Rubin, D. B. (1977). Maximum likelihood from incomplete data
    via the EM algorithm. Journal of the Royal Statistical Society B, 1-38.

    Pu, X. (2017). Topics in Clustering: Feature Selection and Semiparametric Modeling. Thesis, UC
    San Diego. Chapter 5, where it is the baseline.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import GMM
    >>> X = np.random.default_rng(0).normal(size=(200, 1))
    >>> X[:80] += 10
    >>> model = GMM(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [80, 120]
    >>> sorted(round(location) for location in model.locations_)
    [0, 10]
    """

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        start: Start = "auto",
        tol: NonNegative = _TOLERANCE,
        max_iter: Count = _MAX_ITER,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.start = start
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    @property
    def sds_(self) -> Floats:
        return np.array([normal.sd for normal in self.components_])

    def _estimate(self, x: Floats, rng: np.random.Generator) -> LineMixture[Normal]:
        mixture, fit = fit_normals(
            x, self.n_clusters, self.start, rng, tol=self.tol, max_iter=self.max_iter
        )
        self.n_iter_ = fit.n_iter
        self.converged_ = fit.converged
        return mixture


def fit_normals(
    x: Floats,
    n_clusters: int,
    start: Start,
    rng: np.random.Generator,
    tol: float = _TOLERANCE,
    max_iter: int = _MAX_ITER,
) -> tuple[LineMixture[Normal], EMFit[Normals]]:
    """The mixture for rising x (n,), and the EM run on the standardised sample that gave it."""
    centre = x.mean()
    scale = float(standard_deviations(x))
    if not scale:
        raise DegenerateFit("all values are equal")
    z = (x - centre) / scale

    def attempt(kind: str) -> EMFit[Normals]:
        return _climb(z, _starting_values(z, n_clusters, kind, rng), tol, max_iter)

    first_tries = ["quantile", "kmeans"] if start == "auto" else [start]
    restarts = [["random"] for _ in range(_MAX_RESTARTS)]
    for kinds in [first_tries, *restarts]:
        with suppress(DegenerateFit), np.errstate(divide="ignore"):
            fits, _ = surviving(partial(attempt, kind) for kind in kinds)
            break
    else:
        raise DegenerateFit("from every start, a Gaussian component shrank on to one value")
    best = max(fits, key=lambda fit: fit.last.objective)
    weights, means, variances = zip(*best.last.parameters)
    normals = [Normal(centre + scale * m, scale * sqrt(v)) for m, v in zip(means, variances)]
    return LineMixture(np.array(weights), normals), best


@shared
def _climb(z: Floats, start: Normals, tol: float, max_iter: int) -> EMFit[Normals]:
    model = NormalsModel(z)
    return run_em(model, model.expect(start), small_change(tol), max_iter)


class NormalsModel(EMModel[Normals]):
    """EM on a standardised sample z (n,), each step as one product with 1, z and z squared.

    Overlapping components need a thousand iterations, so the steps are kept to a few array calls.
    Where that shortcut would cancel or underflow, they fall back on the plain formulas.
    """

    def __init__(self, z: Floats) -> None:
        self.z = z
        self._powers = np.array([np.ones_like(z), z, z * z])

    def maximize(self, posteriors: Floats, previous: Normals | None) -> Normals:
        gaussians = []
        for k, (size, total, squares) in enumerate(posteriors.dot(self._powers.T).tolist()):
            if size < 1e-100:
                raise DegenerateFit("a component lost all its points")
            mean = total / size
            variance = squares / size - mean * mean
            if variance < _NARROW * mean * mean:
                variance = float(posteriors[k] @ (self.z - mean) ** 2) / size
            if variance < _LEAST_VARIANCE:
                raise DegenerateFit("a component shrank on to one value")
            gaussians.append((size / len(self.z), mean, variance))
        return gaussians

    def log_joint(self, parameters: Normals) -> Floats:
        return np.array([log(w) + Normal(m, sqrt(v)).logpdf(self.z) for w, m, v in parameters])

    def expect(self, parameters: Normals) -> Step[Normals]:
        quadratics = []
        for weight, mean, variance in parameters:
            if variance < _NARROW * mean * mean:
                return super().expect(parameters)
            height = log(weight / sqrt(variance)) - LOG_ROOT_TWO_PI - 0.5 * mean * mean / variance
            quadratics.append((height, mean / variance, -0.5 / variance))
        joint = np.dot(quadratics, self._powers)
        np.exp(joint, out=joint)
        ones = self._powers[0]
        density = ones[: len(joint)].dot(joint)
        log_likelihood = float(np.log(density).dot(ones))
        if log_likelihood == -inf:
            return super().expect(parameters)
        joint /= density
        return Step(parameters, joint, log_likelihood, log_likelihood)


def kmeans_labels(x: Floats, n_clusters: int, rng: np.random.Generator) -> Ints:
    """A k-means partition (n,) of values x (n,)."""
    return kmeans(standardize(x[:, None]), n_clusters, rng).labels


def _starting_values(z: Floats, n_clusters: int, kind: str, rng: np.random.Generator) -> Normals:
    """The components from which EM begins on rising z (n,), for one kind of start."""
    if kind == "kmeans":
        labels = kmeans_labels(z, n_clusters, rng)
        groups = [z[labels == k] for k in range(n_clusters)]
    else:
        groups = np.array_split(z, n_clusters)
    weights = np.array([len(group) for group in groups]) / len(z)
    means = np.array([group.mean() for group in groups])
    # A group of equal values has no spread of its own, and borrows a share of the sample's.
    sds = np.array([g.std(ddof=1) if g[-1] > g[0] else 1 / n_clusters for g in groups])
    if kind == "random":
        sds /= rng.exponential(size=n_clusters)
        means = rng.normal(means, sds)
        weights = _random_weights(n_clusters, rng)
    return list(zip(weights.tolist(), means.tolist(), (sds**2).tolist()))


def _random_weights(n_clusters: int, rng: np.random.Generator) -> Floats:
    """Normalised uniforms (K,), redrawn until none is too small; equal if that is out of reach."""
    for _ in range(_MAX_WEIGHT_DRAWS):
        weights = rng.random(n_clusters)
        if weights.min() >= _LEAST_RANDOM_WEIGHT * weights.sum():
            return weights / weights.sum()
    return np.full(n_clusters, 1 / n_clusters)
