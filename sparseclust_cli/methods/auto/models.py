"""The three routes that fit a mixture model, and choose the number of clusters by its likelihood.

For the two Gaussian ones the criterion is the integrated completed likelihood (Biernacki, Celeux and
Govaert 2000). It scores each sample under its own cluster only, so it gains nothing by cutting up a
flat gradient. The latent class route, for a table with categories, uses its model's own score.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.cluster.hierarchy import linkage

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.methods.auto.consensus import ward_labels
from sparseclust_cli.methods.auto.routes import RoutePartition
from sparseclust_cli.methods.latent_class.estimator import LatentClass
from sparseclust_cli.methods.mixtures.covariance_models import ModelName
from sparseclust_cli.methods.mixtures.gaussian_mixture import fit_gaussians
from sparseclust_cli.methods.spike_slab.estimator import SpikeSlab
from sparseclust_cli.methods.spike_slab.search import mixture_gain
from sparseclust_cli.numerics.arrays import Floats, Ints, cluster_means, one_hot
from sparseclust_cli.numerics.em import DegenerateFit, surviving
from sparseclust_cli.numerics.matching import rand_indices
from sparseclust_cli.numerics.spectrum import MANY_FEATURES, Spectrum
from sparseclust_cli.preprocessing.reduction import ReducedTable

BY_FIT = "integrated completed likelihood"
BY_CLASSES = "penalised likelihood"

#: The first few counts are always fitted, and so many of the rest if they look better in Ward's tree.
_FIRST = 4
_PROMISING = 2
#: The adjusted Rand index above which two partitions are the same answer.
_ALIKE = 0.8
#: A few dozen clinical columns seldom tell more classes apart, and each number costs a search.
_MOST_FITTED = 6
#: A ridge keeps a flat direction, such as a column of codes, from winning outright.
_RIDGE = 1e-3
#: mclust's names for a common diagonal, a common full, and a free covariance.
_COVARIANCES: tuple[ModelName, ...] = ("EEI", "EEE", "VVV")
#: When EM for those stops.
_TOLERANCE = 1e-4
_MOST_ITERATIONS = 100


@dataclass
class SparseRoute:
    """`spike_slab`, which finds weak signals that few features carry."""

    reduced: ReducedTable
    seed: int
    criterion = BY_FIT

    def shortlist(self, counts: list[int]) -> list[int]:
        rough = {k: self._score(ward_labels(self._tree, k)) for k in counts}
        first = counts[:_FIRST]
        record = max(rough[k] for k in counts[:_FIRST])
        best = sorted(counts, key=rough.__getitem__)[-_PROMISING:]
        return first + sorted(k for k in best if rough[k] > record)

    def partition(self, n_clusters: int) -> RoutePartition:
        found = self._spike_slab(self.reduced.factors.spectrum, n_clusters)
        if (n_broad := self.reduced.factors.generous.n_factors - 1) < 1:
            return found
        beneath = self._spike_slab(self._without_broad, n_clusters)
        # The projection can take a cluster's own features with it, so it must bring something new.
        is_alike = rand_indices(found.labels, beneath.labels)[1] > _ALIKE
        if beneath.labels.max() < found.labels.max() or is_alike:
            return found
        # Among several factors some cut always fits by chance. With the broad ones projected out the
        # model has no such choice, so that fit is spared half a unit for each parameter saved.
        scores = self.reduced.factors.scores
        saved = (n_clusters - 1) * n_broad / 2
        gains = [mixture_gain(scores, one_hot(p.labels, n_clusters)) for p in (found, beneath)]
        return beneath if gains[1] + saved > gains[0] else found

    def _spike_slab(self, spectrum: Spectrum, n_clusters: int) -> RoutePartition:
        rng = np.random.default_rng([self.seed, n_clusters])
        model = SpikeSlab(n_clusters, random_state=rng).fit_spectrum(spectrum)
        score = self._score(model.labels_)
        return RoutePartition(
            model.labels_,
            model.probabilities_,
            score=score,
            route="sparse",
            inclusion=model.inclusion_,
        )

    def _score(self, labels: Ints) -> float:
        """The gain over one Gaussian, for a common covariance of the factors' scores."""
        scores = self.reduced.factors.scores
        sizes = np.bincount(labels)
        n_samples, rank = scores.shape
        within = scores - cluster_means(scores, labels, len(sizes))[labels]
        tightening = -np.linalg.slogdet(within.T @ within + _RIDGE * np.eye(rank))[1] / 2
        # Twice Schwarz's penalty for each mean, since the labels were fitted to these scores too.
        penalty = (len(sizes) - 1) * rank * np.log(n_samples)
        return float(n_samples * tightening + sizes @ np.log(sizes / n_samples) - penalty)

    @cached_property
    def _tree(self) -> Floats:
        return linkage(self.reduced.factors.scores, "ward")

    @cached_property
    def _without_broad(self) -> Spectrum:
        return self.reduced.factors.of(self.reduced.factors.generous.without_broad).spectrum


