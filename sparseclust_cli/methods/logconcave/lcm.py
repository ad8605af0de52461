"""EM for log-concave components that need not be symmetric (Chang and Walther 2007)."""

from typing import Literal

import numpy as np

from sparseclust_cli.common.parameters import Count, NonNegative, Seed
from sparseclust_cli.methods.logconcave.base import LineMixture, LineModel, UnivariateMixture
from sparseclust_cli.methods.logconcave.gmm import Start, fit_normals
from sparseclust_cli.methods.logconcave.icma import approximate_mle
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.em import small_change
from sparseclust_cli.numerics.log_concave import log_concave_mle
from sparseclust_cli.numerics.log_linear import LogLinear


class LCM(UnivariateMixture):
    """A mixture of log-concave densities of any shape, for one column.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    start : {"auto", "quantile", "kmeans", "random"}, default="auto"
        How the Gaussian mixture that supplies the first posteriors is begun; see `GMM`.
    tol : float, default=0.001
        Stop when the log-likelihood gains less than this.
    max_iter : int, default=200
        The most EM iterations. Overlapping components are not identifiable without symmetry, and a
        long run lets them drift for little gain. For Pu's Table 5.1 we stop at 5.
    m_step : {"exact", "approximate"}, default="exact"
        "approximate" fits each density as the R package MixSemiRob does, and serves only to explain
        that table's likelihoods. It is slower, and the likelihood can fall.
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
    components_ : list of length n_clusters
        The density of each component, with `logpdf` and `support`.
    log_likelihood_ : float
        The log-likelihood of the data under the fitted mixture.
    path_ : list of length n_iter_ + 1
        The mixture at the start and after each iteration.
    log_likelihoods_ : ndarray of shape (n_iter_ + 1,)
        The log-likelihood of each mixture in `path_`.
    n_iter_ : int
        The number of EM iterations.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    Chang, G. T. and Walther, G. (2007). Clustering with mixtures of log-concave distributions.
    Computational Statistics & Data Analysis 51(12), 6242-6251.

    Pu, X. (2017). Topics in Clustering: Feature Selection and Semiparametric Modeling. Thesis, UC
    San Diego. Chapter 5.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import LCM
    >>> X = np.random.default_rng(0).normal(size=(200, 1))
    >>> X[:80] += 10
    >>> model = LCM(2, random_state=0).fit(X)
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
        tol: NonNegative = 1e-3,
        max_iter: Count = 200,
        m_step: Literal["exact", "approximate"] = "exact",
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.start = start
        self.tol = tol
        self.max_iter = max_iter
        self.m_step = m_step
        self.random_state = random_state

    def _estimate(self, x: Floats, rng: np.random.Generator) -> LineMixture[LogLinear]:
        normals, _ = fit_normals(x, self.n_clusters, self.start, rng)
        model = LogConcaveModel(x) if self.m_step == "exact" else ApproximateModel(x)
        return self._refine(model, normals, small_change(self.tol), self.max_iter)


class LogConcaveModel(LineModel[LogLinear]):
    """EM whose M step fits each component's exact log-concave maximum likelihood estimate."""

    def maximize(
        self, posteriors: Floats, previous: LineMixture[LogLinear] | None
    ) -> LineMixture[LogLinear]:
        olds = previous.components if previous else [None] * len(posteriors)
        components = [log_concave_mle(self.x, w, start=old) for w, old in zip(posteriors, olds)]
        return LineMixture(posteriors.mean(axis=1), components)


class ApproximateModel(LineModel[LogLinear]):
    """EM whose M step fits each component as the R package MixSemiRob does."""

    def maximize(
        self, posteriors: Floats, previous: LineMixture[LogLinear] | None
    ) -> LineMixture[LogLinear]:
        return LineMixture(
            posteriors.mean(axis=1), [approximate_mle(self.x, w) for w in posteriors]
        )
