"""Approximate message passing for a Gaussian mixture whose means are sparse.

The model, for standardised columns: `x_ij = m_j[z_i] + noise` of variance `psi_j v_i`. With
probability `rho` a feature's K means are drawn from N(0, psi_j C); otherwise they are all zero.

Plain EM overfits here, because a sample helps to estimate the means that then confirm its label,
and a feature helps to set the labels that then confirm its means. Message passing takes both echoes
out (the Onsager terms below). Its free energy approximates the log Bayes factor against no clusters.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.special import logit, xlogy

from sparseclust_cli.methods.spike_slab.scaled_table import ScaledTable
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, one_hot
from sparseclust_cli.numerics.em import normalize

#: Each iteration moves this share of the way to its proposal, since full steps can oscillate.
_DAMPING = 0.5
#: No feature counts as more than 95% explained, or one binary column would outweigh all others.
_LEAST_NOISE = 0.05
#: Imagined members of each cluster, which keep a weak one from starving.
_PRIOR_MEMBERS = 20
#: Keeps the log of a probability finite.
_LEAST_LOG_ODDS = -600.0
#: A start's memberships are softened: this much on its own label, and the rest spread evenly.
_START_CONFIDENCE = 0.8
_START_DOUBT = 0.2
#: The first guesses of the slab's variance and of `rho`. Every iteration estimates both afresh.
_START_SLAB_VARIANCE = 0.2
_START_RHO = 0.1
#: `rho` is estimated with this many imagined features in, of one more in all, so it is never 0.
_PRIOR_INCLUDED = 0.5
#: Keeps the log odds of `rho` finite.
_MAX_RHO = 0.99
#: The free energy has settled when it moves by less than `tol` times the larger of this and its own
#: size over this. It is a sum over the table, so it moves further than a probability does.
_ENERGY_SCALE = 10
#: Keeps the estimate of the slab finite when no feature is in.
_LEAST_INCLUDED = 1e-9


class Features(NamedTuple):
    """What the features' side of one iteration concludes."""

    means: Floats  # (K, p), averaged over inclusion
    coefficients: Floats  # (K, p), those over the noise variance
    explained: Floats  # (p,), each feature's explained sum of squares
    shrinkage: Floats  # (K, K), the share of a true mean that its estimate keeps
    inclusion: Floats  # (p,)
    second_moment: Floats  # (K, K), summed over features
    stiffness: Floats  # (K, K), how strongly a change of means comes back through the echo
    log_evidence: Floats

    def null_weights(self) -> Floats:
        """Under the null, `explained` is a sum of chi-squares with these weights (K,)."""
        return np.linalg.eigvals(self.shrinkage).real


