"""The two ways to a partition, and the choice between them.

The sparse route is `spike_slab`. It finds weak signals that few features carry, but only where its
model holds: a few factors, and independent noise. Every other table takes the consensus route.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.cluster.hierarchy import linkage

from sparseclust_cli.methods.auto.consensus import Ensemble, ward_labels
from sparseclust_cli.methods.auto.factors import Factors
from sparseclust_cli.methods.auto.working import Working
from sparseclust_cli.methods.spike_slab.estimator import SpikeSlab
from sparseclust_cli.methods.spike_slab.search import mixture_gain
from sparseclust_cli.numerics.arrays import Floats, Ints, one_hot
from sparseclust_cli.numerics.linalg import principal_scores
from sparseclust_cli.numerics.matching import rand_indices
from sparseclust_cli.numerics.separation import clarity, whitened_clarity
from sparseclust_cli.preprocessing.filters import most_variable

Route = Literal["sparse", "consensus"]
#: Correlations between samples mean little over fewer features than this.
_FEW_FEATURES = 50
#: With fewer samples a feature's own variance is too uncertain for the sparse model to lean on.
FEW_SAMPLES = 20
_PLAIN_FEATURES, _COMPONENTS = 1000, 20
#: Standard errors by which clusters must be apart where many partitions have had the chance.
SURE = 3
#: The adjusted Rand index above which two partitions are the same answer.
_ALIKE = 0.8


@dataclass(frozen=True)
class Level:
    """A partition into one number of clusters."""

    labels: Ints  # (n,)
    probabilities: Floats  # (n, K)
    route: Route
    #: The fitted model, on the sparse route.
    model: SpikeSlab | None = None
    #: On the consensus route, how well its partitions agree.
    agreement: float = 1.0


class Router:
    """Partitions of one prepared table (n, p). Each K has its own seed, whatever else is tried."""

    def __init__(self, work: Working, most: int, seed: int, route: str, n_jobs: int) -> None:
        self._work, self._X, self._most = work, work.X, most
        self._seed, self._asked, self._n_jobs = seed, route, n_jobs
        self.levels: dict[int, Level] = {}

    @cached_property
    def factors(self) -> Factors:
        return Factors.of(self._X)

    @cached_property
    def ensemble(self) -> Ensemble:
        if sketch := self._work.sketch:
            profiles = sketch.profiles[self._work.rows].astype(np.float64)
            return Ensemble.of_scores(profiles, self._most, self._n_jobs)
        return Ensemble.of(self._X, self._most, self._n_jobs)

    @cached_property
    def plan(self) -> tuple[tuple[Route, ...], str]:
        """The routes that are open, and why."""
        if self._asked != "auto":
            return ("sparse" if self._asked == "sparse" else "consensus",), "it was asked for"
        if self._is_narrow:
            return ("sparse",), "there are too few features to compare samples by correlation"
        if len(self._X) < FEW_SAMPLES:
            return ("consensus",), "there are too few samples to model the noise"
        if self._work.values.mostly_zero:
            return ("consensus",), "most values are zero, which a Gaussian model does not fit"
        if not self.factors.noise_is_independent:
            return (
                "consensus",
            ), "the features are correlated in more ways than a few factors explain"
        return ("sparse", "consensus"), "the features are independent apart from a few factors"

    def reason(self, level: Level) -> str:
        routes, why = self.plan
        return why if level.route == routes[0] else "the sparse model's clusters fitted less well"

    def level(self, n_clusters: int) -> Level:
        if n_clusters not in self.levels:
            self.levels[n_clusters] = self._partition(n_clusters)
        return self.levels[n_clusters]

    def _partition(self, n_clusters: int) -> Level:
        routes = self.plan[0]
        if n_clusters == 1:
            return Level(np.zeros(len(self._X), np.intp), np.ones((len(self._X), 1)), routes[0])
        if self.by_consensus:
            return self._consensus(n_clusters)
        rivals = [(self._sparse(self._X, n_clusters), 0.0)]
        if self._is_narrow or self.factors.count < 2:
            return rivals[0][0]
        # Among many factors some cut always fits by chance. With the broad ones projected out the
        # model has no such choice, so that fit is spared half a unit for each parameter saved.
        saved = (n_clusters - 1) * (self.factors.count - 1) / 2
        narrow = self._sparse(self.factors.spectrum.without_broad, n_clusters)
        # The projection can take a cluster's own features with it, so it must bring something new.
        if rand_indices(narrow.labels, rivals[0][0].labels)[1] < _ALIKE:
            rivals.append((narrow, saved))
        if "consensus" in routes:
            # The sparse model levels strong factors, and so can miss clusters that are those factors.
            rivals.append((self._consensus(n_clusters), -np.log(len(self._X))))
        return max(rivals, key=lambda r: (r[0].labels.max(), self.gain(r[0]) + r[1]))[0]

    def _sparse(self, X: Floats, n_clusters: int) -> Level:
        model = SpikeSlab(n_clusters, random_state=self._rng(n_clusters)).fit(X)
        return Level(model.labels_, model.probabilities_, "sparse", model)

    def _consensus(self, n_clusters: int) -> Level:
        vote = self.ensemble.vote(n_clusters, self._rng(n_clusters))
        # Correlation ignores how far out a sample lies, and so overlooks a small, distant group.
        plain = ward_labels(self._plain[1], n_clusters)
        is_clear = plain.max() + 1 == n_clusters and clarity(self._plain[0], plain, SURE) > 0
        if is_clear and clarity(self._profiles, vote.labels) < 0:
            return Level(plain, one_hot(plain, n_clusters).T, "consensus", agreement=vote.agreement)
        return Level(vote.labels, vote.shares, "consensus", agreement=vote.agreement)

    def gain(self, level: Level) -> float:
        """How much better than one Gaussian the clusters fit the factors' scores, in log units."""
        return mixture_gain(self.factors.scores, one_hot(level.labels, level.labels.max() + 1))

    def _rng(self, n_clusters: int) -> np.random.Generator:
        return np.random.default_rng([self._seed, n_clusters])

    @property
    def by_consensus(self) -> bool:
        return self.plan[0] == ("consensus",)

    @property
    def _is_narrow(self) -> bool:
        return self._X.shape[1] < _FEW_FEATURES

    def clarity(self, labels: Ints, errors: float = 2) -> float:
        """Positive if the clusters (n,) are plainly apart, in a space that the route works in."""
        if self.by_consensus:
            return max(clarity(space, labels, errors) for space in (self._profiles, self._plain[0]))
        return whitened_clarity(self.factors.scores, labels, errors)

    def sketches(self, n_clusters: int) -> list[Ints]:
        """Rough partitions that cost next to nothing."""
        trees = [self._plain[1], *([] if self._is_narrow else [self.ensemble.middle.tree])]
        return [ward_labels(tree, n_clusters) for tree in trees]

    @property
    def _profiles(self) -> Floats:
        return self.ensemble.middle.scores[:, :_COMPONENTS]

    @cached_property
    def _plain(self) -> tuple[Floats, Floats]:
        """Principal scores (n, r) that keep each sample's length, and Ward's tree on them."""
        if sketch := self._work.sketch:
            scores = sketch.scores[self._work.rows, :_COMPONENTS].astype(np.float64)
        else:
            variable = self._X[:, most_variable(self._X.var(axis=0), _PLAIN_FEATURES)]
            scores = principal_scores(variable.astype(np.float32), _COMPONENTS).astype(np.float64)
        return scores, linkage(scores, "ward")
