"""Gaussian mixtures with the covariance model and K chosen by BIC (Fraley and Raftery 2002)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal, NamedTuple

import numpy as np
from annotated_types import MinLen

from sparseclust_cli.common.parameters import ClusterCounts, Count, Positive, Seed
from sparseclust_cli.methods.base import Columns, candidates
from sparseclust_cli.methods.mixtures.base import Contest, Mixture, Scored, search
from sparseclust_cli.methods.mixtures.covariance_models import (
    MODELS,
    Covariances,
    ModelName,
    count_parameters,
    fit_covariances,
)
from sparseclust_cli.numerics.agglomeration import agglomerate
from sparseclust_cli.numerics.arrays import Floats, Ints, one_hot, standardize
from sparseclust_cli.numerics.em import DegenerateFit, EMFit, EMModel, Step, small_change
from sparseclust_cli.numerics.gaussian import log_densities, weighted_means
from sparseclust_cli.numerics.kmeans import kmeans

#: The hierarchy takes n by n memory, so like mclust it uses a random subset of at most this size.
_MAX_MERGED_ROWS = 2000
#: A component has collapsed when a feature, given the rest, keeps less of its variance than this.
_MIN_VARIANCE_SHARE = 1e-13


class Gaussians(NamedTuple):
    """The parameters of a Gaussian mixture under one of the covariance models."""

    weights: Floats  # (K,)
    means: Floats  # (K, p)
    covariances: Covariances

    def log_joint(self, X: Floats) -> Floats:
        densities = log_densities(X, self.means, self.covariances.whitening)
        return densities + np.log(self.weights)[:, None]


@dataclass
class GaussianModel(EMModel[Gaussians]):
    """EM on X (n, p) under the covariance model called `name`."""

    X: Floats
    name: ModelName
    tol: float

    def __post_init__(self) -> None:
        self._max_precisions = 1 / (_MIN_VARIANCE_SHARE * self.X.var(axis=0))

    def maximize(self, posteriors: Floats, previous: Gaussians | None) -> Gaussians:
        counts, means = weighted_means(self.X, posteriors)
        warm = previous.covariances if previous else None
        covariances = fit_covariances(
            self.name, self.X, posteriors, means, previous=warm, tol=self.tol
        )
        if not (covariances.whitening.precision_diagonals() < self._max_precisions).all():
            raise DegenerateFit("a covariance matrix is singular")
        return Gaussians(counts / counts.sum(), means, covariances)

    def log_joint(self, parameters: Gaussians) -> Floats:
        return parameters.log_joint(self.X)


def fit_gaussians(
    X: Floats,
    model: ModelName,
    start: Floats,
    tol: float,
    max_iter: int,
    contest: Contest | None = None,
) -> Scored[EMFit[Gaussians]]:
    """EM from posteriors (K, n), scored by BIC. A sample whose column is zero joins after step one."""
    n_samples, n_features = X.shape
    if model[2] != "I" and n_features >= n_samples:
        raise DegenerateFit("a full covariance matrix needs more samples than features")
    penalty = count_parameters(model, len(start), n_features) * np.log(n_samples)

    def bic(step: Step[Gaussians]) -> float:
        return penalty - 2 * step.log_likelihood

    # A variance of zero or less turns into a precision that `maximize` refuses.
    with np.errstate(all="ignore"):
        mixture = GaussianModel(X, model, tol)
        stop = small_change(absolute=tol, relative=tol)
        return (contest or Contest()).run(mixture, start, stop, max_iter, score=bic)


class GaussianMixture(Mixture):
    """Gaussian mixtures under mclust's 14 covariance models; BIC chooses the model and K.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=2
        The number of clusters, or several from which BIC chooses.
    models : str, sequence of str or None, default=None
        One of mclust's names for a covariance model, such as "EEE" or "VVI", or a list of them. By
        default all 14. The three letters say whether the volume, the shape and the orientation are
        Equal across components, Vary, or are the Identity.
    start : {"hierarchy", "raw_hierarchy", "kmeans"}, default="hierarchy"
        "hierarchy" agglomerates the scaled principal components, as mclust does by default, and is
        free of the columns' units. "raw_hierarchy" agglomerates the columns as given (mclust's
        `hcUse = "VARS"`). "kmeans" is the best of ten runs on the columns as given.
    tol : float, default=1e-5
        EM stops when the log-likelihood L moves by less than `tol * (1 + |L|)`.
    max_iter : int, default=1000
        The most EM iterations.
    exhaustive : bool, default=False
        Run every candidate to the end. By default one that cannot catch the best so far is
        abandoned, and `search_` and `tuning_` give the score that it had reached.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    model_ : str
        The chosen covariance model.
    weights_ : ndarray of shape (n_clusters_,)
        The mixing proportions.
    means_ : ndarray of shape (n_clusters_, n_features)
        The mean of each component, in the data's units.
    covariances_ : ndarray of shape (n_clusters_, n_features, n_features)
        The covariance matrix of each component. Under a diagonal model, only the variances, of
        shape (n_clusters_, n_features).
    log_likelihood_ : float
        The log-likelihood of the data under the fitted mixture.
    bic_ : float
        Its BIC, as -2 L plus the penalty for the parameters. mclust prints the negative.
    search_ : list of Candidate
        Every model and number of clusters that was tried, with its BIC or why it could not be
        fitted.
    tuning_ : Tuning or None
        The criterion at each number of clusters, or None if there was no choice.
    n_iter_ : int
        The number of EM iterations.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    Fraley, C. and Raftery, A. E. (2002). Model-based clustering, discriminant analysis, and density
    estimation. Journal of the American Statistical Association 97(458), 611-631.

    The covariance models are those of Celeux and Govaert (1995).

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import GaussianMixture
    >>> X = np.random.default_rng(0).normal(size=(200, 2))
    >>> X[:80] += 8
    >>> model = GaussianMixture([1, 2, 3], models=["EII", "VVV"], random_state=0).fit(X)
    >>> model.n_clusters_, model.model_
    (2, 'EII')
    >>> sorted(np.bincount(model.labels_).tolist())
    [80, 120]
    """

    _remedy = "try fewer clusters or a simpler model, such as EII"

    def __init__(
        self,
        n_clusters: ClusterCounts = 2,
        *,
        models: ModelName | Annotated[Sequence[ModelName], MinLen(1)] | None = None,
        start: Literal["hierarchy", "raw_hierarchy", "kmeans"] = "hierarchy",
        tol: Positive = 1e-5,
        max_iter: Count = 1000,
        exhaustive: bool = False,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.models = models
        self.start = start
        self.tol = tol
        self.max_iter = max_iter
        self.exhaustive = exhaustive
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        self._columns = Columns.of(X, scaled=False)
        table = np.asfortranarray(self._columns.reduce(X))
        contest = Contest(self.exhaustive)
        fit = partial(fit_gaussians, table, tol=self.tol, max_iter=self.max_iter, contest=contest)
        found = search(
            (count, model, partial(fit, model, start))
            for count, start in self._starts(table, rng).items()
            for model in self._models()
        )
        self._parameters = found.result.last.parameters
        self._describe(self._adopt(found.result, self._parameters.weights))
        self.model_ = found.chosen.setting
        self.bic_ = found.chosen.score
        self.search_ = found.candidates
        self.tuning_ = found.over_counts("BIC")

    def _models(self) -> Sequence[ModelName]:
        if self.models is None:
            return MODELS
        return [self.models] if isinstance(self.models, str) else self.models

    def _starts(self, X: Floats, rng: np.random.Generator) -> dict[int, Floats]:
        """Posteriors (K, n) for each K."""
        counts = candidates(self.n_clusters, X)
        if self.start == "kmeans":
            return {k: one_hot(kmeans(X, k, rng).labels, k) for k in counts}
        # The shuffle also keeps the order of the rows from breaking ties.
        rows = rng.permutation(len(X))[: max(_MAX_MERGED_ROWS, counts[-1])]
        points = _scaled_components(X[rows]) if self.start == "hierarchy" else X[rows]
        starts: dict[int, Floats] = {k: np.zeros((k, len(X))) for k in counts}
        for k, labels in agglomerate(points, counts).items():
            starts[k][labels, rows] = 1
        return starts

    def _describe(self, components: Ints) -> None:
        """Means and covariances in the clusters' order, with the constant columns put back."""
        _, means, covariances = self._parameters
        self.means_ = self._columns.restore(means[components])
        fitted = covariances.whitening.covariances()
        fitted = np.broadcast_to(fitted, (len(means), *fitted.shape[1:]))  # One may serve all.
        widen = self._columns.widen if fitted.ndim == 2 else self._columns.widen_matrices
        self.covariances_ = widen(fitted[components])

    def _log_joint(self, X: Floats) -> Floats:
        return self._parameters.log_joint(self._columns.reduce(X))

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        width = n_features if n_features < n_samples else 1  # Wide tables get diagonal models only.
        n_components = len(self._models()) * sum(candidates(self.n_clusters))
        return 1.6e-9 * n_components * n_samples * n_features * (width + 10)

    def _memory(self, n_samples: int, n_features: int) -> float:
        matrices = 8 * n_features**2 if n_features < n_samples else 0
        each = 3 * n_samples * n_features + matrices
        merging = 5 * min(n_samples, _MAX_MERGED_ROWS) ** 2
        return 8.0 * (candidates(self.n_clusters)[-1] * each + merging)


def _scaled_components(X: Floats) -> Floats:
    """Principal components of the standardised columns, with variances cut to their square roots."""
    vectors, values, _ = np.linalg.svd(standardize(X), full_matrices=False)
    return vectors * np.sqrt(values)
