"""Regularized k-means (Sun, Wang and Fang 2012), as Pu (2017) states it in (2.14)."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import Count, Seed, Share
from sparseclust_cli.methods.base import Selector, Tuning
from sparseclust_cli.numerics.arrays import Floats, Ints, canonical_order, one_hot
from sparseclust_cli.numerics.kmeans import kmeans
from sparseclust_cli.numerics.matching import rand_indices

#: The penalties among which stability chooses, by default and under "sun_wang".
_PENALTIES = np.geomspace(0.01, 0.7, 8)
_SUN_WANG_LAMBDAS = np.geomspace(0.01, 100, 20)
_NEWTON_STEPS = 30


class _ShrunkenFit(NamedTuple):
    labels: Ints
    centres: Floats
    n_iter: int
    converged: bool


class RegularizedKMeans(Selector):
    """k-means with an adaptive group lasso on each feature's K centres.

    The objective is the thesis's. The adaptive weights and the tuning by stability are our reading
    of the method, and were not checked against the original paper.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    penalty : float or None, default=None
        The strength of the group lasso, as a share of the least that would zero every feature. By
        default the one of eight, from 0.01 to 0.7, under which fits to bootstrap samples agree
        best.
    variant : {"fixed_weights", "sun_wang"}, default="fixed_weights"
        "sun_wang" follows a description of the authors' own code. A feature's penalty is n lambda
        over the sum of its absolute centres, and is renewed in each round. Of 20 lambdas from 0.01
        to 100 it takes the one under which fits to bootstrap samples agree best with the fit to all
        rows. Lambda is in the data's squared units, so the result depends on them. That code also
        has `n_resamples=10`, `n_starts=100` and `max_iter=5`.
    n_resamples : int, default=5
        The number of pairs of bootstrap samples, or under "sun_wang" of single samples.
    n_starts : int, default=10
        The number of starts of the plain k-means from which each fit begins.
    max_iter : int, default=50
        The most rounds of shrinking the centres and reassigning the samples.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    cluster_centers_ : ndarray of shape (n_clusters_, n_features)
        The shrunken centres.
    support_ : ndarray of shape (n_features,)
        True for the features whose centres were not all shrunk to the overall mean.
    feature_scores_ : ndarray of shape (n_features,)
        The Euclidean length of each feature's centres, measured from its overall mean.
    penalty_ : float
        The penalty that was used.
    tuning_ : Tuning or None
        The stability at each penalty, or None if the penalty was given.
    n_iter_ : int
        The number of rounds.
    converged_ : bool
        Whether the labels settled within `max_iter` rounds.

    References
    ----------
    Sun, W., Wang, J. and Fang, Y. (2012). Regularized k-means clustering of high-dimensional data
    and its asymptotic consistency. Electronic Journal of Statistics 6, 148-167.

    Pu, X. (2017). Topics in Clustering: Feature Selection and Semiparametric Modeling. Thesis, UC
    San Diego. Equation (2.14).

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import RegularizedKMeans
    >>> X = np.random.default_rng(0).normal(size=(60, 20))
    >>> X[:20, :3] += 8
    >>> model = RegularizedKMeans(2, penalty=0.1, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    >>> model.get_support(indices=True)
    array([0, 1, 2])
    """

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        penalty: Share | None = None,
        variant: Literal["fixed_weights", "sun_wang"] = "fixed_weights",
        n_resamples: Count = 5,
        n_starts: Count = 10,
        max_iter: Count = 50,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.penalty = penalty
        self.variant = variant
        self.n_resamples = n_resamples
        self.n_starts = n_starts
        self.max_iter = max_iter
        self.random_state = random_state

    def predict(self, X: ArrayLike) -> Ints:
        """The cluster (m,) of the nearest shrunken centre."""
        return _nearest(self._read(X) - self._mean, self.cluster_centers_ - self._mean)

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        return 9e-7 * self.n_clusters * n_samples * n_features

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        sun_wang = self.variant == "sun_wang"
        if sun_wang and self.penalty is not None:
            raise InputError("variant=sun_wang chooses its own penalty; leave penalty out")
        self._mean = X.mean(axis=0)
        # Lambda is in the data's own units. Otherwise the widest range keeps the squares finite.
        unit = 1.0 if sun_wang else (np.ptp(X, axis=0).max() or 1.0)
        centred = (X - self._mean) / unit
        self.tuning_ = self._tune(centred, rng) if self.penalty is None else None
        self.penalty_ = self.tuning_.chosen if self.tuning_ else float(self.penalty or 0)
        [fit] = self._path(centred, np.array([self.penalty_]), rng)
        order = canonical_order(fit.labels, self.n_clusters)
        centres = fit.centres[order[: len(np.unique(fit.labels))]]
        self.labels_ = np.argsort(order)[fit.labels]
        self.cluster_centers_ = centres * unit + self._mean
        self.feature_scores_ = np.linalg.norm(centres, axis=0) * unit
        self.support_ = self.feature_scores_ > 0
        self.n_iter_ = fit.n_iter
        self.converged_ = fit.converged

    def _tune(self, X: Floats, rng: np.random.Generator) -> Tuning:
        """Choose the penalty under which fits to bootstrap samples of centred X (n, p) agree best."""
        sun_wang = self.variant == "sun_wang"
        penalties = _SUN_WANG_LAMBDAS if sun_wang else _PENALTIES

        def partitions() -> list[Ints]:
            sample = X[rng.integers(len(X), size=len(X))]
            mean = sample.mean(axis=0)
            shifted = X - mean
            return [
                _nearest(shifted, fit.centres) for fit in self._path(sample - mean, penalties, rng)
            ]

        def agreement(first: Ints, second: Ints) -> float:
            # Two fits that have both lost clusters would agree for the wrong reason.
            if min(len(np.unique(first)), len(np.unique(second))) != self.n_clusters:
                return 0.0
            return rand_indices(first, second)[1]

        of_all_rows = [fit.labels for fit in self._path(X, penalties, rng)] if sun_wang else None
        agreements = []
        for _ in range(self.n_resamples):
            reference = of_all_rows or partitions()
            agreements.append(list(map(agreement, reference, partitions())))
        scores = np.mean(agreements, axis=0)
        return Tuning("penalty", "stability", penalties, scores, float(penalties[scores.argmax()]))

    def _path(
        self, X: Floats, penalties: Floats, rng: np.random.Generator
    ) -> Iterator[_ShrunkenFit]:
        """A fit to centred X (n, p) at each penalty, all from one k-means partition."""
        start = kmeans(X, self.n_clusters, rng, self.n_starts).labels
        members = one_hot(start, self.n_clusters)
        sums = members @ X
        means = sums / members.sum(axis=1)[:, None]
        norms = np.maximum(np.linalg.norm(means, axis=0), 1e-150)
        largest = (np.linalg.norm(sums, axis=0) * norms).max()
        for penalty in penalties:
            if self.variant == "sun_wang":
                strengths_for = partial(_renewed_strengths, len(X) * penalty)
            else:
                strengths_for = partial(_fixed_strengths, penalty * largest / norms)
            yield _alternate(X, start, means, strengths_for, self.max_iter)


def _fixed_strengths(strengths: Floats, centres: Floats) -> Floats:
    return strengths


def _renewed_strengths(strength: float, centres: Floats) -> Floats:
    """Each feature's strength (p,) from the centres (K, p); halved, as `shrunken_centres` halves the squares."""
    return strength / 2 / np.maximum(np.abs(centres).sum(axis=0), 1e-150)


def _alternate(
    X: Floats,
    labels: Ints,
    centres: Floats,
    strengths_for: Callable[[Floats], Floats],
    max_iter: int,
) -> _ShrunkenFit:
    """Shrink the centres (K, p) and reassign the rows in turn. `strengths_for` sees the last centres."""
    for n_iter in range(1, max_iter + 1):
        members = one_hot(labels, len(centres))
        centres = shrunken_centres(members @ X, members.sum(axis=1), strengths_for(centres))
        before = labels
        labels = _nearest(X, centres)
        if np.array_equal(labels, before):
            return _ShrunkenFit(labels, centres, n_iter, converged=True)
    return _ShrunkenFit(labels, centres, max_iter, converged=False)


def shrunken_centres(sums: Floats, sizes: Floats, strengths: Floats) -> Floats:
    """For each feature, the c (K,) that minimises `sum_k size_k (c_k - mean_k)^2 / 2 + strength |c|`.

    With t = |c|, `c_k = sum_k t / (size_k t + strength)`. Newton's method on 1 / |c / t|, which is
    concave in t, climbs to the root from below.
    """
    centres = np.zeros_like(sums)
    excess = np.linalg.norm(sums, axis=0) - strengths
    active = excess > 0
    sums = sums[:, active]
    strengths = strengths[active]
    sizes = np.maximum(sizes, 1)[:, None]
    length = excess[active] / sizes.max()
    for _ in range(_NEWTON_STEPS):
        divisors = sizes * length + strengths
        squares = np.square(sums / divisors)
        total = squares.sum(axis=0)
        step = total * (np.sqrt(total) - 1) / (squares * sizes / divisors).sum(axis=0)
        length += step
        if (step <= 1e-9 * length).all():
            break
    centres[:, active] = sums * length / (sizes * length + strengths)
    return centres


def _nearest(X: Floats, centres: Floats) -> Ints:
    """The nearest (n,) of the centres (K, p) to each row of X (n, p)."""
    return (np.einsum("kp,kp->k", centres, centres) / 2 - X @ centres.T).argmin(axis=1)
