"""Finding K by a penalty on the roots of the weights (Sebbar's draft, section 1.4.3)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sparseclust_cli.common.parameters import ClusterCounts, Positive, Seed
from sparseclust_cli.methods.component_pruning.base import (
    UP_TO_FIFTEEN,
    CountFinder,
    FullGaussians,
    Penalties,
    PruningMixture,
    run,
    seeded_start,
)
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.em import Step, exponentiate, normalize

_FISTA_STEPS = 20
#: A component whose weight falls to this is removed.
_LEAST_WEIGHT = 1e-8
#: A step length, or a gain in the objective, below this is rounding error.
_NEGLIGIBLE = 1e-10


class SparseWeights(CountFinder):
    """Starts with too many components, and lets a penalty on their weights remove them.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=(1, 2, ..., 15)
        The number of components at the start; make it some ten above your guess. Of a sequence only
        the largest counts.
    penalties : sequence of float, default=(0.1, 0.5, 1, 2, 3, 5, 10)
        Multiples of sqrt(2 log(M) / n), for M components at the start and n samples. They are
        walked from small to large.
    ridge : float, default=0.001
        Added to the diagonal of each covariance matrix, after any standardising. With much less
        than the default, small spurious components survive.
    standardize : bool, default=True
        Scale the features to unit variance first. They are always centred.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    weights_ : ndarray of shape (n_clusters_,)
        The mixing proportions.
    means_ : ndarray of shape (n_clusters_, n_features)
        The mean of each component, in the data's units.
    log_likelihood_ : float
        The log-likelihood of the data under the fitted mixture.
    bic_ : float
        The BIC of the chosen fit; smaller is better.
    search_ : list of Candidate
        Every penalty that was tried, with its BIC after a refit by plain EM.
    tuning_ : Tuning
        The best BIC at each penalty.
    n_iter_ : int
        The number of EM iterations in the refit that was chosen.
    converged_ : bool
        Whether that refit converged.

    References
    ----------
    Sebbar. Unfinished draft of a thesis. Section 1.4.3.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SparseWeights
    >>> X = np.random.default_rng(0).normal(size=(200, 2))
    >>> X[:80] += 8
    >>> model = SparseWeights(6, random_state=0).fit(X)
    >>> model.n_clusters_
    2
    >>> sorted(np.bincount(model.labels_).tolist())
    [80, 120]
    """

    def __init__(
        self,
        n_clusters: ClusterCounts = UP_TO_FIFTEEN,
        *,
        penalties: Penalties = (0.1, 0.5, 1, 2, 3, 5, 10),
        ridge: Positive = 1e-3,
        standardize: bool = True,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.penalties = penalties
        self.ridge = ridge
        self.standardize = standardize
        self.random_state = random_state

    def _proposals(
        self, model: PruningMixture, most: int, rng: np.random.Generator
    ) -> Iterator[tuple[float, Floats]]:
        step = model.expect(model.maximize(seeded_start(model.X, most, rng), None))
        unit = np.sqrt(2 * np.log(most) / len(model.X))
        for multiple in sorted(self.penalties):
            step = run(_WeightPenalty(model.X, model.ridge, multiple * unit), step).last
            yield multiple, step.posteriors


@dataclass
class _WeightPenalty(PruningMixture):
    """EM whose E step first moves the weights, under a penalty on their roots."""

    strength: float

    def maximize(self, posteriors: Floats, previous: FullGaussians | None) -> FullGaussians:
        """The weights are not the M step's to set: they carry over to `expect`."""
        fitted = super().maximize(posteriors, previous)
        if previous is None:
            return fitted
        return fitted._replace(weights=previous.only(self.viable(posteriors)).weights)

    def expect(self, parameters: FullGaussians) -> Step[FullGaussians]:
        logs = self.log_densities(parameters)
        densities = exponentiate(logs - logs.max(axis=0))
        weights = penalised_weights(densities, parameters.weights, self.strength)
        kept = weights > _LEAST_WEIGHT
        parameters = parameters._replace(weights=weights).only(kept)
        posteriors, log_likelihood = normalize(logs[kept] + np.log(parameters.weights)[:, None])
        return Step(parameters, posteriors, log_likelihood, log_likelihood)


def penalised_weights(
    densities: Floats, weights: Floats, strength: float, n_steps: int = _FISTA_STEPS
) -> Floats:
    """Lower `-mean log(weights @ densities) + strength * sum sqrt(weights)` by FISTA on the roots.

    The heaviest component is left out of the sum, and takes what the others leave. The roots then
    live in the nonnegative part of the unit ball. The problem is not convex.
    """
    free = np.arange(len(weights)) == weights.argmax()
    base = densities[free][0]
    excess = densities[~free] - densities[free]

    def evaluate(roots: Floats) -> tuple[float, Floats]:
        mixture = np.maximum(base + roots**2 @ excess, 1e-100)
        return strength * roots.sum() - np.log(mixture).sum() / len(base), mixture

    roots = ahead = np.sqrt(weights[~free])
    value = evaluate(roots)[0]
    momentum = 1.0
    rate = 1.0
    for _ in range(n_steps if len(roots) else 0):
        value_ahead, mixture = evaluate(ahead)
        gradient = strength - 2 * ahead * (excess @ (1 / mixture)) / len(base)
        while True:
            trial = _into_ball(ahead - rate * gradient)
            move = trial - ahead
            reached = evaluate(trial)[0]
            majorant = value_ahead + gradient @ move + move @ move / (2 * rate)
            if reached <= majorant + 1e-12 or rate < _NEGLIGIBLE:
                break
            rate /= 2
        if reached > value:  # The momentum overshot, so start it again.
            ahead = roots
            momentum = 1.0
            continue
        following = (1 + np.sqrt(1 + 4 * momentum**2)) / 2
        ahead = _into_ball(trial + (momentum - 1) / following * (trial - roots))
        gain = value - reached
        roots = trial
        value = reached
        momentum = following
        if gain < _NEGLIGIBLE:
            break
    result = np.full(len(weights), max(1 - roots @ roots, 0))
    result[~free] = roots**2
    return result


def _into_ball(roots: Floats) -> Floats:
    """The nearest point of the nonnegative part of the unit ball."""
    clipped = np.maximum(roots, 0)
    return clipped / max(np.sqrt(clipped @ clipped), 1)
