"""SEM for several columns, a problem that Pu (2017, section 5.4) leaves open."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Literal

import numpy as np

from sparseclust_cli.common.parameters import Count, Positive, Seed
from sparseclust_cli.methods.base import Columns
from sparseclust_cli.methods.logconcave.copula_mixture import CopulaMixture, CopulaModel
from sparseclust_cli.methods.logconcave.sem import SEM
from sparseclust_cli.methods.mixtures.base import Mixture, Scored, search
from sparseclust_cli.methods.mixtures.covariance_models import ModelName
from sparseclust_cli.methods.mixtures.gaussian_mixture import fit_gaussians
from sparseclust_cli.numerics.arrays import Floats, one_hot
from sparseclust_cli.numerics.em import DegenerateFit, EMFit, run_em, small_change, surviving
from sparseclust_cli.numerics.kmeans import kmeans

#: Each start makes this many steps, and only the best goes on.
_TRIAL_STEPS = 3
#: Whitened, every direction looks alike to k-means, so one run often misses the clusters.
_WHITENED_STARTS = 4
_GAUSSIAN_MODELS: tuple[ModelName, ...] = ("EEE", "VVV")


class MultivariateSEM(Mixture):
    """Clusters with symmetric log-concave margins of any shape, joined by a copula.

    The normal copula is Chang and Walther's (2007) idea, and a Student copula takes its place
    where that is likelier. On one column the method is `SEM`.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    shapes : {"auto", "shared", "separate"}, default="auto"
        With "shared", the clusters differ only in their centres. With "separate", each has its own
        margins and correlations. "auto" fits both, and chooses by BIC.
    tol : float, default=0.0001
        EM stops when the log-likelihood moves by less than this for each sample.
    max_iter : int, default=100
        The most EM iterations.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    shapes_ : {"shared", "separate"}
        The kind of mixture that was fitted.
    weights_ : ndarray of shape (n_clusters_,)
        The mixing proportions.
    means_ : ndarray of shape (n_clusters_, n_features)
        The mean of each component, in the data's units.
    log_likelihood_ : float
        The log-likelihood of the data under the fitted mixture.
    n_iter_ : int
        The number of EM iterations.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    The method is this project's own answer to a problem that Pu leaves open.

    Pu, X. (2017). Topics in Clustering: Feature Selection and Semiparametric Modeling. Thesis, UC
    San Diego. Section 5.4.

    Chang, G. T. and Walther, G. (2007). Clustering with mixtures of log-concave distributions.
    Computational Statistics & Data Analysis 51(12), 6242-6251.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import MultivariateSEM
    >>> X = np.random.default_rng(0).normal(size=(200, 2))
    >>> X[:80] += 8
    >>> model = MultivariateSEM(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [80, 120]
    >>> model.shapes_
    'shared'
    """

    standardize = True
    _parameters: CopulaMixture | SEM
    _remedy = "try fewer clusters, or remove columns that take only a few values"

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        shapes: Literal["auto", "shared", "separate"] = "auto",
        tol: Positive = 1e-4,
        max_iter: Count = 100,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.shapes = shapes
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        self._columns = Columns.of(X)
        if len(self._columns.scale) == 1:
            self._fit_line(X, rng)
            return
        Z = np.asfortranarray(self._columns.reduce(X))
        starts = list(_starts(Z, self.n_clusters, rng))
        kinds = ["shared", "separate"] if self.shapes == "auto" else [self.shapes]
        found = search(
            (self.n_clusters, kind, partial(self._fit_shapes, Z, kind == "shared", starts))
            for kind in kinds
        )
        self._parameters = fitted = found.result.last.parameters
        self.shapes_ = found.chosen.setting
        components = self._adopt(found.result, fitted.weights)
        self.means_ = self._columns.restore(fitted.centres[components])
        self.log_likelihood_ -= len(Z) * np.log(self._columns.scale).sum()

    def _fit_line(self, X: Floats, rng: np.random.Generator) -> None:
        """Fit a table in which only one column varies, by `SEM`."""
        line = SEM(self.n_clusters, random_state=rng).fit(self._columns.keep(X))
        self._parameters = line
        self.shapes_ = "separate"
        self._components = np.arange(line.n_clusters_)
        self.labels_ = line.labels_
        self.weights_ = line.weights_[self._components]
        self.means_ = np.where(self._columns.varying, line.locations_[self._components, None], X[0])
        self.log_likelihood_ = line.log_likelihood_
        self.converged_ = line.converged_
        self.n_iter_ = line.n_iter_

    def _fit_shapes(
        self, Z: Floats, shared: bool, starts: list[Floats]
    ) -> Scored[EMFit[CopulaMixture]]:
        """Try every start briefly, and run the best to the end. The score is its BIC."""
        model = CopulaModel(Z, shared)
        stop = small_change(self.tol * len(Z))
        trials, _ = surviving(partial(run_em, model, start, stop, _TRIAL_STEPS) for start in starts)
        best = max((trial.last for trial in trials), key=lambda step: step.objective)
        fit = run_em(model, best, stop, self.max_iter)
        n_parameters = fit.last.parameters.n_parameters
        return Scored(fit, n_parameters * np.log(len(Z)) - 2 * fit.last.log_likelihood)

    def _log_joint(self, X: Floats) -> Floats:
        if isinstance(self._parameters, SEM):
            with np.errstate(divide="ignore"):
                return np.log(self._parameters.predict_proba(self._columns.keep(X)).T)
        return self._parameters.log_joint(self._columns.reduce(X))

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 8.0 * self.n_clusters * n_features * (8 * n_samples + 6 * n_features)


def _starts(Z: Floats, n_clusters: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Posteriors (K, n): k-means, and Gaussian mixtures with one covariance and with several.

    Where correlations stretch the clusters, k-means cuts across them, so the mixtures also begin
    from k-means on the whitened columns. Heavy tails can lead their likelihood astray, so it does
    not choose between the two.
    """
    plain = one_hot(kmeans(Z, n_clusters, rng).labels, n_clusters)
    white = np.linalg.svd(Z, full_matrices=False).U
    others = [
        one_hot(kmeans(white, n_clusters, rng, 1).labels, n_clusters)
        for _ in range(_WHITENED_STARTS)
    ]
    yield plain
    for model, group in product(_GAUSSIAN_MODELS, ([plain], others)):
        fit = partial(fit_gaussians, Z, model, tol=1e-5, max_iter=200)
        with suppress(DegenerateFit):
            best = search((n_clusters, model, partial(fit, start)) for start in group)
            yield best.result.last.posteriors
