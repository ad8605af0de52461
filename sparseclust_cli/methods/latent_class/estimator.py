"""Latent class clustering of numbers and categories together.

For each number of clusters, short pilot runs of EM choose a start, which is then run to the end.
A penalised leave-one-out likelihood chooses among the numbers.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import ClusterCounts, Count, CountOrZero, Seed
from sparseclust_cli.methods.base import Selector, Tuning, candidates, draw_seed
from sparseclust_cli.methods.latent_class.model import (
    TINY,
    Encoded,
    Encoder,
    LatentClasses,
    Parameters,
)
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, canonical_order, one_hot
from sparseclust_cli.numerics.em import DegenerateFit, EMFit, run_em, small_change, surviving
from sparseclust_cli.numerics.kmeans import kmeans
from sparseclust_cli.numerics.linalg import principal_scores
from sparseclust_cli.numerics.matrices import content_order
from sparseclust_cli.preprocessing.kinds import few_valued

#: Every start gets so many steps, and only the best goes on.
_PILOT_STEPS = 15
#: Starts are compared on so many rows at most.
_PILOT_ROWS = 1000
#: A factor must be as strong as two columns that correlate at 0.5. Weaker ones make no false
#: clusters, but do absorb true ones.
_LEAST_FACTOR_STRENGTH = 1.5
#: EM stops when the log-likelihood moves by less than this, which is far too little to decide
#: between two fits: each loading is penalised by 1.
_TOLERANCE = 0.01
#: The random starts blend K plus this many principal components. K clusters span only K - 1, but
#: correlated noise can take the leading places.
_SPARE_COMPONENTS = 3
#: k-means need only be rough, since EM goes on from its partition.
_KMEANS_STARTS = 3
#: A column is selected when it is more likely than not to differ between the clusters.
_SELECTED_ABOVE = 0.5


@dataclass(frozen=True)
class ClassFit:
    """A run of EM, and the score by which it is compared with others of as many clusters."""

    run: EMFit[Parameters]
    #: The leave-one-out log-likelihood, less Akaike's penalty for the loadings.
    score: float


class LatentClass(Selector):
    """A mixture for numeric, binary, ordinal and categorical columns, which selects those that matter.

    Missing values, given as NaN, drop out of its likelihood. Skewed measurements become normal
    scores, and measurements may be correlated within a cluster. It is this project's own method.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=(1, 2, 3, 4, 5, 6)
        The number of clusters, or several from which a penalised likelihood chooses.
    discrete : sequence of int or None, default=None
        The positions, from 0, of the columns whose values are levels. By default, those with at
        most ten different values.
    n_starts : int, default=8
        The number of starts for each number of clusters.
    max_iter : int, default=200
        The most EM iterations from the best start.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    probabilities_ : ndarray of shape (n_samples, n_clusters_)
        Membership probabilities, free of each sample's own pull on the model.
    support_ : ndarray of shape (n_features,)
        True for the columns whose `inclusion_` is above one half.
    inclusion_ : ndarray of shape (n_features,)
        The probability that each column differs between the clusters.
    feature_scores_ : ndarray of shape (n_features,)
        The same as `inclusion_`.
    discrete_ : ndarray of shape (n_features,)
        True for the columns that were taken as levels.
    score_ : float
        The penalised log-likelihood by which the number of clusters is chosen.
    tuning_ : Tuning or None
        The criterion at each number of clusters, or None if there was no choice.
    n_iter_ : int
        The number of EM iterations.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    The method is this project's own, and is described in docs/methods/latent-class.md. It penalises
    the loadings of its factors as Akaike's criterion does, and the clusters as in:

    Schwarz, G. (1978). Estimating the dimension of a model. The Annals of Statistics 6(2), 461-464.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import LatentClass
    >>> rng = np.random.default_rng(0)
    >>> group = np.repeat([0, 1], [20, 40])
    >>> grade = 2 * group + rng.integers(2, size=60)
    >>> X = np.column_stack([rng.normal(8 * group), group, grade, rng.normal(size=60)])
    >>> model = LatentClass(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    >>> model.discrete_
    array([False,  True,  True, False])
    """

    tuning_: Tuning | None

    standardize = True
    takes_missing: ClassVar[bool] = True

    def __init__(
        self,
        n_clusters: ClusterCounts = (1, 2, 3, 4, 5, 6),
        *,
        discrete: Sequence[CountOrZero] | None = None,
        n_starts: Count = 8,
        max_iter: Count = 200,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.discrete = discrete
        self.n_starts = n_starts
        self.max_iter = max_iter
        self.random_state = random_state

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Membership probabilities (m, K) of new rows (m, p). A new level counts as missing."""
        rows = self._read(X)[:, self._columns]
        return softmax(self._parameters.log_joint(self._encoder(rows))[self._clusters], axis=0).T

    def predict(self, X: ArrayLike) -> Ints:
        """The likeliest cluster (m,) of new rows (m, p)."""
        return self.predict_proba(X).argmax(axis=1)

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        self.discrete_ = self._discrete(X)
        rows, self._columns = content_order(np.nan_to_num(X))
        X = X[np.ix_(rows, self._columns)]
        seed = draw_seed(rng)
        self._encoder = Encoder.of(X, self.discrete_[self._columns])
        table = self._encoder(X)
        if not table.coordinates().size:
            raise DegenerateFit("every column is constant")

        def fit(count: int) -> ClassFit:
            own_rng = np.random.default_rng([seed, count])
            return best_fit(table, count, own_rng, n_starts=self.n_starts, max_iter=self.max_iter)

        fits, _ = surviving(partial(fit, count) for count in candidates(self.n_clusters, X))
        scores = np.array([_penalised(fit) for fit in fits])
        counts = np.array([len(fit.run.last.posteriors) for fit in fits], dtype=float)
        best = int(scores.argmax())
        self.score_ = float(scores.max())
        self.tuning_ = None
        if len(fits) > 1:
            self.tuning_ = Tuning("clusters", "penalised likelihood", counts, scores, counts[best])
        self._adopt(fits[best], np.argsort(rows))

    def _discrete(self, X: Floats) -> Mask:
        """Which columns (p,) hold levels."""
        if self.discrete is None:
            return few_valued(X)
        if max(self.discrete, default=0) >= X.shape[1]:
            raise InputError(
                f"discrete names column {max(self.discrete)}, but they end at {X.shape[1] - 1}"
            )
        return np.isin(np.arange(X.shape[1]), self.discrete)

    def _adopt(self, fit: ClassFit, places: Ints) -> None:
        """Set the fitted attributes. `places` (n,) gives each sample's position in the fit."""
        self._parameters = fit.run.last.parameters
        posteriors = fit.run.last.posteriors[:, places]
        labels = posteriors.argmax(axis=0)
        n_occupied = len(np.unique(labels))
        self._clusters = canonical_order(labels, len(posteriors))[:n_occupied]
        kept = posteriors[self._clusters]
        self.probabilities_ = (kept / kept.sum(axis=0)).T
        self.labels_ = self.probabilities_.argmax(axis=1)
        self.n_iter_ = fit.run.n_iter
        self.converged_ = fit.run.converged
        self.inclusion_ = self.feature_scores_ = np.zeros(len(self._columns))
        if n_occupied > 1:
            used = self._columns[np.r_[self._encoder.numeric, self._encoder.discrete]]
            self.inclusion_[used] = self._parameters.inclusion
        self.support_ = self.inclusion_ > _SELECTED_ABOVE


def _penalised(fit: ClassFit) -> float:
    """The score, less Schwarz's penalty for each cluster's weight and its value on each column used."""
    n_clusters, n_samples = fit.run.last.posteriors.shape
    inclusion = fit.run.last.parameters.inclusion
    return fit.score - (n_clusters - 1) * (1 + inclusion.sum()) * np.log(n_samples) / 2


def best_fit(
    table: Encoded, n_clusters: int, rng: np.random.Generator, n_starts: int, max_iter: int
) -> ClassFit:
    """The fit with this many clusters, from the start whose pilot run scored best."""
    subset = table[np.sort(rng.permutation(len(table.seen))[:_PILOT_ROWS])]
    if n_clusters == 1:
        pilots = [_with_factors(subset, np.ones((1, len(subset.seen))))]
    else:
        starts = _starts(subset, n_clusters, rng, n_starts)
        pilots, _ = surviving(
            partial(pilot, subset, start)
            for start in starts
            for pilot in (_plain_first, _with_factors)
        )
    parameters = max(pilots, key=lambda fit: fit.score).run.last.parameters
    joint = parameters.log_joint(table)
    posteriors = np.exp(joint - np.logaddexp.reduce(joint))
    # The factors are counted again, since a poor start leaves the clusters among them.
    return _with_factors(table, posteriors, max_iter)


def _starts(
    table: Encoded, n_clusters: int, rng: np.random.Generator, n_starts: int
) -> Iterator[Floats]:
    """k-means on the leading components of all columns, of each type alone, and of random blends."""
    X = table.coordinates()
    n_numeric = table.numbers.shape[1]
    spaces = [
        principal_scores(part, n_clusters - 1)
        for part in (X, X[:, :n_numeric], X[:, n_numeric:])
        if part.size
    ]
    scores = principal_scores(X, n_clusters + _SPARE_COMPONENTS)
    scores /= scores.std(axis=0) + TINY
    while len(spaces) < n_starts:
        spaces.append(scores @ rng.standard_normal((scores.shape[1], n_clusters - 1)))
    for space in spaces[:n_starts]:
        yield one_hot(kmeans(space, n_clusters, rng, _KMEANS_STARTS).labels, n_clusters)


def _plain_first(table: Encoded, start: Floats) -> ClassFit:
    """A pilot run that begins without factors, which could take weak clusters for their own."""
    plain = _run(LatentClasses(table), start, _PILOT_STEPS)
    return _with_factors(table, plain.run.last.posteriors)


def _with_factors(table: Encoded, start: Floats, max_iter: int = _PILOT_STEPS) -> ClassFit:
    """Run EM with as many factors as the start's residuals show above the noise."""
    n_samples, n_numeric = table.numbers.shape
    plain = LatentClasses(table)
    rank = 0
    if n_numeric > 1:
        covariance = plain.residual_covariance(start, plain.maximize(start, None).means)
        spreads = np.sqrt(covariance.diagonal() + TINY)
        strengths = np.linalg.eigvalsh(covariance / np.outer(spreads, spreads))
        marchenko_pastur_edge = (1 + np.sqrt(n_numeric / n_samples)) ** 2
        rank = int((strengths > max(_LEAST_FACTOR_STRENGTH, marchenko_pastur_edge)).sum())
    return _run(LatentClasses(table, rank), start, max_iter)


def _run(model: LatentClasses, start: Floats, max_iter: int) -> ClassFit:
    run = run_em(model, start, small_change(_TOLERANCE), max_iter)
    return ClassFit(run, run.last.log_likelihood - run.last.parameters.loadings.size)
