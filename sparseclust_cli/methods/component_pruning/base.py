"""What the methods that find K share: their start, their plain refit, and its BIC.

All of them run full-covariance EM that deletes the components too small to have a covariance.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import MinLen
from scipy.spatial.distance import cdist
from sklearn.cluster import kmeans_plusplus

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import Positive
from sparseclust_cli.methods.base import Columns, candidates, draw_seed
from sparseclust_cli.methods.mixtures.base import Contest, Mixture, Scored, search
from sparseclust_cli.numerics.arrays import Floats, Mask, one_hot
from sparseclust_cli.numerics.em import EMFit, EMModel, Step, run_em, small_change
from sparseclust_cli.numerics.gaussian import (
    QuadraticTerms,
    Whitening,
    log_densities,
    weighted_moments,
)
from sparseclust_cli.numerics.kmeans import hartigan
from sparseclust_cli.numerics.spaces import space_of

Penalties = Annotated[Sequence[Positive], MinLen(1)]
UP_TO_FIFTEEN = tuple(range(1, 16))
#: EM stops when the log-likelihood moves by less than this for each sample.
_TOLERANCE = 1e-5
_MAX_ITER = 100


class FullGaussians(NamedTuple):
    """The parameters of a mixture with an unconstrained covariance for each component."""

    weights: Floats  # (K,)
    means: Floats  # (K, p)
    covariances: Floats  # (K, p, p)

    def only(self, kept: Mask) -> "FullGaussians":
        """The mixture of the kept components (K,), with their weights scaled to sum to 1."""
        weights = self.weights[kept]
        return FullGaussians(weights / weights.sum(), self.means[kept], self.covariances[kept])


Gaussians = FullGaussians  # Its name in estimators that earlier releases pickled.


@dataclass
class PruningMixture(EMModel[FullGaussians]):
    """EM with full covariances, whose M step drops the components that are not `viable`."""

    X: Floats  # (n, p)
    ridge: float

    def __post_init__(self) -> None:
        self._terms = QuadraticTerms.if_safe(self.X, self.ridge)

    def maximize(self, posteriors: Floats, previous: FullGaussians | None) -> FullGaussians:
        kept = posteriors[self.viable(posteriors)]
        if self._terms:
            counts, means, scatters = self._terms.moments(kept)
        else:
            counts, means, scatters = weighted_moments(self.X, kept)
        covariances = scatters / counts[:, None, None] + self.ridge * np.eye(self.X.shape[1])
        return FullGaussians(counts / counts.sum(), means, covariances)

    def log_densities(self, parameters: FullGaussians) -> Floats:
        """The log density (K, n) of each sample under each component."""
        whitening = Whitening.of_covariances(parameters.covariances)
        if self._terms:
            return self._terms.log_densities(parameters.means, whitening)
        return log_densities(self.X, parameters.means, whitening)

    def log_joint(self, parameters: FullGaussians) -> Floats:
        return self.log_densities(parameters) + np.log(parameters.weights)[:, None]

    def viable(self, posteriors: Floats) -> Mask:
        """The components (K,) with more than p samples, or failing any, the largest."""
        counts = posteriors.sum(axis=1)
        return counts >= min(self.X.shape[1] + 1 - 1e-9, counts.max())


class CountFinder(Mixture):
    """Refits each of a subclass's proposals by plain EM, and keeps the one with the lowest BIC."""

    ridge: float
    _remedy = "raise ridge, or select features first"
    _setting = "penalty"

    def _proposals(
        self, model: PruningMixture, most: int, rng: np.random.Generator
    ) -> Iterator[tuple[float, Floats]]:
        """A setting, and the posteriors (K, n) that it leads to."""
        raise NotImplementedError

    def _contest(self) -> Contest:
        """Along a path of penalties the proposals improve, so there is seldom one to abandon."""
        return Contest(exhaustive=True)

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        self._columns = Columns.of(X, self.standardize)
        table = np.asfortranarray(self._columns.reduce(X))
        if len(table) <= table.shape[1]:
            raise InputError(
                f"a full covariance needs more than {len(table)} samples for {table.shape[1]} features; "
                "use spike_slab, which can also choose the number of clusters"
            )
        model = PruningMixture(table, self.ridge)
        proposals = self._proposals(model, candidates(self.n_clusters, X)[-1], rng)
        refit = partial(_refit, self._contest(), model)
        found = search((len(start), setting, partial(refit, start)) for setting, start in proposals)
        self._parameters = found.result.last.parameters
        self.search_ = found.candidates
        self.bic_ = found.chosen.score
        order = self._adopt(found.result, self._parameters.weights)
        self.means_ = self._columns.restore(self._parameters.means[order])
        self.log_likelihood_ -= len(X) * float(np.log(self._columns.scale).sum())
        self.tuning_ = found.curve(self._setting, "BIC", "setting")

    def _log_joint(self, X: Floats) -> Floats:
        rows = self._columns.reduce(X)
        return PruningMixture(rows, self.ridge).log_joint(self._parameters)

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        return 1e-8 * candidates(self.n_clusters)[-1] ** 2 * n_samples * n_features**2

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 24.0 * candidates(self.n_clusters)[-1] * n_features * (n_samples + 2 * n_features)


def run(model: EMModel, start: Floats | Step) -> EMFit:
    """Run EM from posteriors (K, n), or from an earlier step, to this family's tolerance."""
    n_samples = (start.posteriors if isinstance(start, Step) else start).shape[1]
    return run_em(model, start, small_change(_TOLERANCE * n_samples), _MAX_ITER)


def seeded_start(X: Floats, n_components: int, rng: np.random.Generator) -> Floats:
    """Posteriors (K, n) from one k-means run with k-means++ seeds."""
    return start_from(X, draw_seeds(X, n_components, rng))


def draw_seeds(X: Floats, count: int, rng: np.random.Generator) -> Floats:
    """k-means++ seeds (count, p). They come one by one, so the first k are seeds for k clusters."""
    return kmeans_plusplus(X, count, random_state=draw_seed(rng))[0]


def start_from(X: Floats, seeds: Floats) -> Floats:
    """Posteriors (K, n) from one k-means run."""
    nearest = cdist(X, seeds, "sqeuclidean").argmin(axis=1)
    labels = hartigan(space_of(X.T[None]), nearest[None, None], len(seeds)).labels
    return one_hot(labels[0, 0], len(seeds))


def _refit(contest: Contest, model: PruningMixture, start: Floats) -> Scored[EMFit]:
    """Plain EM from a proposal's posteriors (K, n), scored by BIC."""
    n_samples, n_features = model.X.shape

    def bic(step: Step) -> float:
        n_parameters = len(step.posteriors) * (n_features + 1) * (n_features + 2) // 2 - 1
        return n_parameters * np.log(n_samples) - 2 * step.log_likelihood

    return contest.run(model, start, small_change(_TOLERANCE * n_samples), _MAX_ITER, score=bic)
