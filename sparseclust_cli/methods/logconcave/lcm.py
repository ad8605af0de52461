"""EM for log-concave components that need not be symmetric (Chang and Walther 2007)."""

from typing import Literal

import numpy as np

from sparseclust_cli.common.parameters import Count, NonNegative, Seed
from sparseclust_cli.methods.logconcave.base import Mixture, MixtureModel, UnivariateMixture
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
    start : How the Gaussian mixture that supplies the first posteriors is begun; see `GMM`.
    tol : Stop when the log-likelihood gains less than this.
    max_iter : Overlapping components are not identifiable without symmetry, and a long run lets
        them drift for little gain. For Pu's Table 5.1 we stop at 5.
    m_step : "approximate" fits each density as the R package MixSemiRob does, and serves only to
        explain that table's likelihoods. It is slower, and the likelihood can fall.

    Attributes
    ----------
    path_, log_likelihoods_ : As for `SEM`.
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

    def _estimate(self, x: Floats, rng: np.random.Generator) -> Mixture[LogLinear]:
        normals, _ = fit_normals(x, self.n_clusters, self.start, rng)
        model = LogConcaveModel(x) if self.m_step == "exact" else ApproximateModel(x)
        return self._refine(model, normals, small_change(self.tol), self.max_iter)


class LogConcaveModel(MixtureModel[LogLinear]):
    def maximize(
        self, posteriors: Floats, previous: Mixture[LogLinear] | None
    ) -> Mixture[LogLinear]:
        olds = previous.components if previous else [None] * len(posteriors)
        components = [log_concave_mle(self.x, w, start=old) for w, old in zip(posteriors, olds)]
        return Mixture(posteriors.mean(axis=1), components)


class ApproximateModel(MixtureModel[LogLinear]):
    def maximize(
        self, posteriors: Floats, previous: Mixture[LogLinear] | None
    ) -> Mixture[LogLinear]:
        return Mixture(posteriors.mean(axis=1), [approximate_mle(self.x, w) for w in posteriors])
