"""Approximate message passing for a Gaussian mixture whose means are sparse.

The model, for standardised columns: `x_ij = m_j[z_i] + noise` of variance `psi_j v_i`. With
probability `rho` a feature's K means are drawn from N(0, psi_j C); otherwise they are all zero.

Plain EM overfits here, because a sample helps to estimate the means that then confirm its label,
and a feature helps to set the labels that then confirm its means. Message passing takes both echoes
out (the Onsager terms below). Its free energy approximates the log Bayes factor against no clusters.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgesv
from scipy.special import expit, logit, xlogy

from sparseclust_cli.methods.spike_slab.views import View
from sparseclust_cli.numerics.arrays import Floats, Ints, one_hot
from sparseclust_cli.numerics.em import normalize

_DAMPING = 0.5
#: No feature counts as more than 95% explained, or one binary column would outweigh all others.
_LEAST_NOISE = 0.05
#: Imagined members of each cluster, which keep a weak one from starving.
_PRIOR_MEMBERS = 20
#: Keeps the log of a probability finite.
_LEAST_LOG_ODDS = -600.0


class Features(NamedTuple):
    """What the features' side of one iteration concludes."""

    means: Floats  # (K, p), averaged over inclusion
    coefficients: Floats  # (K, p), those over the noise variance
    #: Each feature's explained sum of squares, and the share of a true mean that its estimate keeps.
    explained: Floats  # (p,)
    shrinkage: Floats  # (K, K)
    inclusion: Floats  # (p,)
    second_moment: Floats  # (K, K), summed over features
    stiffness: Floats  # (K, K), how strongly a change of means comes back through the echo
    log_evidence: float

    def null_weights(self) -> Floats:
        """Under the null, `explained` is a sum of chi-squares with these weights (K,)."""
        return np.linalg.eigvals(self.shrinkage).real


class Messages:
    """One run from one start. `advance` may be called again to go further."""

    def __init__(self, view: View, labels: Ints, n_clusters: int) -> None:
        self.view = view
        self.posteriors = 0.8 * one_hot(labels, n_clusters) + 0.2 / n_clusters  # (K, n)
        self.means = np.zeros((n_clusters, view.X.shape[1]))
        self.rho, self.slab = 0.1, 0.2 * np.eye(n_clusters)
        self.free_energy, self.n_iter, self.converged = -np.inf, 0, False

    @property
    def labels(self) -> Ints:
        return self.posteriors.argmax(axis=0)

    @property
    def proportions(self) -> Floats:
        sizes = self.posteriors.sum(axis=1) + _PRIOR_MEMBERS
        return sizes / sizes.sum()

    def advance(self, max_iter: int, tol: float) -> "Messages":
        """Iterate until no probability wants to move by `tol`, nor the free energy by ten times it."""
        while not self.converged and self.n_iter < max_iter:
            self.features = features = self.judge_features(self.view)
            energy = features.log_evidence - self._label_cost()
            step = self._label_posteriors(features) - self.posteriors
            settled = abs(energy - self.free_energy) < tol * max(10, abs(energy) / 10)
            self.converged = bool(settled and np.abs(step).max() < tol)
            self.free_energy, self.n_iter = energy, self.n_iter + 1
            self.posteriors += _DAMPING * step
            relaxation, _ = _solve(features.stiffness, _DAMPING * np.eye(len(step)))
            self.means += relaxation @ (features.means - self.means)
            n_included, n_features = features.inclusion.sum(), len(features.inclusion)
            self.rho = min((n_included + 0.5) / (n_features + 1), 0.99)
            self.slab = features.second_moment / max(n_included, 1e-9)
        return self

    def judge_features(self, view: View) -> Features:
        """Each feature's posterior, given the labels as the other features would set them."""
        freedom, identity = len(view.X) - 1, np.eye(len(self.slab))
        weighted = self.posteriors * view.weights
        sizes = weighted.sum(axis=1)
        shares = sizes / sizes.sum()
        overlap = weighted @ self.posteriors.T
        doubt = np.diag(sizes) - overlap
        information = overlap - sizes[:, None] * shares
        echo = doubt @ self.means  # Onsager: what the feature itself put into the labels.
        sums = weighted.astype(np.float32) @ view.X - echo
        covariance, log_gain = _solve(identity + self.slab @ information, self.slab)
        means = covariance @ sums
        explained = np.einsum("kp,kp->p", means, sums)
        total = np.maximum(
            freedom - np.einsum("kp,kp->p", echo, self.means), _LEAST_NOISE * freedom
        )
        noise = np.maximum(total - explained, _LEAST_NOISE * freedom) / freedom
        log_factor = freedom / 2 * np.log(total / freedom / noise) - log_gain / 2
        inclusion, log_evidence = _weigh(log_factor, self.rho)
        centring = identity - shares  # Centred columns cannot tell a common shift.
        means = centring @ means
        averaged, n_included = inclusion * means, inclusion.sum()
        coefficients = averaged / noise
        return Features(
            means=averaged,
            coefficients=coefficients,
            explained=explained,
            shrinkage=covariance @ information,
            inclusion=inclusion,
            second_moment=n_included * centring @ covariance @ centring.T + coefficients @ means.T,
            stiffness=identity + n_included / len(inclusion) * covariance @ doubt,
            log_evidence=log_evidence - freedom / 2 * float(np.log(total / freedom).sum()),
        )

    def _label_posteriors(self, features: Features) -> Floats:
        known = features.coefficients @ features.means.T
        scores = self.view.X @ features.coefficients.astype(np.float32).T  # Twice as fast this way.
        # Onsager: what the sample itself put into the means.
        scores = np.subtract(
            scores.T, (features.second_moment - known) @ self.posteriors, order="C"
        )
        scores -= known.diagonal()[:, None] / 2
        return normalize(scores * self.view.weights + np.log(self.proportions)[:, None])[0]

    def _label_cost(self) -> float:
        """The divergence of the labels' posterior from their prior."""
        return float(xlogy(self.posteriors, self.posteriors / self.proportions[:, None]).sum())


def _weigh(log_factors: Floats, rho: float) -> tuple[Floats, float]:
    """Inclusion probabilities (p,) and the log evidence, from log Bayes factors (p,) and the prior."""
    log_odds = np.maximum(log_factors + logit(rho), _LEAST_LOG_ODDS)
    inclusion = expit(log_odds)
    return inclusion, float((log_odds - np.log(inclusion)).sum() + len(log_odds) * np.log1p(-rho))


def _solve(matrix: Floats, right: Floats) -> tuple[Floats, float]:
    """`inv(matrix) @ right` and log |det matrix|. At K by K, numpy's checks cost more than the work."""
    factors, _, solution, _ = dgesv(matrix, right)
    return solution, float(np.log(np.abs(factors.diagonal())).sum())
