"""The search over K and lambda that every penalised mixture runs (Wang 2016, section 3.4)."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Annotated, ClassVar, Literal

import numpy as np
from annotated_types import MinLen

from sparseclust_cli.common.parameters import ClusterCounts, Count, NonNegative, Positive, Seed
from sparseclust_cli.common.shared import shared
from sparseclust_cli.methods.base import Columns, Selector, candidates
from sparseclust_cli.methods.mixtures.base import Attempt, Contest, Mixture, Scored, search
from sparseclust_cli.methods.penalised.model import (
    EQUAL,
    Diagonal,
    PenalisedModel,
    Penalty,
    Sample,
    between_squares,
    pairs_of,
)
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.em import EMFit, Step
from sparseclust_cli.numerics.kmeans import kmeans

Criterion = Literal["auto", "gic", "bic"]
#: A score that has almost stopped moving can still fall by a few parameters, as more means fuse.
_LATE_FUSIONS = 6


class PenalisedMixture(Mixture, Selector):
    """Gaussian clusters with one diagonal covariance, and a penalty that makes means equal.

    Each subclass documents the parameters and attributes in full, so that editors show them.
    """

    _penalty: ClassVar[type[Penalty]]

    def __init__(
        self,
        n_clusters: ClusterCounts = 2,
        *,
        lambdas: NonNegative | Annotated[Sequence[NonNegative], MinLen(1)] | None = None,
        n_lambdas: Count = 20,
        criterion: Criterion = "auto",
        standardize: bool = True,
        n_starts: Count = 100,
        tol: Positive = 1e-5,
        max_iter: Count = 99,
        exhaustive: bool = False,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.lambdas = lambdas
        self.n_lambdas = n_lambdas
        self.criterion = criterion
        self.standardize = standardize
        self.n_starts = n_starts
        self.tol = tol
        self.max_iter = max_iter
        self.exhaustive = exhaustive
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        self._columns = Columns.of(X, self.standardize)
        sample = Sample(self._columns.reduce(X))
        # The starts cost as much as all the EM runs, and single precision halves that.
        rough = (sample.X / sample.spread.max()).astype(np.float32)
        name, per_parameter = parameter_penalty(self.criterion, *sample.X.shape)
        contest = Contest(self.exhaustive, margin=_LATE_FUSIONS * per_parameter)
        found = search(
            attempt
            for count in candidates(self.n_clusters, X)
            for attempt in self._path(contest, sample, _start(rough, count, rng, self.n_starts))
        )
        self._parameters = found.result.last.parameters
        self._describe(sample, self._adopt(found.result, self._parameters.weights))
        self.lambda_ = found.chosen.setting
        self.score_ = found.chosen.score
        self.search_ = found.candidates
        self.tuning_ = found.over_counts_or_settings("lambda", name)

    def _path(
        self, contest: Contest, sample: Sample, labels: Ints
    ) -> Iterator[Attempt[EMFit[Diagonal]]]:
        """A fit for each lambda. The pilot shares their start, so its clusters have their numbers."""
        n_clusters = int(labels.max()) + 1
        plain = PenalisedModel(sample)
        start = plain.start(labels, n_clusters)
        pilot = plain.fit(start, self.tol, self.max_iter).last.parameters
        rule = self._penalty(pilot.means, sample.spread)
        given = self.lambdas
        grid = lambda_grid(self._penalty, sample, pilot, self.n_lambdas) if given is None else given
        for strength in np.unique(grid).astype(float).tolist():
            model = PenalisedModel(sample, rule, strength)
            yield n_clusters, strength, partial(self._score, contest, model, start)

    def _score(
        self, contest: Contest, model: PenalisedModel, start: Step[Diagonal]
    ) -> Scored[EMFit[Diagonal]]:
        _, per_parameter = parameter_penalty(self.criterion, *model.sample.X.shape)

        def score(step: Step[Diagonal]) -> float:
            # This is `model.classification_likelihood`, without another pass over the data.
            classified = step.log_likelihood + np.log(step.posteriors.max(axis=0)).sum()
            return per_parameter * model.count_parameters(step.parameters.means) - 2 * classified

        stop = model.stopping_rule(self.tol)
        return contest.run(model, start, stop, self.max_iter, score=score, problem=_empty)

    def _describe(self, sample: Sample, components: Ints) -> None:
        """The attributes over features, in the clusters' order and with constant columns put back."""
        means = self._parameters.means[components]
        variances = self._parameters.variances
        self.means_ = self._columns.restore(means)
        self.variances_ = self._columns.widen(variances * self._columns.scale**2)
        pairs = pairs_of(len(means))
        self.cluster_pairs_ = list(zip(pairs.first.tolist(), pairs.second.tolist()))
        differs = np.abs(pairs.signs @ means) > EQUAL * sample.spread
        self.pairwise_support_ = self._columns.widen(differs)
        self.support_ = self.pairwise_support_.sum(axis=0) > 0
        scores = self._columns.widen(between_squares(means, self.weights_) / variances)
        self.feature_scores_ = scores * self.support_

    def _log_joint(self, X: Floats) -> Floats:
        return self._parameters.discriminants(self._columns.reduce(X).T)

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        n_lambdas = self.n_lambdas if self.lambdas is None else np.size(self.lambdas)
        return n_features * sum(
            8e-9 * self.n_starts * count * n_samples
            + 2e-8 * n_lambdas * self._work_per_feature(count)
            for count in candidates(self.n_clusters)
        )

    def _memory(self, n_samples: int, n_features: int) -> float:
        most = candidates(self.n_clusters)[-1]
        return 8.0 * n_features * (5 * n_samples + self._work_per_feature(most))

    def _work_per_feature(self, n_clusters: int) -> float:
        """The numbers that one M step may hold for each feature."""
        return 6.0 * n_clusters**2


@shared
def _start(X: Floats, n_clusters: int, rng: np.random.Generator, n_starts: int) -> Ints:
    return kmeans(X, n_clusters, rng, n_starts).labels


def _empty(step: Step[Diagonal]) -> str | None:
    """The problem with a step in which some component is the likeliest for no sample, if it is so."""
    filled = len(np.unique(step.posteriors.argmax(axis=0))) == len(step.posteriors)
    return None if filled else "a cluster is empty"


def parameter_penalty(criterion: Criterion, n_samples: int, n_features: int) -> tuple[str, float]:
    """The criterion's name, and what it adds to -2 log L for each parameter."""
    penalties = {"GIC": np.log(np.log(n_samples)) * np.log(n_features), "BIC": np.log(n_samples)}
    name = (
        max(penalties, key=lambda key: penalties[key]) if criterion == "auto" else criterion.upper()
    )
    return name, float(penalties[name])


def lambda_grid(kind: type[Penalty], sample: Sample, pilot: Diagonal, size: int) -> Floats:
    """Lambdas (size,) in equal ratios. Both ends come from the data, so they follow its units.

    The largest removes every feature. The smallest would remove a typical feature if the squares
    between its means added up to its variance, which is what chance gives two clusters.
    """
    counts = pilot.weights * len(sample.X)
    variances = sample.spread**2
    evidence = between_squares(pilot.means, counts) / variances
    differs = evidence > EQUAL**2
    if not differs.any():
        return np.zeros(1)
    by_chance = pilot.means / np.sqrt(np.where(differs, evidence, 1))
    low = np.median((kind(by_chance, sample.spread).critical(counts) / variances)[differs])
    high = (kind(pilot.means, sample.spread).critical(counts) / pilot.variances).max()
    return np.geomspace(low, max(low, high), size)