@dataclass
class Messages:
    """A run from one start, or runs from several with a first axis on every array.

    Side by side they read the table once between them. `advance` may be called again to go further.
    """

    table: ScaledTable
    posteriors: Floats  # (K, n)
    means: Floats  # (K, p)
    slab: Floats  # (K, K)
    rho: Floats  # the prior probability that a feature differs between the clusters
    free_energy: Floats
    converged: Mask
    n_iter: int = 0
    #: Those of the last iteration.
    features: Features = field(init=False)

    @classmethod
    def start(cls, table: ScaledTable, labels: Ints, n_clusters: int) -> "Messages":
        """The state before the first iteration, for R labellings (R, n)."""
        n_runs = len(labels)
        return cls(
            table,
            posteriors=_START_CONFIDENCE * one_hot(labels, n_clusters) + _START_DOUBT / n_clusters,
            means=np.zeros((n_runs, n_clusters, table.X.shape[1])),
            slab=np.tile(_START_SLAB_VARIANCE * np.eye(n_clusters), (n_runs, 1, 1)),
            rho=np.full(n_runs, _START_RHO),
            free_energy=np.full(n_runs, -np.inf),
            converged=np.zeros(n_runs, dtype=bool),
        )

    def runs(self) -> Iterator["Messages"]:
        """Each of several runs on its own."""
        state = self.posteriors, self.means, self.slab, self.rho, self.free_energy, self.converged
        for arrays, features in zip(zip(*state), zip(*self.features)):
            run = Messages(self.table, *arrays)
            run.n_iter = self.n_iter
            run.features = Features._make(features)
            yield run

    @property
    def labels(self) -> Ints:
        return self.posteriors.argmax(axis=-2)

    def advance(self, max_iter: int, tol: float) -> "Messages":
        """Iterate until no probability wants to move by `tol`, and the free energy has settled."""
        while not self.converged.all() and self.n_iter < max_iter:
            self.features = features = self.judge_features(self.table)
            sizes = self.posteriors.sum(axis=-1, keepdims=True) + _PRIOR_MEMBERS
            proportions = sizes / sizes.sum(axis=-2, keepdims=True)
            divergence = xlogy(self.posteriors, self.posteriors / proportions).sum(axis=(-2, -1))
            energy = features.log_evidence - divergence
            step = self._label_posteriors(features, proportions) - self.posteriors
            energy_tol = tol * np.maximum(_ENERGY_SCALE, abs(energy) / _ENERGY_SCALE)
            settled = abs(energy - self.free_energy) < energy_tol
            self.converged = settled & (np.abs(step).max(axis=(-2, -1)) < tol)
            self.free_energy = energy
            self.n_iter += 1
            self.posteriors += _DAMPING * step
            self._move_towards(features)
        return self

    def judge_features(self, table: ScaledTable) -> Features:
        """Each feature's posterior, given the labels as the other features would set them."""
        freedom = len(table.X) - 1
        identity = np.eye(self.slab.shape[-1])
        weighted = self.posteriors * table.weights
        sizes = weighted.sum(axis=-1, keepdims=True)
        shares = sizes.mT / table.weights.sum()
        overlap = weighted @ self.posteriors.mT
        doubt = sizes * identity - overlap
        information = overlap - sizes * shares
        echo = doubt @ self.means  # Onsager: what the feature itself put into the labels.
        sums = table.sum_rows(weighted) - echo
        gain = identity + self.slab @ information
        covariance = np.linalg.solve(gain, self.slab)
        means = covariance @ sums
        explained = np.einsum("...kp,...kp->...p", means, sums)
        total = 1 - np.einsum("...kp,...kp->...p", echo, self.means) / freedom
        total = np.maximum(total, _LEAST_NOISE)
        noise = np.maximum(total - explained / freedom, _LEAST_NOISE)
        log_gain = np.linalg.slogdet(gain).logabsdet[..., None]
        log_factors = (freedom * np.log(total / noise) - log_gain) / 2
        inclusion, log_evidence = _weigh(log_factors, self.rho)
        centring = identity - shares  # Centred columns cannot tell a common shift.
        means = centring @ means
        averaged = inclusion[..., None, :] * means
        coefficients = averaged / noise[..., None, :]
        spread = inclusion.sum(axis=-1)[..., None, None] * covariance
        return Features(
            means=averaged,
            coefficients=coefficients,
            explained=explained,
            shrinkage=covariance @ information,
            inclusion=inclusion,
            second_moment=centring @ spread @ centring.mT + coefficients @ means.mT,
            stiffness=identity + spread @ doubt / means.shape[-1],
            log_evidence=log_evidence - freedom / 2 * np.log(total).sum(axis=-1),
        )

    def _label_posteriors(self, features: Features, proportions: Floats) -> Floats:
        """Each sample's posteriors (K, n), given the means as the other samples would set them."""
        known = features.coefficients @ features.means.mT
        # Onsager: what the sample itself put into the means.
        scores = (known - features.second_moment) @ self.posteriors
        scores += self.table.sum_columns(features.coefficients)
        scores -= known.diagonal(axis1=-2, axis2=-1)[..., None] / 2
        scores *= self.table.weights
        scores += np.log(proportions)
        return normalize(scores.swapaxes(0, -2))[0].swapaxes(0, -2)

    def _move_towards(self, features: Features) -> None:
        """Take a damped step of the means, and estimate `rho` and the slab again."""
        self.means += _DAMPING * np.linalg.inv(features.stiffness) @ (features.means - self.means)
        n_included = features.inclusion.sum(axis=-1)
        self.rho = np.minimum((n_included + _PRIOR_INCLUDED) / (self.means.shape[-1] + 1), _MAX_RHO)
        self.slab = (
            features.second_moment / np.maximum(n_included, _LEAST_INCLUDED)[..., None, None]
        )


def _weigh(log_factors: Floats, rho: Floats) -> tuple[Floats, Floats]:
    """Inclusion probabilities (p,) and the log evidence, from log Bayes factors (p,) and the prior."""
    log_odds = np.maximum(log_factors + logit(rho)[..., None], _LEAST_LOG_ODDS)
    inclusion = 1 / (1 + np.exp(-np.minimum(log_odds, -_LEAST_LOG_ODDS)))
    gains = (log_odds - np.log(inclusion)).sum(axis=-1)
    return inclusion, gains + log_odds.shape[-1] * np.log1p(-rho)