class MixtureRoute(SparseRoute):
    """For a narrow table: `spike_slab`, unless BIC prefers clusters that are long or tilted."""

    def shortlist(self, counts: list[int]) -> list[int]:
        n_samples, n_features = self.reduced.X.shape
        # With fewer samples to a cluster than there are features, every cut looks tight.
        roomy = [k for k in counts[_FIRST:] if k * n_features <= n_samples]
        return super().shortlist(counts[:_FIRST] + roomy)

    def partition(self, n_clusters: int) -> RoutePartition:
        X = self.reduced.factors.spectrum.X
        sparse = self._spike_slab(self.reduced.factors.spectrum, n_clusters)
        starts = sparse.labels, ward_labels(self._tree, n_clusters)
        try:
            fits, _ = surviving(
                partial(_gaussians, X, model, labels)
                for model in _COVARIANCES
                for labels in starts
                if labels.max() + 1 == n_clusters
            )
        except DegenerateFit:
            return replace(sparse, score=-np.inf)
        _, model, found = min(fits, key=lambda fit: fit[0])
        # spike_slab is the diagonal model too, but is not misled by a bulk of noise columns.
        is_sparse = model == "EEI" and X.shape[1] >= MANY_FEATURES
        return replace(sparse, score=found.score) if is_sparse else found

    @cached_property
    def _tree(self) -> Floats:
        return linkage(self.reduced.factors.spectrum.X, "ward")


def _gaussians(X: Floats, model: ModelName, start: Ints) -> tuple[float, str, RoutePartition]:
    """The BIC of one of mclust's covariance models, its name, and its partition."""
    n_clusters = int(start.max()) + 1
    fit, bic, _ = fit_gaussians(X, model, one_hot(start, n_clusters), _TOLERANCE, _MOST_ITERATIONS)
    posteriors = fit.last.posteriors
    labels = posteriors.argmax(axis=0)
    # A covariance of its own can close on a few points, and win by that alone.
    fewest = 2 * (X.shape[1] + 1) if model == "VVV" else 1
    if np.bincount(labels, minlength=n_clusters).min() < fewest:
        raise DegenerateFit("a cluster has too few samples")
    score = -bic / 2 + np.log(posteriors.max(axis=0)).sum()
    return bic, model, RoutePartition(labels, posteriors.T, score=float(score), route="mixture")


@dataclass
class LatentClassRoute:
    """`latent_class`, for a table that mixes numbers and categories."""

    reduced: ReducedTable
    seed: int
    criterion = BY_CLASSES

    def shortlist(self, counts: list[int]) -> list[int]:
        return counts[:_MOST_FITTED]

    def partition(self, n_clusters: int) -> RoutePartition:
        table = self.reduced.table
        rows = self.reduced.rows
        columns = self.reduced.columns
        discrete = None if table.codes is None else np.flatnonzero(table.codes[columns]).tolist()
        model = LatentClass(n_clusters, discrete=discrete, random_state=self.seed)
        try:
            model.fit(table.measured(rows, columns))
        except InputError as error:
            raise DegenerateFit(f"{n_clusters} latent classes are too many") from error

        def place(others: Ints) -> Floats:
            return model.predict_proba(table.measured(others, columns))

        return RoutePartition(
            model.labels_,
            model.probabilities_,
            score=model.score_,
            route="latent_class",
            inclusion=model.inclusion_,
            place=place,
        )
