"""Finding K by a group penalty on the posteriors (Sebbar's draft, section 1.4.2).

The draft keeps a component's posteriors in a column. Here they are a row.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from sparseclust_cli.common.parameters import ClusterCounts, Positive, Seed, Share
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
from sparseclust_cli.numerics.em import Step, normalize

#: The steps of mirror ascent in each E step. Each E step resumes from the last.
_STEPS = 5
#: Keeps the log of a posterior finite.
_FLOOR = 1e-30
#: The `penalties` are stated for a table of this many samples.
_REFERENCE_SAMPLES = 1000


class ColumnPenalty(CountFinder):
    """Starts with too many components, and merges those that a penalty on the posteriors makes alike.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=(1, 2, ..., 15)
        The number of components at the start; make it some ten above your guess. Of a sequence only
        the largest counts.
    penalties : sequence of float, default=(1, 2, 5, 10, 20, 50)
        The strengths of the penalty for 1,000 samples, walked from small to large. They scale with
        the root of the number of samples.
    merge : float, default=0.9
        The cosine between their posteriors above which two components become one. Merging is our
        addition: the penalty is the same for a component and for copies of it, so alone it removes
        almost none.
    ridge : float, default=0.001
        Added to the diagonal of each covariance matrix, after any standardising.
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
    Sebbar. Unfinished draft of a thesis. Section 1.4.2.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import ColumnPenalty
    >>> X = np.random.default_rng(0).normal(size=(200, 2))
    >>> X[:80] += 8
    >>> model = ColumnPenalty(6, random_state=0).fit(X)
    >>> model.n_clusters_
    2
    >>> sorted(np.bincount(model.labels_).tolist())
    [80, 120]
    """

    def __init__(
        self,
        n_clusters: ClusterCounts = UP_TO_FIFTEEN,
        *,
        penalties: Penalties = (1, 2, 5, 10, 20, 50),
        merge: Share = 0.9,
        ridge: Positive = 1e-3,
        standardize: bool = True,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.penalties = penalties
        self.merge = merge
        self.ridge = ridge
        self.standardize = standardize
        self.random_state = random_state

    def _proposals(
        self, model: PruningMixture, most: int, rng: np.random.Generator
    ) -> Iterator[tuple[float, Floats]]:
        start = model.maximize(seeded_start(model.X, most, rng), None)
        posteriors = model.expect(start).posteriors
        for penalty in sorted(self.penalties):
            strength = penalty * np.sqrt(len(model.X) / _REFERENCE_SAMPLES)
            fit = run(_PosteriorPenalty(model.X, model.ridge, strength), posteriors)
            posteriors = merge_alike(fit.last.posteriors, self.merge)
            yield penalty, posteriors


@dataclass
class _PosteriorPenalty(PruningMixture):
    """EM whose E step penalises the length of each component's posteriors."""

    strength: float
    #: Where the next E step starts.
    _latest: Floats = field(init=False)

    def maximize(self, posteriors: Floats, previous: FullGaussians | None) -> FullGaussians:
        self._latest = posteriors[self.viable(posteriors)]
        return super().maximize(posteriors, previous)

    def expect(self, parameters: FullGaussians) -> Step[FullGaussians]:
        log_joint = self.log_joint(parameters)
        posteriors = penalised_posteriors(log_joint, self._latest, self.strength)
        log_likelihood = normalize(log_joint)[1]
        return Step(parameters, posteriors, log_likelihood, log_likelihood)


def penalised_posteriors(
    log_joint: Floats, start: Floats, strength: float, n_steps: int = _STEPS
) -> Floats:
    """Raise `sum t (log_joint - log t) - strength * sum_k |t_k|` over posteriors t (K, n).

    Mirror ascent suits the entropy, whose gradient is unbounded at zero and defeats FISTA.
    """
    posteriors = np.maximum(start, _FLOOR)
    rate = 1 / (1 + strength)
    for _ in range(n_steps):
        lengths = np.sqrt(np.einsum("kn,kn->k", posteriors, posteriors))[:, None]
        logs = (1 - rate) * np.log(posteriors) + rate * (
            log_joint - strength / lengths * posteriors
        )
        posteriors = np.maximum(normalize(logs)[0], _FLOOR)
    return posteriors


def merge_alike(posteriors: Floats, least_cosine: float) -> Floats:
    """Add up the two most alike components (K, n), for as long as they are alike enough."""
    while len(posteriors) > 1:
        directions = posteriors / np.linalg.norm(posteriors, axis=1, keepdims=True)
        cosines = directions @ directions.T - 2 * np.eye(len(posteriors))
        if cosines.max() < least_cosine:
            break
        pair = list(np.unravel_index(cosines.argmax(), cosines.shape))
        posteriors = np.vstack([np.delete(posteriors, pair, axis=0), posteriors[pair].sum(axis=0)])
    return posteriors
